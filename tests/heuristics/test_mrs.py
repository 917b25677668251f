from dataclasses import replace

import numpy as np
import pytest
from support.projects import busy, context_for, single

import splitplan as sp
from splitplan.benchmarks import generate
from splitplan.benchmarks.studies.heuristics import _settings
from splitplan.common.rng import random_state
from splitplan.heuristics.priority_rules import mrs
from splitplan.heuristics.priority_rules.priorities import (
    BIASED,
    REGRET,
    combine,
    inverse,
    select,
    split_priority,
)
from splitplan.heuristics.priority_rules.strength import measure, new_strength
from splitplan.heuristics.sgs.partial_schedule import new_partial


def test_dissertation_example_5_1():
    latest_finishes, durations = (54.0, 45.0), (8.0, 9.0)
    priorities = np.zeros(2)
    combine(*(np.array([*map(inverse, v)]) for v in (latest_finishes, durations)), priorities)
    # The dissertation adds figures that it has rounded.
    assert priorities == pytest.approx([0.9839, 1.0161], abs=1e-4)
    assert priorities[0] + split_priority(0.7714, 0.67, 0.67) == pytest.approx(0.2125, abs=1e-4)


@pytest.mark.parametrize(("strength", "value"), [(0.2, 0.8), (0.25, 0.75), (0.4, 0), (0.6, -0.6)])
def test_three_regions_of_split_priority(strength, value):
    assert split_priority(strength, 0.25, 0.5) == pytest.approx(value)


def test_normalisation_keeps_its_order_at_zero_and_below():
    values = [inverse(slack) for slack in (-3.0, 0.0, 1.0, 2.0)]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == 0.5


@pytest.mark.parametrize(
    ("method", "shares"), [(BIASED, [1 / 6, 2 / 6, 3 / 6]), (REGRET, [1 / 9, 3 / 9, 5 / 9])]
)
def test_sampling_probabilities(method, shares):
    """With beta 2 the regrets of 1, 2 and 3 are 0.5, 1.5 and 2.5."""
    state = random_state(0)
    draws = [select(np.array([1.0, 2.0, 3.0]), method, 2.0, state) for _ in range(20_000)]
    assert np.bincount(draws) / len(draws) == pytest.approx(shares, abs=0.015)


@pytest.mark.parametrize("booked_until", [0, 3, 8])
def test_moving_resource_strength_is_mean_over_greatest_capacity(booked_until):
    resource = sp.Resource("r", 5, [(0, 2, 3), (2, 6, 1), (6, 7)])
    instance = context_for(sp.Project([sp.Activity("a", duration=9)], [resource])).instance
    strength = new_strength(instance)
    measure(instance, new_partial(instance), strength, 1, 7, booked_until)
    assert strength.values[0] == pytest.approx((2 + 4 * 4 + 0) / 6 / 4)


def test_rule_values_on_a_small_network():
    activities = [
        sp.Activity("a", [(2, {"r": 3}), (4, {"r": 1})]),
        sp.Activity("b", [(3, {"r": 1})], ["a"]),
        sp.Activity("c", [(1, {"r": 1})], ["b"]),
        sp.Activity("d", [(2, {"r": 2})]),
    ]
    values, _ = mrs.rule_values(context_for(sp.Project(activities, [("r", 3)])).instance)
    expected = {"lft": [6, 9, 10, 10], "lst": [4, 6, 9, 8], "slk": [4, 4, 4, 8]}
    expected |= {"sfm": [2, 4, 3, 1, 2], "ltru": [6, 4, 3, 1, 4]}
    for rule, raw in expected.items():
        assert 1 / values[rule] == pytest.approx(raw)
    assert values["mts"].tolist() == [2, 1, 0, 0]
    assert values["grpw"].tolist() == [7, 4, 1, 2]


@pytest.mark.parametrize(("method", "passes"), [("dm", 15), ("brs", 700), ("rbrs", 700)])
def test_number_of_passes(method, passes):
    assert sp.solve(busy(20), "mrs", options={"method": method}).stats["passes"] == passes


def test_split_priority_makes_fewer_splits():
    def splits(on):
        options = {"split_priority": on, "passes": 10}
        return sum(
            sp.solve(busy(30, s), "mrs", options=options, tidy=False).splits for s in range(10)
        )

    assert splits(True) < splits(False)


def test_the_seed_decides_the_schedule():
    first, again, other = (
        sp.solve(busy(30), "mrs", seed=s, tidy=False).schedule for s in (1, 1, 2)
    )
    assert first == again != other


def test_thresholds_must_be_in_order():
    with pytest.raises(sp.InputError, match="penalty_threshold"):
        sp.solve(busy(9), "mrs", options={"threshold": 0.5, "penalty_threshold": 0.3})


def test_the_shortest_feasible_mode_is_the_one_that_ends_first():
    """Every rule prefers the first mode, which has to wait for the vacation's end."""
    activity = sp.Activity("a", [(1, {"x": 2}), (3, {"x": 1})])
    project = sp.Project([activity], [("x", 2, [(0, 20, 1)])])
    makespans = [
        sp.solve(project, "mrs", options={"feasible_modes": own}, assist=False).makespan
        for own in (True, False)
    ]
    assert makespans == [3, 21]


@pytest.mark.parametrize(("wait", "other", "splits"), [(True, 9, 0), (False, 9, 1), (True, 6, 1)])
def test_a_penalised_activity_waits_unless_that_would_delay_the_end(wait, other, splits):
    """Whole, the task ends at 7, and split at 5."""
    project = single()
    project = replace(
        project, activities=[sp.Activity("other", duration=other), *project.activities]
    )
    result = sp.solve(project, "mrs", options={"wait": wait}, assist=False)
    assert (result.makespan, result.splits) == (other, splits)


def test_on_the_thesis_kind_of_project_the_split_priority_saves_a_third_of_the_splits_or_more():
    projects = [generate(**_settings(30, case, "modified"), seed=case) for case in range(20)]

    def splits(on):
        options = {"method": "dm", "split_priority": on}
        return sum(sp.solve(own, "mrs", options=options, assist=False).splits for own in projects)

    assert splits(True) < 2 / 3 * splits(False)
