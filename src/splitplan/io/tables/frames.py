"""The cells of a pandas DataFrame, as the text that a sheet would have."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, located

from .columns import TASKS
from .dates import date_text
from .grids import Grid, check_size
from .headers import Kind
from .settings import Settings
from .values import listed


def frame_grid(frame: pd.DataFrame, kind: Kind, settings: Settings) -> Grid:
    """The column labels are row 1, as in a file."""
    place = "the DataFrame" if kind is TASKS else "the team's DataFrame"
    with located(place):
        if frame.columns.nlevels > 1:
            raise InputError("its columns have several levels. Give each column one name.")
        check_size(*frame.shape)
        frame = _with_its_index(frame, kind, settings)
    header = [str(label) for label in frame.columns]
    rows = [header]
    for number, values in enumerate(frame.astype(object).to_numpy(), 2):
        rows.append([])
        for label, value in zip(header, values, strict=True):
            with located(f'{place}, row {number}: "{label}"'):
                rows[-1].append(_text(value) if _is_read(kind, label) else _any_text(value))
    return Grid(place, "", rows)


def _is_read(kind: Kind, label: str) -> bool:
    return (match := kind.field_of(label)) is not None and match.rank in (0, 1, 2)


def _with_its_index(frame: pd.DataFrame, kind: Kind, settings: Settings) -> pd.DataFrame:
    """An index is a column if it has a name, or labels that are no numbers."""
    fields = {match[0]: label for label in frame.columns if (match := kind.field_of(str(label)))}
    fields |= {
        own.field: own.header
        for own in settings.choices_for(kind)
        if own.header in frame or own.field == "id"
    }
    if any(name is not None for name in frame.index.names):
        return frame.reset_index(allow_duplicates=True)
    if not pd.api.types.is_numeric_dtype(frame.index) and len(frame):
        titles = ("name", "id") if kind is TASKS else ("person",)
        title = next((title for title in titles if title not in fields), None)
        return frame if title is None else frame.reset_index(names=title, allow_duplicates=True)
    if kind is TASKS and not fields.keys() & {"id", "outline"}:
        return _with_clear_numbers(frame, fields)
    return frame


def _with_clear_numbers(frame: pd.DataFrame, fields: Mapping[str, Any]) -> pd.DataFrame:
    """Without IDs, a number in a link is a row counted from 1. Python counts in other ways too."""

    def texts(*wanted: str) -> list[str]:
        cells = frame[[fields[own] for own in wanted if own in fields]].to_numpy(object).ravel()
        return [_any_text(cell) for cell in cells]

    names = texts("name")
    if len(names) == len(frame) and all(name.isdecimal() for name in names):
        return frame.assign(id=names)
    links = [
        item
        for text in texts("predecessors", "successors")
        if text not in names
        for item in listed(text)
    ]
    numbers = [item for item in links if item[0].isdigit() and item not in names]
    cure = 'Add an ID column, as with rename_axis("ID"), or link by names.'
    if any(re.match(r"0+(?!\d)", item) for item in numbers):
        raise InputError(f"a link to 0 could mean none, or the first row. {cure}")
    if numbers and list(frame.index) not in ([*range(len(frame))], [*range(1, len(frame) + 1)]):
        raise InputError(
            f"its rows were sorted or filtered, so a link's number could mean the index or the "
            f"row. {cure}"
        )
    return frame


def _any_text(value: Any) -> str:
    """For a column that is not used, whatever it holds."""
    try:
        return _text(value)
    except InputError:
        return str(value)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{_item(name)}[{_text(amount)}]" for name, amount in value.items())
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "; ".join(map(_item, sorted(value, key=str) if isinstance(value, set) else value))
    if pd.isna(value) is True:
        return ""
    if isinstance(value, timedelta):
        raise InputError(
            f"{value} could be working days or calendar days. Give a number of working days."
        )
    if isinstance(value, date):
        return date_text(value)
    if isinstance(value, float | np.floating):
        # pandas makes floats of whole numbers that stand beside a missing value.
        return f"{value:.12g}"
    return normalize("NFC", str(value))


def _item(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple | set | np.ndarray):
        raise InputError(f'{shown(value)} is no name or number. Write a link as in "7SS+2d".')
    return _text(value)
