"""The cells of a Markdown table, as a reader of the page sees them."""

import html
import re

#: The line below the header.
_RULER = re.compile(r"\|?:?-{2,}:?(\|:?-{2,}:?)+\|?")
_MARKED = re.compile(r"(\s*)(\*\*|__|~~|`)((?:(?!\2).)+)\2\s*")
_STRUCK = re.compile(r"~~[^~]+~~")
_LINK = re.compile(r"\[([^\[\]]+)\]\((?:https?:|[#./])[^()]*\)")


def strip_markup(rows: list[list[str]]) -> tuple[set[int], set[int]]:
    """In place. Returns the numbers of the rows with a cell of bold text, and of struck text."""
    rulers = [k for k, row in enumerate(rows) if _RULER.fullmatch("|".join(row).replace(" ", ""))]
    for index in rulers:
        rows[index] = []
    if rulers and (index := rulers[0]) > 0:  # It is no blank row, where links count those.
        rows[index - 1], rows[index] = [], rows[index - 1]
    marked: dict[str, set[int]] = {"**": set(), "__": set(), "~~": set(), "`": set()}
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            cell = re.sub(r"&#?\w{1,8};", lambda own: html.unescape(own[0]), cell)
            if match := _MARKED.fullmatch(cell):
                cell = match[1] + match[3]
                marked[match[2]].update([number] * any(map(str.isalpha, match[3])))
            row[column] = re.sub(r"<br ?/?>", "\n", _LINK.sub(r"\1", _STRUCK.sub("", cell)))
    return marked["**"] | marked["__"], marked["~~"]
