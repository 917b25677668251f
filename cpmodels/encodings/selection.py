"""Chooses an encoding, and estimates the size of its model."""

import numpy as np

from splitplan.arrays.instance import BREAKS, UNSPLIT, Instance, per_activity
from splitplan.arrays.labels import Labels
from splitplan.arrays.model_input import ModelInput, period_cells, period_ties
from splitplan.arrays.windows import Windows
from splitplan.engine.exact_models import SizeLimit
from splitplan.engine.stop import Stop

from .base import Model
from .periods import PeriodsModel
from .units import UnitsModel

#: Of a model of the whole project, in variables and constraints.
SIZE_LIMIT = SizeLimit(per_second=15_000, most=1_500_000)
#: Up to this many (mode, period) pairs, `periods` is the default encoding.
_MOST_PERIOD_CELLS = 40_000
#: What `breaks.py` adds for each run of open periods.
_PARTS_A_RUN = 6
#: So many ties, which are short clauses, weigh as much as a (mode, period) pair.
_TIES_A_PART = 4


def model_size(instance: Instance, windows: Windows, encoding: str) -> int:
    """About how many variables and constraints a model has, or literals in its long ones."""
    rules, durations = instance.activities, instance.modes["duration"]
    if encoding == "periods":
        return period_cells(windows) + period_ties(instance, windows) // _TIES_A_PART
    longest = per_activity(instance, np.maximum, durations)
    in_one = (rules["policy"] == UNSPLIT) | (rules["policy"] == BREAKS)
    units = np.where(in_one, 1, longest * (1 + np.minimum(rules["min_chunk"], longest) // 10))
    return 3 * int(units.sum()) + _PARTS_A_RUN * _runs_between_breaks(instance, windows)


def _runs_between_breaks(instance: Instance, windows: Windows) -> int:
    """The runs of open periods in the windows of all modes under `breaks`, or somewhat more."""
    policy = instance.activities["policy"][instance.modes["activity"]]
    modes = np.flatnonzero(windows.usable & (policy == BREAKS))
    runs = len(modes)
    for capacity, demand in zip(instance.capacity, instance.demand[modes].T, strict=True):
        rises = np.flatnonzero(np.diff(capacity[: windows.horizon]) > 0)
        for amount in np.unique(demand[demand > 0]).tolist():
            reopens = rises[(capacity[rises] < amount) & (capacity[rises + 1] >= amount)]
            own = modes[demand == amount]
            first, end = np.searchsorted(
                reopens, [windows.earliest_start[own], windows.latest_finish[own]]
            )
            runs += int((end - first).sum())
    return runs


def choose_encoding(instance: Instance, windows: Windows, wanted: str | None) -> str:
    """With nothing to split, both encodings are the model with one interval an activity."""
    if (instance.activities["policy"] == UNSPLIT).all():
        return "units"
    small = model_size(instance, windows, "periods") <= _MOST_PERIOD_CELLS
    return wanted or ("periods" if small else "units")


def build(encoding: str, data: ModelInput, stop: Stop, labels: Labels | None = None) -> Model:
    """The model of some input in an encoding. With `labels`, its parts are named."""
    return (PeriodsModel if encoding == "periods" else UnitsModel)(data, stop, labels)
