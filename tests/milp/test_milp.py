import re

import highspy
import pulp
import pytest
from support.exhaustive import optimum
from support.model_inputs import hinted_inputs, loose_input
from support.projects import busy, single
from support.shared import EXAMPLE
from support.tiny import RULES, seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.engine.registry import ENGINES
from splitplan.engine.stop import Stop
from splitplan.io.json_format import project_from
from splitplan.milp.backends import highs
from splitplan.milp.backends.pulp_solver import _time_limit
from splitplan.milp.formulations.corrected import CorrectedProgram
from splitplan.milp.formulations.tight import TightProgram

CORRECTED = ENGINES["milp"].features({"formulation": "corrected"})
PROGRAMS = [(TightProgram, RULES), (CorrectedProgram, [r for r in RULES if r in CORRECTED])]
FORMULATIONS = ["tight", "corrected"]


@pytest.mark.parametrize(("program", "rules"), PROGRAMS, ids=FORMULATIONS)
def test_the_program_alone_finds_the_optimum(program, rules):
    for seed in seeds(250):
        best = optimum(tiny_data(seed, rules))
        if best:
            context, data = loose_input(tiny_project(seed, rules), best)
            highs.solve(context, program(data, context.stop), {})
            assert (context.best.makespan, context.best.bound) == (best, best), seed


@pytest.mark.parametrize(("program", "rules"), PROGRAMS, ids=FORMULATIONS)
def test_the_warm_start_meets_every_row_under_every_rule(program, rules):
    for seed in seeds(60):
        wide = project_from(wide_data(seed, rules)) if seed % 3 == 0 else None
        for data in hinted_inputs(wide or tiny_project(seed, rules, size=6)):
            built = program(data, Stop(60))
            for lower, value, upper in zip(built.lower, built.start, built.upper, strict=True):
                assert lower <= value <= upper, seed
            for _, terms, least, most in built.rows:
                assert least <= sum(built.start[c] * k for c, k in terms.items()) <= most, seed


@pytest.mark.parametrize("solver", [None, pulp.HiGHS(msg=False)], ids=["ours", "pulp"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_log_shows_the_warm_start_as_the_first_solution(tmp_path, formulation, solver):
    project = busy(7)
    start = sp.solve(project, "nhsp")
    log = tmp_path / "highs.log"
    options = {"formulation": formulation, "log": log, "solver": solver}
    result = sp.solve(
        project,
        "milp",
        60,
        warm_start=start,
        options=options,
        callback=lambda p: p.makespan < start.makespan,
    )
    text = log.read_text()
    assert re.search(r"Assessing feasibility of MIP solution .*: feasible", text)
    # The first row of progress has no letter, which would credit one of HiGHS's own heuristics.
    source, best = re.search(r"^ (.) +0 +0 +0 +0.00% +\S+ +(\S+)", text, re.MULTILINE).groups()
    assert source == " "
    assert int(best) == start.makespan + (formulation == "corrected")
    assert result.makespan < start.makespan


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize(("formulation", "objective"), [("tight", 16), ("corrected", 17)])
def test_an_exported_model_has_the_optimum(tmp_path, formulation, objective, suffix):
    """The corrected model minimises the sink's first period, which is the makespan plus one."""
    path = tmp_path / f"model{suffix}"
    sp.solve(sp.read(EXAMPLE), "milp", options={"formulation": formulation, "export": path})
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path.rename(path.with_suffix(suffix.lower()))))
    highs.run()
    assert round(highs.getObjectiveValue()) == objective


def test_a_model_is_exported_even_when_the_heuristics_settle_the_project(tmp_path):
    sp.solve(single(), "milp", options={"export": tmp_path / "model.lp"})
    assert "makespan" in (tmp_path / "model.lp").read_text()


def test_the_corrected_model_holds_a_milestone_inside_the_network():
    activities = [
        sp.Activity("a", duration=2),
        sp.Activity("gate", duration=0, predecessors=["a"]),
        sp.Activity("b", duration=3, predecessors=["gate"]),
    ]
    result = sp.solve(
        sp.Project(activities), "milp", warm_start=False, options={"formulation": "corrected"}
    )
    assert (result.makespan, result.stats["found_by"]) == (5, "milp")


class Own(pulp.HiGHS):
    """Any solver but PuLP's plain HiGHS is called through PuLP."""


def test_a_users_own_solver_is_used_and_left_unchanged():
    solver = Own(msg=False)
    result = sp.solve(busy(5), "milp", 60, warm_start=False, options={"solver": solver})
    assert result.status == "optimal"
    assert result.stats["found_by"] == "milp"
    assert result.makespan == sp.solve(busy(5), "cpsat").makespan
    assert solver.timeLimit is None


@pytest.mark.parametrize(
    ("kind", "own", "left", "given"),
    [
        (pulp.COIN_CMD, None, 1.95, 1.65),
        (pulp.COIN_CMD, 2.5, 10, 2.5),
        (pulp.COIN_CMD, 60, 5.1, 5),
        (pulp.COIN_CMD, None, 0.2, 1),
        (pulp.COIN_CMD, None, float("inf"), None),
        (pulp.GLPK_CMD, None, 1.95, 1),
    ],
)
def test_a_solver_gets_the_time_left_in_fractions_if_it_takes_them(kind, own, left, given):
    assert _time_limit(kind(msg=False, timeLimit=own), left) == given


def test_a_solver_with_a_gap_does_not_prove_optimality():
    project = busy(7)
    start = sp.solve(project, "nhsp")
    options = {"solver": Own(msg=False, gapRel=0.9)}
    result = sp.solve(project, "milp", 60, warm_start=start, options=options)
    assert result.lower_bound == start.lower_bound


def test_the_number_of_threads_can_change_within_a_process():
    results = [sp.solve(busy(5), "milp", workers=n, warm_start=False) for n in (1, 2, 1)]
    assert [result.status for result in results] == ["optimal"] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "nope"}, "unknown PuLP solver"),
        ({"solver": 3}, "a PuLP solver"),
        ({"export": "m.txt"}, ".lp"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sp.InputError, match=message):
        sp.solve(single(), "milp", options=options)
