"""The columns of a benchmark's rows, and how a result fills them."""

from splitplan.engine.registry import ENGINES
from splitplan.reports.result import Result

from .cases import Case
from .run_log import Layout, Row

#: With the project's digest, these tell one run from another.
KEY = {"set": str, "instance": str, "engine": str, "time_limit": float, "workers": int, "seed": int}
#: Who found the makespan, who proved the bound, and who brought the splits down.
CREDITS = {"found_by": str, "bound_by": str, "splits_by": str}
_TIMES = {"time_to_first": float, "time_to_first_own": float, "start_makespan": int}
_OF_EXACT_ENGINES = {
    **{"start_accepted": bool, "variables": int, "constraints": int, "nonzeros": int},
    **{"build_time": float, "root_bound": float, "nodes": int, "conflicts": int},
}
#: The columns that are a result's stats of the same names.
STATS = CREDITS | _TIMES | _OF_EXACT_ENGINES
_FIRST_COLUMNS = {
    **KEY,
    **{"status": str, "makespan": int, "lower_bound": int, "gap": float, "splits": int},
    **{"time_to_best": float, "runtime": float, "reference": int, "vs_reference": float},
    **{"critical_path": int, "vs_critical_path": float, "error": str, "trace": str, "digest": str},
}
LAYOUT = Layout(_FIRST_COLUMNS | STATS | {"version": str}, len(_FIRST_COLUMNS))


def _improvements(result: Result) -> dict[int, float]:
    """When each makespan was first reached."""
    firsts: dict[int, float] = {}
    for step in result.history:
        if step.makespan is not None:
            firsts.setdefault(step.makespan, round(step.time, 4))
    return firsts


def trace_of(result: Result) -> str | None:
    """Each improvement, as `seconds:makespan`."""
    return (
        " ".join(f"{time}:{makespan}" for makespan, time in _improvements(result).items()) or None
    )


def stats_of(result: Result) -> Row:
    """The stats that have a column. Those of a portfolio's models are only of its last turn."""
    engine = ENGINES.get(result.engine)
    names = CREDITS | _TIMES if engine and engine.is_portfolio else STATS
    return {name: result.stats.get(name) for name in names}


def row_of(case: Case, result: Result) -> Row:
    """The columns that come from a run."""
    firsts, engine = _improvements(result), ENGINES.get(result.engine)
    # A heuristic alone makes no claim, which is not the same as a weak one.
    has_gap = result.gap is not None and ("bound_by" in result.stats or (engine and engine.exact))

    def above(base: int | None) -> float | None:
        return (
            round(result.makespan / base - 1, 6) if base and result.makespan is not None else None
        )

    return {
        "status": result.status.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "gap": round(result.gap or 0, 6) if has_gap else None,
        "splits": None if result.schedule is None else result.splits,
        "time_to_best": firsts[min(firsts)] if firsts else None,
        "runtime": result.runtime,
        "reference": case.upper,
        "vs_reference": above(case.upper),
        "critical_path": case.critical_path,
        "vs_critical_path": above(case.critical_path),
        "trace": trace_of(result),
        **stats_of(result),
    }
