"""Reading and writing files, in the format that their extension or content shows."""

import os
import re
from pathlib import Path

from .._checks import shown
from .._errors import InputError, listing, located
from .._result import Result
from ..model import Project
from . import academic, native
from .text import check_writable, decode, read_bytes, replace_file

PathLike = str | os.PathLike[str]


def _json_project(text: str, name: str) -> Project:
    return native.project_from(native.parse(text))


_READERS = {
    ".json": _json_project,
    ".sm": academic.psplib,
    ".mm": academic.psplib,
    ".rcp": academic.patterson,
    ".prb": academic.boctor,
}


def as_path(path: object) -> Path:
    """`path` as a Path, with an InputError for anything else."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {shown(path)}.")
    return Path(path)


def read(path: PathLike, budgets: bool = True) -> Project:
    """Read project JSON, or a PSPLIB, MMLIB, Patterson or Boctor file.

    With `budgets=False` the non-renewable resources are dropped.
    """
    path = as_path(path)
    with located(str(path)):
        text = decode(read_bytes(path))
        reader = _READERS.get(path.suffix.lower(), _by_content)
        project = reader(text, path.stem.strip())
    return project if budgets else project.without_budgets()


def _by_content(text: str, name: str) -> Project:
    if text.lstrip().startswith("{"):
        return _json_project(text, name)
    if re.search(r"PRECEDENCE\s+RELATIONS|supersource", text, re.IGNORECASE):
        return academic.psplib(text, name)
    if not text.lstrip()[0].isdigit():
        raise InputError(f"the format is not recognised. These are read: {listing(_READERS)}.")
    projects, faults = [], []
    for title, reader in (("Patterson", academic.patterson), ("Boctor", academic.boctor)):
        try:
            projects.append(reader(text, name))
        except InputError as error:
            faults.append(f"As a {title} file: {error}")
    if len(projects) == 2:
        raise InputError("this reads both as Patterson and as Boctor. Name it .rcp or .prb.")
    if not projects:
        raise InputError(f"the format is not recognised. {' '.join(faults)}")
    return projects[0]


def read_result(path: PathLike) -> Result:
    """Read result JSON, to verify it or to start from it."""
    path = as_path(path)
    with located(str(path)):
        return native.result_from(native.parse(decode(read_bytes(path))))


def check_output(path: Path) -> None:
    """Refuse a path that `write` would refuse."""
    if path.suffix.lower() != ".json":
        raise InputError(f'{path}: cannot write "{path.suffix}" files. Use ".json".')
    check_writable(path)


def write(content: Project | Result, path: PathLike) -> None:
    """Write a project or a result as JSON. An existing file is replaced whole or not at all."""
    if not isinstance(content, Project | Result):
        raise InputError(f"write() takes a Project or a Result, then a path; got {shown(content)}.")
    path = as_path(path)
    check_output(path)
    data = native.project_data(content) if isinstance(content, Project) else content.to_dict()
    replace_file(path, native.dumps(data).encode())
