"""Stand-ins for engines."""

from splitplan.arrays.features import Feature, Traits
from splitplan.common.machine import cores
from splitplan.engine import registry
from splitplan.engine.registry import ENGINES, HELPERS
from splitplan.solver.startup import make_ready


def break_engine(monkeypatch, name, run):
    load = registry.load
    monkeypatch.setattr(registry, "load", lambda e: run if e.name == name else load(e))


def get_everything_ready():
    """Compile or load all compiled code."""
    engines = {name: engine.defaults() for name, engine in (ENGINES | HELPERS).items()}
    engines["nhsp"] = {"modes": "shortest", "rule": "gns"}
    features = dict.fromkeys([Feature.MODES, Feature.FREE, Feature.BUDGETS, Feature.RESTART], "")
    make_ready(engines.items(), Traits(1, features), cores())
    make_ready([("list", {"aims": True}), ("tidy", {}), ("near", {})], Traits(1, {}, True), cores())


def answer(steps):
    """What a generator returns."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
