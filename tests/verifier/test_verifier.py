import pytest
from support.projects import single

import splitplan as sp
from splitplan.model import absences


def check(project, **placed):
    entries = [
        sp.Assignment(name, *((0, p) if isinstance(p, list) else p)) for name, p in placed.items()
    ]
    return sp.verify(project, entries)


@pytest.mark.parametrize(
    ("rules", "segments", "fault"),
    [
        ({}, [(0, 2), (4, 5)], None),
        ({}, [(0, 3)], '"person" has 0 available in period 2'),
        ({}, [(0, 2)], "works 2 periods, but its duration is 3"),
        ({}, [(4, 5), (5, 7)], "touch or overlap"),
        ({}, [(4, 5), (0, 2)], "out of time order"),
        ({}, [(4, 7), (9, 9)], "empty"),
        ({}, [(-1, 2)], "before time 0"),
        ({}, [], "no segment"),
        ({"splitting": "none"}, [(0, 2), (4, 5)], 'splitting is "none"'),
        ({"splitting": "breaks"}, [(1, 2), (4, 6)], None),
        ({"splitting": "breaks"}, [(0, 2), (5, 6)], "pauses in period 4"),
        ({"splitting": "breaks"}, [(0, 1), (4, 6)], "pauses in period 1"),
        ({"splitting": "parallel"}, [(4, 5), (5, 7)], None),
        ({"splitting": "parallel"}, [(0, 1), (0, 2)], "but 2 is used"),
        ({"max_splits": 1}, [(0, 1), (4, 5), (6, 7)], "2 splits, but max_splits is 1"),
        ({"min_chunk": 2}, [(0, 2), (4, 5)], "min_chunk is 2"),
        ({"min_chunk": 5}, [(4, 7)], None),
        ({"restart": 1}, [(0, 2), (4, 6)], None),
        ({"restart": 1}, [(0, 2), (4, 5), (6, 8)], "no work after its restart"),
        ({"restart": 1}, [(0, 1), (4, 6)], "works 2 periods besides its restarts"),
        ({"release": 5}, [(4, 7)], "before its release at 5"),
        ({"deadline": 6}, [(4, 7)], "after its deadline at 6"),
        ({"duration": 0}, [(3, 3)], None),
        ({"duration": 0}, [(0, 1)], "milestone"),
    ],
)
def test_each_rule_of_one_activity(rules, segments, fault):
    found = check(single(**rules), task=segments)
    assert len(found) == (fault is not None)
    assert all(fault in text for text in found)


@pytest.mark.parametrize(("kind", "earliest"), [("FS", 9), ("SS", 6), ("FF", 7), ("SF", 4)])
def test_each_link_type(kind, earliest):
    second = sp.Activity("b", duration=2, predecessors=[sp.Link("a", kind, 1)])
    project = sp.Project([sp.Activity("a", duration=3), second])
    assert check(project, a=[(5, 8)], b=[(earliest, earliest + 2)]) == []
    assert kind in check(project, a=[(5, 8)], b=[(earliest - 1, earliest + 1)])[0]


def test_modes_groups_and_budgets():
    modes = [(1, {"cash": 2}), (1, {"cash": 1})]
    activities = [sp.Activity(name, modes, mode_group="g") for name in "ab"]
    project = sp.Project(activities, [sp.Resource("cash", 3, renewable=False)])
    at = [(0, 1)]
    assert check(project, a=(1, at), b=(1, at)) == []
    assert check(project, a=at, b=at) == ['budget "cash" has 3, but 4 is spent.']
    assert "mode group" in check(project, a=at, b=(1, at))[0]
    assert "no mode -1" in check(project, a=(1, at), b=(-1, at))[0]
    assert check(project, a=at) == ['"b" is missing from the schedule.']
    assert "not an activity" in check(project, a=(1, at), b=(1, at), c=at)[0]
    assert "twice" in sp.verify(project, [sp.Assignment(name, 1, at) for name in "aba"])[0]


def test_overlapping_vacations_add_up_to_no_less_than_zero():
    resource = sp.Resource("r", 3, [(0, 2, 1), (1, 3, 1), (2, 3, 9)])
    project = sp.Project([sp.Activity("a", duration=1, demands={"r": 2})], [resource])
    assert check(project, a=[(0, 1)]) == []
    assert "has 1 available" in check(project, a=[(1, 2)])[0]
    assert "has 0 available" in check(project, a=[(2, 3)])[0]


def test_absences_are_not_taken_from_the_function_that_the_engines_use(monkeypatch):
    monkeypatch.setattr(absences, "presence", lambda project, person, until: bytearray([1]) * until)
    project = sp.Project(
        [sp.Activity("a", duration=5, demands={"fitter": 1})],
        calendar=sp.Calendar("2027-01-04"),
        people=[sp.Person("Fitter 1", "fitter", away=["2027-01-06"])],
    )
    assert sp.verify(project, [sp.Assignment("a", 0, [(0, 5)])]) == [
        'resource "fitter" has 0 available in period 2, but 1 is used by "a".'
    ]
