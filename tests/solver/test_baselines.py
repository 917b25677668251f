"""Re-planning: among the shortest schedules, the one that changes the old plan least."""

import json
import math
import random
from dataclasses import replace
from datetime import date

import pytest
from support.exhaustive import count_splits, least_cost, optimum
from support.projects import busy
from support.tiny import seeds, tiny_data, with_progress

import splitplan as sp
from splitplan.io.json_format import project_from
from splitplan.reports import reading
from splitplan.solver import nearness

MONDAY = sp.Calendar("2027-03-01")
pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")


def job(name, duration, role="dev", *after, **rules):
    return sp.Activity(name, [(duration, {role: 1})], after, **rules)


def plan(**segments):
    return [sp.Assignment(name, 0, [segment]) for name, segment in segments.items()]


def crew(result, name):
    return {shift.person for shift in result.schedule[name].people}


@pytest.mark.parametrize("gap", [0, 0.3])
def test_the_change_is_the_least_that_the_exhaustive_solver_finds(gap):
    moved = 0
    for seed in seeds(120):
        rng, data = random.Random(seed), tiny_data(seed)
        old = sp.solve(project_from(data), "mrs", seed=seed, workers=1).schedule
        start = rng.randint(0, 3)
        data["resources"][0].setdefault("vacations", []).append({"start": start, "end": start + 1})
        if old is None or (shortest := optimum(data)) is None:
            continue

        project = project_from(data)
        lengths = [project.modes_of(a)[old[a.name].mode].duration for a in project.activities]
        weight = math.ceil(sum(lengths) / max(1, sum(map(bool, lengths))))
        if any(own.get("restart") for own in data["activities"]):
            continue  # Old restarts that cannot be kept are no part of the target.

        def distance(activity, start, finish, parts, old=old, weight=weight):
            was = old[activity["name"]]
            new_splits = (count_splits(activity, start, finish, parts) - was.splits).clip(0)
            return abs(start - was.start) + abs(finish - was.end) + weight * new_splits

        result = sp.solve(project_from(data), time_limit=60, workers=1, baseline=old, gap=gap)
        end = int(shortest / (1 - gap) + 1e-9)
        shift = sum(abs(own.start_shift) + abs(own.end_shift) for own in result.changes)
        shift += weight * sum(max(0, own.splits - old[own.name].splits) for own in result.schedule)
        assert (shift, result.stats["least_change"]) == (least_cost(data, distance, end), True), (
            seed
        )
        assert result.lower_bound <= shortest <= result.makespan <= end, seed
        moved += shift > 0
    assert moved >= 15


def test_a_valid_and_shortest_plan_comes_back_as_it_was(engine):
    """Even with needless waiting, a needless split and a needless handover."""
    project = sp.Project(
        [job("a", 2), job("long", 6, "qa")], people=[("D1", "dev"), ("D2", "dev"), ("Q", "qa")]
    )
    old = sp.Schedule(
        [
            sp.Assignment(
                "a", 0, [(1, 2), (4, 5)], people=[sp.Shift("D2", 1, 2), sp.Shift("D1", 4, 5)]
            ),
            sp.Assignment("long", 0, [(0, 6)], people=[sp.Shift("Q", 0, 6)]),
        ]
    )
    result = sp.solve(project, engine, baseline=old)
    assert (result.schedule, result.changes, result.status) == (old, (), "optimal")


def test_work_moves_earlier_if_that_shortens_the_plan_and_the_rest_stays():
    project = sp.Project(
        [job("a", 2), job("b", 3, "dev", "a"), job("c", 1, "qa")], [("dev", 1), ("qa", 1)]
    )
    old = plan(a=(0, 4), b=(4, 7), c=(3, 4), gone=(0, 1))
    result = sp.solve(project, baseline=old)
    assert [change[:4] for change in result.changes] == [
        ("a", "moved", 0, -2),
        ("b", "moved", -2, -2),
        ("gone", "dropped", 0, 0),
    ]
    calm = sp.solve(project, baseline=old, gap=0.3)
    assert (calm.schedule["b"].start, calm.status, calm.lower_bound) == (4, "feasible", 5)
    assert calm.schedule["a"].segments == ((0, 2),)
    away = replace(project, resources=[("dev", 1), ("qa", 1, [(3, 4)])])
    calm = sp.solve(away, baseline=old, gap=0.3)
    assert (calm.schedule["b"].start, calm.stats["shortest"]) == (4, 5)
    assert "2 periods longer than the shortest found" in str(calm)


def test_a_calmer_plan_that_is_longer_is_pointed_out_with_the_gap_that_gives_it():
    project = sp.Project([job("a", 2), job("b", 3, "dev", "a")], [("dev", 1)])
    old = plan(a=(1, 3), b=(3, 6))
    assert "1 period longer moves none: a gap of 0.17 allows it" in str(
        sp.solve(project, baseline=old)
    )
    calm = sp.solve(project, baseline=old, gap=0.17)
    assert (calm.changes, "calm_moves" in calm.stats) == ((), False)


def test_times_come_before_people():
    team = [sp.Person("D1", "dev"), sp.Person("D2", "dev"), sp.Person("D3", "dev")]
    project = sp.Project([job("a", 2), job("b", 5)], people=team, calendar=MONDAY)
    old = sp.solve(project)
    (ill,), (other,) = crew(old, "a"), crew(old, "b")
    team = [replace(p, away=[("2027-03-01", "2027-03-02")]) if p.name == ill else p for p in team]
    result = sp.solve(replace(project, people=team), baseline=old)
    assert [(own.activity, own.kind, own.old_people) for own in result.changes] == [
        ("a", "reassigned", (ill,))
    ]
    assert crew(result, "b") == {other}
    assert f"in place of {ill}" in str(reading.changes(result))


def test_a_task_that_has_not_moved_keeps_its_very_shifts():
    people = [("D1", "dev"), ("D2", "dev"), ("Q", "qa")]
    shifts = (sp.Shift("D2", 0, 3), sp.Shift("D1", 3, 4))
    old = [sp.Assignment("a", 0, [(0, 4)], people=shifts)]
    result = sp.solve(sp.Project([job("a", 4), job("extra", 1, "qa")], people=people), baseline=old)
    assert (result.schedule["a"].people, result.changes[0][:2]) == (shifts, ("extra", "new"))


@pytest.mark.parametrize("minutes", [None, 240])
def test_a_week_later_a_plan_that_is_on_track_has_no_change(minutes):
    day, calendar = 480 // (minutes or 480), replace(MONDAY, period_minutes=minutes)
    jobs = [job("a", 3 * day), job("b", 4 * day, "dev", "a"), job("c", 2 * day, "dev", "b")]
    project = sp.Project(jobs, people=[("D1", "dev"), ("D2", "dev")], calendar=calendar)
    old = sp.solve(project)
    jobs[:2] = replace(jobs[0], status="done"), replace(jobs[1], percent_complete=50)
    later = replace(project, activities=jobs, calendar=replace(calendar, start="2027-03-08"))
    result = sp.solve(later, baseline=old)
    assert (result.changes, result.end_date, result.makespan) == ((), date(2027, 3, 11), 4 * day)
    assert sp.verify(later, result) == []


def test_the_old_dates_count_and_not_the_old_periods():
    project = sp.Project(
        [job("a", 1), job("long", 8, "qa")], [("dev", 1), ("qa", 1)], calendar=MONDAY
    )
    old = sp.solve(project, baseline=plan(a=(6, 7)))
    in_hours = sp.Calendar("2027-03-03", holidays=["2027-03-04"], period_minutes=240)
    later = replace(project, activities=[job("a", 2), job("long", 16, "qa")], calendar=in_hours)
    with pytest.warns(sp.InputWarning, match='"long" began before the first day'):
        result = sp.solve(later, baseline=old)
    assert result.schedule["a"].dates == old.schedule["a"].dates == ((date(2027, 3, 9),) * 2,)
    assert result.changes[0][:4] == ("long", "moved", 4, 6)


@pytest.mark.parametrize("splitting", ["free", "none"])
def test_started_work_keeps_the_old_mode_and_people(splitting):
    task = sp.Activity("a", [(2, {"dev": 2}), (8, {"dev": 1})], splitting=splitting)
    old = [sp.Assignment("a", 1, [(0, 8)], people=[sp.Shift("D2", 0, 8)])]
    team = [sp.Person("D1", "dev"), sp.Person("D2", "dev", away=["2027-03-01", "2027-03-03"])]
    project = sp.Project([replace(task, percent_complete=50)], people=team, calendar=MONDAY)
    result = sp.solve(project, baseline=old)
    entry = result.schedule["a"]
    assert (entry.mode, entry.segments, crew(result, "a")) == (1, ((1, 2), (3, 6)), {"D2"})
    assert sp.verify(project, result) == []
    handed_over = replace(project, activities=[replace(project.activities[0], started_by="D1")])
    assert sp.solve(handed_over, baseline=old).makespan == 4


def test_with_progress_and_a_split_budget_the_makespan_is_still_the_shortest():
    for seed in seeds(40):
        old = sp.solve(project_from(tiny_data(seed)), "nhsp").schedule
        if old is not None:
            project = project_from(with_progress(tiny_data(seed), seed))
            result = sp.solve(project, workers=1, baseline=old, split_budget=1)
            assert result.makespan == sp.solve(result.project, "cpsat", split_budget=1).makespan, (
                seed
            )
            assert result.schedule is None or not sp.verify(project, result), seed


def test_a_large_plan_moves_far_less_than_one_made_anew(monkeypatch):
    monkeypatch.setattr(nearness, "_TUNING", nearness._TUNING._replace(first_effort=500))
    project = busy(120)
    old = sp.solve(project, "search", 60, 1, options={"schedules": 20_000})
    x, y = project.resources
    ill = replace(project, resources=[replace(x, vacations=[*x.vacations, (150, 153, 4)]), y])
    anew, calm = sp.solve(ill, "nhsp"), sp.solve(ill, "nhsp", 60, 1, baseline=old)

    def shift(result):
        return sum(abs(entry.start - old.schedule[entry.name].start) for entry in result.schedule)

    assert 5 * shift(calm) < shift(anew)
    assert calm.makespan <= anew.makespan


@pytest.mark.parametrize(
    ("baseline", "message"),
    [
        ("old.json", "opened by read_result"),
        (plan(other=(0, 1)), "none of the project's activities"),
        (plan(a=(0, 1)) * 2, "more than once"),
    ],
)
def test_bad_baselines(baseline, message):
    with pytest.raises(sp.InputError, match=f"the baseline: .*{message}"):
        sp.solve(sp.Project([("a", [(1,)])]), baseline=baseline)


def test_the_command_and_the_file(cli):
    project = sp.Project([job("a", 2)], people=[("D1", "dev")], calendar=MONDAY)
    sp.write(sp.solve(project), "old.json")
    sp.write(replace(project, people=[("D1", "dev", ["2027-03-01"])]), "ill.json")
    outcome = cli("solve", "ill.json", "--baseline", "old.json", "-o", "new.json")
    assert "1 day later  2027-03-01 to 2027-03-02  2027-03-02 to 2027-03-03" in outcome.out
    assert "1 moved. No plan as short moves less." in outcome.out
    days = (date(2027, 3, 1), date(2027, 3, 2))
    assert sp.read_result("new.json").changes == (
        sp.Change("a", "moved", 1, 1, days, ("D1",), ("D1",)),
    )
    assert (
        json.loads(cli("solve", "ill.json", "--baseline", "new.json", "--json").out)["changes"]
        == []
    )


@pytest.mark.parametrize(("gap", "makespan"), [(0.2, 7), (0.3, 8), (0.4, 10)])
def test_the_gap_counts_from_the_shortest_plan_also_where_the_old_one_is_valid(gap, makespan):
    jobs = [job("a", 1, release=1), job("b", 1), job("c", 2, splitting="none")]
    old = plan(a=(2, 3), b=(5, 6), c=(8, 10))
    result = sp.solve(sp.Project(jobs, [("dev", 1, [(3, 5)])]), baseline=old, gap=gap)
    assert result.makespan <= makespan
    assert (result.changes == ()) == (gap == 0.4)


@pytest.mark.parametrize("is_stored", [False, True])
def test_modes_are_known_again_in_another_order(is_stored):
    def project(*modes, **progress):
        people = [("D", "dev"), ("Q", "qa")]
        return sp.Project([sp.Activity("a", modes, **progress)], people=people, calendar=MONDAY)

    fast, slow = (10, {"dev": 1}), (20, {"qa": 1})
    old = sp.solve(project(fast, slow))
    result = sp.solve(
        project(slow, fast, percent_complete=50), baseline=old.schedule if is_stored else old
    )
    assert (result.makespan, crew(result, "a")) == (5, {"D"})


@pytest.mark.parametrize(
    ("before", "after", "new"),
    [
        ("Task\nReview\nReview", "Task\nIntro\nReview\nReview", "Intro"),
        ("ID,Task\n1,Build\n2,Test", "ID,Task\n1,Build\n9,Test\n2,Test", "Test (9)"),
        ("ID,Task\n1,A\n2,Test\n3,Test", "ID,Task\n1,B\n2,A\n3,Test\n4,Test", "B"),
    ],
)
def test_tasks_of_one_name_are_known_again(tmp_path, before, after, new):
    def project(text):
        header, *rows = text.splitlines()
        rows = [f"{own},{3 if k == len(rows) - 1 else 1}" for k, own in enumerate(rows)]
        (tmp_path / "t.csv").write_text("\n".join([f"{header},Duration", *rows]))
        return sp.read(tmp_path / "t.csv")

    result = sp.solve(project(after), baseline=sp.solve(project(before)))
    assert [change[:2] for change in result.changes] == [(new, "new")]


def test_old_times_fall_on_the_nearest_period_of_new_working_hours():
    jobs, team = [job("a", 2), job("long", 8, "qa")], [("dev", 1), ("qa", 1)]
    old = sp.solve(sp.Project(jobs, team, calendar=replace(MONDAY, period_minutes=240)))
    early = replace(MONDAY, hours="07:00-15:00", period_minutes=240)
    assert sp.solve(sp.Project(jobs, team, calendar=early), baseline=old).changes == ()
