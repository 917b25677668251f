"""What openpyxl leaves out when it streams a workbook: merged cells, grouped rows, and
text that is struck through in part.
"""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse


class Layout(NamedTuple):
    #: Of each merged range: the index of its first column, and its first and last row number.
    merged: list[tuple[int, int, int]]
    #: By row number, for rows in a group.
    depths: dict[int, int]
    has_summaries_above: bool


def _elements(archive: ZipFile, part: str) -> Iterator[tuple[str, Mapping[str, str]]]:
    """Names and attributes, without their namespaces."""
    with archive.open(part) as file:
        for _, element in iterparse(file):
            if (name := element.tag.rpartition("}")[2]) not in ("c", "v", "f"):
                yield name, {key.rpartition("}")[2]: own for key, own in element.items()}
                element.clear()


def _targets(archive: ZipFile, part: str) -> Iterator[tuple[Mapping[str, str], str]]:
    """The relationships of a part, each with the path that it leads to."""
    folder, name = posixpath.split(part)
    for _, own in _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        if "Target" in own:
            yield own, posixpath.normpath(posixpath.join(folder, own["Target"])).lstrip("/")


def _main_part(archive: ZipFile) -> str:
    found = (path for own, path in _targets(archive, "") if own["Type"].endswith("officeDocument"))
    return next(found, "xl/workbook.xml")


def wants_calculation(archive: ZipFile) -> bool:
    """Whether the workbook asks for its formulas to be calculated when it is opened."""
    elements = _elements(archive, _main_part(archive))
    return any(own.get("fullCalcOnLoad") in ("1", "true") for _, own in elements)


def corrected_texts(archive: ZipFile) -> dict[str, str]:
    """By the whole text of each cell in which some is struck through: what is left of it."""
    found = {}
    for part in (own for own in archive.namelist() if re.search(r"(trings|sheet\d*)\.xml$", own)):
        data = archive.read(part)
        for _, element in iterparse(io.BytesIO(data)) if b"strike" in data else ():
            if element.tag.endswith(("}si", "}is")):
                runs = [
                    (own.findtext("{*}t", ""), _is_struck(own)) for own in element.iterfind("{*}r")
                ]
                if any(is_struck for _, is_struck in runs):
                    left = "".join(text for text, is_struck in runs if not is_struck)
                    found["".join(text for text, _ in runs)] = left.strip()
                element.clear()
    return found


def _is_struck(run: Element) -> bool:
    return any(own.get("val") not in ("0", "false") for own in run.iterfind("{*}rPr/{*}strike"))


def layouts_of(archive: ZipFile) -> dict[str, Layout]:
    """By the title of the sheet."""
    main = _main_part(archive)
    paths = {own["Id"]: path for own, path in _targets(archive, main)}
    return {
        own["name"]: _layout(archive, paths[own["id"]])
        for name, own in _elements(archive, main)
        if name == "sheet" and paths.get(own.get("id", "")) in archive.namelist()
    }


def _layout(archive: ZipFile, part: str) -> Layout:
    from openpyxl.utils import range_boundaries

    merged, depths, is_above, number = [], {}, False, 0
    for name, own in _elements(archive, part):
        if name == "row":
            number = int(float(own.get("r", number + 1)))
            if depth := int(own.get("outlineLevel", 0)):
                depths[number] = depth
        elif name == "mergeCell":
            column, first, _, last = range_boundaries(own["ref"])
            merged += [(column - 1, first, last)] if column and first and last > first else []
        elif name == "outlinePr":
            is_above = own.get("summaryBelow") in ("0", "false")
    return Layout(merged, depths, is_above)
