"""Other open solvers, each run by a script in a process and environment of its own."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from splitplan.common.errors import InputError, UnsupportedError
from splitplan.lowering.pools import pools_of
from splitplan.lowering.traits import traits_of
from splitplan.model import Project, Vacation
from splitplan.model.absences import stretches_away
from splitplan.model.capacity import Capacity
from splitplan.model.result import Progress, Status
from splitplan.model.schedule import Assignment, Schedule
from splitplan.reports.result import Result
from splitplan.solver.api import solve, verify


class _Peer(NamedTuple):
    module: str
    features: tuple[str, ...]


#: A peer is killed after its time limit and this many seconds more, for loading and building.
EXTRA_SECONDS = 60
_BASICS = ("modes", "work", "budgets", "vacations", "none")
PEERS = {
    "pyjobshop": _Peer("pyjobshop", (*_BASICS, "release", "deadline", "lags", "SS/FF/SF links")),
    "discrete-optimization": _Peer("discrete_optimization", (*_BASICS, "free")),
}


def check_installed(name: str, python: str | None) -> None:
    """Fail before the first run, and not in each."""
    probe = f"import importlib.util as u; exit(not u.find_spec('{PEERS[name].module}'))"
    try:
        command = [python or sys.executable, "-c", probe]
        missing = subprocess.run(command, check=False, timeout=EXTRA_SECONDS).returncode
    except subprocess.TimeoutExpired:
        raise InputError(f"{command[0]}: it gave no answer in {EXTRA_SECONDS} s.") from None
    except OSError as error:
        raise InputError(f"{python}: cannot be run: {error.strerror}.") from None
    if missing:
        raise InputError(
            f'"{name}" is not installed for {python or "this Python"}. Install it with pip, or '
            f'name the Python of an environment that has it: "{name}:python=PATH".'
        )


def solve_with_peer(
    name: str, python: str | None, project: Project, settings: dict[str, Any], best: int | None
) -> Result:
    """A peer's result, verified. `settings` has its time_limit, workers and seed.

    A peer that needs a horizon gets twice the `best` known makespan, or twice that of `nhsp`.
    """
    for feature, user in traits_of(project).features.items():
        if feature not in PEERS[name].features:
            raise UnsupportedError(f'"{name}" is not run on "{feature}", which {user} uses.')
    if project._has_progress:
        raise UnsupportedError(f'"{name}" is not run on progress or pins.')
    if not pools_of(project).are_plain:
        raise UnsupportedError(f'"{name}" is not run on shares, named people or several roles.')
    horizon = 2 * (best or solve(project, "nhsp").makespan or 500) + 1
    script = Path(__file__).with_name(f"run_{PEERS[name].module}.py")
    seconds = settings["time_limit"] + EXTRA_SECONDS
    try:
        finished = subprocess.run(
            [python or sys.executable, str(script)],
            input=json.dumps(_job(project, horizon) | settings),
            capture_output=True,
            text=True,
            check=False,
            # The system's timers overflow at some weeks.
            timeout=seconds if seconds < 1e6 else None,
        )
    except subprocess.TimeoutExpired:
        raise RuntimeError(f"{name} gave no answer in {seconds:g} s, and was stopped.") from None
    answer = re.search(r"^ANSWER (.*)", finished.stdout, re.MULTILINE)
    if answer is None:
        raise RuntimeError(f"{name} failed: {(finished.stderr.strip() or '?').splitlines()[-1]}")
    return _result(name, project, json.loads(answer[1]), finished.stdout)


def _job(project: Project, horizon: int) -> dict[str, Any]:
    """The project by indices, with its fixed work written out as modes."""
    position = {activity.name: index for index, activity in enumerate(project.activities)}
    last = max([horizon, *(v.end for r in project.resources for v in r.vacations)])
    away = defaultdict(list)
    for person in project.people:
        for role, span in product(person.roles, stretches_away(project.calendar, person, last)):
            away[role].append(Vacation(*span, 1))
    listed = [replace(r, vacations=(*r.vacations, *away[r.name])) for r in project.resources]
    resources = [
        {"capacity": r.capacity, "renewable": r.renewable, "steps": [*Capacity(r).steps(0, last)]}
        for r in listed
    ]
    activities = [
        {
            "modes": [
                [mode.duration, [mode.demands.get(r.name, 0) for r in project.resources]]
                for mode in project.modes_of(a)
            ],
            "links": [[position[link.activity], link.type, link.lag] for link in a.predecessors],
            "free": project.splitting_of(a) == "free",
            "release": a.release,
            "deadline": a.deadline,
        }
        for a in project.activities
    ]
    return {"horizon": horizon, "resources": resources, "activities": activities}


def _result(name: str, project: Project, answer: dict[str, Any], log: str) -> Result:
    """Both peers use CP-SAT, whose log has the time of each solution."""
    bound = round(answer["bound"])
    common = {"lower_bound": bound, "engine": name, "runtime": round(answer["runtime"], 4)}
    if not answer["activities"]:
        return Result(
            status=Status.UNKNOWN, schedule=None, reason="it found no schedule.", **common
        )
    schedule = Schedule(
        Assignment(activity.name, mode, _joined(segments))
        for activity, (mode, segments) in zip(project.activities, answer["activities"], strict=True)
    )
    if faults := verify(project, schedule):
        raise RuntimeError(f"the schedule of {name} is not valid: {faults[0]}")
    history = tuple(
        Progress(float(seconds), int(makespan), 0, name)
        for seconds, makespan in re.findall(r"^#\d+ +([\d.]+)s best:(\d+)", log, re.MULTILINE)
    )
    status = Status.OPTIMAL if bound == schedule.makespan else Status.FEASIBLE
    stats: dict[str, Any] = dict.fromkeys(("found_by", "splits_by", "bound_by"), name)
    if history:
        stats["time_to_first"] = stats["time_to_first_own"] = history[0].time
    return Result(status=status, schedule=schedule, history=history, stats=stats, **common)


def _joined(segments: list[list[int]]) -> tuple[tuple[int, int], ...]:
    """Segments as our format has them: none empty but a milestone's, and none touching."""
    joined: list[tuple[int, int]] = []
    for start, end in [s for s in segments if s[0] < s[1]] or segments[:1]:
        if joined and joined[-1][1] == start:
            start = joined.pop()[0]
        joined.append((start, end))
    return tuple(joined)
