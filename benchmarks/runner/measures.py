"""Compares the runs on one set of projects: primal integrals, wins and performance profiles."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import pairwise, permutations

from splitplan.engine.options import split_label
from splitplan.engine.registry import ENGINES

from .run_log import Row


def grouped(rows: Iterable[Row], column: str) -> dict[str, list[Row]]:
    """Rows by their value in a column, in order of appearance."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def lender(row: Row, credit: str) -> str | None:
    """Who a run has a figure from, by a column such as "found_by". None if it is its own."""
    source, (name, *parts) = row.get(credit), split_label(row["engine"].casefold())
    if source is None or source.casefold() in (name, row["engine"].casefold()):
        return None
    is_portfolio = name in ENGINES and ENGINES[name].is_portfolio
    return None if is_portfolio and f"start={source}" not in parts else source


def marked(engine: str, rows: Iterable[Row]) -> str:
    """An engine's name, with a star if it has borrowed a schedule or a bound in any of the rows."""
    own = (row for row in rows if row["engine"] == engine)
    return engine + "*" * any(lender(row, "found_by") or lender(row, "bound_by") for row in own)


def steps(row: Row) -> list[tuple[float, int]]:
    """Each improvement's time and makespan."""
    pairs = (step.split(":") for step in (row["trace"] or "").split())
    listed = [(float(time), int(makespan)) for time, makespan in pairs]
    return listed or ([] if row["makespan"] is None else [(row["runtime"], row["makespan"])])


def best_known(rows: Iterable[Row]) -> dict[str, int]:
    """By instance: the least of its reference and of all makespans. Absent if there is none."""
    values = {
        name: [v for row in own for v in (row["makespan"], row["reference"]) if v is not None]
        for name, own in grouped(rows, "instance").items()
    }
    return {name: min(own) for name, own in values.items() if own}


def time_span(rows: Iterable[Row]) -> float:
    """The longest time limit. A run without a limit counts with the time that it took."""
    limits = [r["time_limit"] if math.isfinite(r["time_limit"]) else r["runtime"] for r in rows]
    return max((limit for limit in limits if limit is not None), default=0.0)


def primal_integral(improvements: list[tuple[float, int]], best: int, seconds: float) -> float:
    """The integral over [0, seconds] of (makespan - best) / makespan (Berthold 2013).

    That gap counts as 1 until there is a schedule.
    """
    gaps = [1.0, *(1 - best / makespan if makespan else 0.0 for _, makespan in improvements)]
    times = [0.0, *(min(time, seconds) for time, _ in improvements), seconds]
    return sum(gap * (end - begin) for gap, (begin, end) in zip(gaps, pairwise(times), strict=True))


def primal_integrals(rows: list[Row]) -> list[float | None]:
    """For each row. None where no makespan is known to measure from."""
    best, seconds = best_known(rows), time_span(rows)
    return [
        primal_integral(steps(row), best[row["instance"]], seconds)
        if row["instance"] in best
        else None
        for row in rows
    ]


def _by_engine(
    rows: list[Row], value: Callable[[Row], float | None]
) -> dict[str, dict[str, float]]:
    """Each engine's value on each of its instances. Having none is infinitely bad."""
    return {
        engine: {row["instance"]: math.inf if (v := value(row)) is None else v for row in own}
        for engine, own in grouped(rows, "engine").items()
    }


def wins(rows: list[Row]) -> list[Row]:
    """For each two engines: on how many projects the first is shorter, as short, and longer."""
    lines = []
    for (engine, ours), (other, theirs) in permutations(_by_engine(rows, makespan).items(), 2):
        signs = Counter((ours[k] > theirs[k]) - (ours[k] < theirs[k]) for k in ours if k in theirs)
        counts = {"wins": signs[-1], "ties": signs[0], "losses": signs[1]}
        lines.append({"engine": engine, "against": other, **counts})
    return lines


def makespan(row: Row) -> float | None:
    return row["makespan"]


def time_to_proof(row: Row) -> float | None:
    """Times under a millisecond are noise."""
    return max(row["runtime"], 1e-3) if row["status"] in ("optimal", "infeasible") else None


def ratios(rows: list[Row], value: Callable[[Row], float | None]) -> dict[str, list[float]]:
    """By engine, sorted: its value over the least of any engine, on each of its projects.

    A performance profile (Dolan and More 2002) is the share of these up to each ratio.
    """
    table = _by_engine(rows, value)
    least = {
        k: min(own.get(k, math.inf) for own in table.values()) for k in grouped(rows, "instance")
    }

    def ratio(ours: float, best: float) -> float:
        if ours == best:
            return 1.0 if math.isfinite(ours) else math.inf
        return ours / best if best else math.inf

    return {e: sorted(ratio(v, least[k]) for k, v in own.items()) for e, own in table.items()}
