"""A result as DataFrames."""

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING

from splitplan.common.frames import dataframe
from splitplan.model.result import ResultData
from splitplan.model.schedule import Schedule

if TYPE_CHECKING:
    from pandas import DataFrame

_DAYS = {"first_day": date, "last_day": date}


def _segments(result: ResultData) -> "DataFrame":
    return (result.schedule or Schedule([])).to_dataframe()


def _activities(result: ResultData) -> "DataFrame":
    columns = {"activity": str, "mode": int, "start": int, "end": int, "splits": int}
    rows = [
        dict(zip(columns, (e.name, e.mode, e.start, e.end, e.splits), strict=True))
        | {"first_day": min((first for first, _ in e.dates), default=None)}
        | {"last_day": max((last for _, last in e.dates), default=None)}
        for e in result.schedule or ()
    ]
    return dataframe(rows, columns | (_DAYS if result.start_date else {}))


def _people(result: ResultData) -> "DataFrame":
    columns = {"person": str, "activity": str, "start": int, "end": int, **_DAYS}
    rows = [
        dict(zip(columns, (s.person, entry.name, s.start, s.end, *(s.dates or ())), strict=False))
        for entry in result.schedule or ()
        for s in entry.people
    ]
    return dataframe(
        rows, {k: v for k, v in columns.items() if result.start_date or k not in _DAYS}
    )


def _history(result: ResultData) -> "DataFrame":
    columns = {"time": float, "makespan": int, "lower_bound": int, "gap": float, "source": str}
    return dataframe(
        ({name: getattr(p, name) for name in columns} for p in result.history), columns
    )


FRAMES: dict[str, Callable[[ResultData], "DataFrame"]] = {
    "segments": _segments,
    "activities": _activities,
    "people": _people,
    "history": _history,
}
