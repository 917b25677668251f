"""A benchmark's means for each set and engine, as data and as text."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from splitplan.common.text import aligned

from . import measures
from .measures import grouped, lender
from .run_log import Row

#: The means: column, title, format, and the column that says whose figure it is.
_MEANS = (
    ("vs_reference", "vs reference", "+.2%", "found_by"),
    ("vs_critical_path", "vs critical path", "+.2%", "found_by"),
    ("gap", "Gap", ".2%", "bound_by"),
    ("splits", "Splits", ".1f", "splits_by"),
    ("time_to_best", "To best (s)", ".2f", "found_by"),
    ("runtime", "Time (s)", ".2f", None),
    ("primal_integral", "Primal integral", ".3f", "found_by"),
)
_OF_MODELS = (
    ("variables", "Variables", ",.0f"),
    ("constraints", "Constraints", ",.0f"),
    ("build_time", "Build (s)", ".2f"),
    ("root_bound", "Root bound", ".1f"),
    ("nodes", "Nodes", ",.0f"),
    ("conflicts", "Conflicts", ",.0f"),
    ("start_accepted", "Start accepted", ".0%"),
    ("time_to_first", "To first (s)", ".2f"),
    ("time_to_first_own", "To first own (s)", ".2f"),
)
#: By the column with the credit: the summary's count of the runs that have it from another.
_BORROWED = {
    "found_by": "borrowed_schedules",
    "bound_by": "borrowed_bounds",
    "splits_by": "borrowed_splits",
}
_COUNTS = ("runs", "solved", "optimal")
SUMMARY_COLUMNS: dict[str, type] = {
    **{"set": str, "engine": str},
    **dict.fromkeys((*_COUNTS, *_BORROWED.values()), int),
    **dict.fromkeys((column for column, *_ in (*_MEANS, *_OF_MODELS)), float),
}


def with_integrals(rows: list[Row]) -> list[Row]:
    """Copies of the rows, with their primal integrals. Those depend on the set's other rows."""
    integrals = {
        id(row): value
        for own in grouped(rows, "set").values()
        for row, value in zip(own, measures.primal_integrals(own), strict=True)
    }
    return [row | {"primal_integral": integrals[id(row)]} for row in rows]


def _groups(rows: list[Row]) -> Iterator[tuple[str, str, list[Row]]]:
    for name, of_set in grouped(rows, "set").items():
        for engine, own in grouped(of_set, "engine").items():
            yield name, engine, own


def summary(rows: list[Row]) -> list[Row]:
    """A line for each set and engine, with the `SUMMARY_COLUMNS`."""
    lines = []
    for name, engine, own in _groups(with_integrals(rows)):
        line: Row = {"set": name, "engine": engine, "runs": len(own)}
        line["solved"] = sum(row["makespan"] is not None for row in own)
        line["optimal"] = sum(row["status"] == "optimal" for row in own)
        for column, *_ in (*_MEANS, *_OF_MODELS):
            values = [row[column] for row in own if row.get(column) is not None]
            line[column] = fmean(values) if values else None
        for credit, count in _BORROWED.items():
            line[count] = sum(lender(row, credit) is not None for row in own)
        lines.append(line)
    return lines


def as_text(rows: list[Row]) -> str:
    """The tables and the notes that printing a report gives."""
    lines = summary(rows)
    parts = [[_means_table(lines), *_caveats(rows)], [*_lenders(rows)], [*_models_table(lines)]]
    parts += [[*_wins_table(name, own)] for name, own in grouped(rows, "set").items()]
    return "\n\n".join("\n".join(part) for part in parts if part)


def _means_table(lines: list[Row]) -> str:
    marks = any(line[count] for line in lines for count in _BORROWED.values())

    def cell(line: Row, column: str, spec: str, *credits: str | None) -> str:
        if line[column] is None:
            return ""
        is_borrowed = any(credit and line[_BORROWED[credit]] for credit in credits)
        return format(line[column], spec) + ("*" if is_borrowed else " " * marks)

    table = [("Set", "Engine", "Runs", "Solved", "Optimal", *(title for _, title, *_ in _MEANS))]
    for line in lines:
        # A gap and a proof rest on both the schedule and the bound.
        optimal = cell(line, "optimal", "d", *("found_by", "bound_by") * bool(line["optimal"]))
        means = [
            cell(line, c, spec, credit, "found_by" * (c == "gap")) for c, _, spec, credit in _MEANS
        ]
        table.append(
            (line["set"], line["engine"], str(line["runs"]), str(line["solved"]), optimal, *means)
        )
    return aligned(table)


def _caveats(rows: list[Row]) -> Iterator[str]:
    notes = [f"{r['instance']}, {r['engine']}: {r['error']}" for r in rows if r["error"]]
    yield from notes if len(notes) <= 10 else [*notes[:8], f"... and {len(notes) - 8} more."]
    if any(len({row["makespan"] is None for row in own}) > 1 for *_, own in _groups(rows)):
        yield "Means are over the runs with a schedule. The primal integral and wins count all."
    for name, of_set in grouped(rows, "set").items():
        projects = {
            frozenset(r["instance"] for r in own) for own in grouped(of_set, "engine").values()
        }
        if len(projects) > 1:
            yield f"On {name} the engines did not all run the same projects."
    if len({row.get("version") for row in rows}) > 1:
        yield "These rows come from more than one version of the code."
    if any(row["makespan"] is not None and row.get("found_by") is None for row in rows):
        yield "Some rows are too old to say who found their figures, which may be borrowed."


def _lenders(rows: list[Row]) -> Iterator[str]:
    table: list[tuple[str, ...]] = [
        ("Set", "Engine", "Schedules from", "Bounds from", "Splits from")
    ]
    for name, engine, own in _groups(rows):
        counts = [Counter(filter(None, (lender(row, c) for row in own))) for c in _BORROWED]
        if any(counts):
            cells = (", ".join(f"{who} {k}" for who, k in count.most_common()) for count in counts)
            table.append((name, engine, *cells))
    if table[1:]:
        yield '* Partly the work of others, in so many runs. ":alone" runs an engine without them.'
        yield aligned(table)


def _models_table(lines: list[Row]) -> Iterator[str]:
    table = [("Set", "Engine", *(title for _, title, _ in _OF_MODELS))]
    for line in lines:
        if line["build_time"] is not None:
            means = ("" if line[c] is None else format(line[c], spec) for c, _, spec in _OF_MODELS)
            table.append((line["set"], line["engine"], *means))
    if table[1:]:
        yield "Exact engines: means over the runs in which they were reached"
        yield aligned(table)


def _wins_table(name: str, rows: list[Row]) -> Iterator[str]:
    engines = list(grouped(rows, "engine"))
    scores = {
        (w["engine"], w["against"]): f"{w['wins']}:{w['losses']}" for w in measures.wins(rows)
    }
    if scores:
        yield f"Wins and losses on {name}: projects on which the row is shorter : longer"
        table = [("", *(f"({k})" for k in range(1, len(engines) + 1)))]
        table += [
            (
                f"({k}) {measures.marked(engine, rows)}",
                *(scores.get((engine, other), "") for other in engines),
            )
            for k, engine in enumerate(engines, 1)
        ]
        yield aligned(table)
