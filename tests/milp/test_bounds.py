"""The LP bounds never refute a makespan that can be reached, and do refute what they are for."""

import itertools

import numpy as np
import pytest
from support.exhaustive import optimum
from support.projects import context_for
from support.tiny import RULES, seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.arrays.energy import energy_bound, find_prices
from splitplan.arrays.windows import time_windows
from splitplan.io.json_format import project_from
from splitplan.milp.bounds import energy_lp
from splitplan.milp.bounds.branching import refutation
from splitplan.milp.bounds.pricing import new_pricer, price
from splitplan.milp.bounds.sets_lp import SetsLp


def refuters(project, horizon):
    """Which of the bounds refute `horizon`."""
    context = context_for(project)
    instance, windows = context.instance, time_windows(context.instance, horizon)
    if windows is None:
        return {"windows"}
    lp = SetsLp(instance, horizon, context.stop)
    verdicts = {
        "prices": energy_bound(instance, find_prices(instance, horizon)) > horizon,
        "energy": energy_lp.refutes(instance, windows, context.stop),
        "sets": lp.mix(windows) is None,
        "branching": any(refutation(lp, horizon)),
    }
    return {name for name, refuted in verdicts.items() if refuted}


def test_no_bound_refutes_the_optimum_under_any_rule():
    for seed in seeds(300):
        if best := optimum(tiny_data(seed)):
            assert refuters(tiny_project(seed), best) == set(), seed


@pytest.mark.parametrize(
    "rules", [RULES, ("modes", "vacations", "budgets", "free", "none")], ids=["all", "plain"]
)
def test_no_bound_refutes_a_schedule_of_a_larger_project_and_each_refutes_something(rules):
    useful = set()
    for seed in seeds(100):
        project = tiny_project(seed, rules, size=9)
        if makespan := sp.solve(project, "search", 5, 1, options={"schedules": 20_000}).makespan:
            assert refuters(project, makespan) == set(), seed
            useful |= refuters(project, makespan - 1)
    assert useful >= {"energy", "sets", "branching"}


def test_the_sets_see_that_large_demands_cannot_share_a_period():
    activities = [sp.Activity(name, duration=2, demands={"r": 6}) for name in "abc"]
    assert refuters(sp.Project(activities, [("r", 10)]), 5) == {"sets", "branching"}


def test_the_energy_lp_sees_that_a_budget_lengthens_a_path():
    modes = [(1, {"cash": 2}), (3, {})]
    chain = [sp.Activity(f"a{i}", modes, [f"a{i - 1}"] * (i > 0)) for i in range(6)]
    assert "energy" in refuters(sp.Project(chain, [("r", 1), ("cash", 6, (), False)]), 11)


def test_pricing_finds_the_best_set():
    rng = np.random.default_rng(0)
    for capacity in (7, 900):
        demands = rng.integers(0, capacity, (8, 3))
        activities = [
            sp.Activity(f"a{i}", [(1, dict(zip("xyz", row, strict=True)))], ["a0"] * (i == 1))
            for i, row in enumerate(demands // 2)
        ]
        instance = context_for(
            sp.Project(activities, [(name, capacity) for name in "xyz"])
        ).instance
        values, sets, bounds = rng.random(8), np.zeros((1, 8), bool), np.zeros(1)
        price(
            instance,
            new_pricer(instance, np.arange(3)),
            values,
            np.ones((1, 8), bool),
            sets,
            bounds,
        )
        subsets = [
            np.array(bits) for bits in itertools.product([0, 1], repeat=8) if not all(bits[:2])
        ]
        best = max(bits @ values for bits in subsets if (bits @ (demands // 2) <= capacity).all())
        assert (bounds[0], sets[0] @ values) == pytest.approx((best, best))


def test_no_bound_refutes_the_optimum_over_the_whole_range_of_numbers():
    for seed in seeds(200):
        if best := optimum(data := wide_data(seed)):
            assert refuters(project_from(data), best) == set(), seed
