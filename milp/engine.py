"""`milp`: a time-indexed program of the whole project, for HiGHS or any PuLP solver."""

from pathlib import Path

from splitplan.arrays.features import Traits
from splitplan.arrays.model_input import ModelInput, period_cells, period_ties
from splitplan.arrays.windows import Windows
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit, check_size, windows_for
from splitplan.engine.incumbent import Snapshot
from splitplan.engine.stop import Stop

from .backends import highs, pulp_solver
from .formulations.corrected import CorrectedProgram
from .formulations.program import Program
from .formulations.tight import TightProgram

#: In (mode, period) pairs.
_SIZE_LIMIT = SizeLimit(per_second=10_000, most=1_000_000)
#: So many ties, which are entries of a row, weigh as much as one such pair.
_TIES_A_CELL = 8
#: The shares of the time left for the LP bounds, without and with branching.
_LP_SHARE, _BRANCHING_SHARE = 0.1, 0.2


def run(context: EngineContext) -> None:
    options = context.options
    solver = None if options["solver"] is None else pulp_solver.solver_from(options["solver"])
    export = None if options["export"] is None else Path(options["export"])
    if export is not None:
        pulp_solver.check_export(export)
    # Whoever studies a solver or the papers' model wants to see it do the work.
    studied = options["formulation"] != "tight" or solver or export or options["log"]
    if not studied if options["bounds"] is None else options["bounds"]:
        context.delegate("lp", _LP_SHARE * context.stop.remaining)
        context.delegate("lp", _BRANCHING_SHARE * context.stop.remaining, branch=True)
    best = context.best
    if (best.settled and export is None) or (windows := windows_for(context, best)) is None:
        return
    size = period_cells(windows) + period_ties(context.instance, windows) // _TIES_A_CELL
    if export is None:
        context.stop.check()
        check_size(context, size, _SIZE_LIMIT)
        program = _build(context, best, windows, context.stop)
    else:
        # A file that was asked for is written, whatever the time.
        check_size(context, size, _SIZE_LIMIT._replace(per_second=_SIZE_LIMIT.most))
        with context.notes.overtime:
            program = _build(context, best, windows, Stop(float("inf")))
            pulp_solver.export(program, export)
    context.stop.check()
    settings = {} if solver is None else pulp_solver.highs_settings(solver)
    if settings is None:
        pulp_solver.solve(context, program, solver)
    else:
        highs.solve(context, program, settings, options["log"])


def uses(traits: Traits) -> list[str]:
    return ["lp"]


def _build(context: EngineContext, best: Snapshot, windows: Windows, stop: Stop) -> Program:
    data = ModelInput(context.instance, windows, best.bound, best.solution)
    tight = context.options["formulation"] == "tight"
    return (TightProgram if tight else CorrectedProgram)(data, stop)
