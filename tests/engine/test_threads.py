"""Ctrl-C at the moment when supervised work is being started."""

import threading

import pytest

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
