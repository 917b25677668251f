"""The keys of `Project.uids`, and new UIDs for what has none."""

from collections.abc import Iterable, Mapping

from splitplan.model.schedule import GROUP_SEPARATOR


def task(name: str) -> str:
    return f"task {name}"


def group(path: Iterable[str]) -> str:
    return f"group {GROUP_SEPARATOR.join(path)}"


def resource(name: str) -> str:
    return f"resource {name}"


def assignment(task_uid: int, resource_uid: int) -> str:
    return f"assignment {task_uid} {resource_uid}"


class Uids:
    """Gives each key of some kinds its own UID: that which it had, or else one above all those."""

    def __init__(self, known: Mapping[str, int], *kinds: str, least: int = 1) -> None:
        self._known = {key: uid for key, uid in known.items() if key.split()[0] in kinds}
        self._next, self._least = max([0, *self._known.values()]) + 1, least
        self._given: set[int] = set()

    def take(self, key: str) -> int:
        uid = self._known.get(key, -1)
        if uid < self._least or uid in self._given:
            uid, self._next = self._next, self._next + 1
        self._given.add(uid)
        return uid
