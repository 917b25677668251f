"""Every engine against the exhaustive solver, on tiny projects that mix every rule."""

import copy
import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.exhaustive import optimum
from support.shared import shared
from support.tiny import RULES, SCALE, seeds, tiny_data
from support.wide import wide_data

import splitplan as sp
from splitplan.engine.registry import ENGINES
from splitplan.io.json_format import project_from
from splitplan.lowering.traits import traits_of

EXACT = [
    ("auto", {}),
    ("cpsat", {"encoding": "units"}),
    ("cpsat", {"encoding": "periods"}),
    ("milp", {"formulation": "tight"}),
    ("milp", {"formulation": "corrected"}),
]
HEURISTIC = [
    *(("mrs", {"method": method, "passes": 3}) for method in ("dm", "brs", "rbrs")),
    *(("nhsp", {"rule": rule}) for rule in ("wlst", "gns", "rpw")),
    ("nhsp", {"modes": "shortest"}),
    ("search", {"schedules": 2000}),
]
any_seed = st.integers(0, 2**32)


def supported(engine, options):
    supported = ENGINES[engine].features(ENGINES[engine].settings(options))
    return tuple(rule for rule in RULES if rule in supported)


@pytest.mark.parametrize(("engine", "options"), EXACT, ids=str)
@settings(max_examples=round(150 * SCALE))
@given(seed=any_seed, cold=st.booleans())
def test_exact_engines_agree_with_the_exhaustive_solver(engine, options, seed, cold):
    data = tiny_data(seed, supported(engine, options))
    best = optimum(data)
    start = False if cold else None
    result = sp.solve(project_from(data), engine, options=options, warm_start=start, workers=1)
    assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best)
    assert (result.reason is None) == (best is not None)


@pytest.mark.parametrize(("engine", "options"), [*EXACT, ("tree", {}), ("delay", {})], ids=str)
def test_exact_engines_hold_over_the_whole_range_of_numbers_and_with_several_workers(
    engine, options
):
    rules = [r for r in supported(engine, options) if engine != "delay" or r != "mode_group"]
    options = options | ({"bounds": False} if engine == "milp" else {})
    for seed in seeds(60):
        data = wide_data(seed, rules)
        best, workers, start = optimum(data), (1, 2, 8)[seed % 3], None if seed % 5 == 0 else False
        result = sp.solve(
            project_from(data), engine, 60, workers, warm_start=start, options=options
        )
        assert (result.status, result.makespan) == (
            "infeasible" if best is None else "optimal",
            best,
        ), seed


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp", "tree"])
def test_costs_that_sum_past_two_to_the_31(engine):
    project = sp.read(shared("cases/large-costs.json"))
    result = sp.solve(project, engine, workers=1, warm_start=False)
    assert (result.status, result.makespan) == ("optimal", 11)


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
def test_chains_of_dear_activities_under_two_budgets(engine):
    """The optimum of a chain is that of its cheapest choice of modes, found here by trying all."""
    for seed in seeds(50):
        rng = random.Random(seed)
        most = rng.choice([2**30, 2**31, 10**10, 10**11])
        lists = [
            [(d, {b: rng.randint(1, most) for b in "xy"}) for d in rng.sample(range(1, 9), 3)]
            for _ in range(5)
        ]
        tight = [rng.choice(modes) for modes in lists]
        amounts = {
            b: sum(costs[b] for _, costs in tight) + rng.choice([0, most // 4]) for b in "xy"
        }
        best = min(
            sum(duration for duration, _ in choice)
            for choice in itertools.product(*lists)
            if all(sum(costs[b] for _, costs in choice) <= amounts[b] for b in "xy")
        )
        project = sp.Project(
            [sp.Activity(str(i), modes, [str(i - 1)] * (i > 0)) for i, modes in enumerate(lists)],
            [(name, amount, (), False) for name, amount in amounts.items()],
            splitting="none",
        )
        options = {"bounds": False} if engine == "milp" else {}
        result = sp.solve(project, engine, 60, 1 + seed % 2, warm_start=False, options=options)
        assert (result.status, result.makespan) == ("optimal", best), seed


@pytest.mark.parametrize("seed", seeds(150))
def test_heuristics_are_valid_and_claim_only_what_is_true(seed):
    data = tiny_data(seed)
    project, best = project_from(data), optimum(data)
    for engine, options in HEURISTIC:
        if not ENGINES[engine].can_solve(traits_of(project)):
            continue
        result = sp.solve(project, engine, options=options, workers=1, tidy=seed % 2 == 0)
        if best is None:
            assert result.status in ("infeasible", "unknown")
        elif result.schedule is None:
            assert result.status == "unknown"
            assert any("deadline" in activity for activity in data["activities"])
        else:
            assert sp.verify(project, result.schedule) == []
            assert result.lower_bound <= best <= result.makespan


def test_the_random_projects_include_infeasible_ones():
    outcomes = [optimum(tiny_data(seed)) for seed in range(100)]
    assert 5 <= outcomes.count(None) <= 40


def relaxations(data):
    """Copies of a project with one rule of one activity loosened."""
    limits = ("max_splits", "min_chunk", "restart")
    for index, activity in enumerate(data["activities"]):
        changes = [{rule: None} for rule in (*limits, "mode_group", "release", "deadline")]
        changes = [change for change in changes if change.keys() <= activity.keys()]
        if activity["splitting"] in ("none", "breaks"):
            changes.append({"splitting": "free"})
        elif activity["splitting"] == "free" and "work" not in activity:
            changes.append({"splitting": "parallel", **dict.fromkeys(limits)})
        if activity["predecessors"]:
            first, *rest = activity["predecessors"]
            changes.append({"predecessors": [first | {"lag": first["lag"] - 1}, *rest]})
        for change in changes:
            relaxed = copy.deepcopy(data)
            relaxed["activities"][index] |= change
            yield relaxed


@settings(max_examples=round(40 * SCALE))
@given(seed=any_seed)
def test_relaxing_a_rule_never_lengthens_the_optimum(seed):
    data = tiny_data(seed, size=5)
    strict = sp.solve(project_from(data), "cpsat", workers=1)
    if strict.status == "optimal":
        for relaxed in relaxations(data):
            result = sp.solve(project_from(relaxed), "cpsat", workers=1)
            assert result.status == "optimal"
            assert result.makespan <= strict.makespan
