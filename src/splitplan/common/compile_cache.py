"""Keeps Numba's cache on disk sound.

Numba does not flush its files or check them, so a crash or a full disk can leave one empty, cut
short or partly zeroed. Loading it then fails in every later process, or runs broken code. So each
file gets a checksum beside it, and one that does not match is deleted and compiled again.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .digest import source_digest


def guard_cache(dispatcher: Any, stem: str) -> None:
    """Check a function's files before each load. Their names are `stem`, a digest and more."""
    compile_or_load = dispatcher.compile

    def checked(signature: Any) -> Any:
        folder = Path(dispatcher.stats.cache_path)
        for path in _entries(folder, stem):
            if not _is_sound(path):
                _delete(path)
        misses = dispatcher.stats.cache_misses.total()
        function = compile_or_load(signature)
        if dispatcher.stats.cache_misses.total() > misses:
            _seal(folder, stem)
        return function

    dispatcher.compile = checked


def _entries(folder: Path, stem: str, digest: str | None = None) -> Iterator[Path]:
    """The index and data files for a digest, by default that of this source."""
    pattern = re.compile(rf"{re.escape(stem)}_{digest or source_digest()}-.*\.nb[ic]")
    return (path for path in folder.glob(f"{stem}_*") if pattern.fullmatch(path.name))


def _seal(folder: Path, stem: str) -> None:
    """Write the checksums, and delete what earlier versions of the source have left."""
    current = set(_entries(folder, stem))
    for path in set(_entries(folder, stem, "[0-9a-f]+")) - current:
        _delete(path)
    for path in current:
        with suppress(OSError):
            _checksum_file(path).write_bytes(_checksum(path))


def _is_sound(path: Path) -> bool:
    try:
        return _checksum_file(path).read_bytes() == _checksum(path)
    except OSError:
        return False


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
        _checksum_file(path).unlink()


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _checksum_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")
