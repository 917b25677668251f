"""Has MPXJ turn another program's file into MS Project XML. As a script, this module does that.

MPXJ runs on Java, which takes over signals and prints to the terminal. So it gets its own process.
"""

import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from splitplan.common.errors import InputError
from splitplan.common.files import read_bytes
from splitplan.common.processes import start_python

_NO_JAVA, _UNKNOWN, _FAILED = 3, 4, 5
_MOST_SECONDS = 600
_OR_EXPORT = "Or save the plan as MS Project XML, which needs neither."


def converted(data: bytes, suffix: str) -> bytes:
    if not (find_spec("mpxj") and find_spec("jpype")):
        raise InputError(
            'this format is read through MPXJ. Install it with pip install "splitplan[mpxj]", and '
            f"Java 11 or later. {_OR_EXPORT}"
        )
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, f"plan{suffix[:20]}"), Path(folder, "converted.xml")
        # MPXJ tells the format by the first 512 bytes, and gives up on a shorter file.
        source.write_bytes(data.ljust(512) if data.startswith(b"<") else data)
        quiet = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        process = start_python(["-m", __name__, str(source), str(target)], **quiet)
        try:
            code = process.wait(_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"MPXJ has not read it in {_MOST_SECONDS} seconds.") from None
        finally:
            process.kill()
            process.wait()
        if code == 0:
            return read_bytes(target)
        if code == _NO_JAVA:
            raise InputError(
                "this format is read through MPXJ, which needs Java 11 or later. Install that, "
                f"such as Debian's default-jre-headless, or set JAVA_HOME. {_OR_EXPORT}"
            )
        said = (
            target.read_text(errors="replace")[:200]
            if code == _FAILED
            else "its format is not known"
        )
        raise InputError(f"MPXJ cannot read it: {said}. Is it damaged, or has it a password?")


def _convert(source: str, target: str) -> int:
    import jpype
    import mpxj  # noqa: F401  It adds its archives to Java's class path.

    try:
        jpype.startJVM("-Djava.awt.headless=true")
    except Exception:  # JPype has several classes for a Java that is missing or too old.
        return _NO_JAVA
    package = jpype.JPackage("org").mpxj
    try:
        if (plan := package.reader.UniversalProjectReader().read(source)) is None:
            return _UNKNOWN
        package.writer.UniversalProjectWriter(package.writer.FileFormat.MSPDI).write(plan, target)
    except jpype.JException as error:
        Path(target).write_text(str(error.getMessage()), errors="replace")
        return _FAILED
    return 0


if __name__ == "__main__":
    sys.exit(_convert(*sys.argv[1:]))
