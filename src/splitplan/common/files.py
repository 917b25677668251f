"""The one place where files become text, and text becomes files."""

import codecs
import os
import secrets
import shutil
from pathlib import Path

from . import limits
from .checks import shown
from .errors import InputError

PathLike = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, if it can be read and is not too large."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so the read is limited too.
            data = b"" if size > limits.FILE_BYTES else file.read(size + 1)
            if len(data) > size:
                data += file.read(limits.FILE_BYTES)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(data)) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes.")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends: in the encoding that the file shows, else in `encoding`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    encoding = marked or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}". Examples: cp1252, cp1251, gbk.') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: byte {data[error.start]:#x} is not valid {encoding.upper()}. "
            "Save the file as UTF-8, or give its --encoding."
        ) from None
    # Ctrl-Z ends some files that come from DOS.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty.")
    return text


def check_writable(path: Path) -> None:
    """Fail now, and not after the work is done, if `path` cannot be written."""
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f'{path}: cannot be written: there is no folder "{path.parent}".')
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: its folder is read-only.")


def replace_file(path: Path, data: bytes) -> None:
    """Write a file whole or not at all."""
    check_writable(path)
    target = path.resolve()
    draft = target.with_name(f".splitplan-{secrets.token_hex(6)}.tmp")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A device or a pipe is written to, never replaced.
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def as_path(path: object) -> Path:
    """`path` as a Path, with an InputError for anything else."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {shown(path)}.")
    return Path(path)
