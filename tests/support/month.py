"""The plans of the manual's month, and a long one."""

from functools import cache

import splitplan as sp

from .shared import ROOT

FOLDER = ROOT / "examples" / "month"


def project(day):
    team = "team-ill.csv" if day == "08" else "team.csv"
    return sp.read(FOLDER / f"tasks-{day}.csv", team=FOLDER / team, start=f"2027-03-{day}")


@cache
def result(day):
    """That of the 1st, of the 8th after an illness, or of the 22nd, which misses the deadline."""
    before = {"08": "01", "22": "08"}.get(day)
    return sp.solve(project(day), time_limit=60, workers=1, baseline=before and result(before))


def long_result(tasks, done=0):
    """In work packages of ten, with a person for each ten tasks."""
    activities = [
        sp.Activity(
            f"A task with a rather long name, so that it has to be cut short: {k}",
            [(1 + k * 7 % 5, {f"role {k % 3}": 1})],
            [f"A task with a rather long name, so that it has to be cut short: {k - 1}"]
            * (k % 10 > 0),
            id=k + 1,
            group=f"Package {k // 10 + 1}",
            status="done" if k < done else None,
        )
        for k in range(tasks)
    ]
    people = [sp.Person(f"Person {k + 1}", f"role {k % 3}") for k in range(tasks // 10)]
    return sp.solve(
        sp.Project(activities, people=people, calendar=sp.Calendar("2027-03-01")), "nhsp"
    )
