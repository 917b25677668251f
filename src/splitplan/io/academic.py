"""Readers for the benchmark libraries. Activities are named by their numbers, and unsplit."""

import re
from collections.abc import Sequence
from itertools import pairwise

from splitplan.common import limits
from splitplan.common.errors import InputError
from splitplan.model import Activity, Mode, Project, Resource, Splitting

from .numbers import Numbers

_Lines = list[tuple[int, str]]


def patterson(text: str, name: str) -> Project:
    """`.rcp`: counts, capacities, then each activity's duration, demands and successors."""
    numbers = Numbers(enumerate(text.split("\n"), 1))
    count, names = _counts(numbers)
    resources = _capacities(numbers, names)
    modes, successors = [], []
    for job in range(1, count + 1):
        modes.append([_mode(numbers, job, names)])
        successors.append(_neighbours(numbers, job, count, "successor"))
    numbers.finish()
    return _project(name, resources, modes, _inverted(successors))


def boctor(text: str, name: str) -> Project:
    """`.prb`: counts, each activity's predecessors and modes, then the capacities."""
    numbers = Numbers(enumerate(text.split("\n"), 1))
    count, names = _counts(numbers)
    modes, predecessors = [], []
    for job in range(1, count + 1):
        predecessors.append(_neighbours(numbers, job, count, "predecessor"))
        modes.append([_mode(numbers, job, names) for _ in range(_mode_count(numbers, job))])
    resources = _capacities(numbers, names)
    numbers.finish()
    return _project(name, resources, modes, predecessors)


def psplib(text: str, name: str) -> Project:
    """`.sm` and `.mm` of PSPLIB, and MMLIB's shorter spelling of them."""
    lines = list(enumerate(text.split("\n"), 1))
    _refuse_other_sections(lines)
    count = _header(lines, r"jobs\b.*?", "jobs", limits.ACTIVITIES)
    renewable = _header(lines, r"-\s*renewable", "renewable", limits.RESOURCES)
    budgets = _header(lines, r"-\s*non-?renewable", "nonrenewable", limits.RESOURCES)
    doubly = _header(lines, r"-\s*doubly\s+constrained", "doubly constrained", limits.RESOURCES)
    if doubly:
        raise InputError(
            "doubly constrained resources are not read. "
            "Give each as a renewable and a nonrenewable one."
        )
    names = [f"R{i + 1}" for i in range(renewable)] + [f"N{i + 1}" for i in range(budgets)]

    numbers = _section(lines, "PRECEDENCE RELATIONS")
    mode_counts, successors = [], []
    for job in range(1, count + 1):
        numbers.expect("the next activity's number", job)
        mode_counts.append(_mode_count(numbers, job))
        successors.append(_neighbours(numbers, job, count, "successor"))
    numbers.finish()

    numbers = _section(lines, "REQUESTS/DURATIONS")
    modes: list[list[Mode]] = []
    for job, mode_count in enumerate(mode_counts, 1):
        numbers.expect("the next activity's number", job)
        modes.append([])
        for index in range(1, mode_count + 1):
            numbers.expect(f"the next mode of activity {job}", index)
            modes[-1].append(_mode(numbers, job, names))
    numbers.finish()

    numbers = _section(lines, "RESOURCE AVAILABILITIES")
    resources = _capacities(numbers, names)
    numbers.finish()
    return _project(name, resources, modes, _inverted(successors))


def _refuse_other_sections(lines: _Lines) -> None:
    """Extensions of the format add sections that change the problem, such as transfer times."""
    known = (
        "PROJECTINFORMATION",
        "PRECEDENCERELATIONS",
        "REQUESTS/DURATIONS",
        "RESOURCEAVAILABILITIES",
    )
    is_body = False
    for (_, above), (number, line) in pairwise([(0, "*"), *lines]):
        title = re.match(r"[A-Za-z][A-Za-z /_-]{3,}(?=.{0,12}$|.*:$)", line.strip()[:200])
        key = "".join(title[0].split()).upper() if title else ""
        if title and not key.startswith(known) and key not in ("RESOURCES", "EOF", "END"):
            is_marked = title[0].isupper() and (line.strip().endswith(":") or is_body)
            if is_marked or (is_body and above.startswith("*")):
                raise InputError(
                    f"line {number}: the section {title[0].strip()} is not modelled, and without "
                    "it this would be another problem."
                )
        is_body |= key.startswith(known)


def either(text: str, name: str) -> Project:
    """A file of numbers alone: Patterson's or Boctor's."""
    projects, faults = [], []
    for title, reader in (("Patterson", patterson), ("Boctor", boctor)):
        try:
            projects.append(reader(text, name))
        except InputError as error:
            faults.append(f"As a {title} file: {error}")
    if len(projects) == 2:
        raise InputError("this reads both as Patterson and as Boctor. Name it .rcp or .prb.")
    if not projects:
        raise InputError(f"the format is not recognised. {' '.join(faults)}")
    return projects[0]


def _header(lines: _Lines, pattern: str, title: str, most: int) -> int:
    wanted = re.compile(rf"{pattern}\s*:(.*)", re.IGNORECASE)
    for number, line in lines:
        if match := wanted.match(line.strip()[:200]):
            return Numbers([(number, match[1])], "the line").take(f'the count of "{title}"', most)
    raise InputError(f'the header has no line for "{title}". Is this a PSPLIB or MMLIB file?')


def _section(lines: _Lines, title: str) -> Numbers:
    """The numbers between a section's column titles and the next row of stars."""
    key = title.replace(" ", "")
    rest = iter(lines)
    if not any("".join(line.split()).upper().startswith(key) for _, line in rest):
        raise InputError(f"the section {title} is missing; is the file cut off?")
    body: _Lines = []
    for number, line in rest:
        opening = line.lstrip()[:2]
        if opening.startswith("*"):
            break
        if opening and (body or not (opening[0].isalpha() or opening == "--")):
            body.append((number, line))
    return Numbers(body, f"the section {title}")


def _counts(numbers: Numbers) -> tuple[int, list[str]]:
    count = numbers.take("the number of activities", limits.ACTIVITIES)
    resources = numbers.take("the number of resources", limits.RESOURCES)
    return count, [f"R{index + 1}" for index in range(resources)]


def _capacities(numbers: Numbers, names: Sequence[str]) -> list[Resource]:
    return [
        Resource(name, numbers.take(f"the capacity of {name}"), renewable=name.startswith("R"))
        for name in names
    ]


def _mode_count(numbers: Numbers, job: int) -> int:
    return numbers.take(f"the number of modes of activity {job}", limits.MODES_PER_ACTIVITY, 1)


def _mode(numbers: Numbers, job: int, names: Sequence[str]) -> Mode:
    duration = numbers.take(f"a duration of activity {job}", limits.DURATION)
    demands = {name: numbers.take(f"a demand of activity {job} for {name}") for name in names}
    return Mode(duration, {name: demand for name, demand in demands.items() if demand})


def _neighbours(numbers: Numbers, job: int, count: int, kind: str) -> list[int]:
    """A count, and that many activity numbers."""
    found = []
    for _ in range(numbers.take(f"the number of {kind}s of activity {job}", limits.ACTIVITIES)):
        found.append(numbers.take(f"a {kind} of activity {job}"))
        if not 1 <= found[-1] <= count:
            raise InputError(
                f"line {numbers.line}: activity {job} has the {kind} {found[-1]}, "
                f"but the activities are 1 to {count}."
            )
    return found


def _inverted(successors: Sequence[Sequence[int]]) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in successors]
    for job, after in enumerate(successors, 1):
        for other in after:
            predecessors[other - 1].append(job)
    return predecessors


def _project(
    name: str, resources: list[Resource], modes: list[list[Mode]], predecessors: list[list[int]]
) -> Project:
    activities = [
        Activity(str(job), own, map(str, before))
        for job, (own, before) in enumerate(zip(modes, predecessors, strict=True), 1)
    ]
    return Project(activities, resources, name=name, splitting=Splitting.NONE)
