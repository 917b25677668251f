"""Which tasks of a list are summaries of which. The first of its signs that a list has decides."""

import re
from collections.abc import Callable

from splitplan.common.errors import InputError

from .naming import GROUPING, INDENT, PHASE_ROWS
from .outline import Outline, Task, key_of
from .phases import Phases, stretches_of
from .rows import is_bare, is_long_enough, rough_length
from .settings import flag

#: Each task that is in a group, with its summary.
Parents = dict[Task, Task]
_DEEPEST = 100


def nest(outline: Outline) -> None:
    parents: Parents = {}
    signs = {
        None: [_by_level, _by_indent, _by_grouping, _by_letter, _by_phases],
        "": [],
        INDENT: [_by_indent],
        GROUPING: [_by_grouping],
        PHASE_ROWS: [_by_phases],
    }
    for sign in (_by_code, _by_parent, *signs[_way(outline)]):
        if parents := sign(outline):
            break
    for task, parent in parents.items():
        parent.adopt(task)
    for task in outline.tasks:
        _check_depth(outline, task)
        task.is_heading &= not task.children
    _under_headings(outline)


def _way(outline: Outline) -> str | None:
    """What the user has given for the outline level, if that is no column."""
    choice = outline.sheet.chosen.get("level")
    return choice.header if choice and "level" not in outline.sheet.columns else None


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
    return all(is_long_enough(above.lines[0], own.lines[0]) for own, above in parents.items())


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


def _by_level(outline: Outline) -> Parents:
    if not outline.sheet.has("level"):
        return {}
    levels = {task: _level(outline, task) for task in outline.tasks}
    return _below(outline, levels.__getitem__, lambda _: 1)


def _by_indent(outline: Outline) -> Parents:
    """Names are also indented to set details off, below a task that is not their summary."""
    sheet = outline.sheet
    if sheet.has("level"):
        return {}
    # One stray space must not turn the task above into a summary.
    parents = _below(
        outline, lambda own: own.lines[0].indent, lambda own: 1 + ("duration" in own.lines[0].cells)
    )
    for task, parent in parents.items() if _way(outline) is None else ():
        if _is_shorter(parent, task) or _is_of_another_letter(parent, task):
            with sheet.at(parent.lines[0]):
                raise InputError(
                    f'"{task.name}" is indented below "{parent.name}", whose length or ID is not '
                    f"that of its summary. Give {flag('Outline level', INDENT)} if indents show "
                    f"summaries, or {flag('Outline level')} if all these rows are tasks."
                )
    return parents


def _is_shorter(parent: Task, task: Task) -> bool:
    """Plain numbers are compared only with their like, as the table may give them any unit."""
    above, below = parent.lines[0], task.lines[0]
    for field in ("duration", "likely", "work"):
        own, theirs = rough_length(above, field), rough_length(below, field)
        if own and theirs:
            forms = {(t.cells[field][-1].isdigit(), t.cells.get("unit")) for t in (above, below)}
            return own < theirs and len(forms) == 1
    return False


def _is_of_another_letter(parent: Task, task: Task) -> bool:
    """Such as D1 below C, where C has a length."""
    match = re.fullmatch(r"([A-Z]) ([A-Z])-?\d{1,2}", f"{parent.id} {task.id}")
    has_length = any(rough_length(parent.lines[0], own) for own in ("duration", "likely", "work"))
    return bool(match and match[1] != match[2] and has_length)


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
    if _way(outline) == GROUPING:
        return parents
    if not _could_be_summaries(parents):
        return {}
    phases, members = Phases(outline, False), dict[Task, list[Task]]()
    for task, parent in parents.items():
        members.setdefault(parent, []).append(task)
    for parent, own in members.items():
        line = parent.lines[0]
        is_clear = grid.has_summaries_above or outline.headings.stands_out(line)
        if not (is_clear or rough_length(line) is None or phases.sums_up(parent, own)):
            with sheet.at(line):
                raise InputError(
                    f'the rows below "{parent.name}" are grouped, so it could be their summary or '
                    f"a task. Give {flag('Outline level', GROUPING)} for a summary, or "
                    f"{flag('Outline level')} for a task."
                )
    return parents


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


def _by_phases(outline: Outline) -> Parents:
    """A row that stands out, and has no link, becomes a heading."""
    is_chosen = _way(outline) == PHASE_ROWS
    phases = Phases(outline, is_chosen)
    standing_out = phases.standing_out()
    if standing_out and phases.are_unlinked(standing_out):
        for own in standing_out:
            own.head.is_heading = True
        return {}
    parents = {task: own.head for own in standing_out or phases.covering() for task in own.members}
    if is_chosen and not parents:
        raise InputError(
            f"{outline.sheet.place}: {flag('Outline level', PHASE_ROWS)} finds no row that "
            "stands out, or that sums up the next ones. Indent the tasks of each phase, or "
            "add a column Outline level."
        )
    return parents


def _under_headings(outline: Outline) -> None:
    """A heading takes the tasks up to the next."""
    for head, members in [*stretches_of(outline.tasks, lambda own: own.is_heading)]:
        for task in members:
            if task.parent is head.parent:
                head.adopt(task)
