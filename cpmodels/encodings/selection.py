"""Chooses an encoding, and estimates the size of its model."""

import numpy as np

from splitplan.arrays.instance import UNSPLIT, Instance, per_activity
from splitplan.arrays.model_input import ModelInput, period_cells
from splitplan.arrays.windows import Windows
from splitplan.engine.stop import Stop

from .base import Model
from .periods import PeriodsModel
from .units import UnitsModel

#: Up to this many (mode, period) pairs, `periods` is the default encoding.
_MOST_PERIOD_CELLS = 40_000


def model_size(instance: Instance, windows: Windows, encoding: str) -> int:
    """About how many variables and constraints a model has."""
    if encoding == "periods":
        return period_cells(windows)
    longest = per_activity(instance, np.maximum, instance.modes["duration"])
    return 3 * int(np.where(instance.activities["policy"] == UNSPLIT, 1, longest).sum())


def choose_encoding(instance: Instance, windows: Windows, wanted: str | None) -> str:
    """With nothing to split, both encodings are the model with one interval an activity."""
    if (instance.activities["policy"] == UNSPLIT).all():
        return "units"
    return wanted or ("periods" if period_cells(windows) <= _MOST_PERIOD_CELLS else "units")


def build(encoding: str, data: ModelInput, stop: Stop) -> Model:
    """The model of some input in an encoding."""
    return (PeriodsModel if encoding == "periods" else UnitsModel)(data, stop)
