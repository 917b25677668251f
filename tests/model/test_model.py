import dataclasses
import pickle

import numpy as np
import pytest
from support.shared import EXAMPLE

import splitplan as sp


def test_shorthands_build_the_same_project():
    first = sp.Activity("a", [sp.Mode(2, {"r": 1})])
    explicit = sp.Project(
        [first, sp.Activity("b", [sp.Mode(1)], [sp.Link("a")])],
        [sp.Resource("r", 1, [sp.Vacation(1, 2)])],
    )
    short = sp.Project(
        [{"name": "a", "duration": np.int64(2), "demands": {"r": 1.0}}, ("b", [(1,)], [first])],
        [("r", 1, [(1, 2)])],
    )
    assert short == explicit
    assert hash(short) == hash(explicit)


def test_a_project_cannot_change_and_can_be_pickled():
    demands = {"r": 1}
    mode = sp.Mode(1, demands)
    demands["r"] = 5
    assert mode.demands == {"r": 1}
    with pytest.raises(TypeError):
        mode.demands["r"] = 2
    project = sp.read(EXAMPLE)
    with pytest.raises(dataclasses.FrozenInstanceError):
        project.name = "other"
    assert pickle.loads(pickle.dumps(project)) == project


def test_work_9_stands_for_its_efficient_modes():
    pairs = [(mode.duration, mode.demands["crew"]) for mode in sp.Work("crew", 9).modes()]
    assert pairs == [(1, 9), (2, 5), (3, 3), (5, 2), (9, 1)]
    assert sp.Work("crew", 9).modes("parallel") == (sp.Mode(9, {"crew": 1}),)


def test_conversion_to_fixed_work():
    activities = [sp.Activity("a", duration=3, demands={"r": 2}), sp.Activity("wait", duration=4)]
    converted = sp.Project(activities, [("r", 6)]).with_fixed_work()
    assert converted.activities == (sp.Activity("a", work=("r", 6)), activities[1])
    with pytest.raises(sp.InputError, match="one resource"):
        sp.read(EXAMPLE).with_fixed_work()


def project(*activities, resources=(("crew", 2),)):
    return sp.Project([{"name": "a", "duration": 1} | a for a in activities], resources)


BAD = [
    (lambda: project({"duration": -1}), 'activity "a": duration must not be negative'),
    (lambda: project({"duration": 1.5}), "whole number, not 1.5"),
    (lambda: project({"duration": True}), "whole number"),
    (lambda: project({"duration": float("nan")}), "whole number"),
    (lambda: project({"duration": 10**30}), "past the limit"),
    (lambda: project({"duration": None}), "exactly one of"),
    (lambda: project({"work": ("crew", 2)}), "exactly one of"),
    (lambda: project({"demands": {"crow": 1}}), 'unknown resource "crow". Did you mean "crew"'),
    (lambda: project({"predecesors": []}), r'activities\[0\] \("a"\).*Did you mean "predecessors"'),
    (lambda: project({"predecessors": "b"}), "must be a list"),
    (lambda: project({"name": "latch"}, {"predecessors": ["lach"]}), 'Did you mean "latch"'),
    (lambda: project({"name": "b"}, {"predecessors": ["b", "b"]}), "listed twice"),
    (lambda: project({}, {}), '"a" is used twice'),
    (lambda: project({"name": " "}), "not empty"),
    (lambda: project({"splitting": "brakes"}), 'Did you mean "breaks"'),
    (lambda: project({"splitting": "breaks", "restart": 1}), 'go with "free"'),
    (lambda: project({"predecessors": ["a"]}), 'cycle: "a" -> "a"'),
    (
        lambda: project(*({"name": n, "predecessors": [p]} for n, p in ("za", "ac", "ba", "cb"))),
        'cycle: "a" -> "b" -> "c" -> "a"',
    ),
    (
        lambda: project(
            {"mode_group": "g"},
            {"name": "b", "duration": None, "modes": [(1,), (2,)], "mode_group": "g"},
        ),
        'mode group "g"',
    ),
    (lambda: project(resources=[("r", 1), ("r", 2)]), '"r" is used twice'),
    (lambda: sp.Resource("r", 1, [(3, 3)]), r'resource "r": vacations\[0\]: end 3 must come after'),
    (lambda: sp.Resource("r", 1, [(1, 3)], renewable=False), "a budget has no vacations"),
    (lambda: sp.Link("a", "XX"), "unknown link type"),
]


@pytest.mark.parametrize(("build", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_input_is_named(build, message):
    with pytest.raises(sp.InputError, match=message):
        build()
