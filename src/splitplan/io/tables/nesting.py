"""Which tasks of a list are summaries of which. The first of its signs that a list has decides."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from splitplan.common.errors import InputError

from .naming import GROUPING
from .notation import link_items, readings
from .outline import Outline, Task, key_of
from .rows import is_bare, rough_length
from .settings import flag

#: Each task that is in a group, with its summary.
Parents = dict[Task, Task]
_DEEPEST = 100


def nest(outline: Outline) -> None:
    sheet, parents = outline.sheet, {}
    is_flat = "level" in sheet.chosen and not sheet.chosen["level"].header
    signs = (_by_code, _by_parent, _by_depth, _by_grouping, _by_letter, _by_dates)
    for sign in signs[:2] if is_flat else signs:
        if parents := sign(outline):
            break
    for task, parent in parents.items():
        parent.adopt(task)
    for task in outline.tasks:
        _check_depth(outline, task)
        task.is_heading &= not task.children
    _under_headings(outline)


def _check_depth(outline: Outline, task: Task) -> None:
    above: Task | None = task
    for _ in range(_DEEPEST):
        if (above := above and above.parent) is None:
            return
    with outline.sheet.at(task.lines[0]):
        raise InputError(f'"{task.name}" is a part of itself, or over {_DEEPEST} levels deep.')


def _by_code(outline: Outline) -> Parents:
    """A task belongs to the one whose code its own begins with: 2.5.1 to 2.5, or else to 2."""
    has_own = outline.sheet.has("outline") and outline.id_field != "outline"
    codes = {
        task: key_of(task.lines[0].cells.get("outline", "") if has_own else task.id)
        for task in outline.tasks
    }
    by_code = {code: task for task, code in codes.items() if code}
    parents: Parents = {}
    for task, code in codes.items():
        while task not in parents and "." in code:
            code = code.rpartition(".")[0]
            parents |= {task: by_code[code]} if code in by_code else {}
    # Primavera gives each activity the code of its folder, and has no row for that.
    repeats = sum(map(bool, codes.values())) - len(by_code)
    is_empty = any(
        rough_length(b.lines[0]) == 0 != rough_length(a.lines[0])
        and "successors" in b.lines[0].cells
        for a, b in parents.items()
    )
    if has_own and (4 * repeats > len(codes) or is_empty):
        return {}
    if parents:
        outline.sheet.drop("parent")
        parents |= _under_the_project(outline, by_code, parents)
    return parents


def _under_the_project(outline: Outline, by_code: dict[str, Task], parents: Parents) -> Parents:
    """A first row with the code 0, which is longest and has no link, stands for the whole."""
    first, *rest = outline.tasks
    cells, texts = first.lines[0].cells, outline.sheet.texts("predecessors")
    is_linked = "successors" in cells or any(re.match(r"0+(?![\d.])", own) for own in texts)
    below = {task: first for task in rest if task not in parents}
    is_whole = by_code.get("0") is first and not is_linked and first not in parents.values()
    return below if is_whole and _could_be_summaries(dict.fromkeys(rest, first)) else {}


def _by_parent(outline: Outline) -> Parents:
    """Some lists call a predecessor the parent."""
    sheet = outline.sheet
    named = {
        own: own.lines[0].cells["parent"] for own in outline.tasks if "parent" in own.lines[0].cells
    }
    parents = {task: own for task, text in named.items() if (own := outline.find(text))}
    if "parent" in sheet.chosen:
        for task in named.keys() - parents.keys():
            with sheet.at(task.lines[0]):
                raise InputError(f'the parent "{named[task]}" is no task.')
        return parents
    if not parents or sheet.has("level"):
        sheet.drop("parent")
        return {}
    has_links = "predecessors" in sheet.columns or "successors" in sheet.columns
    are_bare = all(is_bare(sheet, own.lines[0]) for own in parents.values())
    if are_bare or (has_links and _could_be_summaries(parents)):
        return parents
    header = sheet.header("parent")
    raise InputError(
        f'{sheet.place}: the tasks under "{header}" could be summaries, predecessors or neither. '
        f"Give {flag('Parent', header)}, {flag('Predecessors', header)} "
        f"or {flag('ignore', header)}."
    )


def _could_be_summaries(parents: Parents) -> bool:
    """None is shorter than one of its members."""
    lengths = ((rough_length(a.lines[0]), rough_length(b.lines[0])) for a, b in parents.items())
    return all(above is None or above >= (own or 0) for own, above in lengths)


def _below(outline: Outline, depth: Callable[[Task], int], step: Callable[[Task], int]) -> Parents:
    """A task belongs to the last one above it that is less deep, by at least that one's step."""
    above: list[Task] = []
    parents: Parents = {}
    for task in outline.tasks:
        while above and depth(task) - depth(above[-1]) < step(above[-1]):
            above.pop()
        parents |= {task: above[-1]} if above else {}
        above.append(task)
    return parents


def _by_depth(outline: Outline) -> Parents:
    """By the outline level, or else by the indent."""
    if outline.sheet.has("level"):
        levels = {task: _level(outline, task) for task in outline.tasks}
        return _below(outline, levels.__getitem__, lambda _: 1)
    # One stray space must not turn the task above into a summary.
    return _below(
        outline, lambda own: own.lines[0].indent, lambda own: 1 + ("duration" in own.lines[0].cells)
    )


def _level(outline: Outline, task: Task) -> int:
    text = key_of(task.lines[0].cells.get("level", "0" * task.is_heading))
    if not (text.isdecimal() and len(text) < 4):
        with outline.sheet.at(task.lines[0]):
            raise InputError(f'the outline level must be a whole number, not "{text}".')
    return int(text)


def _by_grouping(outline: Outline) -> Parents:
    """Rows are also grouped just to fold them away, below a task like any other."""
    sheet, grid = outline.sheet, outline.sheet.grid
    parents = _below(outline, lambda own: grid.depths.get(own.lines[0].number, 0), lambda _: 1)
    if "level" in sheet.chosen:
        return parents
    if not _could_be_summaries(parents):
        return {}
    members: dict[Task, list[Task]] = {}
    for task, parent in parents.items():
        members.setdefault(parent, []).append(task)
    for parent, own in members.items():
        line = parent.lines[0]
        is_clear = grid.has_summaries_above or outline.headings.stands_out(line)
        if not (is_clear or rough_length(line) is None or _sums_up(outline, parent, own)):
            with sheet.at(line):
                raise InputError(
                    f'the rows below "{parent.name}" are grouped, so it could be their summary or '
                    f"a task. Give {flag('Outline level', GROUPING)} for a summary, or "
                    f"{flag('Outline level')} for a task."
                )
    return parents


def _is_idle(task: Task) -> bool:
    return task.lines[0].cells.keys().isdisjoint(["resources", "predecessors", "successors"])


def _by_letter(outline: Outline) -> Parents:
    """A1 and A2 belong to A, if the whole list is laid out so and the durations allow it."""
    parents = {
        task: outline.by_id[match[1]]
        for task in outline.tasks
        if (match := re.fullmatch(r"([a-z])-?\d{1,2}", task.id.casefold()))
        and match[1] in outline.by_id
    }
    is_whole = {*parents, *parents.values()} == {*outline.tasks} and len({*parents.values()}) > 1
    are_idle = all("resources" not in own.lines[0].cells for own in parents.values())
    return parents if is_whole and are_idle and _could_be_summaries(parents) else {}


def _by_dates(outline: Outline) -> Parents:
    """In a list without links: rows that each span just the next ones, from the top to the end."""
    sheet, tasks = outline.sheet, outline.tasks
    parents: Parents = {}
    if sheet.has("predecessors") or sheet.has("successors") or not sheet.has("end"):
        return {}
    try:
        spans = [
            (sheet.day(own.lines[0], "start"), sheet.day(own.lines[0], "end")) for own in tasks
        ]
    except (InputError, KeyError):
        return {}
    head = 0
    while head < len(tasks):
        end = head + 1
        while (
            end < len(tasks) and spans[head][0] <= spans[end][0] <= spans[end][1] <= spans[head][1]
        ):
            end += 1
        if not (_is_idle(tasks[head]) and _sums_up(outline, tasks[head], tasks[head + 1 : end])):
            return {}
        parents |= dict.fromkeys(tasks[head + 1 : end], tasks[head])
        head = end
    return parents if len({*parents.values()}) > 1 else {}


def _sums_up(outline: Outline, task: Task, members: list[Task]) -> bool:
    """Whether its duration is the sum of several members', or its dates span theirs."""
    sheet, line = outline.sheet, task.lines[0]
    if len(members) < 2:
        return False
    with suppress(InputError, KeyError):
        starts, ends = ([sheet.day(own.lines[0], f) for own in members] for f in ("start", "end"))
        return (sheet.day(line, "start"), sheet.day(line, "end")) == (min(starts), max(ends))
    return rough_length(line) == sum(rough_length(own.lines[0]) or 0 for own in members)


def _under_headings(outline: Outline) -> None:
    """A heading takes the tasks up to the next. One that stands out may show their total."""
    is_flat = not any(task.children for task in outline.tasks)

    def could_head(task: Task) -> bool:
        return task.is_heading or (
            is_flat and _is_idle(task) and outline.headings.stands_out(task.lines[0])
        )

    # A sum may be chance. So such rows have to open the list, all add up, and be linked to by none.
    phases = [*_stretches(outline.tasks, could_head)]
    texts = outline.sheet.texts("predecessors", "successors")
    if (
        phases
        and phases[0][0] is outline.tasks[0]
        and all(own.is_heading or _sums_up(outline, own, members) for own, members in phases)
    ):
        written = (
            own.task for text in texts for item in link_items(text) for own in readings(item)
        )
        if {*map(outline.find, written)}.isdisjoint(own for own, _ in phases):
            for head, _ in phases:
                head.is_heading = True
    for head, members in [*_stretches(outline.tasks, lambda own: own.is_heading)]:
        for task in members:
            if task.parent is head.parent:
                head.adopt(task)


def _stretches(
    tasks: list[Task], opens: Callable[[Task], bool]
) -> Iterator[tuple[Task, list[Task]]]:
    places = [place for place, task in enumerate(tasks) if opens(task)]
    for first, end in zip(places, [*places[1:], len(tasks)], strict=False):
        yield tasks[first], tasks[first + 1 : end]
