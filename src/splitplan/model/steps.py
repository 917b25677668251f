"""A step of a critical chain."""

from typing import NamedTuple


class Step(NamedTuple):
    """One activity of a critical chain, and why it is no earlier.

    Attributes:
        activity: Its name.
        cause: "link" to a predecessor, "busy" people or resources, an "absence", its "release", a
            "pin", the "start" of the plan, or "choice": it could be earlier, and waits only to
            spare a split or a change.
        after: The activity that it waits for, which is the step before it. None for the first.
        who: The people or resources that are busy or away.
        text: All of that as a sentence, with dates if there is a calendar.
    """

    activity: str
    cause: str
    after: str | None
    who: tuple[str, ...]
    text: str

    def __str__(self) -> str:
        return self.text
