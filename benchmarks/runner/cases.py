"""The projects of a benchmark, with what the `reference.csv` beside them says."""

import csv
import hashlib
import random
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from splitplan.common.errors import InputError, located
from splitplan.common.files import PathLike, as_path, decode, read_bytes
from splitplan.common.text import distinct
from splitplan.io import json_format
from splitplan.io.reading import read
from splitplan.io.recognition import PROJECT_SUFFIXES
from splitplan.model import Project
from splitplan.solver.request import as_solved

from ..generators.indicators import critical_path

#: The name of the set of projects that come as objects.
_IN_MEMORY = "projects"


class Case(NamedTuple):
    """A project, or the reason why its file could not be read."""

    folder: str
    name: str
    project: Project | None
    error: str = ""
    #: Tells one version of a project from another, so that stale rows are not resumed.
    digest: str = ""
    critical_path: int | None = None
    #: The best known makespan.
    upper: int | None = None


class Selection(NamedTuple):
    """Which files of each folder to take, and how to read them."""

    splitting: str | None
    budgets: bool
    sample: int | None
    sample_seed: int
    above_critical_path: bool


def cases(sources: Iterable[PathLike | Project], selection: Selection) -> list[Case]:
    """The cases in some files and folders, and in projects, which are one set of their own."""
    sets: dict[Path | None, dict[str, Path | Project]] = {}
    taken: set[str] = set()
    for source in sources:
        if isinstance(source, Project):
            name = distinct(source.name or f"project {len(taken) + 1}", taken)
            sets.setdefault(None, {})[name] = source
            continue
        files = [path := as_path(source)]
        if path.is_dir():
            files = [file for file in path.iterdir() if file.suffix.lower() in PROJECT_SUFFIXES]
        if not files or not path.exists():
            raise InputError(f"{path}: there is no project file here.")
        for file in sorted(files):
            sets.setdefault(file.parent.resolve(), {})[file.name] = file
    titles: set[str] = set()
    return [
        case
        for folder, members in sets.items()
        for case in _of_set(
            distinct(folder.name if folder else _IN_MEMORY, titles), folder, members, selection
        )
    ]


def _of_set(
    title: str, folder: Path | None, members: Mapping[str, Path | Project], selection: Selection
) -> list[Case]:
    listed, special = (
        _uppers(folder / name) if folder else {}
        for name in ("reference.csv", f"reference-{selection.splitting}.csv")
    )
    names = sorted(members) if folder else list(members)
    drawn = list(names)
    random.Random(selection.sample_seed).shuffle(drawn)
    chosen: dict[str, Case] = {}
    for name in drawn:
        if len(chosen) == selection.sample:
            break
        try:
            given = source if isinstance(source := members[name], Project) else read(source)
        except InputError as error:
            chosen[name] = Case(title, name, None, str(error))
            continue
        project = as_solved(
            given if selection.budgets else given.without_budgets(), selection.splitting
        )
        length = critical_path(project)
        if selection.above_critical_path and listed.get(name, 0) <= length:
            continue
        # A reference holds for the problem that it was made for.
        uppers = (
            listed if project == given else special if project.resources == given.resources else {}
        )
        digest = hashlib.sha256(
            json_format.dumps(json_format.project_data(project)).encode()
        ).hexdigest()
        chosen[name] = Case(title, name, project, "", digest[:12], length, uppers.get(name))
    return [chosen[name] for name in names if name in chosen]


def _uppers(path: Path) -> dict[str, int]:
    if not path.is_file():
        return {}
    uppers = {}
    with located(str(path)):
        rows = csv.DictReader(decode(read_bytes(path)).split("\n"))
        if not {"instance", "upper"} <= set(rows.fieldnames or ()):
            raise InputError('expected the columns "instance" and "upper", between commas.')
        for row in rows:
            upper = (row["upper"] or "").strip().removesuffix(".0")
            if upper and not upper.isdecimal():
                raise InputError(
                    f'line {rows.line_num}: upper must be a whole number, not "{upper}".'
                )
            if upper:
                uppers[row["instance"].strip()] = int(upper)
    return uppers
