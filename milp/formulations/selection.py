"""The formulations by name, and the size of a program before it is built."""

from splitplan.arrays.instance import Instance
from splitplan.arrays.model_input import period_cells, period_ties
from splitplan.arrays.windows import Windows
from splitplan.engine.exact_models import SizeLimit

from .corrected import CorrectedProgram
from .tight import TightProgram

FORMULATIONS: dict[str, type[TightProgram | CorrectedProgram]] = {
    "tight": TightProgram,
    "corrected": CorrectedProgram,
}
#: In (mode, period) pairs.
SIZE_LIMIT = SizeLimit(per_second=10_000, most=1_000_000)
#: So many ties, which are entries of a row, weigh as much as one such pair.
_TIES_A_CELL = 8


def program_size(instance: Instance, windows: Windows) -> int:
    """About how large a program is, in the unit of `SIZE_LIMIT`."""
    return period_cells(windows) + period_ties(instance, windows) // _TIES_A_CELL
