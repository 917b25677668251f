"""Matplotlib figures without pyplot, so with no window and no global state."""

import io
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from splitplan.common.errors import InputError, listing
from splitplan.common.files import check_writable, replace_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
_settings_lock = threading.Lock()


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure, sized in inches."""
    load_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def load_matplotlib() -> None:
    """Import it, which would fail if MPLBACKEND named a backend that is not installed here.

    Notebooks set that for the commands that they run. We draw without any backend.
    """
    with _settings_lock:
        backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
        try:
            import matplotlib
        finally:
            if backend is not None:
                os.environ["MPLBACKEND"] = backend
        if backend:  # The user's own plots still get it, if it exists.
            with suppress(ValueError):
                matplotlib.rcParams["backend"] = backend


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
    from matplotlib import rc_context

    buffer = io.BytesIO()
    # Matplotlib cannot draw more than 65,536 pixels a side.
    dpi = min(130, 30_000 / max(figure.get_size_inches()))
    # In SVG, text stays text, in the reader's own fonts. That setting is global, hence the lock.
    with _settings_lock, rc_context({"svg.fonttype": "none", "text.usetex": False}):
        figure.savefig(buffer, format=suffix.lower().lstrip("."), dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure, whole or not at all."""
    check_figure_path(path)
    replace_file(path, rendered(figure, path.suffix))
