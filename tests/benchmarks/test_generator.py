"""What was asked for is what was made."""

import json

import pytest
from support.projects import single
from support.shared import EXAMPLE, references

import splitplan as sp
from splitplan.benchmarks import add_vacations, generate, measure


def test_indicators_of_a_project_that_is_small_enough_to_count():
    def activity(name, demand, before):
        return sp.Activity(name, duration=2, demands={"r": demand}, predecessors=before)

    activities = [
        activity("a", 2, []),
        activity("b", 4, ["a"]),
        activity("c", 3, ["a"]),
        activity("d", 0, ["a", "b"]),
    ]
    found = measure(sp.Project(activities, [("r", 6, [(0, 1, 3), (6, 10, 3)])]))
    assert (found.activities, found.critical_path, found.complexity) == (4, 6, 1.0)
    assert (found.order_strength, found.resource_factor) == (4 / 6, 0.75)
    assert (found.resource_strength, found.constrainedness) == (2 / 3, 0.5)
    assert (found.vacation_share, found.short_share, found.subset_strength) == (0.25, 0.5, 0)


def test_indicators_of_the_public_sets_are_their_published_settings():
    for path, *_ in references("psplib-mm-j30")[::60]:
        assert measure(sp.read(path)).complexity == 1.8125
    for path, *_ in references("mmlib50")[::10]:
        assert (
            min(abs(measure(sp.read(path)).order_strength - level) for level in (0.25, 0.5, 0.75))
            < 0.01
        )


def ancestors(project):
    found = {}
    for activity in project.activities:
        found[activity.name] = set().union(
            *({p.activity} | found[p.activity] for p in activity.predecessors)
        )
    return found


@pytest.mark.parametrize(("size", "complexity"), [(8, 1.5), (10, 1.8), (30, 2.1), (300, 1.5)])
def test_complexity_without_redundant_arcs(size, complexity):
    for seed in range(5):
        project = generate(size, complexity=complexity, seed=seed)
        assert measure(project).complexity == pytest.approx(complexity, abs=0.5 / (size + 2))
        above = ancestors(project)
        for activity in project.activities:
            before = {link.activity for link in activity.predecessors}
            assert len(before) <= 3
            assert not any(before & above[name] for name in before)
        assert sum(not activity.predecessors for activity in project.activities) == 3


@pytest.mark.parametrize("size", [10, 20, 400])
@pytest.mark.parametrize("level", [0.2, 0.8])
def test_order_strength_and_constrainedness(size, level):
    found = measure(
        generate(size, modes=1, resources=1, order_strength=level, constrainedness=level)
    )
    assert (found.order_strength, found.constrainedness) == pytest.approx((level, level), abs=0.003)


@pytest.mark.parametrize("level", [0.0, 0.25, 0.75, 1.0])
def test_resource_factor_and_both_strengths(level):
    settings = {"resources": 4, "resource_factor": 0.5, "resource_strength": level}
    modified, progen = (
        measure(generate(120, strength_rule=r, **settings)) for r in ("modified", "progen")
    )
    assert modified.resource_factor == progen.resource_factor == 0.5
    assert (modified.modified_strength, progen.resource_strength) == pytest.approx(
        (level, level), abs=0.04
    )


@pytest.mark.parametrize(("share", "short"), [(0.1, 0.0), (0.2, 0.5), (0.3, 1.0)])
def test_vacation_share_and_short_share(share, short):
    found = measure(generate(60, vacation_share=share, short_share=short))
    assert found.vacation_share == pytest.approx(share, abs=0.005)
    assert found.short_share == pytest.approx(short, abs=0.04)


@pytest.mark.parametrize(
    ("size", "strength", "subsets"), [(20, 0.5, 11), (25, 0.7, 9), (30, 0.6, 13)]
)
def test_subset_strength_gives_the_papers_numbers_of_subsets(size, strength, subsets):
    project = generate(size, modes=3, subset_strength=strength)
    assert len({activity.mode_group for activity in project.activities}) + 2 == subsets
    assert measure(project).subset_strength == pytest.approx(strength, abs=1 / size)


def test_vacations_are_added_to_any_project():
    project = add_vacations(sp.read(EXAMPLE), 0.3, seed=1)
    assert project.activities == sp.read(EXAMPLE).activities
    assert set(project.resources[0].vacations) > set(sp.read(EXAMPLE).resources[0].vacations)
    assert project.resources[2].vacations == ()
    assert measure(
        add_vacations(single(vacations=()), 0.25, span=400)
    ).vacation_share == pytest.approx(0.25, abs=0.02)


def test_the_seed_decides():
    first, again, other = (generate(20, vacation_share=0.2, seed=s).activities for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("size", [1, 2, 5, 7])
def test_the_smallest_projects_can_be_made_and_solved(size):
    assert sp.solve(generate(size, vacation_share=0.2)).status == "optimal"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"complexity": 9}, "Lower it"),
        ({"complexity": 0.5}, "Raise"),
        ({"complexity": 1.5, "order_strength": 0.5}, "not both"),
        ({"constrainedness": 0.5, "resource_strength": 0.5}, "not both"),
        ({"constrainedness": 0.01}, "at least 0.1"),
        ({"resource_factor": 2}, "from 0 to 1"),
        ({"vacation_share": 1}, "below 1"),
        ({"durations": (5, 2)}, "least, greatest"),
        ({"activities": 0}, "at least 1"),
    ],
)
def test_impossible_settings(settings, message):
    with pytest.raises(sp.InputError, match=message):
        generate(**settings)


def test_the_command(cli):
    code, out, err = cli("generate", "--activities", 12, "--vacation-share", 0.2, "--seed", 3)
    assert (code, len(json.loads(out)["activities"])) == (0, 12)
    assert "complexity 1.5" in err
    assert cli("generate", "--from", EXAMPLE, "--vacation-share", 0.2, "-o", "p.json").code == 0
    assert sp.read("p.json") == add_vacations(sp.read(EXAMPLE), 0.2)
