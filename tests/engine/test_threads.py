"""Ctrl-C at the moment when supervised work is being started."""

import threading
from types import SimpleNamespace

import pytest

from splitplan.engine import threads
from splitplan.engine.stop import Stop
from splitplan.engine.threads import supervise


def test_ctrl_c_while_the_thread_starts_leaves_no_work_running(monkeypatch):
    begun, threads, start = threading.Event(), [], threading.Thread.start

    def interrupted_start(thread):
        threads.append(thread)
        start(thread)
        begun.wait(0.2)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    with pytest.raises(KeyboardInterrupt):
        supervise(begun.set, Stop(float("inf")), lambda: None)
    threads[0].join(60)
    assert (threads[0].is_alive(), begun.is_set()) == (False, False)


def test_work_is_not_left_running_because_the_whole_interpreter_stood_still(monkeypatch):
    looks, release = [], threading.Event()

    def clock():
        """A minute passes between the first two looks."""
        looks.append(None)
        if len(looks) > 3:
            release.set()
        return 60.0 * (len(looks) > 1)

    monkeypatch.setattr(threads, "time", SimpleNamespace(perf_counter=clock))
    assert threads.finishes(release.wait, Stop(0), 0.5, lambda: False)
