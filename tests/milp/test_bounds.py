"""The LP bounds never refute a makespan that can be reached, and do refute what they are for."""

import itertools

import numpy as np
import pytest
from support.engines import answer
from support.exhaustive import optimum
from support.projects import context_for
from support.tiny import RULES, seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.arrays.energy import energy_bound, find_prices
from splitplan.arrays.greedy_sets import greedy_sets
from splitplan.arrays.pricing import new_pricer, price
from splitplan.arrays.windows import time_windows
from splitplan.io.json_format import project_from
from splitplan.milp.bounds import energy_lp
from splitplan.milp.bounds.branching import refutation
from splitplan.milp.bounds.packing_lp import PackingLp
from splitplan.milp.bounds.sets_lp import SetsLp


def refuters(project, horizon):
    """Which of the bounds refute `horizon`."""
    context = context_for(project)
    instance, windows = context.instance, time_windows(context.instance, horizon)
    if windows is None:
        return {"windows"}
    lp = SetsLp(instance, horizon, context.stop)
    packing = PackingLp(instance, windows, horizon, context.stop)
    while packing.improve():
        pass
    verdicts = {
        "packing": packing.bound > horizon,
        "prices": energy_bound(instance, find_prices(instance, horizon)) > horizon,
        "energy": answer(energy_lp.refutes(instance, windows, context.stop)),
        "sets": answer(lp.mix(windows)) is None,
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
    assert useful >= {"packing", "energy", "sets", "branching"}


def test_the_sets_see_that_large_demands_cannot_share_a_period():
    activities = [sp.Activity(name, duration=2, demands={"r": 6}) for name in "abc"]
    assert refuters(sp.Project(activities, [("r", 10)]), 5) == {"packing", "sets", "branching"}


def test_the_energy_lp_sees_that_a_budget_lengthens_a_path():
    modes = [(1, {"cash": 2}), (3, {})]
    chain = [sp.Activity(f"a{i}", modes, [f"a{i - 1}"] * (i > 0)) for i in range(6)]
    assert "energy" in refuters(sp.Project(chain, [("r", 1), ("cash", 6, (), False)]), 11)


@pytest.mark.parametrize("capacity", [7, 900])
def test_pricing_finds_the_best_set_or_else_bounds_it(capacity):
    rng, flag = np.random.default_rng(0), np.zeros(1, np.int64)
    for _ in range(20):
        demands = rng.integers(0, capacity, (9, 3)) // rng.integers(1, 4)
        activities = [
            sp.Activity(f"a{i}", [(1, dict(zip("xyz", row, strict=True)))], ["a0"] * (i == 1))
            for i, row in enumerate(demands)
        ]
        instance = context_for(sp.Project(activities, [(r, capacity) for r in "xyz"])).instance
        pricer, values = new_pricer(instance, np.arange(3)), rng.random((1, 9))
        subsets = np.array(list(itertools.product([False, True], repeat=9)))
        subsets = subsets[(subsets @ demands <= capacity).all(axis=1) & ~subsets[:, :2].all(axis=1)]
        best, room = (subsets @ values[0]).max(), instance.full[None]
        sets, bounds = price(pricer, values, room, 10_000, flag)
        assert (bounds[0], sets[0] @ values[0]) == pytest.approx((best, best))
        assert price(pricer, values, room, 2, flag)[1][0] >= best
        assert price(pricer, values, room, 10_000, flag + 1)[1][0] >= best
        found = greedy_sets(pricer, values[0], demands.sum(axis=1) + 1.0, room[0], np.arange(9), 9)
        assert found.any(axis=0).all() and set(map(bytes, found)) <= set(map(bytes, subsets))


def test_the_packing_lp_does_not_grow_with_the_durations():
    activities = [sp.Activity(f"a{i}", duration=5000, demands={"r": 4}) for i in range(5)]
    context = context_for(sp.Project(activities, [("r", 10)]))
    context.delegate("nhsp")
    context.delegate("lp", method="packing")
    assert context.best.bound == 12_500


def test_no_bound_refutes_the_optimum_over_the_whole_range_of_numbers():
    for seed in seeds(200):
        if best := optimum(data := wide_data(seed)):
            assert refuters(project_from(data), best) == set(), seed
