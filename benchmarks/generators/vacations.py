"""Random vacations, as in appendix A of Buddhakulsomsiri and Kim (2006)."""

from collections import Counter
from dataclasses import replace

import numpy as np

from splitplan.common import limits
from splitplan.common.checks import real, whole
from splitplan.common.errors import InputError
from splitplan.model import Project, Resource, Vacation
from splitplan.solver.request import as_solved

from .indicators import SHORT, critical_path

_LONGEST = 5
#: Beyond this many unit-periods, units go away in teams that share a calendar.
_MOST_CELLS = 3_000_000


def add_vacations(
    project: Project,
    share: float = 0.2,
    short_share: float = 0.5,
    seed: int = 0,
    *,
    span: int | None = None,
) -> Project:
    """The project with random vacations for each unit of each renewable resource.

    Args:
        project: The `Project` to add them to.
        share: The share of the time that each unit is away.
        short_share: The share of the vacations that last 1 or 2 periods. The others last 3 to 5.
        seed: The seed of the random choices.
        span: Vacations lie in [0, span). By default that is the sum of the longest durations,
            as in the paper; past 1,000, no more than four times what the work is likely to take.
    """
    share, short_share = real(share, "the vacation share", 1), real(short_share, "short_share", 1)
    project = as_solved(project, None)
    span = _default_span(project) if span is None else whole(span, "span", limits.HORIZON, least=1)
    if share == 1:
        raise InputError("the vacation share must be below 1, or no work could be done.")
    random = np.random.default_rng(whole(seed, "seed", 2**64))
    resources = tuple(
        replace(r, vacations=r.vacations + _vacations(r, span, share, short_share, random))
        if r.renewable
        else r
        for r in project.resources
    )
    return replace(project, resources=resources)


def _default_span(project: Project) -> int:
    modes = [project.modes_of(activity) for activity in project.activities]
    total = sum(max(mode.duration for mode in own) for own in modes)
    by_work = (
        sum(m.duration * m.demands.get(r.name, 0) / len(own) for own in modes for m in own)
        / r.capacity
        for r in project.resources
        if r.renewable and r.capacity
    )
    return min(total, max(1000, 4 * round(max([critical_path(project), *by_work]))))


def _vacations(
    resource: Resource, span: int, share: float, short_share: float, random: np.random.Generator
) -> tuple[Vacation, ...]:
    teams = min(resource.capacity, 2000, max(10, _MOST_CELLS // max(span, 1)))
    units: Counter[tuple[int, int]] = Counter()
    for team in range(teams):
        for stretch in _calendar(span, round(share * span), short_share, random):
            units[stretch] += (resource.capacity + team) // teams
    return tuple(Vacation(*stretch, count) for stretch, count in sorted(units.items()))


def _calendar(
    span: int, away: int, short_share: float, random: np.random.Generator
) -> list[tuple[int, int]]:
    """Vacations that do not overlap, and last as near to `away` periods in all as they can."""
    short, long = (
        random.integers(1, SHORT + 1, away),
        random.integers(SHORT + 1, _LONGEST + 1, away),
    )
    lengths = np.where(random.random(away) < short_share, short, long)
    totals = np.cumsum(lengths)
    kept = (totals - lengths / 2 < away) & (totals <= span)
    lengths, totals = lengths[kept], totals[kept]
    ends = totals + np.sort(random.integers(span - lengths.sum() + 1, size=len(lengths)))
    return list(zip((ends - lengths).tolist(), ends.tolist(), strict=True))
