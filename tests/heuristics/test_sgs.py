import pytest
from support.projects import busy, single

import splitplan as sp


@pytest.mark.parametrize(
    ("rules", "segments"),
    [
        ({"splitting": "none"}, [(4, 7)]),
        ({"splitting": "free"}, [(0, 2), (4, 5)]),
        ({"splitting": "breaks"}, [(0, 2), (4, 5)]),
        ({"max_splits": 0}, [(4, 7)]),
        ({"min_chunk": 2}, [(4, 7)]),
        ({"restart": 1}, [(0, 2), (4, 6)]),
        ({"release": 1}, [(1, 2), (4, 6)]),
    ],
)
def test_a_task_around_a_vacation(rules, segments):
    assert list(sp.solve(single(**rules), "nhsp", tidy=False).schedule["task"].segments) == segments


@pytest.mark.parametrize(("count", "capacity"), [(70, 1), (5, 10**9)])
def test_resources_that_need_several_words(count, capacity):
    resources = [sp.Resource(f"r{i}", capacity) for i in range(count)]
    activities = [
        sp.Activity(f"a{i}{copy}", duration=1 + (i == count - 1), demands={f"r{i}": capacity})
        for i in range(count)
        for copy in "xy"
    ]
    assert sp.solve(sp.Project(activities, resources), "nhsp").makespan == 4


def test_the_last_pass_removes_a_split_that_does_not_help():
    project = sp.Project(
        [*single().activities, sp.Activity("long", duration=9)], single().resources
    )
    assert sp.solve(project, "nhsp", tidy=False).splits == 1
    assert sp.solve(project, "nhsp").schedule["task"].segments == ((4, 7),)


def test_the_last_pass_untangles_interleaved_activities():
    project = sp.Project([sp.Activity(n, duration=3, demands={"r": 1}) for n in "ab"], [("r", 1)])
    start = [
        sp.Assignment(name, 0, [(t, t + 1) for t in range(offset, 6, 2)])
        for offset, name in enumerate("ab")
    ]
    result = sp.solve(project, "cpsat", warm_start=start)
    assert (result.makespan, result.splits) == (6, 0)


@pytest.mark.parametrize("seed", range(5))
def test_the_last_pass_never_does_harm(seed):
    raw, tidied = (sp.solve(busy(40, seed), "nhsp", tidy=tidy) for tidy in (False, True))
    assert tidied.makespan <= raw.makespan
    assert tidied.splits < raw.splits
