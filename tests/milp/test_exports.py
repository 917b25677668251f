"""Exported programs and their start files, read by solvers that know nothing of splitplan."""

import re
import shutil
import subprocess

import highspy
import pulp
import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.shared import EXAMPLE
from support.tiny import seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.io.json_format import project_from

#: Names that would break a file, or fall together once their odd characters are gone.
NAMES = ["a b", "a_b", "a-b", "設計", "Größe (1, 2)", "x\nEnd", "e1", "n" * 300, "n" * 301, "1"]


def awkward():
    modes = [(1, {"the crew": 2, "€": 1}), (2, {"the crew": 1})]
    activities = [
        sp.Activity(name, modes, NAMES[:index][-4:-3]) for index, name in enumerate(NAMES)
    ]
    return sp.Project(activities, [("the crew", 4, [(1, 2, 3)]), ("€", 5, (), False)])


@pytest.fixture(
    params=[("tight", ".lp"), ("tight", ".mps"), ("corrected", ".lp"), ("corrected", ".mps")],
    ids=" ".join,
)
def exported(request, tmp_path):
    """The model, its file, and the objectives of its start and of its optimum."""
    formulation, suffix = request.param
    project = awkward()
    start = sp.decode(project, NAMES, [1] * len(NAMES))
    start = sp.repair(project, {entry.name: entry.start + 1 for entry in start})
    model = sp.milp.build(project, formulation, horizon=start.makespan, warm_start=start)
    model.write(path := tmp_path / f"model{suffix}")
    offset = formulation == "corrected"
    return model, path, start.makespan + offset, sp.solve(project).makespan + offset


def bare_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("log_file", str(path.with_suffix(".log")))
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def test_highs_reads_both_files(exported):
    model, path, first, best = exported
    model.write_start(start := path.with_suffix(".sol"))
    highs = bare_highs(path)
    assert highs.readSolution(str(start), 0) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.run()
    log = path.with_suffix(".log").read_text()
    assert re.search(r"MIP solution .*: feasible", log)
    # The first row of progress has no letter, which would credit one of HiGHS's own heuristics.
    assert re.search(r"^ (.) +0 +0 +0 +0.00% +\S+ +(\S+)", log, re.M).groups() == (" ", str(first))
    assert first > round(highs.getObjectiveValue()) == best
    values = dict(zip(highs.allVariableNames(), highs.getSolution().col_value, strict=True))
    assert sp.verify(awkward(), model.schedule(values)) == []


def test_cbc_reads_both_files(exported):
    model, path, first, best = exported
    cbc = shutil.which("cbc") or (hasattr(pulp, "PULP_CBC_CMD") and pulp.PULP_CBC_CMD.pulp_cbc_path)
    if not cbc:
        pytest.skip("CBC is not installed")
    model.write_start(start := path.with_suffix(".txt"), "cbc")
    log = subprocess.check_output([cbc, path, "mips", start, "solve"], text=True)
    assert "MIPStart provided solution" in log
    assert f"Integer solution of {first} found by Reduced search after 0 iterations" in log
    assert float(re.search(r"Objective value: +(\S+)", log)[1]) == best


def test_scip_reads_both_files(exported):
    model, path, first, best = exported
    scip = pytest.importorskip("pyscipopt").Model()
    model.write_start(start := path.with_suffix(".sol"))
    scip.hideOutput()
    scip.readProblem(str(path))
    solution = scip.readSolFile(str(start))
    assert (scip.checkSol(solution), scip.getSolObjVal(solution)) == (True, first)
    scip.optimize()
    assert round(scip.getObjVal()) == best


def test_gurobi_reads_both_files(exported):
    model, path, first, _ = exported
    gurobi = pytest.importorskip("gurobipy").read(str(path))
    model.write_start(start := path.with_suffix(".mst"))
    gurobi.read(str(start))
    gurobi.Params.LogFile = str(path.with_suffix(".log"))
    gurobi.optimize()
    assert f"Loaded user MIP start with objective {first}" in path.with_suffix(".log").read_text()


def test_cplex_reads_both_files(exported, capfd):
    model, path, first, _ = exported
    cplex = pytest.importorskip("cplex").Cplex(str(path))
    model.write_start(start := path.with_suffix(".mst"), "cplex")
    cplex.MIP_starts.read(str(start))
    cplex.solve()
    assert f"defined initial solution with objective {first}.0000" in capfd.readouterr().out


def test_every_name_is_readable_and_in_the_legend(exported):
    model, path, *_ = exported
    lp, legend = bare_highs(path).getLp(), model.legend()
    names = [*lp.col_names_, *lp.row_names_]
    assert len(set(names)) == len(names)
    assert {"work(a_b,1,0)", "mode(Groe_1_2,0)", "capacity(the_crew,1)", "budget(n0)"} <= set(names)
    assert all(re.search(rf"^{name.partition('(')[0]}\b", legend, re.M) for name in names)
    assert 'a_b_0 is the activity "a b"' in legend
    assert legend.splitlines()[3] in path.read_text()


def test_under_every_rule_the_files_hold_the_optimum_and_a_feasible_start(tmp_path):
    for seed in seeds(60):
        data = wide_data(seed) if seed % 3 == 0 else tiny_data(seed)
        if best := optimum(data):
            start = sp.solve(project_from(data), gap=1)
            model = sp.milp.build(start.project, horizon=start.makespan, warm_start=start)
            model.write(path := tmp_path / f"{seed}.{('lp', 'mps')[seed % 2]}")
            model.write_start(tmp_path / "start.sol")
            highs = bare_highs(path)
            highs.readSolution(str(tmp_path / "start.sol"), 0)
            highs.run()
            assert round(highs.getObjectiveValue()) == best, seed
            assert re.search(r"MIP solution .*: feasible", path.with_suffix(".log").read_text()), (
                seed
            )


@pytest.mark.parametrize(("suffix", "objective"), [(".lp", 9), (".mps", -9)])
def test_a_users_constraint_and_sense_are_exported(tmp_path, suffix, objective):
    model = sp.milp.build(single(), horizon=12)
    model.problem += model.finish("task") <= 9, "own"
    model.problem.setObjective(model.makespan)
    model.problem.sense = pulp.LpMaximize
    model.write(tmp_path / f"model{suffix}")
    highs = bare_highs(tmp_path / f"model{suffix}")
    highs.run()
    assert round(highs.getObjectiveValue()) == objective
    assert model.solve().makespan == 9


def test_the_relaxation_is_a_bound_and_tight_has_the_better():
    project = busy(7)
    tight, corrected = (
        sp.milp.build(project, own, 30).relaxation() for own in ("tight", "corrected")
    )
    assert 0 < corrected < tight <= sp.solve(project).makespan
    model = sp.milp.build(single(), horizon=9)
    model.problem.setObjective(-model.start("task"))
    assert model.relaxation() == 5
    model.problem += model.finish("task") <= 4
    assert model.relaxation() == float("inf")
    for seed in seeds(30):
        if (best := optimum(tiny_data(seed))) is not None:
            assert sp.milp.build(tiny_project(seed)).relaxation() <= best + 1e-6


@pytest.mark.parametrize(
    "name", ["COIN_CMD", "PULP_CBC_CMD", "GLPK_CMD", "SCIP_PY", "GUROBI", "CPLEX_PY"]
)
def test_a_users_solver_solves_a_built_model_and_writes_its_log(tmp_path, name):
    if not hasattr(pulp, name) or not (solver := getattr(pulp, name)(msg=False)).available():
        pytest.skip(f"PuLP's {name} is not installed")
    model = sp.milp.build(single(), warm_start="nhsp")
    model.problem += model.start("task") >= 1
    result = model.solve(60, solver, log=tmp_path / "model.log")
    assert (result.status, result.makespan) == ("optimal", 6)
    sp.solve(
        single(),
        "milp",
        60,
        options={"solver": solver, "log": tmp_path / "engine.log"},
        assist=False,
    )
    assert all(len((tmp_path / own).read_text()) > 200 for own in ("model.log", "engine.log"))


@pytest.mark.parametrize("name", ["COIN_CMD", "PULP_CBC_CMD", "GLPK_CMD", "SCIP_PY"])
def test_a_users_solver_maximises_from_a_poor_start(name):
    """CBC, left to maximise by itself, calls the start optimal."""
    if not hasattr(pulp, name) or not (solver := getattr(pulp, name)(msg=False)).available():
        pytest.skip(f"PuLP's {name} is not installed")
    model = sp.milp.build(sp.read(EXAMPLE), horizon=24, warm_start="nhsp")
    model.problem.setObjective(model.start("housing"))
    model.problem.sense = pulp.LpMaximize
    result = model.solve(60, solver)
    assert (result.status, result.stats["objective"]) == ("optimal", 13)
    assert model.problem.objective.value() == model.solve(60).stats["objective"] == 13


def test_a_variable_of_the_users_with_one_of_our_names_is_refused(tmp_path):
    model = sp.milp.build(single())
    if pulp.__version__.startswith("3"):  # PuLP 4 refuses it at once.
        model.problem += model.problem.add_variable("makespan", 0, 1) <= 1
        for action in (model.solve, lambda: model.write(tmp_path / "model.lp")):
            with pytest.raises(sp.InputError, match="Rename yours"):
                action()
    with pytest.raises(sp.InputError, match=r"relaxation\(\)"):
        sp.milp.build(single()).solve(solve_relaxation=True)


def test_a_solver_without_a_log_is_said_to_have_none(tmp_path):
    class Wrapper(pulp.LpSolver):
        def actualSolve(self, problem, **more):
            return pulp.HiGHS(msg=False).actualSolve(problem, **more)

    with pytest.warns(sp.EngineWarning, match="Wrapper gave none"):
        sp.solve(
            single(), "milp", options={"solver": Wrapper(), "log": tmp_path / "log"}, assist=False
        )
    with pytest.warns(sp.EngineWarning, match="Wrapper gave none"):
        assert (
            sp.milp.build(single()).solve(solver=Wrapper(), log=tmp_path / "log").status
            == "feasible"
        )


def test_a_schedule_is_read_back_after_the_users_own_solve():
    model = sp.milp.build(single())
    with pytest.raises(sp.InputError, match="no solution of the model"):
        model.schedule()
    with pytest.raises(sp.InputError, match="no warm start"):
        model.write_start("start.sol")
    model.problem.solve(pulp.HiGHS(msg=False))
    assert model.schedule().makespan == 5


def test_the_command_and_the_engines_option_write_both_files(cli, tmp_path):
    assert (
        cli(
            "export",
            EXAMPLE,
            "a.lp",
            "--warm-start",
            "nhsp",
            "--mip-start",
            "a.sol",
            "--horizon",
            20,
        ).code
        == 0
    )
    options = ["--option", "export=b.lp", "--option", "export_start=b.sol"]
    assert cli("solve", EXAMPLE, "--engine", "milp", *options).code == 0
    for name in "ab":
        highs = bare_highs(tmp_path / f"{name}.lp")
        assert highs.readSolution(f"{name}.sol", 0) == highspy.HighsStatus.kOk
        highs.run()
        assert round(highs.getObjectiveValue()) == 16
        assert "capacity(engineer," in (tmp_path / f"{name}.lp").read_text()
    assert cli("export", EXAMPLE, "a.lp", "--mip-start", "a.sol").code == 2
    assert cli("export", EXAMPLE, "a.pbtxt", "--model", "periods").code == 0
