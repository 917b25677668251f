import pytest
from support.exhaustive import optimum
from support.projects import busy, context_for
from support.shared import references
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.arrays.energy import find_prices
from splitplan.heuristics.search.beam.driver import BeamSearch, beam_applies


def search(project, schedules, **more):
    return sp.solve(project, "search", 600, 1, options={"schedules": schedules}, **more)


@pytest.mark.parametrize("splitting", ["free", "none"])
def test_given_schedules_and_one_worker_the_seed_decides(splitting):
    first, again, other = (search(busy(40, splitting=splitting), 30_000, seed=s) for s in (1, 1, 2))
    assert first.schedule == again.schedule != other.schedule
    assert 30_000 <= first.stats["schedules"] == again.stats["schedules"] < 31_000


def test_it_finds_nearly_every_optimum_of_tiny_projects_under_every_rule():
    known = [(seed, best) for seed in seeds(200) if (best := optimum(tiny_data(seed))) is not None]
    found = [search(tiny_project(seed), 3000).makespan == best for seed, best in known]
    assert sum(found) >= 0.97 * len(found)


def test_larger_projects_under_every_rule_get_valid_schedules_in_both_directions_of_time():
    for seed in seeds(150):
        project = tiny_project(seed, size=14)
        result = search(project, 10_000)
        assert result.schedule is None or sp.verify(project, result) == []


@pytest.mark.parametrize("size", [60, 400])
def test_it_beats_the_priority_rules(size):
    project = busy(size)
    assert (
        search(project, 50_000).makespan
        < 0.95 * sp.solve(project, "mrs", options={"passes": 10}).makespan
    )


def test_tight_budgets_are_kept():
    for path, _, lower, upper in references("mmlib50")[::9]:
        assert (lower or 0) <= search(sp.read(path), 100_000).makespan <= 1.15 * upper, path.name


def test_the_beam_alone_reaches_most_optima_and_never_breaks_a_rule():
    rules = ("modes", "vacations", "budgets", "free", "mode_group", "release", "deadline")
    tried = reached = 0
    for seed in seeds(150):
        project = tiny_project(seed, rules, size=7)
        best = sp.solve(project, workers=1)
        context = context_for(project, best.schedule) if best.makespan else None
        if context and beam_applies(context.instance, best.makespan):
            beam = BeamSearch(context, find_prices(context.instance, best.makespan), 0)
            tried += 1
            reached += all(beam.attempt(best.makespan, 50, 0.1) for _ in ("forward", "backward"))
    assert reached >= 0.8 * tried > 20
