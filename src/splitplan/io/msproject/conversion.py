"""Has MPXJ turn another program's file into MS Project XML. As a script, this module does that.

MPXJ runs on Java, which takes over signals and prints to the terminal. So it gets its own process.
"""

import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from splitplan.common.errors import InputError, suggest
from splitplan.common.files import read_bytes
from splitplan.common.processes import start_python

_NO_JAVA, _UNKNOWN, _FAILED = 3, 4, 5
_MOST_SECONDS = 600
_OR_EXPORT = "Or save the plan as MS Project XML, which needs neither."


class Facts(NamedTuple):
    """What MPXJ knows of a file, and does not write."""

    projects: list[str]
    #: The one that was converted.
    project: str
    is_primavera: bool
    #: The UIDs of the tasks that last as long as others do.
    spanning: list[int]
    #: By UID: the type and the date of a second constraint.
    constraints: dict[str, tuple[int, str]]


def converted(data: bytes, suffix: str, project: str | None) -> tuple[bytes, Facts]:
    """Of the project with this name, or else of the one that MPXJ takes for the main one."""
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
        target.with_suffix(".json").write_text(json.dumps(project))
        process = start_python(["-m", __name__, str(source), str(target)], **quiet)
        try:
            code = process.wait(_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"MPXJ has not read it in {_MOST_SECONDS} seconds.") from None
        finally:
            process.kill()
            process.wait()
        if code == 0:
            facts = Facts(*json.loads(read_bytes(target.with_suffix(".json"))))
            if project is not None and facts.project.casefold() != project.casefold():
                raise InputError(
                    f'it has no project "{project}". {suggest(project, facts.projects)}'
                )
            return read_bytes(target), facts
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
    """A JSON file beside the target has the name of the project, and gets the facts."""
    import jpype
    import mpxj  # noqa: F401  It adds its archives to Java's class path.

    try:
        jpype.startJVM("-Djava.awt.headless=true")
    except Exception:  # JPype has several classes for a Java that is missing or too old.
        return _NO_JAVA
    package = jpype.JPackage("org").mpxj
    exchange = Path(target).with_suffix(".json")
    wanted = json.loads(exchange.read_text())
    try:
        reader = package.reader.UniversalProjectReader
        if (plan := reader().read(source)) is None:
            return _UNKNOWN
        is_primavera = plan.getProjectProperties().getFileApplication() == "Primavera"
        plans = [*reader().readAll(source)] if is_primavera else [plan]
        named = (own for own in plans if wanted and _name(own).casefold() == wanted.casefold())
        plan = next(named, plan)
        exchange.write_text(json.dumps(_facts(plan, plans, is_primavera)))
        package.writer.UniversalProjectWriter(package.writer.FileFormat.MSPDI).write(plan, target)
    except jpype.JException as error:
        Path(target).write_text(str(error.getMessage()), errors="replace")
        return _FAILED
    return 0


def _name(plan: Any) -> str:
    properties = plan.getProjectProperties()
    return str(properties.getProjectID() or properties.getName() or "")


def _facts(plan: Any, plans: list[Any], is_primavera: bool) -> Facts:
    facts = Facts([*map(_name, plans)], _name(plan), is_primavera, [], {})
    for task in plan.getTasks() if is_primavera else ():
        if str(task.getActivityType()) in ("LEVEL_OF_EFFORT", "WBS_SUMMARY"):
            facts.spanning.append(int(task.getUniqueID()))
        kind, moment = task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()
        if kind is not None and moment is not None:
            number = {"START_ON": 2, "FINISH_ON": 3}.get(str(kind), int(kind.getValue()))
            facts.constraints[str(task.getUniqueID())] = number, str(moment)
    return facts


if __name__ == "__main__":
    sys.exit(_convert(*sys.argv[1:]))
