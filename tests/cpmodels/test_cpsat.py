import re

import pytest
from ortools.sat.python import cp_model
from support.exhaustive import optimum
from support.frames import hinted_frames, loose_frame
from support.projects import busy
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan._deadline import Deadline
from splitplan.cpmodels._periods import PeriodsModel
from splitplan.cpmodels._solver import solve
from splitplan.cpmodels._units import UnitsModel

MODELS = [UnitsModel, PeriodsModel]


@pytest.mark.parametrize("model", MODELS)
def test_the_model_alone_finds_the_optimum(model):
    for seed in seeds(250):
        best = optimum(tiny_data(seed))
        if best:
            task, frame = loose_frame(tiny_project(seed), best)
            built = model(frame, task.deadline)
            solve(built, task.deadline, task.offer, task.raise_bound, num_workers=1)
            assert (task.best.makespan, task.best.bound) == (best, best), seed


@pytest.mark.parametrize("model", MODELS)
def test_the_hint_is_complete_and_feasible_under_every_rule(model):
    for seed in seeds(120):
        for frame in hinted_frames(tiny_project(seed, size=6)):
            built = model(frame, Deadline(60))
            proto = built.cp.proto
            assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables))), seed
            solver = cp_model.CpSolver()
            solver.parameters.fix_variables_to_their_hinted_value = True
            solver.parameters.catch_sigint_signal = False
            solver.parameters.num_workers = 1
            assert solver.solve(built.cp) == cp_model.OPTIMAL, seed
            assert built.plan(solver.value).periods.tolist() == frame.start.periods.tolist(), seed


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
