"""Done, inactive, started and pinned activities."""

import pickle
from dataclasses import replace

import pytest
from support.exhaustive import optimum
from support.tiny import seeds, tiny_data, with_progress

import splitplan as sp
from splitplan.io.json_format import project_data, project_from

pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")


def job(name, duration, *after, **rules):
    return sp.Activity(name, [(duration,)], after, **rules)


def crewed(name, duration, **rules):
    return sp.Activity(name, [(duration, {"crew": 1})], **rules)


def times(*activities, away=()):
    result = sp.solve(sp.Project(activities, [("crew", 1, away)]))
    return {entry.name: list(entry.segments) for entry in result.schedule}


@pytest.mark.parametrize(
    ("progress", "left"),
    [
        ({"percent_complete": 50}, 5),
        ({"percent_complete": 100 / 3}, 6),
        ({"percent_complete": 99.9}, 1),
        ({"percent_complete": 10, "remaining": 12}, 12),
        ({"status": "started"}, 9),
    ],
)
def test_only_the_rest_is_planned(progress, left):
    assert times(job("a", 9, **progress)) == {"a": [(0, left)]}


@pytest.mark.parametrize(
    "closed",
    [
        {"status": "done"},
        {"status": "inactive"},
        {"percent_complete": 100},
        {"remaining": 0},
        {"actual_finish": -1},
    ],
)
def test_links_lead_through_what_is_not_planned(closed):
    middle = [job("b", 5, "a", deadline=0, release=20, **closed), job("c", 5, "b", **closed)]
    assert times(job("a", 2), *middle, job("d", 1, "c")) == {"a": [(0, 2)], "d": [(2, 3)]}


@pytest.mark.parametrize(
    ("before", "link", "start"),
    [
        ({"status": "done"}, ("FS", 3), 3),
        ({"actual_finish": -2}, ("FS", 3), 1),
        ({"status": "done"}, ("SS", 6), 2),
        ({"actual_finish": -1}, ("FF", 5), 3),
        ({"percent_complete": 50}, ("SS", 3), 1),
        ({"percent_complete": 50, "actual_start": -9}, ("SS", 3), 0),
        ({"percent_complete": 50}, ("FS", 1), 3),
        ({"status": "inactive"}, ("FS", 3), 0),
    ],
)
def test_lags_count_from_the_past(before, link, start):
    assert times(job("a", 4, **before), job("b", 1, ("a", *link)))["b"] == [(start, start + 1)]


def test_an_inactive_activity_passes_on_the_kind_of_link_and_both_lags():
    skipped = job("b", 5, ("a", "SS", 1), status="inactive")
    assert times(job("a", 9), skipped, job("c", 1, ("b", "FS", 2)))["c"] == [(3, 4)]


def test_work_that_began_out_of_order_waits_if_it_can_and_else_passes_the_link_on():
    def starts(splitting):
        begun = job("b", 2, "a", percent_complete=50, splitting=splitting)
        return [own[0][0] for own in times(job("a", 4), begun, job("c", 1, "b")).values()]

    assert (starts("free"), starts("none")) == ([0, 4, 5], [0, 0, 4])


@pytest.mark.parametrize(
    "rule", [{"splitting": "none"}, {"splitting": "breaks"}, {"max_splits": 0}]
)
def test_unsplittable_work_carries_on_at_once_and_pauses_only_for_an_absence(rule):
    others = [crewed("urgent", 1), job("long", 9, "urgent")]
    begun = crewed("a", 6, percent_complete=50, release=7, **rule)
    assert times(begun, *others)["a"] == [(0, 3)]
    assert times(begun, *others, away=[(0, 1), (2, 4)])["a"] == [(1, 2), (4, 6)]
    assert times(crewed("a", 6, percent_complete=50), *others)["urgent"] == [(0, 1)]


def test_fixed_work_keeps_its_mode_index():
    begun = sp.Activity("a", work=("crew", 9), remaining=5, fixed_mode=2)
    entry = sp.solve(sp.Project([begun], [("crew", 9)])).schedule["a"]
    assert (entry.mode, entry.segments) == (2, ((0, 2),))


def test_done_work_has_spent_its_budget_and_settled_its_mode_group():
    modes = [(1, {"cash": 5}), (3, {"cash": 1})]
    cash = sp.Resource("cash", 8, renewable=False)
    done = sp.Activity("a", modes, status="done", fixed_mode=0)
    assert sp.solve(sp.Project([done, ("b", modes)], [cash])).makespan == 3
    assert (
        sp.solve(sp.Project([replace(done, status="inactive"), ("b", modes)], [cash])).makespan == 1
    )
    group = [replace(done, fixed_mode=1, mode_group="g"), sp.Activity("b", modes, mode_group="g")]
    assert sp.solve(sp.Project(group, [cash])).makespan == 3


def test_those_who_started_it_stay_and_others_fill_up():
    team = [sp.Person("D1", "dev"), sp.Person("D2", ["dev", "qa"]), sp.Person("D3", "dev")]
    jobs = [sp.Activity("a", [(3, {"dev": 2})], started_by="D2"), ("test", [(2, {"qa": 1})])]
    project = sp.Project(jobs, people=team)
    result = sp.solve(project)
    assert result.makespan == 5
    assert ("D2", "dev") in {(shift.person, shift.role) for shift in result.schedule["a"].people}
    other = sp.solve(replace(project, activities=[replace(jobs[0], started_by=()), jobs[1]]))
    assert sp.verify(project, other) == [
        '"a" was started by "D2", but passes to somebody else in period 0.'
    ]


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp"])
def test_fixed_starts_agree_with_the_exhaustive_solver(engine):
    binding = 0
    for seed in seeds(50):
        data = tiny_data(seed)
        before = optimum(data)
        data["activities"][0]["fixed_start"] = seed % 5
        result = sp.solve(project_from(data), engine, 60, 1)
        assert (result.makespan, result.status in ("optimal", "infeasible")) == (
            optimum(data),
            True,
        ), seed
        binding += result.makespan not in (None, before)
    assert binding >= 8


def test_every_way_to_a_schedule_takes_progress():
    for seed in seeds(60):
        project = project_from(with_progress(tiny_data(seed), seed))
        assert project_from(project_data(project)) == pickle.loads(pickle.dumps(project)) == project
        best = sp.solve(project, "cpsat", 60, 1)
        assert sp.milp.build(project).solve(60).makespan == best.makespan, seed
        for engine in ("mrs", "nhsp"):
            own = sp.solve(project, engine, workers=1)
            assert own.schedule is None or own.lower_bound <= best.makespan <= own.makespan, seed
        if best.schedule:
            assert sp.repair(project, best) == best.schedule, seed
            assert sp.solve(project, warm_start=best).makespan == best.makespan, seed


def test_decode_and_repair_pass_over_done_work():
    jobs = [crewed("a", 2), crewed("b", 2), crewed("c", 1)]
    old = sp.decode(sp.Project(jobs, [("crew", 1)]), ["a", "b", "c"])
    project = sp.Project(
        [replace(jobs[0], status="done"), jobs[1], replace(jobs[2], fixed_start=2)], [("crew", 1)]
    )
    assert sp.decode(project, ["c", "b"]) == sp.decode(project, ["a", "b", "c"])
    assert [entry.start for entry in sp.repair(project, old)] == [3, 2]


@pytest.mark.parametrize(
    ("rules", "segment", "fault"),
    [
        ({"status": "done"}, (0, 2), "is done, and so has no place in the schedule"),
        ({"fixed_start": 1}, (0, 2), "starts at 0, but its start is fixed at 1"),
        ({"percent_complete": 50}, (0, 2), "works 2 periods, but its duration is 1"),
        (
            {"status": "started", "splitting": "none"},
            (1, 3),
            "has started and may not be split, but does not carry on in period 0",
        ),
        ({"fixed_mode": 1}, (0, 2), "runs in mode 0, but has to keep mode 1"),
    ],
)
def test_the_verifier(rules, segment, fault):
    project = sp.Project([sp.Activity("a", [(2,), (3,)], **rules)])
    assert sp.verify(project, [sp.Assignment("a", 0, [segment])]) == [f'"a" {fault}.']


def test_pins_that_clash_are_named_in_dates():
    jobs = [
        crewed("a", 3, status="started", splitting="none"),
        crewed("b", 1, fixed_start=1),
        crewed("c", 1, fixed_start=8),
    ]
    result = sp.solve(sp.Project(jobs, [("crew", 1)], calendar=sp.Calendar("2027-03-01")))
    assert result.reason.startswith(
        'the unbroken work on "a" and the fixed start of "b" (2027-03-02) cannot be kept together.'
    )


def test_with_everything_done_nothing_is_planned(engine):
    result = sp.solve(sp.Project([job("a", 2, status="done")]), engine)
    assert (result.status, result.makespan, result.slack(), result.critical_chain()) == (
        "optimal",
        0,
        {},
        [],
    )


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"percent_complete": 101}, "from 0 to 100"),
        ({"percent_complete": 100, "remaining": 2}, "is complete, but 2"),
        ({"status": "finished"}, "unknown status"),
        ({"actual_start": 1}, "past the limit of 0"),
        ({"fixed_mode": 1}, "its fixed mode"),
        ({"started_by": "Bob"}, '"Bob" is not in the team'),
    ],
)
def test_bad_values(rules, message):
    with pytest.raises(sp.InputError, match=f'activity "a": .*{message}'):
        sp.Project([job("a", 2, **rules)])
