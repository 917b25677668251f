import random
from dataclasses import replace
from datetime import date
from itertools import permutations, product

import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.shared import EXAMPLE, ROOT
from support.tiny import RULES, seeds, tiny_data, tiny_project

import splitplan as sp


def crew(*durations, vacations=(), splitting="none", **rules):
    """Activities a, b, c... for one person. `rules` has further arguments by activity."""
    activities = [
        sp.Activity(name, duration=duration, demands={"crew": 1}, **rules.get(name, {}))
        for name, duration in zip("abcdef", durations, strict=False)
    ]
    return sp.Project(activities, [("crew", 1, vacations)], splitting=splitting)


def segments(schedule):
    return {entry.name: list(entry.segments) for entry in schedule}


def starts(schedule):
    return {entry.name: entry.start for entry in schedule}


def test_each_activity_takes_the_earliest_room_in_its_turn():
    project = crew(3, 2, 1, vacations=[(2, 4)])
    assert segments(sp.decode(project, ["a", "c", "b"])) == {
        "a": [(4, 7)],
        "b": [(7, 9)],
        "c": [(0, 1)],
    }
    assert segments(sp.decode(project.with_splitting("free"), [0, 2, 1]))["a"] == [(0, 2), (4, 5)]


def test_one_listed_before_its_predecessor_waits_for_it():
    project = crew(1, 1, 1, a={"predecessors": ["c"]})
    assert starts(sp.decode(project, project.activities)) == {"b": 0, "c": 1, "a": 2}


def test_modes_are_taken_as_given_and_otherwise_end_first():
    activity = sp.Activity("a", [(2, {"x": 2}), (3, {"x": 1}), (9, {"x": 2})])
    project = sp.Project([activity], [("x", 2, [(0, 5, 1)])])
    assert sp.decode(project, ["a"])["a"].mode == 1
    assert sp.decode(project, ["a"], {"a": 0})["a"].segments == ((5, 7),)
    assert sp.decode(project, ["a"], [2])["a"].segments == ((5, 14),)


def test_some_list_with_some_modes_decodes_to_the_unsplit_optimum():
    """The serial scheme makes every active schedule."""
    rules = ("modes", "vacations", "budgets", "none", "mode_group", "release", "lags")
    for seed in seeds(12):
        project, makespans = tiny_project(seed, rules), []
        choices = product(*(range(len(own.modes)) for own in project.activities))
        for modes, order in product(choices, permutations(project.activities)):
            try:
                makespans.append(sp.decode(project, order, modes).makespan)
            except sp.InputError:
                continue
        assert min(makespans, default=None) == optimum(tiny_data(seed, rules)), seed


def test_any_order_decodes_under_every_rule_but_deadlines():
    rules = [rule for rule in RULES if rule != "deadline"]
    for seed in seeds(150):
        project = tiny_project(seed, rules, size=6)
        order = random.Random(seed).sample(project.activities, len(project.activities))
        if sp.solve(project, "nhsp").schedule is not None:
            assert sp.verify(project, sp.decode(project, order)) == [], seed


@pytest.mark.parametrize(
    ("order", "modes", "message"),
    [
        (lambda names: names[1:], None, 'lacks "specify"'),
        (lambda names: [*names, "test"], None, '"test" more than once'),
        (lambda names: ["specfy", *names[1:]], None, 'Did you mean "specify"'),
        (lambda names: range(1, 8), None, "counted from 0"),
        (lambda names: "specify", None, "must be a list"),
        (list, {"test": 1}, 'mode of "test"'),
        (list, [0, 0], "2 of them for 7"),
        (list, {"firmware": 1, "housing": 1}, 'budget "budget" has 12, but these modes need 18'),
    ],
)
def test_decode_refuses(order, modes, message):
    project = sp.read(EXAMPLE)
    with pytest.raises(sp.InputError, match=message):
        sp.decode(project, order([own.name for own in project.activities]), modes)


def test_decode_refuses_what_would_break_a_rule():
    with pytest.raises(sp.InputError, match='"b" ends at 4, after its deadline at 2'):
        sp.decode(crew(2, 2, b={"deadline": 2}), ["a", "b"])
    modes = [(1, {"x": 1}), (2, {"x": 1}), (1, {"x": 2})]
    pair = sp.Project([sp.Activity(name, modes, mode_group="g") for name in "ab"], [("x", 1)])
    assert sp.decode(pair, ["a", "b"], {"b": 1})["a"].mode == 1
    with pytest.raises(sp.InputError, match='group "g" must have one mode'):
        sp.decode(pair, ["a", "b"], [0, 1])
    with pytest.raises(sp.InputError, match="never run in mode 2"):
        sp.decode(pair, ["a", "b"], [2, 2])


def test_a_valid_schedule_comes_back_as_it_is():
    for seed in seeds(80):
        project = tiny_project(seed, size=6)
        result = sp.solve(project, "cpsat", 60, 1, assist=False, gap=1)
        if result.schedule is not None:
            assert sp.repair(project, result) == result.schedule, seed
            assert sp.repair(project, result.to_dict()) == result.schedule, seed


@pytest.mark.filterwarnings("ignore::splitplan.InputWarning")
def test_any_old_schedule_is_repaired_if_the_project_has_one_at_all():
    """The old one is of another random project, whose activities have the same names."""
    for seed in seeds(150):
        project, old = tiny_project(seed), sp.solve(tiny_project(seed + 1000), "nhsp").schedule
        for given in [old, starts(old)] if old else ():
            if optimum(tiny_data(seed)) is None:
                with pytest.raises(sp.InputError, match=r"no schedule|cannot be repaired"):
                    sp.repair(project, given)
            else:
                assert sp.verify(project, sp.repair(project, given)) == [], seed


def test_a_longer_duration_moves_only_what_it_must():
    old = sp.repair(crew(2, 2, 2), {"a": 0, "b": 2, "c": 9})
    assert starts(sp.repair(crew(3, 2, 2), old)) == {"a": 0, "b": 3, "c": 9}
    assert starts(sp.repair(crew(1, 2, 2), old)) == {"a": 0, "b": 2, "c": 9}


def test_work_goes_around_a_new_vacation_and_around_work_that_can_stay():
    old = sp.decode(crew(3, 1, 1, 1, splitting="free"), ["a", "b", "c", "d"])
    new = sp.repair(crew(3, 1, 1, 1, vacations=[(1, 2)], splitting="free"), old)
    assert segments(new) == {
        "a": [(0, 1), (2, 3), (6, 7)],
        "b": [(3, 4)],
        "c": [(4, 5)],
        "d": [(5, 6)],
    }


def test_a_new_activity_fits_in_before_its_successor_and_a_lost_one_is_named():
    old = sp.repair(crew(2, 2), {"a": 0, "b": 3})
    project = crew(2, 2, 1, 4, b={"predecessors": ["c"]})
    assert starts(sp.repair(project, old)) == {"a": 0, "c": 2, "b": 3, "d": 5}
    with pytest.warns(sp.InputWarning, match='no activity "b"'):
        assert starts(sp.repair(crew(2), old)) == {"a": 0}


def test_work_moves_up_for_a_new_deadline():
    old = sp.repair(crew(2, 2, 2), {"a": 0, "b": 2, "c": 20})
    assert starts(sp.repair(crew(2, 2, 2, c={"deadline": 10}), old)) == {"a": 0, "b": 2, "c": 8}
    assert sp.repair(crew(2, 2, 2, c={"deadline": 2}), old)["c"].start == 0


def test_modes_give_way_to_a_smaller_budget():
    def project(money):
        modes = [(1, {"money": 1}), (2, {})]
        return sp.Project([sp.Activity(n, modes) for n in "abc"], [("money", money, (), False)])

    assert sorted(own.mode for own in sp.repair(project(2), sp.solve(project(3)))) == [0, 0, 1]


def test_start_times_of_an_unsplit_schedule_are_kept():
    project = busy(30, splitting="none")
    project = replace(
        project, activities=[replace(a, modes=a.modes[:1]) for a in project.activities]
    )
    times = starts(sp.solve(project, "mrs").schedule)
    assert starts(sp.repair(project, times)) == times


def test_work_is_split_to_keep_start_times_only_where_it_may_be():
    times = {"a": 3, "b": 4}
    assert segments(sp.repair(crew(2, 2), times)) == {"a": [(3, 5)], "b": [(5, 7)]}
    assert starts(sp.repair(crew(2, 2, splitting="free"), times)) == times


def test_times_may_be_fractions_negative_or_far_away():
    assert starts(sp.repair(crew(1, 1, 1), {"a": 0.4, "b": -3, "c": 5000})) == {
        "b": 0,
        "a": 1,
        "c": 5000,
    }
    assert sp.repair(crew(1), {"a": 10**11}).makespan == 1  # No calendar reaches so far.


def test_a_dated_plan_keeps_its_people_or_gets_new_ones():
    tasks, team = ROOT / "examples/tasks.csv", ROOT / "examples/team.csv"
    project = sp.read(tasks, team=team, start="2027-03-01")
    result = sp.solve(project)
    assert sp.repair(project, result) == result.schedule
    ill = [replace(own, away=[*own.away, ("2027-03-02", "2027-03-03")]) for own in project.people]
    changed = sp.read(tasks, team=ill, start="2027-03-01")
    assert sp.verify(changed, result)
    repaired = sp.repair(changed, result)
    assert sp.verify(changed, repaired) == []
    assert any(entry.people for entry in repaired)
    first = project.activities[0].name
    assert sp.repair(project, {first: date(2027, 3, 8)})[first].dates[0][0] == date(2027, 3, 8)


@pytest.mark.parametrize(
    ("old", "message"),
    [
        ({"tusk": 0}, 'Did you mean "task"'),
        ({"task": "soon"}, "no period"),
        ({"task": float("nan")}, "no period"),
        ("plan.json", "read_result"),
        (None, "no schedule to repair"),
    ],
    ids=str,
)
def test_repair_refuses(old, message):
    with pytest.raises(sp.InputError, match=message):
        sp.repair(single(), old)


def test_the_command_repairs_an_outdated_result(cli):
    sp.write(single(), "old.json")
    sp.write(single(duration=4), "new.json")
    assert (
        cli(
            "solve",
            "old.json",
            "--warm-start",
            "mrs",
            "--alone",
            "--engine",
            "tree",
            "-o",
            "plan.json",
        ).code
        == 0
    )
    refused = cli("solve", "new.json", "--warm-start", "plan.json")
    assert refused.code == 2
    assert "--repair" in refused.err
    assert "makespan 6" in cli("solve", "new.json", "--warm-start", "plan.json", "--repair").out


def test_modes_are_found_that_keep_the_start_times_of_a_schedule_within_its_budget():
    """The fast mode can be paid for once, and only the last activity but one needs it."""
    modes = [(1, {"money": 1}), (3, {})]
    activities = [
        sp.Activity(name, modes, before)
        for name, before in zip("abc", ([], ["a"], ["b"]), strict=True)
    ]
    project, times = sp.Project(activities, [("money", 1, (), False)]), {"a": 0, "b": 3, "c": 4}
    assert [(own.start, own.mode) for own in sp.repair(project, times)] == [(0, 1), (3, 0), (4, 1)]


def test_one_gives_way_if_that_keeps_another_from_missing_its_chance():
    """After period 4 there is only one person until 30, and "b" needs both."""

    def project(first):
        activities = [sp.Activity("a", [(first, {"x": 1})]), sp.Activity("b", [(2, {"x": 2})])]
        return sp.Project(activities, [("x", 2, [(4, 30, 1)])], splitting="none")

    assert starts(sp.repair(project(3), sp.decode(project(2), ["a", "b"]))) == {"a": 4, "b": 2}


def test_pandas_objects_are_taken():
    project = sp.read(EXAMPLE).with_splitting("none")
    result = sp.solve(project)
    assert sp.verify(project, result.to_dataframe()) == []
    assert sp.repair(project, result.to_dataframe()) == result.schedule
    frame = result.to_dataframe("activities")
    for old in (frame, frame[["activity", "start", "mode"]], frame.set_index("activity")["start"]):
        assert starts(sp.repair(project, old)) == starts(result.schedule)
    slow = frame[["activity", "start"]].assign(mode=[1, *[None] * 6])
    assert sp.repair(project, slow)["specify"].mode == 1
    with pytest.raises(sp.InputError, match='"activity", "start"'):
        sp.repair(project, frame[["start"]])


def test_people_stay_with_their_activities():
    def project(last):
        activities = [sp.Activity(name, [(2, {"dev": 1})]) for name in "abc"]
        activities.append(sp.Activity("d", [(last, {"dev": 1})], ["a"]))
        return sp.Project(activities, people=[(name, "dev") for name in "XYZ"])

    for team in permutations("XYZ"):
        spans = dict(zip("abcd", [(0, 2)] * 3 + [(2, 3)], strict=True))
        people = dict(zip("abcd", [*team, team[1]], strict=True))
        old = [sp.Assignment(k, 0, [spans[k]], (), [sp.Shift(people[k], *spans[k])]) for k in spans]
        assert sp.verify(project(1), old) == []
        assert {own.name: own.people[0].person for own in sp.repair(project(2), old)} == people
