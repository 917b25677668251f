"""Calendars, people and the names on a schedule."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest
from support.exhaustive import optimum
from support.tiny import seeds, tiny_data

import splitplan as sp
from splitplan.io.json_format import project_from

MONDAY = date(2027, 1, 4)


def day(number):
    return date(2027, 1, number)


def dated(activities, people, **calendar):
    return sp.Project(activities, people=people, calendar=sp.Calendar(MONDAY, **calendar))


def task(name, duration, demands, **rules):
    return sp.Activity(name, duration=duration, demands=demands, **rules)


def test_working_days_skip_weekends_and_holidays():
    calendar = sp.Calendar("2027-01-02", holidays=["2027-01-06"])
    assert calendar.days(5) == tuple(map(day, (4, 5, 7, 8, 11)))
    assert [calendar.period(day(n)) for n in (1, 4, 6, 7, 9, 11)] == [0, 0, 2, 2, 4, 4]
    assert sp.Calendar(MONDAY, "sun-THURSDAY").days(5)[-2:] == (day(7), day(10))


def test_holidays_by_country_and_region():
    """Epiphany is a holiday in Bavaria, and not in all of Germany."""
    assert sp.Calendar("2026-12-31", country="DE").days(4)[1:] == (day(4), day(5), day(6))
    assert sp.Calendar("2026-12-31", country="de-by").days(4)[1:] == (day(4), day(5), day(7))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sp.Calendar("04/01/2027"), "such as 2027-01-04"),
        (lambda: sp.Calendar(MONDAY, "Mon-Fry"), 'Did you mean "Fri"'),
        (lambda: sp.Calendar(MONDAY, country="Narnia"), "unknown country"),
        (lambda: sp.Calendar(MONDAY, ""), "no day"),
        (lambda: sp.Person("p", away=[("2027-01-05", "2027-01-04")]), "ends before it begins"),
        (lambda: sp.Project([], people=[sp.Person("p", days_off="Fri")]), "need a calendar"),
        (lambda: sp.Project([], [("r", 2)], people=[("p", "r")]), "is a role"),
        (lambda: sp.Project([], people=[("p", "r"), ("p", "s")]), "used twice"),
    ],
)
def test_bad_calendars_and_people(build, message):
    with pytest.raises(sp.InputError, match=message):
        build()


def test_an_absence_includes_its_last_day_and_results_give_dates():
    activities = [task("a", 3, {"p": 1}), task("done", 0, {}, predecessors=["a"])]
    result = sp.solve(dated(activities, [sp.Person("p", away=[(day(6), day(8))])]))
    assert result.schedule["a"].dates == ((day(4), day(5)), (day(11), day(11)))
    assert result.schedule["done"].dates == ((day(11), day(11)),)
    assert (result.makespan, result.to_dict()["end_date"]) == (6, "2027-01-11")
    assert "6 working days, ending on 2027-01-11" in str(result)


@pytest.mark.parametrize("engine", ["auto", "nhsp", "cpsat"])
def test_days_off_recur_for_ever(engine):
    project = dated([task("a", 300, {"p": 1})], [sp.Person("p", days_off="Mon-Thu")])
    result = sp.solve(project, engine)
    assert (result.status, result.end_date) == ("optimal", day(8) + timedelta(weeks=299))


def test_somebody_who_has_left_for_good():
    people = [sp.Person("p", "r", [("2027-01-05", "9999-12-31")]), sp.Person("q", "r")]
    assert sp.solve(dated([task(name, 2, {"r": 1}) for name in "ab"], people)).makespan == 3


def test_two_roles_that_never_meet():
    people = [
        sp.Person("p", "early", days_off="Wed-Fri"),
        sp.Person("q", "late", days_off="Mon,Tue"),
    ]
    result = sp.solve(dated([task("review", 1, {"early": 1, "late": 1})], people, country="US"))
    assert result.status == "infeasible"
    assert (
        '"review" cannot be done: "early", "late" are never at work on the same day'
        in result.reason
    )


def test_an_unsplit_task_longer_than_the_week_fits_only_around_a_holiday():
    parts = [task("a", 5, {"p": 1}, splitting="none")], [sp.Person("p", days_off="Fri")]
    assert "days in a row" in sp.solve(dated(*parts)).reason
    assert sp.solve(dated(*parts, holidays=[day(13)])).status == "infeasible"
    assert sp.solve(dated(*parts, holidays=[day(15)])).end_date == day(18)


def test_a_handover_is_made_only_where_it_is_needed():
    people = [sp.Person("p", "r", [day(7)]), sp.Person("q", "r")]
    result = sp.solve(dated([task("short", 2, {"r": 1}), task("long", 5, {"r": 1})], people))
    assert [(s.person, s.start, s.end) for s in result.schedule["long"].people] == [("q", 0, 5)]
    relay = [sp.Person("p", "r", [(day(6), day(8))]), sp.Person("q", "r", [(day(4), day(5))])]
    entry = sp.solve(dated([task("a", 4, {"r": 1})], relay)).schedule["a"]
    assert entry.people == (
        sp.Shift("p", 0, 2, (day(4), day(5))),
        sp.Shift("q", 2, 4, (day(6), day(7))),
    )


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ({"people": [("q", 0, 2)]}, '"q" is on both'),
        ({"people": [("away", 0, 2)]}, "on 2027-01-04, but is away"),
        ({"people": [("other", 0, 2)]}, 'too many of "other"'),
        ({"people": [("p", 0, 1)]}, 'too few of "r" in period 1'),
        ({"people": []}, 'too few of "r" in period 0'),
        ({"people": [("p", 0, 3)]}, "too many"),
        ({"people": [("nobody", 0, 2)]}, "not in the team"),
        ({"dates": [(day(4), day(6))]}, "but that is 2027-01-04 to 2027-01-05"),
    ],
)
def test_the_verifier_checks_names_and_dates(damage, fault):
    people = [("p", "r"), ("q", "r"), ("away", "r", [day(4)]), ("other",)]
    project = dated([task(name, 2, {"r": 1}) for name in "ab"], people)
    a, b = (sp.Assignment(n, 0, [(0, 2)], people=[sp.Shift(p, 0, 2)]) for n, p in ("ap", "bq"))
    assert sp.verify(project, [a, b]) == []
    if "people" in damage:
        damage = {"people": [sp.Shift(*shift) for shift in damage["people"]]}
    assert any(fault in text for text in sp.verify(project, [replace(a, **damage), b]))


def test_dated_projects_agree_with_the_exhaustive_solver_and_are_stored_whole(tmp_path):
    rules = (
        "modes",
        "none",
        "free",
        "breaks",
        "parallel",
        "min_chunk",
        "restart",
        "lags",
        "budgets",
    )
    for seed in seeds(60):
        rng, data = random.Random(seed), tiny_data(seed, rules, size=3)
        roles = [r for r in data["resources"] if r.get("renewable", True)]
        offs = [
            (r, rng.sample(range(5), rng.choice([0, 0, 1])))
            for r in roles
            for _ in range(r["capacity"])
        ]
        names = ("Mon", "Tue", "Wed", "Thu", "Fri")
        people = [
            (f"p{i}", r["name"], [], [names[d] for d in off]) for i, (r, off) in enumerate(offs)
        ]
        project = replace(project_from(data), calendar=sp.Calendar(MONDAY), people=people)
        result = sp.solve(project, workers=1)
        assert result.status in ("optimal", "infeasible")
        if result.status == "optimal":
            for role, off in offs:
                weeks = range(0, result.makespan + 1, 5)
                away = [{"start": w + d, "end": w + d + 1, "units": 1} for w in weeks for d in off]
                role["vacations"] = role.get("vacations", []) + away
            assert optimum(data) == result.makespan, seed
            assert sp.verify(project, result) == []
        for content, reader in ((project, sp.read), (result, sp.read_result)):
            sp.write(content, tmp_path / "stored.json")
            assert reader(tmp_path / "stored.json") == content
