"""Which format a file has, by its extension or else by its content."""

import re
from enum import Enum, auto
from pathlib import Path

from splitplan.common.errors import InputError, listing


class Format(Enum):
    JSON = auto()
    TABLE = auto()
    PSPLIB = auto()
    PATTERSON = auto()
    BOCTOR = auto()
    #: Patterson or Boctor.
    NUMBERS = auto()
    MS_PROJECT = auto()
    GANTTPROJECT = auto()
    #: What MPXJ can turn into MS Project XML.
    MPXJ = auto()


_BY_SUFFIX = {
    ".json": Format.JSON,
    ".sm": Format.PSPLIB,
    ".mm": Format.PSPLIB,
    ".rcp": Format.PATTERSON,
    ".prb": Format.BOCTOR,
    **dict.fromkeys([".csv", ".tsv", ".xlsx", ".xlsm"], Format.TABLE),
    **dict.fromkeys([".mpp", ".mpt", ".mpx", ".xer", ".pod", ".planner"], Format.MPXJ),
    ".gan": Format.GANTTPROJECT,
}
#: The extensions of the projects that a benchmark takes from a folder.
PROJECT_SUFFIXES = (".json", ".sm", ".mm", ".rcp", ".prb")
_AS_TABLE = "Save it as .xlsx or .csv."
_MAX_LAGS = "a ProGen/max file. It has maximum time lags, which are not modelled."
#: Formats that are not read, by their extensions.
_OTHERS = {
    ".sch": _MAX_LAGS,
    ".xls": f"a workbook of Excel 97-2003. {_AS_TABLE}",
    ".xlsb": f"a binary Excel workbook. {_AS_TABLE}",
    ".ods": f"an OpenDocument spreadsheet. {_AS_TABLE}",
    ".numbers": f"a spreadsheet of Apple Numbers. {_AS_TABLE}",
    ".oplx": "an OmniPlan file. Export it as MS Project XML.",
    ".tjp": "a TaskJuggler project. Export it as MS Project XML.",
    ".dzn": "MiniZinc data. Use the PSPLIB file that it was made from.",
    ".rcmp": "an MPLIB file, of several projects with their own release dates.",
    ".msrcp": "an MSLIB file, of workers with levels of skill.",
    ".def": "an iMOPSE file, of workers with levels of skill.",
    ".fjs": "a flexible job shop.",
    ".docx": f"a Word document. Copy its table into a spreadsheet. {_AS_TABLE}",
}
#: The same by how they open, whatever they are called.
_OPENINGS = {
    rb"%PDF": f"a PDF file. Get the table that it was printed from. {_AS_TABLE}",
    rb"PK.{20,60}mimetypeapplication/vnd\.oasis": _OTHERS[".ods"],
    rb"[\d\s]+\[-?\d+(\s+-?\d+)*\]": _MAX_LAGS,
    rb"(?i)<!doctype html|<html": (
        "a web page. If it came in place of a file, download that again. If it shows the table, "
        f"open it in a spreadsheet program. {_AS_TABLE}"
    ),
    rb"<\?xml.{0,400}(Excel\.Sheet|office:spreadsheet)": f"an XML spreadsheet. {_AS_TABLE}",
    rb"\* Project Module \*": _OTHERS[".msrcp"],
    rb"version https://git-lfs": "a pointer of Git LFS, and not the file itself.",
}
#: With such an opening, the extension does not count.
_PLAINLY_A_PLAN = rb"ERMHDR\t|<.{0,500}(schemas\.microsoft\.com/project|\bwebLink=)"
_OLE = b"\xd0\xcf\x11\xe0"


def format_of(path: Path, data: bytes) -> Format:
    suffix = path.suffix.lower()
    opening = data[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").lstrip()
    for pattern, text in _OPENINGS.items():
        if re.match(pattern, opening, re.DOTALL):
            raise InputError(f"this format is not read. It is {text}")
    if data.startswith(_OLE) and _BY_SUFFIX.get(suffix) is not Format.MPXJ:
        if b"MSProject" in data:
            return Format.MPXJ
        raise InputError(f"this is an old Excel workbook, or one with a password. {_AS_TABLE}")
    if suffix in _BY_SUFFIX and not re.match(_PLAINLY_A_PLAN, opening, re.DOTALL):
        return _BY_SUFFIX[suffix]
    found = _by_content(opening)
    is_zip = opening.startswith(b"PK") and suffix != ".xls"
    if suffix in _OTHERS and (
        is_zip or found is None or (found is Format.TABLE and suffix != ".xls")
    ):
        raise InputError(f"this format is not read. It is {_OTHERS[suffix]}")
    if found is None:
        known = [*PROJECT_SUFFIXES, ".csv", ".xlsx", ".xml", ".mpp", ".xer", ".gan"]
        raise InputError(f"the format is not recognised. These are read: {listing(known, 12)}.")
    return found


def _by_content(opening: bytes) -> Format | None:
    if opening.startswith(b"{"):
        return Format.JSON
    if opening.startswith(b"<"):
        if re.search(rb"<project\s[^>]*\b(webLink|view-date)=", opening[:4000]):
            return Format.GANTTPROJECT
        is_other = re.search(
            rb"<APIBusinessObjects|<project\s[^>]*(mrproject-version|update_mode)", opening[:4000]
        )
        return Format.MPXJ if is_other else Format.MS_PROJECT
    if opening.startswith((b"ERMHDR", b"MPX,", b"MPX;")):
        return Format.MPXJ
    if re.search(rb"PRECEDENCE\s+RELATIONS|supersource", opening, re.IGNORECASE):
        return Format.PSPLIB
    if re.fullmatch(rb"[-\d\s.]*", opening[:200]):
        return Format.NUMBERS
    return Format.TABLE if re.search(rb"^PK|[,;\t|]", opening) else None
