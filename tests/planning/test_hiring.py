"""The least extra capacity that meets a deadline."""

import json
import random
from dataclasses import replace
from datetime import date
from itertools import product

import pytest
from support.exhaustive import optimum
from support.projects import busy
from support.tiny import seeds, tiny_data

import splitplan as sp
from splitplan.io.json_format import project_from

TEAM = sp.Project(
    [(name, [(4, {"dev": 1})]) for name in "abc"] + [("test", [(2, {"qa": 1})], [*"abc"])],
    people=[sp.Person("Dev 1", "dev", away=["2027-03-02"]), sp.Person("QA 1", "qa")],
    calendar=sp.Calendar("2027-03-01"),
)


def grown(data, extra):
    resources = [
        r | {"capacity": r["capacity"] + extra.get(r["name"], 0)} for r in data["resources"]
    ]
    return data | {"resources": resources}


@pytest.mark.parametrize("with_costs", [False, True])
def test_it_agrees_with_the_exhaustive_solver(with_costs):
    outcomes = []
    for seed in seeds(45):
        rng, data = random.Random(seed), tiny_data(seed + 1000 * with_costs)
        names = [r["name"] for r in data["resources"] if r.get("renewable", True)]
        costs = {name: rng.randint(1, 4) if with_costs else 1 for name in names}
        deadline = max(1, (optimum(data) or 7) - rng.randint(0, 2))
        due = [a | {"deadline": min(deadline, a.get("deadline", 99))} for a in data["activities"]]
        answer = sp.least_capacity(project_from(data), deadline, costs, 120, workers=1)
        choices = [
            dict(zip(names, own, strict=True)) for own in product(range(7), repeat=len(names))
        ]
        working = [
            sum(costs[name] * units for name, units in extra.items())
            for extra in choices
            if answer.cost is None or sum(costs[n] * k for n, k in extra.items()) < answer.cost
            if optimum(grown(data | {"activities": due}, extra)) is not None
        ]
        assert (working, answer.status) == (
            [],
            "optimal" if answer.result.schedule else "infeasible",
        ), seed
        if answer.extra is not None:
            assert sp.verify(project_from(grown(data, answer.extra)), answer.result) == [], seed
            assert answer.result.makespan <= deadline, seed
            assert answer.cost == sum(costs[name] * k for name, k in answer.extra.items()), seed
        elif "earliest possible" in answer.reason:
            assert answer.earliest == optimum(grown(data, dict.fromkeys(names, 60))), seed
        outcomes.append(answer.cost and "hire")
    assert min(outcomes.count(own) for own in (None, 0, "hire")) >= 4


def test_new_people_are_named_in_the_plan():
    answer = sp.least_capacity(TEAM, "2027-03-11")
    assert (answer.extra, answer.extra["qa"], answer.status) == ({"dev": 1}, 0, "optimal")
    assert "New dev 1" in {
        shift.person for entry in answer.result.schedule for shift in entry.people
    }
    assert str(answer) == (
        'To end by 2027-03-11, add 1 of "dev". That is proved to be the fewest. '
        "The plan then ends on 2027-03-11."
    )


def test_costs_choose_between_roles_and_leave_out_the_others():
    jobs = [(name, [(2, {"senior": 1}), (2, {"junior": 2})]) for name in "ab"]
    project = sp.Project(jobs, [("senior", 1), ("junior", 0)])
    assert sp.least_capacity(project, 2).extra == {"senior": 1}
    assert sp.least_capacity(project, 2, {"senior": 5, "junior": 2}).extra == {"junior": 2}
    assert sp.least_capacity(project, 2, {"junior": 9}).cost == 18


def test_a_date_that_nobody_can_meet():
    answer = sp.least_capacity(TEAM, date(2027, 3, 5))
    assert (answer.status, answer.extra, answer.result.schedule) == ("infeasible", None, None)
    assert (answer.earliest, answer.earliest_date) == (6, date(2027, 3, 8))
    assert answer.reason.endswith("The earliest possible end is on 2027-03-08.")


def test_started_work_stays_with_its_people_whoever_is_hired():
    begun = replace(TEAM.activities[0], remaining=4, started_by="Dev 1")
    answer = sp.least_capacity(replace(TEAM, activities=(begun, *TEAM.activities[1:])), 6)
    assert (answer.status, answer.earliest) == ("infeasible", 7)


def test_more_capacity_can_take_a_needed_pause_away():
    """With one more of r, "a" cannot pause for "b". With none it can, so the search must know."""
    a = sp.Activity("a", duration=2, demands={"r": 2, "s": 1}, splitting="breaks", deadline=3)
    b = sp.Activity("b", duration=1, demands={"s": 1}, release=1, deadline=2)
    others = [(name, [(3, {"t": 1})]) for name in "cd"]
    project = sp.Project([a, b, *others], [("r", 2, [(1, 2, 1)]), ("s", 1), ("t", 1)])
    assert sp.least_capacity(project, 3, {"r": 1, "t": 5}).extra == {"t": 1}


def test_fewest_is_claimed_only_with_a_proof():
    project = busy(60)
    deadline = sp.solve(project, "nhsp").lower_bound // 2
    answer = sp.least_capacity(project, deadline, time_limit=1.5)
    assert answer.cost is None or answer.result.makespan <= deadline
    assert (answer.status == "optimal") == (answer.cost == answer.lower_bound)
    assert ("proved" in str(answer)) == (answer.status == "optimal")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("2027-02-01",), "before the first day"),
        ((-1,), "must not be negative"),
        ((9, {"devs": 1}), 'Did you mean "dev"'),
        ((9, {"dev": -1}), 'cost of "dev" must be a number'),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.least_capacity(TEAM, *arguments)


def test_the_command(cli, tmp_path):
    sp.write(TEAM, "p.json")
    outcome = cli("hire", "p.json", "--by", "11 Mar 2027", "--cost", "dev=1200", "-o", "plan.html")
    assert (outcome.code, "at a cost of 1,200" in outcome.out) == (0, True)
    assert "New dev 1" in (tmp_path / "plan.html").read_text()
    data = json.loads(cli("hire", "p.json", "--by", "6", "--json").out)
    assert (data["extra"], data["result"]["makespan"]) == ({"dev": 3}, 6)
    assert cli("hire", "p.json", "--by", "2027-03-05").code == 1
    assert cli("hire", "p.json", "--by", "9", "--cost", "dev").code == 2
