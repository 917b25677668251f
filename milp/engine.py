"""`milp`: a time-indexed program of the whole project, for HiGHS or any PuLP solver."""

from pathlib import Path

from splitplan.arrays.features import Traits
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.windows import Windows
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import check_size, timed_build, windows_for
from splitplan.engine.incumbent import Snapshot
from splitplan.engine.stop import Stop

from .backends import highs, pulp_solver, start_files
from .backends.pulp_problem import PulpProblem, check_model_path
from .formulations.program import Program
from .formulations.selection import FORMULATIONS, SIZE_LIMIT, program_size

#: The share of the time left for the LP bounds.
_LP_SHARE = 0.3


def run(context: EngineContext) -> None:
    options = context.options
    solver = None if options["solver"] is None else pulp_solver.solver_from(options["solver"])
    settings = {} if solver is None else pulp_solver.highs_settings(solver)
    exports = _exports(context)
    # Whoever studies a solver wants to see it do the work.
    helped = context.assist and not (solver or exports or options["log"])
    if helped if options["bounds"] is None else options["bounds"]:
        context.delegate("lp", _LP_SHARE * context.stop.remaining)
    best = context.best
    if (best.settled and not exports) or (windows := windows_for(context, best)) is None:
        return
    size = program_size(context.instance, windows)
    if exports:
        # A file that was asked for is written, whatever the time.
        check_size(context, size, SIZE_LIMIT._replace(per_second=SIZE_LIMIT.most))
        with context.notes.overtime:
            program = _build(context, best, windows, Stop(float("inf")))
            _export(context, PulpProblem(program, context.labels), exports)
    else:
        context.stop.check()
        check_size(context, size, SIZE_LIMIT)
        program = _build(context, best, windows, context.stop)
    context.stop.check()
    if settings is None:
        pulp_solver.solve(context, PulpProblem(program, context.labels), solver, options["log"])
    else:
        highs.solve(context, program, settings, options["log"])


def uses(traits: Traits) -> list[str]:
    return ["lp"]


def _build(context: EngineContext, best: Snapshot, windows: Windows, stop: Stop) -> Program:
    with timed_build(context):
        data = ModelInput(
            context.instance, windows, best.bound, best.solution, context.split_budget
        )
        program = FORMULATIONS[context.options["formulation"]](data, stop)
    context.notes.stats.update(program.size)
    return program


def _exports(context: EngineContext) -> dict[str, Path]:
    """The files to write, by option, each checked for its format."""
    paths = {}
    for key, check in (("export", check_model_path), ("export_start", start_files.start_format)):
        if context.options[key] is not None:
            paths[key] = Path(context.options[key])
            check(paths[key])
    return paths


def _export(context: EngineContext, model: PulpProblem, paths: dict[str, Path]) -> None:
    if "export" in paths:
        model.write(paths["export"])
        context.notes.files["export"] = None
    if "export_start" in paths:
        if values := model.start():
            start_files.write_start(values, paths["export_start"])
        context.notes.files["export_start"] = None if values else "there is no warm start."
