"""The chart's time axis: periods, dates or clock times, whichever fits its length."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from splitplan.model import Calendar
from splitplan.model.calendar import clock_times
from splitplan.model.moments import Spelling

#: Up to so many working days, each has a tick; and up to so many, a faint line.
_TICKED_DAYS, _LINED_DAYS = 8, 60
#: Up to so many days, the ticks are clock times.
_CLOCK_DAYS = 3


def draw_time_axis(panels: Any, calendar: Calendar | None, end: int) -> None:
    """The axis under the last panel, and its grid in all."""
    from matplotlib.ticker import MaxNLocator

    last = panels[-1]
    last.set_xlim(-0.008 * end, 1.008 * end)
    if calendar is None:
        last.xaxis.set_major_locator(MaxNLocator(15, integer=True, steps=[1, 2, 5, 10]))
        last.set_xlabel("period", fontsize=9)
    else:
        labels, lines = ticks(calendar, end, _TICKED_DAYS, date.isoformat)
        last.set_xticks([*labels], [*labels.values()])
        last.set_xticks(lines, minor=True)
        last.set_xlabel("working time" if calendar.period_minutes else "working days", fontsize=9)
    for axes in panels:
        axes.grid(axis="x", which="major", color="#cccccc", linewidth=0.7)
        axes.grid(axis="x", which="minor", color="#eeeeee", linewidth=0.5)
        axes.set_axisbelow(True)
        axes.tick_params(axis="x", which="both", labelsize=8, length=0)
        for spine in axes.spines.values():
            spine.set_color("#cccccc")
    panels[0].tick_params(axis="x", labeltop=panels[0].get_ylim()[0] > 30)


def ticks(
    calendar: Calendar, end: int, most: int, spell: Spelling
) -> tuple[dict[int, str], Sequence[int]]:
    """Up to `most` dates as labels by period, and the periods with a faint line."""
    days = calendar.days(end)
    mornings = [t for t in range(end) if t == 0 or days[t] != days[t - 1]]
    if calendar.period_minutes and len(mornings) <= _CLOCK_DAYS:
        step, labels = -(-end // 12), {}
        for morning, evening in zip(mornings, [*mornings[1:], end], strict=True):
            for t in range(morning, max(morning + 1, evening - step // 2), step):
                labels[t] = f"{clock_times(calendar, t)[0]:%H:%M}" + f"\n{spell(days[t])}" * (
                    t == morning
                )
        return labels, range(end + 1) if end <= 100 else mornings
    times = mornings
    if len(mornings) > most:
        times = [
            t for t in times if not t or days[t].isocalendar()[:2] != days[t - 1].isocalendar()[:2]
        ]
    times = times[:: -(-len(times) // most)]
    if len(times) > 1 and times[1] < end / 12:
        del times[0]
    lines = [*mornings, end] if len(mornings) <= _LINED_DAYS else []
    return {t: spell(days[t]) for t in times}, lines
