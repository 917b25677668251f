"""The last step before users see a schedule: its dates and people, verified."""

import math
from collections.abc import Iterable

from splitplan.lowering.prepared import Prepared
from splitplan.model.schedule import Assignment, Schedule
from splitplan.verifier.rules import violations


def completed(
    prepared: Prepared,
    schedule: Schedule,
    seconds: float = math.inf,
    earlier: Iterable[Assignment] = (),
) -> Schedule:
    """A verified schedule with any dates and people, which the verifier has not seen yet."""
    whole = prepared.completed(schedule, seconds, earlier)
    if whole is not schedule and (faults := violations(prepared.project, whole)):
        raise RuntimeError(f"the people could not be named: {faults[0]}")
    return whole
