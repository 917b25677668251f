import re

import pytest
from ortools.sat.python import cp_model
from support.exhaustive import optimum
from support.model_inputs import hinted_inputs, loose_input
from support.projects import busy
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.cpmodels.backend import solve
from splitplan.cpmodels.encodings.periods import PeriodsModel
from splitplan.cpmodels.encodings.units import UnitsModel
from splitplan.engine.stop import Stop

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
    for seed in seeds(120):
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
