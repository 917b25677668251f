"""At most so many splits in all."""

import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.tiny import RULES, seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.io.json_format import project_from

PLAIN = ("modes", "vacations", "budgets", "none", "free", "release", "deadline", "lags")


def interrupted(seed, rules=RULES):
    """Frequent vacations make splits pay, and parallel work has to pause too."""
    data = tiny_data(seed, rules)
    away = [{"start": t, "end": t + 1} for t in (1, 3 + seed % 2, 6, 8)]
    data["resources"][0]["vacations"] = away
    return data


@pytest.mark.parametrize(
    ("engine", "options", "rules"),
    [
        ("auto", {}, RULES),
        ("cpsat", {"encoding": "units"}, RULES),
        ("cpsat", {"encoding": "periods"}, RULES),
        ("milp", {}, RULES),
        ("milp", {"formulation": "corrected"}, PLAIN),
    ],
)
def test_the_exact_engines_agree_with_the_exhaustive_solver(engine, options, rules):
    binding = 0
    for seed in seeds(40):
        data, budget = interrupted(seed, rules), seed % 3
        shortest = optimum(data, budget)
        # Alone, a model has to find the schedule as well as prove it.
        assist = engine == "auto" or seed % 2 == 0
        result = sp.solve(
            project_from(data), engine, 60, 1, options=options, split_budget=budget, assist=assist
        )
        assert result.status == ("infeasible" if shortest is None else "optimal"), seed
        assert (result.makespan, result.splits <= budget) == (shortest, True), seed
        binding += shortest != optimum(data)
    assert binding >= 5


def test_search_keeps_the_budget_and_claims_no_more_than_is_true():
    reached = 0
    for seed in seeds(40):
        data, budget = interrupted(seed), seed % 3
        if (shortest := optimum(data, budget)) is not None:
            options = {"schedules": 3000}
            result = sp.solve(
                project_from(data), "search", 60, 1, options=options, split_budget=budget
            )
            if result.schedule is not None:
                assert result.splits <= budget and result.lower_bound <= shortest <= result.makespan
                reached += result.makespan == shortest
    assert reached >= 20


def test_search_spends_a_budget_on_a_shorter_schedule():
    project, options = busy(40), {"schedules": 60_000}
    none, some = (
        sp.solve(project, "search", 60, 1, options=options, split_budget=k) for k in (0, 8)
    )
    assert (none.splits, 0 < some.splits <= 8, some.makespan < none.makespan) == (0, True, True)


def test_a_pause_for_a_break_is_a_split():
    project = single(splitting="breaks")
    assert [sp.solve(project, split_budget=k).makespan for k in (0, 1)] == [7, 5]


def test_the_reason_names_the_budget():
    result = sp.solve(single(deadline=5), split_budget=0)
    assert result.reason.startswith('the deadline of "task" (5) and the split budget (0) cannot be')
    assert (result.least_late.late_by, result.least_late.splits) == ({"task": 2}, 0)


def test_days_off_can_force_more_splits_than_the_budget_has():
    person = sp.Person("p", days_off="Wed")
    project = sp.Project(
        [("a", [(9, {"p": 1})])], people=[person], calendar=sp.Calendar("2027-03-01")
    )
    assert sp.solve(project, split_budget=1).reason == "the split budget (1) cannot be kept."
    assert sp.solve(project, split_budget=2).makespan == 11


@pytest.mark.parametrize("engine", ["tree", "delay", "mrs", "nhsp"])
def test_the_other_engines_refuse_it(engine):
    with pytest.raises(
        sp.UnsupportedError, match=r'split budget.*"auto", "cpsat", "milp", "search"'
    ):
        sp.solve(single(vacations=()), engine, split_budget=1)


def test_a_warm_start_has_to_keep_it():
    with pytest.raises(sp.InputError, match="has 1 split, but the split budget is 0"):
        sp.solve(single(), warm_start=sp.solve(single()), split_budget=0)
    with pytest.raises(sp.InputError, match="split_budget must not be negative"):
        sp.solve(tiny_project(0), split_budget=-1)
