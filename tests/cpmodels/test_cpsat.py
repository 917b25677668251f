import re
from types import SimpleNamespace

import pytest
from ortools.sat.python import cp_model
from support.exhaustive import optimum
from support.model_inputs import hinted_inputs, loose_input
from support.projects import busy
from support.tiny import seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.cpmodels import backend
from splitplan.cpmodels.backend import QUICK, solve
from splitplan.cpmodels.encodings.periods import PeriodsModel
from splitplan.cpmodels.encodings.units import UnitsModel
from splitplan.engine.stop import Stop
from splitplan.io.json_format import project_from

MODELS = [UnitsModel, PeriodsModel]


@pytest.mark.parametrize("model", MODELS)
def test_the_model_alone_finds_the_optimum(model):
    for seed in seeds(250):
        best = optimum(tiny_data(seed))
        if best:
            context, data = loose_input(tiny_project(seed), best)
            built = model(data, context.stop)
            solve(built, context.stop, context.offer, context.raise_bound, num_workers=1)
            assert (context.best.makespan, context.best.bound) == (best, best), seed


@pytest.mark.parametrize("model", MODELS)
def test_the_hint_is_complete_and_feasible_under_every_rule(model):
    for seed in seeds(60):
        for data in hinted_inputs(tiny_project(seed, size=6)):
            built = model(data, Stop(60))
            proto = built.cp.proto
            assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables))), seed
            solver = cp_model.CpSolver()
            solver.parameters.fix_variables_to_their_hinted_value = True
            solver.parameters.catch_sigint_signal = False
            solver.parameters.num_workers = 1
            assert solver.solve(built.cp) == cp_model.OPTIMAL, seed
            assert built.solution(solver.value).periods.tolist() == data.start.periods.tolist(), (
                seed
            )


@pytest.mark.parametrize("splitting", ["free", "none"])
@pytest.mark.parametrize("encoding", ["units", "periods"])
def test_the_log_shows_the_warm_start_as_the_first_solution(tmp_path, encoding, splitting):
    project = busy(9, splitting=splitting)
    start = sp.solve(project, "nhsp")
    log = tmp_path / "cpsat.log"
    options = {"encoding": encoding, "log": log}

    def improved(progress):
        return progress.makespan < start.makespan

    result = sp.solve(project, "cpsat", 60, warm_start=start, options=options, callback=improved)
    text = log.read_text()
    assert "The solution hint is complete and is feasible" in text
    first = re.search(r"^#1 .*best:(\d+) .*", text, re.MULTILINE)
    assert int(first[1]) == start.makespan > result.makespan
    assert "hint" in first[0]


@pytest.mark.parametrize("model", MODELS)
def test_large_numbers_keep_the_optimum_and_the_hint(model):
    """The prover's settings, which are not those of the `cpsat` engine."""
    for seed in seeds(50):
        if best := optimum(wide := wide_data(seed)):
            context, data = loose_input(project_from(wide), best)
            built = model(data, context.stop)
            solve(built, context.stop, context.offer, context.raise_bound, num_workers=2, **QUICK)
            assert (context.best.makespan, context.best.bound) == (best, best), seed
            for data in hinted_inputs(project_from(wide)):
                built = model(data, Stop(60))
                fixed = {"fix_variables_to_their_hinted_value": True, "num_workers": 1}
                found = []
                solve(built, Stop(60), found.append, lambda bound: None, **fixed)
                assert found[-1].periods.tolist() == data.start.periods.tolist(), seed


def test_breaks_between_many_vacations_agree_with_the_periods_encoding():
    for seed in seeds(6):
        project = busy(5, seed, "breaks", stretch=1 + seed % 3)
        units, periods = (
            sp.solve(project, "cpsat", 60, 1, warm_start=False, options={"encoding": encoding})
            for encoding in ("units", "periods")
        )
        assert (units.status, units.makespan) == (periods.status, periods.makespan), seed


def test_the_model_of_breaks_does_not_grow_with_the_durations():
    def size(stretch):
        project = busy(10, splitting="breaks", stretch=stretch)
        context, data = loose_input(project, 40 * stretch)
        return len(str(UnitsModel(data, context.stop).cp.proto).split())

    assert size(100) < 1.5 * size(10)


@pytest.mark.parametrize(("system", "workers"), [("Darwin", 1), ("Linux", 2)])
def test_beside_pyarrow_on_macos_cpsat_gets_one_thread(monkeypatch, tmp_path, system, workers):
    monkeypatch.setattr(backend, "platform", SimpleNamespace(system=lambda: system))
    monkeypatch.setattr(backend, "sys", SimpleNamespace(modules={"pyarrow": None}))
    sp.solve(busy(5), "cpsat", 60, 2, warm_start=False, options={"log": tmp_path / "log"})
    assert f"num_workers: {workers}" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("encoding", ["units", "periods"])
def test_an_export_names_everything_and_a_bare_solver_reads_it(tmp_path, encoding):
    for seed in seeds(40):
        if best := optimum(tiny_data(seed)):
            start = sp.solve(tiny_project(seed), gap=1)
            model = sp.cpmodels.build(start.project, encoding, start.makespan, start)
            model.model.add(model.makespan >= 0).with_name("makespan")
            model.write(tmp_path / "model.pbtxt")
            bare, solver = cp_model.CpModel(), cp_model.CpSolver()
            assert bare.proto.parse_text_format((tmp_path / "model.pbtxt").read_text())
            names = [own.name for own in (*bare.proto.variables, *bare.proto.constraints)]
            kinds = {re.match(r"[a-z_]*[a-z]|", name)[0] for name in names}
            assert kinds <= set(re.findall(r"^\w+", model.legend(), re.M)) | {"makespan"}, seed
            assert len(bare.proto.solution_hint.vars) == len(bare.proto.variables)
            solver.parameters.catch_sigint_signal, solver.parameters.num_workers = False, 1
            solver.solve(bare)
            assert solver.objective_value == model.schedule(solver).makespan == best, seed
    model.write(tmp_path / "model.pb")
    assert b"is_true" in (tmp_path / "model.pb").read_bytes()


def test_a_built_model_takes_named_choices_and_doubts_a_huge_row():
    model = sp.cpmodels.build(busy(4))
    assert model.solve(60, search_branching="PORTFOLIO_SEARCH").status == "optimal"
    model.model.add(2**31 * model.uses_mode("a0", 0) + 3 * model.uses_mode("a1", 0) <= 2**31)
    result = model.solve(60)
    assert (result.status, "overflow" in result.stats["proof_withheld"]) == ("feasible", True)
