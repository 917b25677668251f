"""An XML file as elements whose values are checked as they are read."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from splitplan.common import limits
from splitplan.common.checks import shown
from splitplan.common.errors import InputError

#: Some programs write every digit of a binary fraction, as in 0.01000000000000000020816...
_NUMBER = r"\d{1,15}(?:\.\d{1,200})?"
_DURATION = re.compile(
    rf"P(?:0Y)?(?:0M)?(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?"
)
#: Most of a large file, and of no use here.
_SKIPPED = ("TimephasedData", "Baseline", "ExtendedAttribute")


class Node:
    """An element. A child that is missing or empty has no value."""

    def __init__(self, element: Element) -> None:
        self._element = element

    def all(self, path: str) -> Iterator["Node"]:
        return map(Node, self._element.iterfind(path))

    def text(self, path: str) -> str:
        return (self._element.findtext(path) or "").strip()

    @property
    def name(self) -> str:
        """On one line, without control characters."""
        return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", self.text("Name")).split())

    def _fault(self, path: str, what: str) -> InputError:
        return InputError(f"<{path}> must be {what}, not {shown(self.text(path))}.")

    def flag(self, path: str, default: bool = False) -> bool:
        text = self.text(path).lower()
        if text not in ("", "0", "1", "true", "false"):
            raise self._fault(path, "0 or 1")
        return text in ("1", "true") if text else default

    def number(self, path: str, default: int = 0) -> Fraction:
        text = self.text(path)
        if text and not re.fullmatch(
            rf"[-+]?(?:{_NUMBER}|\.\d{{1,20}})(?:[eE][-+]?\d)?", text, re.ASCII
        ):
            raise self._fault(path, "a number")
        return round(Fraction(text or default), 9)

    def integer(self, path: str, default: int | None = 0, within: range | None = None) -> int:
        """Without a default, it has to be there."""
        if default is None and not self.text(path):
            raise InputError(f"<{path}> is missing.")
        number = self.number(path, default or 0)
        if number.denominator > 1:
            raise self._fault(path, "a whole number")
        if within is not None and number.numerator not in within:
            raise self._fault(path, f"from {within[0]} to {within[-1]}")
        return number.numerator

    def moment(self, path: str) -> datetime | None:
        """Any time zone is that of the whole plan, and so is dropped."""
        if (text := self.text(path)) in ("", "NA"):
            return None
        with suppress(ValueError):
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            if 1900 <= moment.year <= 3000:
                return moment
        raise self._fault(path, "a time such as 2027-01-04T08:00:00")

    def minute_of_day(self, path: str) -> int:
        match = re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)(:\d\d.*)?", self.text(path), re.ASCII)
        if not match or (minute := 60 * int(match[1]) + int(match[2])) > 24 * 60:
            raise self._fault(path, "a time of day such as 08:00:00")
        return minute

    def minutes(self, path: str) -> Fraction | None:
        """Those of a duration, to the nearest one."""
        if not (text := self.text(path)):
            return None
        if not (match := _DURATION.fullmatch(text)) or not text.isascii():
            raise self._fault(path, "a duration such as PT8H0M0S")
        days, hours, minutes, seconds = (Fraction(own or 0) for own in match.groups())
        return Fraction(round(1440 * days + 60 * hours + minutes + seconds / 60))


def parsed(data: bytes) -> Node:
    """The root of MS Project XML."""
    if (root := root_of(data)).tag != "Project":
        raise InputError(f"this is XML, but not MS Project's: its root is <{root.tag[:50]}>.")
    return Node(root)


def root_of(data: bytes) -> Element:
    """With namespaces dropped. A document type, and so any entity, is refused."""
    depth = count = 0
    try:
        source = io.BytesIO(data.lstrip(b" \t\r\n") if b"\0" not in data[:4] else data)
        for event, element in (events := iterparse(source, ("start", "end"), forbid_dtd=True)):
            depth, count = depth + (1 if event == "start" else -1), count + (event == "start")
            if depth > limits.XML_DEPTH or count > limits.XML_ELEMENTS:
                raise InputError(
                    f"it is past the limit of {limits.XML_DEPTH} levels of nesting, or of "
                    f"{limits.XML_ELEMENTS:,} elements."
                )
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
                if element.tag in _SKIPPED:
                    element.clear()
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError("it has a DOCTYPE or entities. A plan has neither.") from None
    except (ParseError, ValueError, LookupError) as error:
        cut = " Is the file cut off?" * (
            "no element found" in str(error) or "unclosed" in str(error)
        )
        raise InputError(f"this is not well-formed XML: {error}.{cut}") from None
    root: Element = events.root
    return root
