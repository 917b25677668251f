"""The number of cores."""

import builtins
import io
import os
import sys

import pytest

from splitplan.common.machine import cores


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
@pytest.mark.parametrize(
    ("quota", "expected"), [("300000 100000", 3), ("50000 100000", 1), ("max 100000", 64)]
)
def test_a_containers_cpu_quota_limits_the_cores(monkeypatch, quota, expected):
    path, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, open
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64))
    monkeypatch.setattr(
        os.path, "exists", lambda p: p == path or ("cgroup" not in str(p) and exists(p))
    )
    monkeypatch.setattr(
        builtins,
        "open",
        lambda p, *a, **k: io.StringIO(quota) if p == path else real_open(p, *a, **k),
    )
    assert cores() == expected
