"""Overlapping roles, named people and shares, against a solver that assigns people directly."""

import time
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random

import numpy as np
import pytest
from support.engines import break_engine
from support.teams import can_staff, random_team_project, team_optimum
from support.tiny import seeds, with_progress

import splitplan as sp
from splitplan import cpmodels, milp
from splitplan.arrays.activity_list import ANY, ActivityList
from splitplan.lowering import prepare, traits
from splitplan.lowering.missing_rows import is_matched
from splitplan.lowering.pools import pools_of
from splitplan.solver import rounds

pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")
SEEDS = range(100)


@cache
def optimum(seed):
    return team_optimum(random_team_project(seed))


@pytest.fixture(params=["all rows", "rounds"])
def cases(request, monkeypatch):
    """(seed, data, project). In rounds, only those that then lack rows."""
    if request.param == "rounds":
        for module in (prepare, traits):
            monkeypatch.setattr(module, "MOST_ROWS", 0)
    found = [(s, data, sp.Project(**data)) for s in SEEDS for data in [random_team_project(s)]]
    if request.param == "rounds":
        found = [case for case in found if traits.traits_of(case[2]).needs_matching]
    assert len(found) > 20
    return found


def task(name, duration, **demands):
    return sp.Activity(name, duration=duration, demands=demands)


def holders(entry):
    return [(shift.person, shift.start, shift.end, shift.share) for shift in entry.people]


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp"])
def test_exact_engines_agree_with_the_exhaustive_solver(cases, engine):
    for seed, _, project in cases[:: 1 if engine == "auto" else 3]:
        result, best = sp.solve(project, engine, 60, workers=1 + seed % 2), optimum(seed)
        assert (result.status, result.makespan) == ("optimal" if best else "infeasible", best), seed
        assert best is None or all(entry.people for entry in result.schedule)


@pytest.mark.parametrize("engine", ["nhsp", "mrs"])
def test_heuristics_give_staffed_schedules_and_true_bounds(cases, engine):
    for seed, data, project in cases:
        if optimum(seed) and not any(own["deadline"] for own in data["activities"]):
            result = sp.solve(project, engine, workers=1)
            assert result.lower_bound <= optimum(seed) <= result.makespan, seed


def test_the_verifier_allows_a_schedule_just_if_people_can_be_matched():
    verdicts = Counter()
    for seed in range(600):
        data, random = random_team_project(seed), Random(seed)
        modes = [own["modes"][0] for own in data["activities"]]
        data["activities"] = [{"name": f"a{k}", "modes": [mode]} for k, mode in enumerate(modes)]
        spans = [(start, start + m["duration"]) for m in modes for start in [random.randrange(7)]]
        possible = all(
            can_staff(data, [m for m, (a, b) in zip(modes, spans, strict=True) if a <= t < b], t)
            for t in range(10)
        )
        entries = [sp.Assignment(f"a{k}", 0, [span]) for k, span in enumerate(spans)]
        faults = sp.verify(sp.Project(**data), entries)
        assert bool(faults) != possible, seed
        verdicts["only together" if faults and "in common" in faults[0] else possible] += 1
    assert min(verdicts[True], verdicts[False], verdicts["only together"]) > 15


def test_decode_and_repair_keep_to_the_people(cases):
    for seed, _, project in cases[::2]:
        project = replace(
            project, activities=[replace(a, deadline=None) for a in project.activities]
        )
        if optimum(seed):
            names = [activity.name for activity in project.activities]
            for schedule in (
                sp.decode(project, names),
                sp.repair(project, dict.fromkeys(names, 0)),
            ):
                assert sp.verify(project, schedule) == []
                assert all(entry.people for entry in schedule)


@pytest.mark.parametrize("module", [milp, cpmodels])
def test_a_built_model_has_every_row(cases, module):
    for seed, _, project in [case for case in cases if optimum(case[0])][:8]:
        result = module.build(project, horizon=optimum(seed) + 1).solve(time_limit=60)
        assert (result.status, result.makespan) == ("optimal", optimum(seed)), seed


@pytest.mark.parametrize("budget", [None, 1])
def test_rounds_agree_with_all_rows_under_progress_and_a_baseline(monkeypatch, budget):
    compared = 0
    for seed in seeds(50):
        data = random_team_project(seed)
        old = sp.solve(sp.Project(**data), "nhsp").schedule
        project, answers = sp.Project(**with_progress(data, seed)), set()
        with monkeypatch.context() as patch:
            for _ in range(2):
                result = sp.solve(project, workers=1, baseline=old, split_budget=budget)
                assert result.schedule is None or sp.verify(project, result) == [], seed
                answers.add((result.status, result.makespan))
                for module in (prepare, traits):
                    patch.setattr(module, "MOST_ROWS", 0)
                if not traits.traits_of(project).needs_matching:
                    break
            else:
                compared += 1
        assert len(answers) == 1, seed
    assert compared > 5


def test_a_later_round_can_begin_without_a_schedule():
    """The first rule then weighs the rows that have been added."""
    prepared = prepare.prepare(crowded(9))
    tightened = prepared.tightened(prepared.rows[:2], 5)
    assert tightened.unreduced.demand.shape[1] == tightened.instance.demand.shape[1]


def test_pins_and_a_split_budget_are_kept_where_mending_would_break_them():
    project = crowded(9)
    jobs = [
        replace(own, modes=[(1 + k % 4, own.modes[0].demands)])
        for k, own in enumerate(project.activities)
    ]
    known = sp.solve(replace(project, activities=jobs), "nhsp", splitting="none").schedule
    jobs[::3] = [replace(own, fixed_start=known[own.name].start) for own in jobs[::3]]
    result = sp.solve(replace(project, activities=jobs), time_limit=60, gap=1, split_budget=1)
    assert result.schedule is not None
    assert result.splits <= 1


def crowded(roles):
    """Somebody for each pair of roles, and for each role as many tasks at once as it has people."""
    names = [f"r{k}" for k in range(roles)]
    people = [sp.Person(f"{a}-{b}", [a, b]) for a, b in combinations(names, 2)]
    jobs = [task(f"{r} {k}", 2, **{r: 1}) for r in names for k in range(roles - 1)]
    return sp.Project(jobs, people=people)


def test_a_team_with_thousands_of_sets_of_roles_is_solved_with_few_rows():
    project = crowded(15)
    assert len(prepare.prepare(project).rows) < 30
    result = sp.solve(project, time_limit=60)
    assert (result.status, result.makespan) == ("optimal", 4)
    with pytest.raises(sp.UnsupportedError, match="overlap in more than 4,096 ways"):
        milp.build(project)


def test_deadlines_that_only_the_overlap_rules_out_are_named():
    project = crowded(8)
    jobs = [replace(activity, deadline=3) for activity in project.activities]
    result = sp.solve(replace(project, activities=jobs), time_limit=3)
    assert result.status == "infeasible"
    assert "cannot be kept together" in result.reason


def test_only_connected_sets_get_a_row():
    """Roles in a chain have one for each interval, and a named person adds just their own."""
    people = [sp.Person(f"p{k}", [f"r{k}", f"r{k + 1}"]) for k in range(5)]
    people += [sp.Person(f"q{k}", f"r{k}") for k in range(6)]
    jobs = [task(name, 1, **{name: 1}) for name in ("p0", *(f"r{k}" for k in range(6)))]
    assert len(pools_of(sp.Project(jobs, people=people)).all_rows(100)) == 6 * 7 // 2 + 1


def test_a_lead_at_a_tenth_serves_three_crews_at_once():
    jobs = [task(f"site {k}", 10, crew=1, lead=0.1) for k in range(3)]
    people = [sp.Person("lead"), *(sp.Person(f"crew {k}", "crew") for k in range(3))]
    result = sp.solve(sp.Project(jobs, people=people))
    assert (result.status, result.makespan) == ("optimal", 10)
    assert ("lead", 0, 10, 0.1) in holders(result.schedule["site 2"])
    assert result.utilisation == pytest.approx({"lead": 0.3, "crew": 1})


def test_shares_of_a_machine_and_thirds():
    jobs = [task(name, 2, crane=1 / 3) for name in "abcd"]
    assert sp.solve(sp.Project(jobs[:3], [("crane", 1, [(1, 2)])])).makespan == 3
    assert sp.solve(sp.Project(jobs, [("crane", 1)], splitting="none")).makespan == 4


def test_a_share_is_divided_only_where_nobody_can_take_it_all():
    people = [sp.Person(name, "editor") for name in "AB"]
    jobs = [task("x", 2, editor=0.5), task("y", 2, editor=0.5), task("z", 2, editor=1)]
    schedule = sp.solve(sp.Project(jobs, people=people)).schedule
    assert [len(entry.people) for entry in schedule] == [1, 1, 1]
    jobs = [task("x", 2, A=0.5), task("y", 2, B=0.5), task("z", 2, editor=1)]
    schedule = sp.solve(sp.Project(jobs, people=people)).schedule
    assert holders(schedule["z"]) == [("A", 0, 2, 0.5), ("B", 0, 2, 0.5)]


def test_whoever_is_needed_later_is_not_put_on_a_long_task():
    people = [sp.Person("both", ["web", "data"]), sp.Person("other", ["web", "ops"])]
    late = sp.Activity("late", duration=1, demands={"data": 1}, release=3)
    last = sp.Activity("last", duration=1, demands={"ops": 1}, release=6)
    jobs = [task("long", 6, web=1), late, last]
    schedule = sp.solve(sp.Project(jobs, people=people)).schedule
    assert holders(schedule["long"]) == [("other", 0, 6, 1)]
    assert schedule["late"].people[0].role == "data"


def test_one_person_cannot_fill_two_roles_of_a_task():
    result = sp.solve(sp.Project([task("a", 1, web=1, data=1)], people=[("p", ["web", "data"])]))
    assert result.status == "infeasible"
    assert result.reason.startswith('"a" needs 2 of "web", "data", which together have only 1.')


@pytest.mark.parametrize(
    ("shift", "fault"),
    [
        ({"role": "web"}, None),
        ({}, 'must say which of "web", "data" "p" is'),
        ({"role": "ops"}, 'has "p" as "ops", which they are not'),
        ({"role": "data"}, 'too many of "data"'),
        ({"role": "web", "share": 0.25}, 'too few of "web"'),
    ],
)
def test_the_verifier_checks_each_shifts_role_and_share(shift, fault):
    people = [sp.Person("p", ["web", "data"]), sp.Person("q", "data")]
    project = sp.Project([task("a", 1, web=0.5, data=1)], people=people)
    shifts = [sp.Shift("p", 0, 1, **{"share": 0.5} | shift), sp.Shift("q", 0, 1)]
    faults = sp.verify(project, [sp.Assignment("a", 0, [(0, 1)], people=shifts)])
    assert fault in faults[0] if fault else faults == []


def test_the_verifier_adds_up_a_persons_shares():
    people = [sp.Person("p", "web", max_units=0.8), sp.Person("q", "web")]
    project = sp.Project([task(name, 1, web=0.5) for name in "ab"], people=people)
    shifts = [sp.Shift("p", 0, 1, share=0.5)]
    assert sp.verify(project, [sp.Assignment(n, 0, [(0, 1)], people=shifts) for n in "ab"]) == [
        '"p" gives 100.0% to "a", "b" in period 0, but has 80%.'
    ]


def test_an_unused_role_and_a_person_without_work_are_reported():
    people = [sp.Person("p", "drafter"), sp.Person("q", "drafters"), sp.Person("r", "a title")]
    with pytest.warns(sp.InputWarning) as caught:
        sp.solve(sp.Project([task("a", 1, drafter=1, r=1)], people=people))
    assert [str(warning.message) for warning in caught] == [
        'no activity asks for the role "drafters". Did you mean "drafter"?',
        '"q" gets no work in this schedule.',
    ]


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ({"money": 0.5}, "a budget, must be a whole number"),
        ({"p": 0.0001}, "least share is 0.001"),
        ({"p": float("nan")}, "must be a number"),
        ({"p or q": 1}, "Give it a mode for each"),
    ],
)
def test_demands_that_are_refused(demands, message):
    with pytest.raises(sp.InputError, match=f'activity "a": .*{message}'):
        sp.Project([task("a", 1, **demands)], [("money", 5, (), False)], people=[("p",), ("q",)])


def test_replacing_the_people_changes_their_roles_capacity():
    project = sp.Project([task(name, 2, dev=1) for name in "ab"], people=[("p", "dev")])
    larger = replace(project, people=[*project.people, sp.Person("q", "dev")])
    assert [sp.solve(own).makespan for own in (project, larger)] == [4, 2]


def test_a_round_waits_for_slow_mending(monkeypatch):
    def slow(*arguments):
        time.sleep(0.3)
        return is_matched(*arguments)

    monkeypatch.setattr(rounds, "is_matched", slow)
    monkeypatch.setattr("splitplan.engine.context.GRACE_SECONDS", 0.1)

    def offers_late(context):
        context.stop.trigger()
        context.delegate("list", activity_list=ActivityList(*[np.full(56, ANY)] * 4))

    break_engine(monkeypatch, "cpsat", offers_late)
    assert sp.solve(crowded(8), "cpsat", time_limit=0.1, warm_start=False).schedule is not None


def test_a_warm_start_is_kept_and_credited_through_the_rounds():
    project = crowded(8)
    start = sp.repair(project, {own.name: 3 * k for k, own in enumerate(project.activities)})
    result = sp.solve(project, warm_start=start, time_limit=60)
    assert (result.stats["start_makespan"], result.makespan) == (start.makespan, 4)
    assert sp.solve(project, warm_start=start, time_limit=0).makespan <= start.makespan
