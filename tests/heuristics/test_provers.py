"""Clause learning, the Lagrangian bound and the search over states, each by itself."""

from itertools import islice

import numpy as np
import pytest
from support.exhaustive import optimum
from support.projects import busy, context_for
from support.tiny import RULES, seeds, tiny_data, tiny_project
from support.wide import wide_data

import splitplan as sp
from splitplan.arrays.windows import time_windows
from splitplan.heuristics.clause_learning import solver, trial
from splitplan.heuristics.clause_learning.model import Model
from splitplan.heuristics.clause_learning.parameters import LEARNING
from splitplan.heuristics.time_indexed import cuts, states
from splitplan.heuristics.time_indexed.attempt import Attempt
from splitplan.heuristics.time_indexed.parameters import STATES
from splitplan.io.json_format import project_from

PLAIN = ("modes", "vacations", "budgets", "none", "free", "breaks", "work", "release", "deadline")


def after(project, name, prices=False, **options):
    """The incumbent once a helper has done all that it can, from the quick heuristic's schedule."""
    context = context_for(project)
    context.delegate("nhsp")
    if prices:  # Any prices at all make a valid resource.
        context.notes.set_prices["sets"] = np.random.default_rng(0).random(
            len(context.instance.modes)
        )
    assert context.delegate(name, **options), context.notes.warnings
    assert context.notes.warnings == []
    return context.best


def solvable(datas):
    return [(data, best) for data in datas if (best := optimum(data))]


@pytest.fixture(scope="module")
def tiny():
    return solvable([*map(tiny_data, seeds(250)), *map(wide_data, seeds(60))])


@pytest.mark.parametrize("rising", [False, True])
def test_clause_learning_finds_and_proves_the_optimum_under_any_rule(tiny, rising):
    for data, least in tiny:
        best = after(project_from(data), "learn", rising=rising)
        assert (best.bound, best.makespan) == (least, least), data


def test_the_lagrangian_bound_never_passes_the_optimum_and_mostly_meets_it(tiny):
    met = 0
    for data, least in tiny:
        bound = after(project_from(data), "lagrange", prices=True).bound
        assert bound <= least, data
        met += bound == least
    assert met > 0.6 * len(tiny)


def test_the_search_over_states_claims_nothing_false_under_any_rule(tiny):
    for data, least in tiny:
        assert after(project_from(data), "states", rising=True).bound <= least, data


def decided(project, horizon, backward, width=None):
    """True for a schedule that ends by the horizon, False for a proof that there is none."""
    context = context_for(project)
    context.notes.set_prices["sets"] = context.instance.demand.max(axis=1) ** 2.0
    attempt = Attempt(context, horizon, backward, width)
    while attempt.advance():
        pass
    return True if context.best.makespan <= horizon else False if context.best.bound else None


def with_work(data):
    """Without the modes that take no time, to which the search over states does not apply."""
    for activity in data["activities"]:
        for mode in activity.get("modes", ()) if len(activity.get("modes", ())) > 1 else ():
            mode["duration"] = max(1, mode["duration"])
    return data


@pytest.mark.parametrize("backward", [False, True])
def test_the_search_over_states_decides_each_makespan(backward):
    for data, least in solvable(with_work(tiny_data(seed, PLAIN)) for seed in seeds(150)):
        project = project_from(data)
        if context_for(project).instance.modes["duration"].any():
            assert decided(project, least, backward) is True, data
            assert least == 1 or decided(project, least - 1, backward) is False, data


@pytest.mark.parametrize("policies", [("free",), ("none",), ("none", "free", "breaks")], ids=str)
def test_the_provers_agree_on_larger_projects(monkeypatch, policies):
    # Ascents for single states are tried in every layer.
    monkeypatch.setattr(cuts, "STATES", STATES._replace(least_states=0, trial_share=20))
    rules, compared = ("modes", "vacations", "budgets", "release", *policies), 0
    for seed in seeds(20):
        project = project_from(with_work(tiny_data(seed, rules, size=9)))
        if least := sp.solve(project, "cpsat", 60, 1, tidy=False).makespan:
            assert decided(project, least, seed % 2 == 0) is True, seed
            assert decided(project, least - 1, seed % 2 == 0) is False, seed
            assert decided(project, least, seed % 2 == 0, width=1) is not False, seed
            assert after(project, "learn").bound == least, seed
            compared += 1
    assert compared > 10


def test_clause_learning_agrees_with_cpsat_under_any_rule():
    for seed in seeds(40):
        project = tiny_project(seed, RULES, size=8)
        if least := sp.solve(project, "cpsat", 60, 1, tidy=False).makespan:
            best = after(project, "learn", rising=True)
            assert (best.bound, best.makespan) == (least, least), seed


def test_a_search_over_states_that_runs_out_of_room_claims_nothing(monkeypatch):
    project = busy(9)
    least = sp.solve(project, time_limit=60).makespan
    assert decided(project, least, False) is True
    monkeypatch.setattr(states, "STATES", STATES._replace(most_bytes=100))
    assert decided(project, least, False) is None
    monkeypatch.setattr(states, "STATES", STATES._replace(most_nodes=2))
    assert decided(project, least, False) is None


def test_the_lagrangian_bound_sees_that_a_budget_lengthens_two_paths():
    modes = [(1, {"cash": 1}), (3, {})]
    chains = [
        sp.Activity(f"{c}{i}", modes, [f"{c}{i - 1}"] * (i > 0)) for c in "ab" for i in range(4)
    ]
    project = sp.Project(chains, [("r", 1), ("cash", 4, (), False)])
    assert after(project, "lagrange").bound == 8


def test_searches_that_trade_and_drop_clauses_prove_the_same_optimum(monkeypatch):
    tuning = LEARNING._replace(conflicts_a_step=5, conflicts_a_reduction=20, first_kept=10)
    monkeypatch.setattr(solver, "LEARNING", tuning._replace(traded_glue=100))
    for seed in seeds(6):
        project = busy(11, seed, "none")
        least, context = sp.solve(project, "cpsat", 60, 1).makespan, context_for(project)
        context.delegate("nhsp")
        windows = time_windows(context.instance, context.best.makespan)
        own = trial.Trial(Model(context.instance, windows, False, context.stop), windows.horizon)
        step = own._step

        def with_another(*arguments, own=own, step=step, context=context):
            """A second search takes its step while the first is busy."""
            own._step = step
            own.advance(context, context.best.target, 100)
            return step(*arguments)

        while not context.best.settled:
            own._step = with_another
            own.advance(context, context.best.target, 100)
        assert (context.best.makespan, len(own._searches)) == (least, 2)


def test_clause_learning_keeps_what_it_has_learned_from_turn_to_turn():
    def conflicts(steps_a_turn):
        context = context_for(busy(12, 1, "none"))
        context.delegate("nhsp")
        while not context.best.settled:
            list(islice(context.steps("learn", 1), steps_a_turn))
        return context.notes.stats["conflicts"]

    assert conflicts(1) == conflicts(None) > LEARNING.conflicts_a_step
