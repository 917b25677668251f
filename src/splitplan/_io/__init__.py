"""Reading and writing files, in the format that their extension or content shows."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from .._checks import choice, items, shown
from .._dates import Calendar, Day, Person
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
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_RESULT_FILES = (".json", ".csv", ".xlsx", ".html", ".htm", ".png", ".svg", ".pdf")


def as_path(path: object) -> Path:
    """`path` as a Path, with an InputError for anything else."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {shown(path)}.")
    return Path(path)


def read(
    path: PathLike,
    budgets: bool = True,
    *,
    team: PathLike | Iterable[Person] | None = None,
    start: Day | None = None,
    week: str | Iterable[str] | None = None,
    holidays: Iterable[Day] = (),
    country: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Project:
    """Read project JSON, a task list (CSV or XLSX), or a PSPLIB, MMLIB, Patterson or Boctor file.

    Args:
        budgets: False drops the non-renewable resources.
        team: A team list, or people.
        start, week, holidays, country: As for `Calendar`. They change that of a JSON project.
        date_order: "dmy" or "mdy", for tables whose dates leave it open.
        encoding: Of text files that are not Unicode.
    """
    from .. import _tables

    path = as_path(path)
    with located(str(path)):
        data = read_bytes(path)
        project = None if path.suffix.lower() in _TABLES else _not_a_table(path, data, encoding)
    calendar = _calendar(
        project.calendar if project else None, start, week, items(holidays, "holidays"), country
    )
    order = None if date_order is None else choice(date_order, "date order", ("dmy", "mdy"))
    settings = _tables.Settings(calendar, order, encoding)
    if isinstance(team, str | os.PathLike):
        with located(os.fspath(team)):
            listed = read_bytes(Path(team))
        team = _tables.read_team(Path(team), listed, settings)
    people = (
        None if team is None else Project([], people=items(team, "team"), calendar=calendar).people
    )
    if project is None:
        project = _tables.read_project(path, data, people, settings)
    elif people is not None or calendar != project.calendar:
        with located(str(path)):
            project = _with_team(project, project.people if people is None else people, calendar)
    return project if budgets else project.without_budgets()


def _calendar(
    own: Calendar | None,
    start: Day | None,
    week: str | Iterable[str] | None,
    holidays: tuple[Day, ...],
    country: str | None,
) -> Calendar | None:
    if own is None and start is None:
        if week is not None or holidays or country is not None:
            raise InputError("a working week, holidays and a country need a start date too.")
        return None
    own = own or Calendar(start or "")
    return Calendar(
        start or own.start,
        own.week if week is None else week,
        [*own.holidays, *holidays],
        country or own.country,
    )


def _with_team(project: Project, people: tuple[Person, ...], calendar: Calendar | None) -> Project:
    """The capacity of a role comes from the new team."""
    roles = {person.role for person in (*project.people, *people)}
    resources = tuple(r for r in project.resources if r.name not in roles or r.vacations)
    return replace(project, resources=resources, people=people, calendar=calendar)


def _not_a_table(path: Path, data: bytes, encoding: str | None) -> Project | None:
    """None if the content is that of a table, whatever its extension."""
    name = path.stem.strip().encode(errors="replace").decode()
    if reader := _READERS.get(path.suffix.lower()):
        return reader(decode(data, encoding), name)
    if data.startswith(b"PK"):
        return None
    opening = data[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").lstrip()
    if opening.startswith(b"{"):
        return _json_project(decode(data, encoding), name)
    if re.search(rb"PRECEDENCE\s+RELATIONS|supersource", opening, re.IGNORECASE):
        return academic.psplib(decode(data, encoding), name)
    if re.fullmatch(rb"[-\d\s.]*", opening[:200]):
        return _patterson_or_boctor(decode(data, encoding), name)
    if re.search(rb"[,;\t|]", opening):
        return None
    raise InputError(
        f"the format is not recognised. These are read: {listing([*_READERS, '.csv', '.xlsx'])}."
    )


def _patterson_or_boctor(text: str, name: str) -> Project:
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


def check_output(path: Path, project: bool = False) -> None:
    """Refuse a path that `write` would refuse for a result, or for a `project`."""
    known = _RESULT_FILES[: 1 if project else None]
    if path.suffix.lower() not in known:
        raise InputError(f'{path}: cannot write "{path.suffix}" files here. Use {listing(known)}.')
    check_writable(path)


def write(content: Project | Result, path: PathLike) -> None:
    """Write a project as JSON, or a result as JSON, CSV, XLSX, HTML, PNG, SVG or PDF.

    The extension decides. An existing file is replaced whole or not at all.
    """
    if not isinstance(content, Project | Result):
        raise InputError(f"write() takes a Project or a Result, then a path; got {shown(content)}.")
    path = as_path(path)
    check_output(path, isinstance(content, Project))
    if isinstance(content, Project):
        replace_file(path, native.dumps(native.project_data(content)).encode())
    else:
        replace_file(path, _result_file(content, path.suffix.lower()))


def _result_file(result: Result, suffix: str) -> bytes:
    from .._figures import rendered
    from .._views import page, spreadsheets

    if suffix == ".json":
        return native.dumps(result.to_dict()).encode()
    writers = {
        ".csv": spreadsheets.csv_file,
        ".xlsx": spreadsheets.workbook,
        ".html": page.page,
        ".htm": page.page,
    }
    return writers[suffix](result) if suffix in writers else rendered(result.plot(), suffix)
