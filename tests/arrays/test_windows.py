"""Time windows under the calendar."""

from support.projects import context_for, single

from splitplan.arrays.windows import critical_path, time_windows


def test_windows_follow_the_calendar():
    instance = context_for(single()).instance
    windows = time_windows(instance, 6)
    assert critical_path(instance) == 5
    assert [int(times[0]) for times in windows[2:]] == [0, 5, 1, 6, 3]
    assert time_windows(instance, 4) is None
