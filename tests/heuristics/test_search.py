import sys

import pytest
from support.exhaustive import optimum
from support.projects import busy, task_for
from support.shared import references
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan import _registry as registry
from splitplan._energy import find_prices
from splitplan.heuristics._packer import Packer, can_pack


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
        task = task_for(project, best.schedule) if best.makespan else None
        if task and can_pack(task.instance, best.makespan):
            packer = Packer(task, find_prices(task.instance, best.makespan), 0)
            tried += 1
            reached += all(packer.attempt(best.makespan, 50, 0.1) for _ in ("forward", "backward"))
    assert reached >= 0.8 * tried > 20


def test_cpsat_improves_a_window_of_a_poor_schedule():
    for splitting in ("free", "none"):
        start = sp.solve(busy(30, splitting=splitting), "nhsp").schedule
        # With a bound of 1, this gap is reached once the schedule is a few periods shorter.
        task = task_for(busy(30, splitting=splitting), start, gap=1 - 1 / (start.makespan - 3))
        task.raise_bound(1)
        assert task.delegate("improve")
        assert task.best.makespan <= start.makespan - 3


def test_auto_falls_back_on_the_tree_when_no_solver_library_loads(monkeypatch):
    load = registry.load

    def without_libraries(engine):
        if "heuristics" not in engine.module and engine.module.count(".") > 1:
            raise ImportError("no solver library")
        return load(engine)

    project = busy(7, seed=3)
    best = sp.solve(project, "cpsat").makespan
    monkeypatch.setattr(registry, "load", without_libraries)
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.warns(sp.EngineWarning, match="no solver library"):
        result = sp.solve(project, time_limit=60)
    assert (result.status, result.makespan, result.stats["bound_by"]) == ("optimal", best, "tree")
