"""Schedules and start times that come as pandas objects."""

from typing import Any

from splitplan.common import limits
from splitplan.common.checks import label, whole
from splitplan.common.errors import InputError, listing, located
from splitplan.common.frames import is_dataframe, is_series
from splitplan.model.schedule import Assignment, Schedule

_COLUMNS = ("activity", "mode", "start", "end")


def schedule_in_frame(frame: Any) -> Schedule:
    """The schedule in a row for each segment, as `Schedule.to_dataframe` has them."""
    _need(frame, _COLUMNS)
    segments: dict[tuple[Any, Any], list[Any]] = {}
    for name, mode, *segment in zip(*(frame[column].tolist() for column in _COLUMNS), strict=True):
        segments.setdefault((name, mode), []).append(tuple(segment))
    entries = []
    for (name, mode), own in segments.items():
        with located(f'the DataFrame, activity "{name}"'):
            entry = Assignment(name, mode, tuple(own))
        entries.append(Assignment(name, mode, tuple(sorted(entry.segments))))
    return Schedule(entries)


def plain_times(value: Any) -> Any:
    """A Series, or a DataFrame that is no whole schedule, as a dict of starts. Else `value`."""
    if is_series(value):
        pairs = list(zip(value.index, value.tolist(), strict=True))
    elif is_dataframe(value) and not set(_COLUMNS) <= set(value.columns):
        _need(value, ("activity", "start"))
        pairs = list(zip(value["activity"].tolist(), value["start"].tolist(), strict=True))
    else:
        return value
    if len(dict(pairs)) < len(pairs):
        raise InputError("an activity has more than one start time.")
    return dict(pairs)


def modes_in_frame(value: Any) -> dict[str, int]:
    """The modes that a DataFrame of start times names. Anything else names none."""
    if not is_dataframe(value) or "mode" not in value.columns:
        return {}
    known = value[value["mode"].notna()]
    return {
        label(name, "an activity's name"): whole(mode, f'the mode of "{name}"', limits.MODES)
        for name, mode in zip(known["activity"].tolist(), known["mode"].tolist(), strict=True)
    }


def _need(frame: Any, columns: tuple[str, ...]) -> None:
    if any(list(frame.columns).count(column) != 1 for column in columns):
        raise InputError(f"the DataFrame must have each of the columns {listing(columns)} once.")
