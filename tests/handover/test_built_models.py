"""The models that users get, in both formulations and both encodings."""

import random
import signal
import threading
from collections import Counter

import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.shared import EXAMPLE, ROOT
from support.tiny import RULES, seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.engine.registry import ENGINES
from splitplan.engine.threads import supervise

CORRECTED = ENGINES["milp"].features({"formulation": "corrected"})


class Kind:
    """One way to call both libraries."""

    def __init__(self, name):
        self.name, self.is_milp = name, name in ("tight", "corrected")
        self.rules = [rule for rule in RULES if name != "corrected" or rule in CORRECTED]

    def build(self, project, **more):
        self.model = (sp.milp if self.is_milp else sp.cpmodels).build(project, self.name, **more)
        return self.model

    def add(self, constraint):
        (self.model.problem.addConstraint if self.is_milp else self.model.model.add)(constraint)

    def optimise(self, expression, sign=1):
        if self.is_milp:
            self.model.problem.setObjective(expression)
            self.model.problem.sense = sign
        else:
            (self.model.model.minimize if sign == 1 else self.model.model.maximize)(expression)

    def value(self, expression):
        return expression.value() if self.is_milp else self.model.value(expression)

    def solve(self, **more):
        return self.model.solve(60, workers=1, **more)


@pytest.fixture(params=["tight", "corrected", "units", "periods"])
def kind(request):
    return Kind(request.param)


def loose_schedule(project, seed):
    """A valid schedule with idle time and arbitrary modes, such as no reduction would keep."""
    rng = random.Random(seed)
    entries = [
        sp.Assignment(own.name, rng.randrange(len(project.modes_of(own))), [(t, t + 1)])
        for own in project.activities
        for t in [rng.randrange(6)]
    ]
    return sp.repair(project, entries)


def test_as_built_it_has_the_projects_optimum(kind):
    for seed in seeds(50):
        best = optimum(tiny_data(seed, kind.rules))
        kind.build(tiny_project(seed, kind.rules))
        result = kind.solve()
        assert (result.status, result.makespan) == (
            "infeasible" if best is None else "optimal",
            best,
        )


def test_it_holds_every_schedule_and_takes_it_as_a_start(kind):
    for seed in seeds(60):
        if optimum(tiny_data(seed, kind.rules)) is not None:
            project = tiny_project(seed, kind.rules)
            schedule = loose_schedule(project, seed)
            model = kind.build(project, horizon=schedule.makespan + 1, warm_start=schedule)
            kind.add(model.makespan == schedule.makespan)
            for entry in schedule:
                kind.add(model.uses_mode(entry.name, entry.mode) == 1)
                kind.add(model.start(entry.name) == entry.start)
                kind.add(model.finish(entry.name) == entry.end)
            result = kind.solve()
            assert result.status == "optimal", seed
            assert result.stats.get("start_accepted") is not False, seed
            spans = [[(e.mode, e.start, e.end) for e in own] for own in (schedule, result.schedule)]
            assert spans[0] == spans[1], seed


def test_its_expressions_are_exact_whichever_way_they_are_pulled(kind):
    for seed in seeds(60):
        if (best := optimum(tiny_data(seed, kind.rules))) is None:
            continue
        project, rng = tiny_project(seed, kind.rules), random.Random(seed)
        model, names = kind.build(project, horizon=best + 3), [a.name for a in project.activities]
        # Some activities are left as the solver needs them, with no exact ends.
        asked = rng.sample(names, rng.randint(1, len(names)))
        ends = {name: (model.start(name), model.finish(name)) for name in asked}
        terms = [rng.choice([-2, 1]) * end for pair in ends.values() for end in pair]
        makespan = model.makespan if seed % 2 else None
        kind.optimise(sum(terms) - (0 if makespan is None else 5 * makespan))
        result = kind.solve()
        assert result.status == "optimal", seed
        assert makespan is None or kind.value(makespan) == result.makespan, seed
        for name, pair in ends.items():
            entry = result.schedule[name]
            assert tuple(map(kind.value, pair)) == (entry.start, entry.end), seed
            assert kind.value(model.uses_mode(name, entry.mode)) == 1, seed
            parts = Counter(t for segment in entry.segments for t in range(*segment))
            for t in range(-1, model.horizon + 1) if kind.name != "units" else ():
                assert (kind.value(model.works(name, t)) or 0) == parts[t], seed


def test_a_dominated_mode_is_there_and_an_impossible_one_is_zero(kind):
    project = sp.Project(
        [sp.Activity("a", [(1, {"x": 1}), (4, {"x": 1}), (1, {"x": 2})])], [("x", 1)]
    )
    model = kind.build(project)
    kind.add(model.uses_mode("a", 0) == 0)
    assert (kind.solve().makespan, kind.solve().lower_bound) == (4, 4)
    kind.add(model.uses_mode("a", 2) == 1)
    result = kind.solve()
    assert (result.status, result.schedule) == ("infeasible", None)
    assert "horizon, 4" in result.reason


def test_a_start_that_breaks_a_constraint_is_dropped_and_narrows_nothing(kind):
    model = kind.build(single(), warm_start="nhsp")
    assert kind.solve().stats["found_by"] == "start"
    kind.add(model.start("task") >= 2)
    result = kind.solve()
    assert (result.status, result.schedule["task"].segments) == ("optimal", ((4, 7),))
    assert result.stats["start_accepted"] is False


@pytest.mark.parametrize("category", ["Continuous", "Integer"])
def test_a_start_is_completed_for_the_users_variables(kind, category):
    project = busy(5)
    start = sp.solve(project, "nhsp").schedule
    model = kind.build(project, horizon=start.makespan, warm_start=start)
    own = (
        model.problem.add_variable("own", 0, 99, category)
        if kind.is_milp
        else model.model.new_int_var(0, 99, "own")
    )
    kind.add(own == model.finish("a0") + 1)
    result = kind.solve()
    assert result.stats["start_accepted"] is True
    assert (result.status, result.makespan) == ("optimal", sp.solve(project).makespan)
    assert kind.value(own) == pytest.approx(result.schedule["a0"].end + 1)


@pytest.mark.parametrize(
    ("sign", "objective", "segments"), [(1, 2.5, ((0, 2), (4, 5))), (-1, 5.5, ((6, 9),))]
)
def test_optimal_speaks_of_the_users_objective(kind, sign, objective, segments):
    model = kind.build(single(), horizon=9)
    kind.add(model.finish("task") <= model.start("task") + 5)
    kind.optimise(0.5 * model.start("task") + 2.5, sign)
    result = kind.solve()
    assert (result.status, result.schedule["task"].segments) == ("optimal", segments)
    assert result.stats["objective"] == objective
    assert result.stats["objective_bound"] == pytest.approx(objective)
    assert result.lower_bound == 0
    assert f"optimal: objective {objective}, makespan" in repr(result)


def test_the_makespan_as_the_users_objective_still_gets_a_bound(kind):
    model = kind.build(single())
    kind.optimise(model.makespan)
    assert (kind.solve().lower_bound, "objective" in kind.solve().stats) == (5, False)


@pytest.mark.parametrize(
    "project",
    [
        single(),
        single(deadline=4),
        sp.Project([sp.Activity("task", duration=1, demands={"x": 2})], [("x", 1)]),
    ],
)
def test_a_horizon_that_nothing_fits_gives_a_model_without_a_solution(kind, project):
    model = kind.build(project, horizon=4)
    kind.add(model.start("task") + model.uses_mode("task", 0) <= model.makespan + 5)
    assert kind.solve().status == "infeasible"


def test_a_gap_or_a_limit_gives_no_false_proof(kind):
    project = busy(7)
    best, model = sp.solve(project).makespan, kind.build(project, horizon=30, warm_start="nhsp")
    result = kind.solve(**{"mip_rel_gap" if kind.is_milp else "relative_gap_limit": 0.9})
    assert result.status == "feasible"
    assert result.lower_bound <= best <= result.makespan
    assert model.solve(0).status in ("unknown", "feasible")


def test_a_parameter_that_changes_the_problem_withholds_the_proof(kind):
    kind.build(sp.read(EXAMPLE), warm_start=None if kind.is_milp else "nhsp")
    changing = (
        {"objective_bound": 3.0} if kind.is_milp else {"fix_variables_to_their_hinted_value": True}
    )
    result = kind.solve(**changing)
    assert result.status in ("unknown", "feasible")
    assert (result.lower_bound, next(iter(changing)) in result.stats["proof_withheld"]) == (0, True)


def test_bad_arguments_are_refused(kind):
    with pytest.raises(sp.InputError, match="after the horizon"):
        kind.build(single(), horizon=4, warm_start="nhsp")
    with pytest.raises(sp.InputError, match="shorter horizon"):
        kind.build(busy(800, stretch=200), horizon=500_000)
    model = kind.build(single())
    with pytest.raises(sp.InputError, match='Did you mean "task"'):
        model.start("tusk")
    with pytest.raises(sp.InputError, match="counted from 0"):
        model.uses_mode("task", 1)
    with pytest.raises(sp.InputError, match='Did you mean "random_seed"'):
        model.solve(random_sead=1)
    with pytest.raises(sp.InputError, match="no value"):
        model.solve(random_seed="many")
    with pytest.raises(sp.InputError, match="exported as"):
        model.write("model.doc")


def test_the_result_has_dates_and_people_and_the_log_is_written(kind, tmp_path):
    project = sp.read(
        ROOT / "examples/tasks.csv", team=ROOT / "examples/team.csv", start="2027-03-01"
    )
    if kind.name == "corrected":
        project = sp.Project(
            single().activities, calendar=project.calendar, people=[("Ann", "person")]
        )
    best = sp.solve(project)
    kind.build(project, horizon=best.makespan, warm_start=best)
    result = kind.solve(log=tmp_path / "log")
    assert result.end_date == best.end_date
    assert any(entry.people for entry in result.schedule)
    assert "resolv" in (tmp_path / "log").read_text()
    sp.write(result, tmp_path / "result.json")
    assert sp.read_result(tmp_path / "result.json") == result


def test_ctrl_c_ends_a_solve_without_a_limit(kind, monkeypatch):
    model = kind.build(busy(40), horizon=130, warm_start="nhsp")
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])

    def timed(work, stop, watch):
        return supervise(lambda: (timer.start(), work()), stop, watch)

    monkeypatch.setattr("splitplan.handover.findings.supervise", timed)
    assert model.solve(float("inf"), workers=1).stats["interrupted"]
    timer.join()


def test_what_a_model_lacks_is_refused():
    with pytest.raises(sp.UnsupportedError, match="breaks"):
        sp.milp.build(single(splitting="breaks"), "corrected")
    with pytest.raises(sp.UnsupportedError, match="periods"):
        sp.cpmodels.build(single(), "units").works("task", 0)


@pytest.mark.parametrize("formulation", ["tight", "corrected"])
def test_an_expression_first_asked_for_after_a_solve_has_its_value(formulation):
    model = sp.milp.build(sp.read(EXAMPLE), formulation, horizon=22)
    model.problem.setObjective(model.uses_mode("housing", 1))
    result = model.solve(60)
    assert model.makespan.value() == result.makespan
    for entry in result.schedule:
        values = model.start(entry.name).value(), model.finish(entry.name).value()
        assert values == (entry.start, entry.end)


def test_a_start_that_is_accepted_is_not_lost_when_the_solver_stops_early(kind):
    project = busy(12)
    start = sp.solve(project, "nhsp")
    model = kind.build(project, horizon=start.makespan + 9, warm_start=start)
    early = {} if kind.is_milp else {"stop_after_presolve": True}
    result = model.solve(0 if kind.is_milp else 60, workers=1, **early)
    assert (result.status, result.schedule) == ("feasible", start.schedule)
    kind.optimise(-2 * model.start("a5") + 1, -1)
    result = model.solve(0 if kind.is_milp else 60, workers=1, **early)
    assert result.stats["objective"] == 1 - 2 * start.schedule["a5"].start
