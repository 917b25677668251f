"""Every engine against the exhaustive solver, on tiny projects that mix every rule."""

import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.exhaustive import optimum
from support.tiny import RULES, SCALE, seeds, tiny_data

import splitplan as sp
from splitplan.engine.registry import ENGINES
from splitplan.io.json_format import project_from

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
@settings(max_examples=round(250 * SCALE))
@given(seed=any_seed, cold=st.booleans())
def test_exact_engines_agree_with_the_exhaustive_solver(engine, options, seed, cold):
    data = tiny_data(seed, supported(engine, options))
    best = optimum(data)
    start = False if cold else None
    result = sp.solve(project_from(data), engine, options=options, warm_start=start, workers=1)
    assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best)
    assert (result.reason is None) == (best is not None)


@pytest.mark.parametrize("seed", seeds(300))
def test_heuristics_are_valid_and_claim_only_what_is_true(seed):
    data = tiny_data(seed)
    project, best = project_from(data), optimum(data)
    for engine, options in HEURISTIC:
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
