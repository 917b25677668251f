"""Starts Python processes of our own."""

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import Any


def start_python(arguments: Sequence[str], **settings: Any) -> "subprocess.Popen[bytes]":
    """A child that finds the same packages as this process, however they came to be on its path.

    It has a process group of its own, so Ctrl-C reaches only its parent, and on Windows no window.
    `settings` are those of `subprocess.Popen`.
    """
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("this program has no Python of its own to start")
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    settings["env"] = os.environ | {"PYTHONPATH": path} | settings.get("env", {})
    if sys.platform == "win32":
        settings["creationflags"] = (
            subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        )
    else:
        settings["start_new_session"] = True
    # -P keeps a script's own folder off the path.
    return subprocess.Popen([sys.executable, "-P", *arguments], **settings)
