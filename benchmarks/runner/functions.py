"""Runs a user's own function as a contender, and verifies what it returns."""

import inspect
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from splitplan.common.errors import InputError, located
from splitplan.lowering.traits import traits_of
from splitplan.model import Project
from splitplan.model.result import Progress, Status
from splitplan.reports.result import Result
from splitplan.solver.warm_starts import is_start_times, schedule_in
from splitplan.verifier.rules import violations

from .contenders import Function

#: An overrun is noted from this share of the limit on, held between the two times.
_GRACE, _LEAST_SECONDS, _MOST_SECONDS = 0.1, 0.2, 1


def solve_with_function(
    label: str, function: Function, project: Project, settings: Mapping[str, Any]
) -> tuple[Result, list[str]]:
    """Its result, which takes no bound on trust, and any warning.

    It gets those of the `settings` for which it has a parameter.
    """
    from splitplan.solver.activity_lists import make_list_scheduling_ready

    # As for our own engines, loading is not timed. Most such functions call decode() or repair().
    make_list_scheduling_ready(traits_of(project), repairs=True)
    arguments = {}
    with suppress(TypeError, ValueError):  # Not all that can be called has a signature.
        wanted = list(inspect.signature(function).parameters)[1:]
        bound = getattr(function, "keywords", {})
        arguments = {name: settings[name] for name in wanted if name in settings.keys() - bound}
    began = time.perf_counter()
    try:
        answer = function(project, **arguments)
    except SystemExit as stop:
        raise RuntimeError(f"it called exit({stop.code!r}).") from None
    seconds = round(time.perf_counter() - began, 4)
    with located("what it returned"):
        if is_start_times(answer):
            raise InputError("start times are no schedule. repair(project, starts) makes one.")
        schedule = schedule_in(answer)
    grace = min(max(_LEAST_SECONDS, _GRACE * settings["time_limit"]), _MOST_SECONDS)
    late = seconds > settings["time_limit"] + grace
    notes = [f"it took {seconds:.1f} s, past the limit of {settings['time_limit']:g} s."] * late
    common: dict[str, Any] = {
        "lower_bound": 0,
        "engine": label,
        "runtime": seconds,
        "schedule": schedule,
    }
    if schedule is None:
        return Result(status=Status.UNKNOWN, reason="it returned no schedule.", **common), notes
    if faults := violations(project, schedule):
        raise InputError(f"its schedule is not valid: {faults[0]}")
    stats: dict[str, Any] = {"found_by": label, "splits_by": label}
    stats |= dict.fromkeys(("time_to_first", "time_to_first_own"), seconds)
    history = (Progress(seconds, schedule.makespan, 0, label),)
    return Result(status=Status.FEASIBLE, stats=stats, history=history, **common), notes
