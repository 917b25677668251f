"""Slack and the critical chain."""

import json
from dataclasses import replace
from itertools import pairwise

import pytest
from support.tiny import seeds, tiny_data, with_progress

import splitplan as sp
from splitplan.analysis import loads
from splitplan.analysis.slack import latest_schedule
from splitplan.io.json_format import project_from

pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")


def job(name, duration, who=None, *after, **rules):
    return sp.Activity(name, [(duration, {who: 1} if who else {})], after, **rules)


def dated(*jobs, away=()):
    people = [sp.Person("Ann", away=away), sp.Person("Bob")]
    return sp.solve(sp.Project(jobs, people=people, calendar=sp.Calendar("2027-03-01")))


def causes(result):
    return [step[:4] for step in result.critical_chain()]


def test_a_shared_person_leaves_no_slack_where_links_alone_would():
    result = dated(
        job("a", 3, "Ann", splitting="none"), job("b", 2, "Ann", release=1), job("c", 1, "Bob")
    )
    assert result.slack() == {"a": 0, "b": 0, "c": 4}
    assert causes(result) == [("a", "start", None, ()), ("b", "busy", "a", ("Ann",))]
    assert str(result.critical_chain()[1]) == '"b" waits while Ann is busy with "a".'


def test_a_release_and_links():
    result = dated(
        job("a", 2, release=3), job("b", 4, None, ("a", "SS", 1)), job("c", 1, None, ("b", "FF", 2))
    )
    assert [*map(str, result.critical_chain())] == [
        '"a" is released on 2027-03-04.',
        '"b" may start 1 working day after "a" starts.',
        '"c" may end 2 working days after "b" ends.',
    ]
    assert [step.cause for step in result.critical_chain("b")] == ["release", "link"]


def test_the_chain_ends_at_an_absence_that_would_swallow_a_delay():
    result = dated(job("a", 1, "Bob"), job("b", 2, "Ann", "a"), away=[("2027-03-02", "2027-03-04")])
    assert (causes(result), result.slack()["a"]) == ([("b", "absence", None, ("Ann",))], 3)
    assert (
        "waits while Ann is away from 2027-03-02 to 2027-03-04" in result.critical_chain()[0].text
    )


def test_it_goes_on_past_one_that_only_pauses_the_work():
    result = dated(job("a", 1, "Bob"), job("b", 3, "Ann", "a"), away=["2027-03-03"])
    assert causes(result) == [("a", "start", None, ()), ("b", "link", "a", ())]
    assert (
        result.critical_chain()[1].text
        == '"b" follows "a", and pauses while Ann is away on 2027-03-03.'
    )


def test_pins_and_deadlines_limit_slack():
    result = dated(
        job("pin", 1, "Ann", fixed_start=4),
        job("a", 2, "Ann", splitting="none", deadline=5),
        job("long", 9),
    )
    assert result.slack() == {"pin": 0, "a": 2, "long": 0}
    assert result.critical_chain("pin")[0].cause == "pin"


def test_a_machine_is_named_and_so_is_needless_waiting():
    project = sp.Project(
        [job("a", 2, "rig"), job("b", 2, "rig", release=1)], [("rig", 1)], splitting="none"
    )
    result = sp.solve(project)
    assert causes(result)[1] == ("b", "busy", "a", ("rig",))
    idle = sp.Schedule([result.schedule["a"], sp.Assignment("b", 0, [(3, 5)])])
    assert causes(replace(result, schedule=idle)) == [("b", "choice", None, ())]


def test_all_slack_can_be_used_at_once_and_the_chain_holds_together():
    with_slack = 0
    for seed in seeds(300):
        data = tiny_data(seed, size=6)
        project = project_from(with_progress(data, seed) if seed % 2 else data)
        if not (result := sp.solve(project, "nhsp", 0)).schedule:
            continue
        latest, slack, chain = (
            latest_schedule(project, result.schedule),
            result.slack(),
            result.critical_chain(),
        )
        assert (sp.verify(project, latest), latest.makespan) == ([], result.makespan), seed
        assert all(0 <= slack[e.name] <= latest[e.name].start - e.start for e in result.schedule), (
            seed
        )
        assert (result.schedule[chain[-1].activity].end, slack[chain[-1].activity]) == (
            result.makespan,
            0,
        )
        assert [None, *(step.activity for step in chain[:-1])] == [step.after for step in chain], (
            seed
        )
        for before, step in pairwise(chain):
            links = next(a for a in project.activities if a.name == step.activity).predecessors
            assert (
                step.cause != "link"
                or seed % 2
                or before.activity in {own.activity for own in links}
            )
        with_slack += any(slack.values())
    assert with_slack > 50


@pytest.mark.parametrize("most_rows", [64, -1])
def test_people_with_several_roles_count_once(monkeypatch, most_rows):
    """With rows for them, and with a matching."""
    monkeypatch.setattr(loads, "MOST_ROWS", most_rows)
    team = [sp.Person("P1", ["x", "y"]), sp.Person("P2", ["y", "z"])]
    jobs = [job("x", 2, "x"), job("y", 2, "y", release=2), job("z", 2, "z", release=2)]
    result = sp.solve(sp.Project(jobs, people=team, splitting="none"))
    assert result.slack() == {"x": 0, "y": 0, "z": 0}


def test_what_is_missing_is_said(tmp_path):
    result = dated(job("a", 1))
    sp.write(result, tmp_path / "r.json")
    with pytest.raises(sp.InputError, match="from a file has no project"):
        sp.read_result(tmp_path / "r.json").slack()
    with pytest.raises(sp.InputError, match='no activity "A"'):
        result.critical_chain("A")
    with pytest.raises(sp.InputError, match="Ask its least_late plan"):
        dated(job("a", 2, deadline=1)).critical_chain()


def test_the_command(cli, tmp_path):
    sp.write(dated(job("a", 2, "Ann"), job("b", 1, "Bob")).project, "p.json")
    out = cli("solve", "p.json", "--why").out
    assert ("Slack" in out.splitlines()[0], '1. "a" starts at once.' in out) == (True, True)
    text = cli("solve", "p.json", "--why", "--json").out
    assert (json.loads(text)["slack"], json.loads(text)["critical_chain"][0]["cause"]) == (
        {"a": 0, "b": 1},
        "start",
    )
    (tmp_path / "r.json").write_text(text)
    assert cli("verify", "p.json", "r.json").code == 0


def test_the_chain_is_that_of_work_which_could_not_be_earlier():
    jobs = [
        sp.Activity("held", [(7, {"x": 1})]),
        sp.Activity("waiting", [(3, {"y": 1})], release=1),
    ]
    result = sp.solve(sp.Project(jobs, [("x", 1), ("y", 1, [(3, 4)])]))
    assert result.schedule["waiting"].segments == ((4, 7),)
    assert [step.activity for step in result.critical_chain()] == ["held"]
    assert [step.cause for step in result.critical_chain("waiting")] == ["choice"]


def test_each_absence_has_its_own_dates():
    people = [sp.Person("A", away=["2027-03-02"]), sp.Person("B", away=["2027-03-03"])]
    job = sp.Activity("a", [(2, {"A": 1, "B": 1})])
    (step,) = sp.solve(
        sp.Project([job], people=people, calendar=sp.Calendar("2027-03-01"))
    ).critical_chain()
    assert step.text.endswith("A is away on 2027-03-02, and B is away on 2027-03-03.")


def test_work_that_starts_when_somebody_returns_has_waited_for_them():
    people = [sp.Person("A", "dev"), sp.Person("B", "dev", [("2027-03-01", "2027-03-02")])]
    jobs = [
        sp.Activity("long", [(4, {"dev": 1})], fixed_start=0, splitting="none"),
        sp.Activity("b", [(3, {"dev": 1})], splitting="none"),
    ]
    (step,) = sp.solve(
        sp.Project(jobs, people=people, calendar=sp.Calendar("2027-03-01"))
    ).critical_chain()
    assert step.text == '"b" waits while B is away from 2027-03-01 to 2027-03-02.'
