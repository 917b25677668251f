import numpy as np
import pytest
from support.projects import busy, context_for

import splitplan as sp
from splitplan.heuristics.priority_rules.nhsp import mode_weights, resource_weights
from splitplan.heuristics.sgs.critical_path import successor_sums


def modes(project, **options):
    return [entry.mode for entry in sp.solve(project, "nhsp", options=options).schedule]


def test_mode_weights_follow_equations_4_1_to_4_4():
    activity = sp.Activity("a", [(2, {"x": 4, "y": 1}), (3, {"x": 2})])
    context = context_for(sp.Project([activity], [("x", 4), ("y", 2), ("idle", 1)]))
    weights = resource_weights(context)
    assert weights == pytest.approx([0.75, 0.25, 0])  # 3 / 4 and 0.5 / 2
    assert mode_weights(context.instance, weights) == pytest.approx(
        [4 * (4**0.75 + 1), 9 * 2**0.75]
    )


def test_a_lightest_mode_that_cannot_run_gives_way_to_the_shortest_that_can():
    activity = sp.Activity("a", [(4, {"r": 1}), (3, {"r": 4}), (1, {"r": 5})])
    assert modes(sp.Project([activity], [("r", 4)])) == [1]


def test_second_mode_selection_takes_the_shortest_mode_that_still_fits():
    choices = [(2, {"r": 3}), (3, {"r": 2}), (9, {"r": 1})]
    project = sp.Project([sp.Activity(name, choices) for name in "abc"], [("r", 5)])
    assert modes(project, modes="shortest") == [0, 1, 2]
    assert modes(project) == [0, 0, 0]


@pytest.mark.parametrize(("rule", "first"), [("wlst", "chain"), ("gns", "fan"), ("rpw", "heavy")])
def test_each_dispatching_rule_has_its_favourite(rule, first):
    heads = [sp.Activity(name, duration=1, demands={"r": 1}) for name in ("heavy", "fan", "chain")]
    followers = {"chain": [9], "fan": [1, 1, 1], "heavy": [6, 6]}
    tails = [
        sp.Activity(f"{head}{index}", duration=duration, predecessors=[head])
        for head, durations in followers.items()
        for index, duration in enumerate(durations)
    ]
    result = sp.solve(sp.Project(heads + tails, [("r", 1)]), "nhsp", options={"rule": rule})
    assert result.schedule[first].start == 0


def test_successor_sums_across_several_words():
    project = busy(150)
    weights = np.arange(150) + 1
    reach = {activity.name: set() for activity in project.activities}
    for index, activity in reversed(list(enumerate(project.activities))):
        for link in activity.predecessors:
            reach[link.activity] |= {index} | reach[activity.name]
    expected = [sum(weights[i] for i in successors) for successors in reach.values()]
    assert successor_sums(context_for(project).instance, weights).tolist() == expected


@pytest.mark.parametrize("engine", ["nhsp", "mrs"])
def test_budgets_are_kept_and_used(engine):
    choices = [(1, {"cash": 3}), (5, {"cash": 1})]
    chain = [sp.Activity(f"a{i}", choices, [f"a{i - 1}"] * (i > 0)) for i in range(4)]
    project = sp.Project(chain, [sp.Resource("cash", 8, renewable=False)])
    assert sp.solve(project, engine).makespan == 12
