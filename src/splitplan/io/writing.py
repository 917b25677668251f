"""write(): projects and results as files, in the format that the extension names."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, listing, located
from splitplan.common.files import PathLike, as_path, check_writable, replace_file
from splitplan.model.project import Project
from splitplan.reports.figures import SUFFIXES, rendered
from splitplan.reports.page.document import page
from splitplan.reports.result import Result
from splitplan.reports.spreadsheets import csv_file, csv_of, workbook
from splitplan.reports.tradeoff import Tradeoff, table

from . import json_format


def _json_file(result: Result) -> bytes:
    return json_format.dumps(result.to_dict()).encode()


def _ms_project_file(result: Result) -> bytes:
    from .msproject.writer import plan_file

    return plan_file(result)


def check_outputs_for(project: Project, paths: Iterable[Path]) -> None:
    """Refuse before the solve what `write` would refuse after it."""
    for path in (own for own in paths if own.suffix.lower() == ".xml"):
        from .msproject.writer import check_dated

        with located(str(path)):
            check_dated(project)


def _picture(suffix: str, result: Result) -> bytes:
    return rendered((result.least_late or result).plot(), suffix)


#: By extension: what makes the content of a result's file.
_WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".json": _json_file,
    ".csv": csv_file,
    ".xlsx": workbook,
    ".html": page,
    ".htm": page,
    ".xml": _ms_project_file,
    **{suffix: partial(_picture, suffix) for suffix in SUFFIXES},
}


def tradeoff_data(points: Tradeoff) -> dict[str, Any]:
    """With each point in the result format."""
    data = {"is_proved": points.is_proved, "reason": points.reason}
    return data | {"points": [point.to_dict() for point in points]}


def check_tradeoff_output(path: Path) -> None:
    """Refuse a path that `write` would refuse for a trade-off."""
    _check(path, [".json", ".csv", *SUFFIXES])


def _tradeoff_file(points: Tradeoff, suffix: str) -> bytes:
    if suffix == ".json":
        return json_format.dumps(tradeoff_data(points)).encode()
    return csv_of(table(points)) if suffix == ".csv" else rendered(points.plot(), suffix)


def result_file(result: Result, suffix: str) -> bytes:
    """The content of a result's file with this extension."""
    return _WRITERS[suffix.lower()](result)


def check_output(path: Path, project: bool = False) -> None:
    """Refuse a path that `write` would refuse for a result, or for a `project`."""
    _check(path, [".json"] if project else list(_WRITERS))


def _check(path: Path, known: list[str]) -> None:
    if path.suffix.lower() not in known:
        raise InputError(f'{path}: cannot write "{path.suffix}" files here. Use {listing(known)}.')
    check_writable(path)


def write(content: Project | Result | Tradeoff, path: PathLike) -> None:
    """Write a project or a result. An existing file is replaced whole or not at all.

    Args:
        content: A `Project`, a `Result` or a `Tradeoff`.
        path: Its extension decides the format: .json for any; for a result or a trade-off
            also .csv, .png, .svg or .pdf; and for a result .xlsx, .html or MS Project's .xml.

    Raises:
        InputError: The extension is not one of those, or the file cannot be written.
    """
    if not isinstance(content, Project | Result | Tradeoff):
        raise InputError(f"write() takes a Project or a Result, then a path; got {shown(content)}.")
    path = as_path(path)
    if isinstance(content, Tradeoff):
        check_tradeoff_output(path)
        replace_file(path, _tradeoff_file(content, path.suffix.lower()))
        return
    check_output(path, isinstance(content, Project))
    if isinstance(content, Project):
        replace_file(path, json_format.dumps(json_format.project_data(content)).encode())
    else:
        replace_file(path, result_file(content, path.suffix))
