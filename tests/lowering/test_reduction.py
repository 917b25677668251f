from support.projects import context_for

import splitplan as sp


def kept(modes, *others, **rules):
    project = sp.Project([sp.Activity("a", modes, **rules), *others], [("r", 3)])
    table = context_for(project).instance.modes
    return table["user_mode"][table["activity"] == 0].tolist()


SLOW_AND_HEAVY = [(3, {"r": 2}), (2, {"r": 1})]


def test_modes_that_cannot_run_or_are_dominated_are_dropped():
    assert kept([(1, {"r": 4}), *SLOW_AND_HEAVY, (2, {"r": 1}), (1, {"r": 3})]) == [2, 4]


def test_dominance_stops_where_it_is_unsound():
    assert kept(SLOW_AND_HEAVY) == [1]
    assert kept(SLOW_AND_HEAVY, splitting="breaks") == [0, 1]
    assert kept(SLOW_AND_HEAVY, min_chunk=2) == [0, 1]
    other = sp.Activity("b", [(1,), (2,)], mode_group="g")
    assert kept(SLOW_AND_HEAVY, other, predecessors=[("b", "FF")]) == [0, 1]
    assert kept(SLOW_AND_HEAVY, other, mode_group="g") == [0, 1]


def test_a_shorter_mode_can_be_worse_under_min_chunk():
    """Two stretches of 3 take 6 periods of work, but not 5."""
    activity = sp.Activity("a", [(5, {"r": 1}), (6, {"r": 1})], min_chunk=3)
    result = sp.solve(sp.Project([activity], [("r", 1, [(3, 4), (7, 20)])]))
    assert (result.makespan, result.schedule["a"].mode) == (7, 1)
