"""The last step before users see a schedule: its dates and people, verified."""

import math

from splitplan.lowering.prepared import Prepared
from splitplan.model.schedule import Schedule
from splitplan.verifier.rules import violations


def completed(prepared: Prepared, schedule: Schedule, seconds: float = math.inf) -> Schedule:
    """A verified schedule with any dates and people, which the verifier has not seen yet."""
    whole = prepared.completed(schedule, seconds)
    if whole is not schedule and (faults := violations(prepared.project, whole)):
        raise RuntimeError(f"the people could not be named: {faults[0]}")
    return whole
