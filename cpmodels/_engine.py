"""`cpsat`: one CP-SAT model of the whole project, hinted with the best schedule so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from splitplan._deadline import Deadline
from splitplan._frame import Frame, check_size, period_cells, windows_for
from splitplan._instance import UNSPLIT, Instance, per_activity
from splitplan._io.text import check_writable
from splitplan._task import Task
from splitplan._windows import Windows

from ._model import Model
from ._periods import PeriodsModel
from ._solver import solve
from ._units import UnitsModel


def run(task: Task) -> None:
    if task.best.settled or (cut := windows_for(task)) is None:
        return
    task.deadline.check()
    encoding = choose_encoding(task.instance, cut, task.options["encoding"])
    task.best.stats["encoding"] = encoding
    check_size(task, model_size(task.instance, cut, encoding), per_second=15_000, most=1_500_000)
    frame = Frame(task.instance, cut, task.best.bound, task.best.plan)
    model = build(encoding, frame, task.deadline)
    with _log_to(task.options["log"]) as log:
        parameters = _parameters(task, encoding)
        solve(model, task.deadline, task.offer, task.raise_bound, log, **parameters)


def model_size(instance: Instance, cut: Windows, encoding: str) -> int:
    """About how many variables and constraints a model has."""
    if encoding == "periods":
        return period_cells(cut)
    longest = per_activity(instance, np.maximum, instance.modes["duration"])
    return 3 * int(np.where(instance.activities["policy"] == UNSPLIT, 1, longest).sum())


def choose_encoding(instance: Instance, cut: Windows, wanted: str | None) -> str:
    """With nothing to split, both encodings are the model with one interval an activity."""
    if (instance.activities["policy"] == UNSPLIT).all():
        return "units"
    return wanted or ("periods" if period_cells(cut) <= 40_000 else "units")


def build(encoding: str, frame: Frame, deadline: Deadline) -> Model:
    """The model of a frame in an encoding."""
    return (PeriodsModel if encoding == "periods" else UnitsModel)(frame, deadline)


def _parameters(task: Task, encoding: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {"num_workers": task.workers, "random_seed": task.seed}
    if encoding == "periods" and task.workers == 1:
        parameters["linearization_level"] = 2
    elif encoding == "periods" and task.workers < 8:
        # By default CP-SAT has a single full search then. Some proofs need the whole linear
        # relaxation, and others come ten times sooner without any.
        parameters |= {"subsolvers": ["no_lp", "max_lp"], "num_full_subsolvers": 2}
    return parameters


@contextmanager
def _log_to(path: str | None) -> Iterator[Callable[[str], None] | None]:
    if path is None:
        yield None
        return
    check_writable(Path(path))
    with open(path, "w", encoding="utf-8") as file:
        yield lambda line: print(line, file=file, flush=True)
