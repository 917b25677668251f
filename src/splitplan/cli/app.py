"""The `splitplan` command.

Exit codes: 0 a schedule, 1 none or a failed verification, 2 bad input.
"""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from splitplan import __version__
from splitplan.common.errors import InputError, UnsupportedError
from splitplan.common.machine import rare_collections

from . import experiments, exporting, generating, projects, questions
from .console import messages_to_stderr, say
from .flag_groups import with_flag_groups

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    projects.solve,
    questions.tradeoff,
    questions.hire,
    projects.verify,
    projects.convert,
    exporting.export,
    generating.generate,
    experiments.benchmark,
    experiments.study,
):
    app.command()(with_flag_groups(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"splitplan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Shortest project schedules with modes, vacations and splitting."""


def main() -> None:
    """Run the command, turning bad input into one message."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # The interpreter's last collection would read every object of Numba and Matplotlib.
    atexit.register(gc.freeze)
    try:
        with messages_to_stderr(), rare_collections():
            app(prog_name="splitplan")
    except (InputError, UnsupportedError) as error:
        say(f"error: {error}")
        sys.exit(2)
    except SystemExit as stop:
        _exit_now_if_held_up(stop.code)
        raise


def _exit_now_if_held_up(code: object) -> None:
    """The output is complete, so a solver library that is still running is not waited for."""
    threads = sys.modules.get("splitplan.engine.threads")
    if threads is not None and threads.any_left_running():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code if isinstance(code, int) else 0)
