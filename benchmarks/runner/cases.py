"""The projects of a benchmark, with what the `reference.csv` beside them says."""

import csv
import hashlib
import random
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from splitplan.common.errors import InputError, located
from splitplan.common.files import PathLike, as_path, decode, read_bytes
from splitplan.io import json_format
from splitplan.io.reading import PROJECT_SUFFIXES, read
from splitplan.model import Project
from splitplan.solver.request import as_solved

from ..generators.indicators import critical_path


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


def cases(paths: Iterable[PathLike], selection: Selection) -> list[Case]:
    """The cases in some files and folders."""
    folders: dict[Path, set[Path]] = {}
    for path in map(as_path, paths):
        files = [path]
        if path.is_dir():
            files = [file for file in path.iterdir() if file.suffix.lower() in PROJECT_SUFFIXES]
        if not files or not path.exists():
            raise InputError(f"{path}: there is no project file here.")
        for file in files:
            folders.setdefault(file.parent.resolve(), set()).add(file)
    return [case for item in folders.items() for case in _of_folder(*item, selection)]


def _of_folder(folder: Path, files: set[Path], selection: Selection) -> list[Case]:
    listed = _uppers(folder / "reference.csv")
    special = _uppers(folder / f"reference-{selection.splitting}.csv")
    ordered = sorted(files, key=lambda file: file.name)
    random.Random(selection.sample_seed).shuffle(ordered)
    chosen: list[Case] = []
    for file in ordered:
        if len(chosen) == selection.sample:
            break
        try:
            given = read(file)
        except InputError as error:
            chosen.append(Case(folder.name, file.name, None, str(error)))
            continue
        project = as_solved(
            given if selection.budgets else given.without_budgets(), selection.splitting
        )
        length = critical_path(project)
        if selection.above_critical_path and listed.get(file.name, 0) <= length:
            continue
        # A reference holds for the problem that it was made for.
        uppers = (
            listed if project == given else special if project.resources == given.resources else {}
        )
        digest = hashlib.sha256(
            json_format.dumps(json_format.project_data(project)).encode()
        ).hexdigest()
        chosen.append(
            Case(folder.name, file.name, project, "", digest[:12], length, uppers.get(file.name))
        )
    return sorted(chosen, key=lambda case: case.name)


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
