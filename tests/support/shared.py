"""The public benchmark sets, which lie beside the repository and are not part of it."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("SPLITPLAN_SHARED", ROOT.parent / "shared"))
EXAMPLE = ROOT / "examples" / "prototype.json"


def shared(relative):
    """A path among the shared files. Skips the test if it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not here: the public data sets are not part of the repository")
    return path


def references(name, table="reference.csv"):
    """(path, critical path, lower, upper) for each file of a set, with None where not known."""
    folder = shared(f"data/{name}")
    with (folder / table).open() as file:
        _, *rows = csv.reader(file)
    return [(folder / file, *(int(v) if v else None for v in rest)) for file, *rest in rows]
