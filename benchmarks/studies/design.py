"""What a study is made of: trials to run, and tables and a figure to make of their rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from splitplan.common.errors import InputError
from splitplan.io.reading import read
from splitplan.model import Project

from ..runner.run_log import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Trial(NamedTuple):
    """One project, solved in several variants."""

    part: str
    case: int
    #: The project, or the arguments from which a worker generates it.
    source: Project | Mapping[str, Any]
    #: For each variant, the arguments of solve(), and `fixed_work` to convert the project first.
    variants: Mapping[str, Mapping[str, Any]]


class Table(NamedTuple):
    """A header and rows of text."""

    title: str
    rows: Sequence[Sequence[str]]


#: The rows of one trial by variant. Each row also holds the generator's arguments.
Case = dict[str, Row]
Cases = dict[str, list[Case]]


class Design(NamedTuple):
    #: Takes whether the size is the paper's, and the folder of public data if there is one.
    trials: Callable[[bool, Path | None], Iterable[Trial]]
    tables: Callable[[Cases], Iterable[Table]]
    draw: Callable[[Cases, "Axes"], None]
    #: Seconds for one solve.
    time_limit: float
    #: Whether a trial counts even if a variant has found no schedule.
    counts_unsolved: bool = False


def mean(values: Iterable[float]) -> float:
    """NaN without values, which a table shows as a dash."""
    listed = list(values)
    return fmean(listed) if listed else float("nan")


def cell(value: float, spec: str) -> str:
    """A number for a table."""
    return "-" if value != value else format(value, spec)


def gain(case: Case, before: str, after: str) -> float:
    """The share of one variant's makespan that another saves."""
    return 1 - case[after]["makespan"] / case[before]["makespan"]


def having(cases: Iterable[Case], **factors: Any) -> list[Case]:
    """The cases that were generated with these arguments."""
    return [case for case in cases if factors.items() <= factors_of(case).items()]


def factors_of(case: Case) -> Row:
    return next(iter(case.values()))


def public_set(data: Path, name: str, suffix: str, step: int = 1) -> list[Project]:
    """Every `step`-th project of the folder `name` in `data`, or of `data` if it is that folder."""
    folder = data / name if (data / name).is_dir() else data
    files = sorted(file for file in folder.glob("*") if file.suffix.lower() == suffix)
    if not files:
        raise InputError(f'{data}: there is no folder "{name}" with {suffix} files here.')
    return [read(file) for file in files[::step]]
