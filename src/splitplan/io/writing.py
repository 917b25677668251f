"""write(): projects and results as files, in the format that the extension names."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, listing
from splitplan.common.files import PathLike, as_path, check_writable, replace_file
from splitplan.model.project import Project
from splitplan.reports.figures import SUFFIXES, rendered
from splitplan.reports.page import page
from splitplan.reports.result import Result
from splitplan.reports.spreadsheets import csv_file, workbook

from . import json_format


def _json_file(result: Result) -> bytes:
    return json_format.dumps(result.to_dict()).encode()


def _picture(suffix: str, result: Result) -> bytes:
    return rendered(result.plot(), suffix)


#: By extension: what makes the content of a result's file.
_WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".json": _json_file,
    ".csv": csv_file,
    ".xlsx": workbook,
    ".html": page,
    ".htm": page,
    **{suffix: partial(_picture, suffix) for suffix in SUFFIXES},
}


#: The extensions of the files that hold a chart.
CHART_SUFFIXES = (".html", ".htm", *SUFFIXES)


def result_file(result: Result, suffix: str) -> bytes:
    """The content of a result's file with this extension."""
    return _WRITERS[suffix.lower()](result)


def check_output(path: Path, project: bool = False) -> None:
    """Refuse a path that `write` would refuse for a result, or for a `project`."""
    known = [".json"] if project else list(_WRITERS)
    if path.suffix.lower() not in known:
        raise InputError(f'{path}: cannot write "{path.suffix}" files here. Use {listing(known)}.')
    check_writable(path)


def write(content: Project | Result, path: PathLike) -> None:
    """Write a project or a result. An existing file is replaced whole or not at all.

    Args:
        content: A `Project` or a `Result`.
        path: Its extension decides the format: .json for either, and for a result also .csv,
            .xlsx, .html, .png, .svg or .pdf.

    Raises:
        InputError: The extension is not one of those, or the file cannot be written.
    """
    if not isinstance(content, Project | Result):
        raise InputError(f"write() takes a Project or a Result, then a path; got {shown(content)}.")
    path = as_path(path)
    check_output(path, isinstance(content, Project))
    if isinstance(content, Project):
        replace_file(path, json_format.dumps(json_format.project_data(content)).encode())
    else:
        replace_file(path, result_file(content, path.suffix))
