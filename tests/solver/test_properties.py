"""What must hold of any project, on seeded random ones."""

import copy
import random
from dataclasses import replace

from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.io.json_format import project_from


def shortest(data):
    result = sp.solve(project_from(data), workers=1, time_limit=60)
    assert result.status in ("optimal", "infeasible")
    return float("inf") if result.makespan is None else result.makespan


def test_reordering_and_renaming_keep_the_optimum():
    for seed in seeds(60):
        data = tiny_data(seed, size=6)
        other = copy.deepcopy(data)
        for key in ("activities", "resources"):
            random.Random(seed).shuffle(other[key])
        for activity in other["activities"]:
            activity["name"] = activity["name"][::-1]
            for link in activity["predecessors"]:
                link["activity"] = link["activity"][::-1]
        assert shortest(other) == shortest(data), seed


def test_more_capacity_never_hurts():
    """Under `breaks` it can: work that may no longer pause has to overlap other work."""
    for seed in seeds(60):
        data = tiny_data(seed, size=6)
        for activity in data["activities"]:
            activity["splitting"] = activity["splitting"].replace("breaks", "none")
        more = copy.deepcopy(data)
        more["resources"][seed % len(more["resources"])]["capacity"] += 1
        assert shortest(more) <= shortest(data), seed


def damaged(entry):
    """Changes to one activity that break a rule whatever the project."""
    (start, end), *rest = entry.segments
    *earlier, (last_start, last_end) = entry.segments
    yield "unknown mode", replace(entry, mode=99)
    yield "negative mode", replace(entry, mode=-1)
    yield "renamed", replace(entry, name="stranger")
    yield "no segment", replace(entry, segments=())
    yield "longer", replace(entry, segments=(*earlier, (last_start, last_end + 1)))
    yield "shorter", replace(entry, segments=((start + 1, end), *rest))
    yield "doubled", replace(entry, segments=entry.segments * 2)
    yield (
        "before time",
        replace(entry, segments=tuple((a - start - 1, b - start - 1) for a, b in entry.segments)),
    )


def test_the_verifier_catches_every_kind_of_damage():
    for seed in seeds(80):
        project = tiny_project(seed, size=5)
        entries = list(sp.solve(project, workers=1).schedule or ())
        for index, entry in enumerate(entries):
            others = entries[:index] + entries[index + 1 :]
            for kind, broken in damaged(entry):
                assert sp.verify(project, [*others, broken]), (seed, kind)
            assert sp.verify(project, others), seed
            assert sp.verify(project, [*entries, entry]), seed


def test_the_verifier_refuses_any_squeeze_of_a_shortest_schedule():
    """Moving all that ends last a period earlier must break a link, a capacity or a release."""
    for seed in seeds(150):
        project = tiny_project(seed, size=5)
        result = sp.solve(project, workers=1)
        if result.status == "optimal":
            squeezed = [
                replace(e, segments=tuple((a - 1, b - 1) for a, b in e.segments))
                if e.end == result.makespan
                else e
                for e in result.schedule
            ]
            assert sp.verify(project, squeezed), seed
