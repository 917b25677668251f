"""The horizon holds a shortest schedule."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest
from support.projects import single
from support.tiny import seeds

import splitplan as sp


@pytest.mark.parametrize(
    ("vacations", "makespan"),
    [([(0, 5000)], 5003), ([(10**11, 10**12)], 3), ([(2, 4), (6, 9)], 12)],
)
def test_the_horizon_holds_whatever_the_vacations(vacations, makespan):
    result = sp.solve(single(vacations=vacations, splitting="none"), "cpsat")
    assert (result.status, result.makespan) == ("optimal", makespan)


def test_a_schedule_past_the_size_limit_is_not_called_infeasible():
    result = sp.solve(single(vacations=[(0, 10**9)]), "nhsp")
    assert result.status == "unknown"
    assert "5,000,000 periods" in result.reason


@pytest.mark.parametrize(
    ("absent", "makespan"),
    [({"away": [("2027-03-01", "2027-03-10")]}, 103), ({"days_off": "Mon; Tue; Wed"}, 104)],
)
@pytest.mark.parametrize("engine", ["auto", "nhsp", "cpsat"])
def test_an_absence_that_pushes_work_into_a_vacation(engine, absent, makespan):
    project = sp.Project(
        [sp.Activity("a", duration=5, demands={"dev": 1, "rig": 1})],
        [sp.Resource("rig", 1, [(10, 100)])],
        calendar=sp.Calendar("2027-03-01"),
        people=[sp.Person("Developer 1", "dev", **absent)],
    )
    result = sp.solve(project, engine)
    assert (result.status, result.makespan) == ("optimal", makespan)


def test_people_and_vacations_together_give_what_the_same_vacations_give():
    """The absences are written out as vacations for 600 periods, after which nobody comes back."""
    for seed in seeds(120):
        rng = random.Random(seed)
        holidays = [
            date(2027, 3, 1) + timedelta(rng.randrange(40)) for _ in range(rng.randint(0, 3))
        ]
        calendar = sp.Calendar("2027-03-01", holidays=holidays)
        days, first = calendar.days(600), rng.randrange(8)
        off = rng.sample(["Mon", "Tue", "Wed", "Thu", "Fri"], rng.choice([0, 0, 1, 3]))
        person = sp.Person(
            "Developer 1", "dev", [(days[first], days[first + rng.randrange(12)])], off
        )
        closed = rng.randint(4, 40)
        rig = sp.Resource("rig", 1, [(closed, closed + rng.randint(1, 150))])
        rules = [
            {},
            {"splitting": "none"},
            {"splitting": "breaks"},
            {"restart": 1},
            {"deadline": 200},
        ]
        activities = [
            sp.Activity(
                name,
                [(rng.randint(1, 5), {"dev": 1, "rig": rng.randint(0, 1)})],
                **rng.choice(rules),
            )
            for name in "ab"
        ]
        away = [(t, t + 1) for t, day in enumerate(days) if person.is_away(day)]
        dated = sp.solve(
            sp.Project(activities, [rig], calendar=calendar, people=[person]), workers=1
        )
        written_out = sp.Project(activities, [rig, ("dev", 1, [*away, (600, 700)])])
        start = dated.schedule and [replace(e, dates=(), people=()) for e in dated.schedule]
        plain = sp.solve(written_out, workers=1, warm_start=start)
        ends = plain.makespan if plain.makespan and plain.makespan <= 600 else None
        assert (dated.status, dated.makespan) == ("optimal" if ends else "infeasible", ends), seed
