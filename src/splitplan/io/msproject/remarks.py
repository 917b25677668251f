"""What a file has that is not modelled, gathered into one warning for each kind."""

from collections import defaultdict

from splitplan.common.errors import listing


class Remarks:
    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, text: str, *names: object) -> None:
        """`names` are the tasks, resources or days that it is about."""
        self._names[text] |= dict.fromkeys(map(str, names))

    def notes(self, place: str) -> list[str]:
        return [
            f"{place}: {text}" + f": {listing(names)}" * bool(names) + "."
            for text, names in self._names.items()
        ]
