"""What an infeasible project says of itself."""

import re

import pytest
from support.exhaustive import optimum
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp


def reason(activities, resources, engine="auto"):
    result = sp.solve(sp.Project(activities, resources), engine)
    data = result.to_dict()
    assert (data["status"], data["makespan"], data["activities"]) == ("infeasible", None, [])
    return data["reason"]


def test_too_little_capacity(engine):
    text = reason([sp.Activity("hood", duration=1, demands={"senior": 3})], [("senior", 2)], engine)
    assert text.startswith('"hood" needs 3 of "senior", which has only 2.')


def test_two_pins_do_not_clash_over_a_budget():
    shared = {"duration": 2, "demands": {"r": 1, "money": 1}, "splitting": "none", "fixed_start": 0}
    resources = [("r", 1), sp.Resource("money", 9, renewable=False)]
    text = reason([sp.Activity(name, **shared) for name in "ab"], resources)
    assert 'More than one of them needs "r".' in text


def test_a_mode_group_without_a_common_mode():
    modes = [(1, {"r": 1}), (1, {"r": 3})]
    activities = [
        sp.Activity("a", modes, mode_group="g"),
        sp.Activity("b", modes[::-1], mode_group="g"),
    ]
    assert 'mode group "g"' in reason(activities, [("r", 2)])


def budget(name, amount):
    return sp.Resource(name, amount, renewable=False)


def test_one_budget_too_small():
    text = reason([sp.Activity("a", [(1, {"cash": 5}), (2, {"cash": 4})])], [budget("cash", 3)])
    assert text.startswith('budget "cash" has 3, but the cheapest modes need 4.')


def test_two_budgets_that_cannot_hold_together():
    modes = [(1, {"x": 2, "z": 1}), (1, {"y": 2})]
    budgets = [budget("x", 3), budget("z", 2), budget("y", 3)]
    text = reason([sp.Activity(name, modes) for name in "abc"], budgets)
    assert text == 'budget "x" (3) and budget "y" (3) cannot be kept together.'


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp"])
def test_the_deadlines_that_clash_and_how_late_they_end(engine):
    due = {"easy": 30, "a": 4, "loose": 20, "b": 5}
    activities = [sp.Activity(n, duration=3, demands={"r": 1}, deadline=d) for n, d in due.items()]
    assert reason(activities, [("r", 1)], engine) == (
        'the deadline of "a" (4) and the deadline of "b" (5) cannot be kept together. '
        'The best schedule found ends "b" 1 period late.'
    )


def test_the_named_limits_are_infeasible_together_and_each_is_needed():
    checked = 0
    for seed in seeds(400):
        if optimum(tiny_data(seed)) is not None:
            continue
        text = sp.solve(tiny_project(seed), "cpsat", workers=1).reason
        named = set(re.findall(r'(?:deadline of|budget) "(\w+)"', text))
        if named:
            assert optimum(only(seed, named)) is None, seed
            assert all(optimum(only(seed, named - {name})) is not None for name in named), seed
            assert ("late" in text) == ("deadline" in text) or " budget" in f" {text}", seed
            checked += 1
    assert checked > 10


def only(seed, names):
    data = tiny_data(seed)
    for activity in data["activities"]:
        if activity["name"] not in names:
            activity.pop("deadline", None)
    for resource in data["resources"]:
        if not resource.get("renewable", True) and resource["name"] not in names:
            resource["capacity"] = 999
    return data
