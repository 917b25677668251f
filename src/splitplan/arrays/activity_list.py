"""An activity list with modes (Hartmann 2001), and wishes for where each activity goes."""

from typing import NamedTuple

from splitplan.common.compiler import Array

from .solution import Solution

#: Stands for a mode or a start time that is left to the scheme.
ANY = -1


class Aims(NamedTuple):
    """The start and the finish that each activity should be near; or ANY."""

    starts: Array
    finishes: Array


class ActivityList(NamedTuple):
    """What the `list` helper makes a schedule of. Each array has an entry for each activity."""

    #: Of the activities whose predecessors are placed, the one of least rank is next.
    ranks: Array
    #: A row of `Instance.modes`, which is taken if the budgets and the mode group allow; or ANY.
    modes: Array
    #: The time from which it is placed; or ANY.
    starts: Array
    #: A mode that is left to the scheme should end by then. Of several, the lightest is taken.
    dues: Array
    #: The periods that activities keep if they still can. Those with none have the mode ANY.
    earlier: Solution | None = None
    #: Whether those periods are booked first of all, so that other work has to go around them.
    reserves: bool = False
    #: If given, the list is only where a search for the schedule nearest to these begins.
    aims: Aims | None = None
