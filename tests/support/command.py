"""Runs the `splitplan` command, in this process."""

import sys
from typing import NamedTuple

import pytest

from splitplan.cli.app import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def command_runner(capfd, monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["splitplan", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capfd.readouterr())

    return run
