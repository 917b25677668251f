"""Time windows under the calendar."""

import pytest
from support.projects import context_for, single

from splitplan.arrays.windows import critical_path, time_windows


def test_windows_follow_the_calendar():
    instance = context_for(single()).instance
    windows = time_windows(instance, 6)
    assert critical_path(instance) == 5
    assert [int(times[0]) for times in windows[2:]] == [0, 5, 1, 6, 3]
    assert time_windows(instance, 4) is None


@pytest.mark.parametrize(
    ("rules", "finish", "work"),
    [
        ({}, 6, 4),
        ({"max_splits": 1}, 10, 4),
        ({"min_chunk": 2}, 10, 4),
        ({"max_splits": 0}, 12, 4),
        ({"restart": 1}, 11, 5),
    ],
    ids=str,
)
def test_windows_keep_the_limits_on_splitting(rules, finish, work):
    """The periods that are open are 0, 2, 4, 5, and all from 8 on."""
    instance = context_for(single(4, [(1, 2), (3, 4), (6, 8)], **rules)).instance
    assert critical_path(instance) == finish
    assert time_windows(instance, finish).work[0] == work
