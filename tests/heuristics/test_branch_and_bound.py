"""The two branch-and-bound engines. They start cold, so that they have to find the optimum."""

import numpy as np
import pytest
from support.exhaustive import optimum
from support.projects import busy, context_for, single
from support.shared import references
from support.tiny import RULES, seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.engine.registry import ENGINES, TREE_RULES
from splitplan.heuristics.branch_and_bound.delay import bounds
from splitplan.heuristics.branch_and_bound.delay.alternatives import CANDIDATE, next_alternative

TREE = [rule for rule in RULES if rule in ENGINES["tree"].supports]
DELAY = [rule for rule in RULES if rule in ENGINES["delay"].supports - {"mode_group", "work"}]
STEADY_AND_UNSPLIT = [rule for rule in TREE if rule not in ("free", "vacations")]
ALL_OFF = dict.fromkeys(TREE_RULES, False)
#: What keeps larger projects within reach when the rule under test is alone.
SORTED = {"start_order": True, "equal_starts": True, "time_window": True}


def cold(project, engine, **options):
    result = sp.solve(project, engine, 60, warm_start=False, options=options, tidy=False)
    assert result.status in ("optimal", "infeasible")
    return result.makespan


@pytest.mark.parametrize("rules", [TREE, STEADY_AND_UNSPLIT], ids=["mixed", "steady"])
def test_tree_agrees_with_the_exhaustive_solver_with_each_rule_alone_and_with_all(rules):
    for seed in seeds(40):
        project, best = tiny_project(seed, rules), optimum(tiny_data(seed, rules))
        for options in ({}, ALL_OFF, *(ALL_OFF | {rule: True} for rule in TREE_RULES)):
            assert cold(project, "tree", **options) == best, (seed, options)


@pytest.mark.parametrize("rules", [TREE, STEADY_AND_UNSPLIT], ids=["mixed", "steady"])
def test_tree_agrees_with_cpsat_on_larger_projects(rules):
    for seed in seeds(80):
        project = tiny_project(seed, rules, size=8)
        best = cold(project, "cpsat")
        rule = TREE_RULES[seed % len(TREE_RULES)]
        for options in ({}, {rule: False}, ALL_OFF | SORTED | {"dominance": True, rule: True}):
            assert cold(project, "tree", **options) == best, (seed, options)


@pytest.mark.parametrize("dominance", [True, False])
def test_delay_agrees_with_the_exhaustive_solver(dominance):
    for seed in seeds(200):
        best = optimum(tiny_data(seed, DELAY))
        assert cold(tiny_project(seed, DELAY), "delay", dominance=dominance) == best, seed


@pytest.mark.parametrize("splitting", [None, "none", "free", "parallel"])
def test_delay_agrees_with_cpsat_on_larger_projects(splitting):
    for seed in seeds(50):
        project = tiny_project(seed, DELAY, size=9)
        project = project.with_splitting(splitting) if splitting else project
        assert cold(project, "delay") == cold(project, "cpsat"), seed


def test_every_tree_rule_prunes_somewhere_and_none_once_it_is_off():
    pruning = set()
    for seed in range(60):
        project = tiny_project(seed, STEADY_AND_UNSPLIT if seed % 2 else TREE, size=6)
        for rule in sorted(set(TREE_RULES) - {"data_reduction", "initial_solution"} - pruning):
            options = ALL_OFF | {rule: True}
            stats = sp.solve(project, "tree", 0.05, warm_start=False, options=options).stats
            used = {name for name, share in stats.get("pruned", {}).items() if share}
            assert used <= {rule, "budgets"}
            pruning |= used
    assert pruning >= set(TREE_RULES) - {"data_reduction", "initial_solution"}


def test_the_tree_reports_its_nodes_and_the_share_of_each_rule():
    stats = sp.solve(busy(8, splitting="none"), "tree", warm_start=False).stats
    assert stats["nodes"] > 8
    assert sum(stats["pruned"].values()) == pytest.approx(1)


def test_a_full_memory_changes_no_result():
    project = busy(13, splitting="none")
    assert cold(project, "tree", memory=1) == cold(project, "cpsat")


@pytest.mark.parametrize("engine", ["tree", "delay"])
def test_out_of_time_there_is_a_schedule_and_a_valid_bound(engine):
    path, _, lower, upper = references("psplib-sm-j120")[0]
    result = sp.solve(sp.read(path), engine, 0.3)
    assert result.status == "feasible"
    assert result.lower_bound <= upper
    assert result.makespan >= lower


@pytest.mark.parametrize(
    ("engine", "project", "feature"),
    [
        ("delay", single(), "vacations"),
        ("delay", busy(3), "vacations"),
        ("tree", single(release=1), "release"),
    ],
)
def test_what_they_cannot_solve_exactly_is_refused(engine, project, feature):
    with pytest.raises(sp.UnsupportedError, match=f'"{feature}".*"cpsat"'):
        sp.solve(project, engine)


def alternatives(demands, parts):
    """The parts of each candidate that each minimal delaying alternative delays, at capacity 6."""
    candidates = np.array([(i, 0, most, 0) for i, most in enumerate(parts)], CANDIDATE)
    demand, left, found = np.array(demands)[:, None].copy(), np.array([6]), []
    while next_alternative(candidates, demand, left, not found):
        found.append(tuple((candidates["most"] - candidates["count"]).tolist()))
    return found


def test_table_2_of_vanhoucke_and_debels_keeps_4_of_16_alternatives():
    assert len(alternatives([3, 3, 3, 2, 1, 1, 1], [1] * 7)) == 16
    assert set(alternatives([3, 2, 1], [3, 1, 3])) == {(1, 1, 3), (2, 0, 2), (2, 1, 0), (3, 0, 0)}


def test_lb0_and_ub0_of_fast_tracked_work():
    """After 4 units come 3 and 4 more, on a crew of 3: 2 periods, and then 3."""
    work = {"a": (4, []), "b": (3, ["a"]), "c": (4, ["a"])}
    activities = [sp.Activity(n, work=("crew", w), predecessors=p) for n, (w, p) in work.items()]
    project = sp.Project(activities, [("crew", 3)], splitting="parallel")
    assert bounds.tails(context_for(project).instance).tolist() == [3, 0, 0]
    stats = sp.solve(project, "delay", warm_start=False).stats
    assert (stats["lb0"], stats["ub0"], stats["nodes"]) == (5, 5, 0)


@pytest.mark.parametrize(
    ("engine", "name"), [("tree", "psplib-mm-j10"), ("tree", "vacations10"), ("delay", "patterson")]
)
def test_published_optima_are_proved(engine, name):
    for path, _, _, best in references(name):
        result = sp.solve(sp.read(path), engine, 60)
        assert (result.status, result.makespan) == ("optimal", best), path.name
