"""Matplotlib figures without pyplot, so with no window and no global state."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import InputError, listing
from ._io.text import check_writable, replace_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure, sized in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def check_figure_path(path: Path) -> None:
    """Refuse a path that `save_figure` would refuse."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a chart is saved as one of {listing(SUFFIXES)}.")
    check_writable(path)


def rendered(figure: "Figure", suffix: str) -> bytes:
    """The content of a file with that extension."""
    buffer = io.BytesIO()
    # Matplotlib cannot draw more than 65,536 pixels a side.
    dpi = min(130, 30_000 / max(figure.get_size_inches()))
    figure.savefig(buffer, format=suffix.lower().lstrip("."), dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure, whole or not at all."""
    check_figure_path(path)
    replace_file(path, rendered(figure, path.suffix))
