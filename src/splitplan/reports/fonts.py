"""Finds installed fonts for the characters that Matplotlib's own font lacks, such as Chinese."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_fallback_fonts(figure: "Figure") -> None:
    """Give each text of a finished figure the further font families that it needs."""
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    if families := families_for(frozenset("".join(text.get_text() for text in texts))):
        for text in texts:
            text.set_fontfamily([*text.get_fontfamily(), *families])


@lru_cache(maxsize=16)
def families_for(characters: frozenset[str]) -> tuple[str, ...]:
    """A few installed families that cover what the default font does not, as far as any can."""
    from matplotlib import font_manager

    default = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    missing = {code for code in map(ord, characters) if not default.get_char_index(code)}
    covered = dict(_coverage(missing)) if missing else {}
    families = []
    while (
        covered and missing & covered[best := max(covered, key=lambda f: len(covered[f] & missing))]
    ):
        families.append(best)
        missing -= covered.pop(best)
    return tuple(families)


def _coverage(codes: set[int]) -> Iterator[tuple[str, set[int]]]:
    """Each family that has some of these characters in its regular style, sans-serif ones first."""
    from matplotlib.ft2font import FT2Font

    for entry in sorted(_installed_fonts(), key=lambda e: ("Sans" not in e.name, e.name)):
        # Last Resort has a placeholder for every character.
        if (
            entry.style == "normal"
            and 300 <= _weight(entry) <= 500
            and "Last Resort" not in entry.name
        ):
            with suppress(OSError, RuntimeError):
                font = FT2Font(entry.fname)
                if own := {code for code in codes if font.get_char_index(code)}:
                    yield entry.name, own


def _weight(entry: Any) -> int:
    from matplotlib.font_manager import weight_dict

    return weight_dict.get(entry.weight, entry.weight)


def _installed_fonts() -> list[Any]:
    """Matplotlib lists the fonts only once, when it is first used, so later ones are added here."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in set(findSystemFonts()) - {entry.fname for entry in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    return fontManager.ttflist
