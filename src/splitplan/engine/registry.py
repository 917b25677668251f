"""The engines: what each supports, its options, and where to load it from."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Any

from splitplan.arrays.features import Feature, Traits
from splitplan.common.checks import choice, flag
from splitplan.common.errors import UnsupportedError, listing

from .declaration import Engine
from .options import ANYTHING, OUTPUT_FILE, Option, count, one_of, share, switch

# Each set names its features. A new Feature is in none of them, so every engine refuses it until
# it is added to what that engine supports.
_BASICS = frozenset({Feature.NONE, Feature.FREE, Feature.BUDGETS, Feature.MODE_GROUP, Feature.WORK})
_MODES_AND_VACATIONS = _BASICS | {Feature.MODES, Feature.VACATIONS}
_WITH_TIME_LIMITS = _MODES_AND_VACATIONS | {Feature.RELEASE, Feature.DEADLINE, Feature.LAGS}
_GENERAL = _WITH_TIME_LIMITS | {
    Feature.BREAKS,
    Feature.PARALLEL,
    Feature.LINK_TYPES,
    Feature.MAX_SPLITS,
    Feature.MIN_CHUNK,
    Feature.RESTART,
}

TREE_RULES = (
    *("data_reduction", "time_window", "non_delayability", "duplicates"),
    *("backtrack_level", "extended_window", "initial_solution"),
    *("equal_starts", "start_order", "critical_path", "order_swap", "immediate_selection"),
    *("dominance", "energy"),
)
_MEGABYTES = count(256, most=1_000_000)

ENGINES = {
    engine.name: engine
    for engine in (
        Engine(
            "auto",
            "splitplan.solver.portfolio",
            supports=_GENERAL,
            exact=True,
            repacks=True,
            keeps_split_budget=True,
            is_portfolio=True,
        ),
        Engine(
            "cpsat",
            "splitplan.cpmodels.engine",
            supports=_GENERAL,
            exact=True,
            start_effort=200,
            keeps_split_budget=True,
            options={"encoding": one_of("units", "periods"), "log": OUTPUT_FILE},
        ),
        Engine(
            "milp",
            "splitplan.milp.engine",
            supports=_GENERAL,
            exact=True,
            start_effort=500,
            keeps_split_budget=True,
            options={
                "formulation": one_of("corrected", "tight", default="tight"),
                "solver": ANYTHING,
                "export": OUTPUT_FILE,
                "export_start": OUTPUT_FILE,
                "log": OUTPUT_FILE,
                "bounds": Option(None, flag),
            },
            variants={("formulation", "corrected"): _WITH_TIME_LIMITS},
        ),
        Engine(
            "tree",
            "splitplan.heuristics.branch_and_bound.tree.engine",
            supports=_MODES_AND_VACATIONS,
            exact=True,
            start_effort=20,
            options=dict.fromkeys(TREE_RULES, switch(True)) | {"memory": _MEGABYTES},
            reduction_option="data_reduction",
        ),
        Engine(
            "delay",
            "splitplan.heuristics.branch_and_bound.delay.engine",
            supports=_BASICS | {Feature.PARALLEL},
            exact=True,
            start_effort=20,
            options={"dominance": switch(True), "memory": _MEGABYTES},
        ),
        Engine(
            "search",
            "splitplan.heuristics.search.engine",
            supports=_GENERAL,
            repacks=True,
            keeps_split_budget=True,
            options={"schedules": count(None)},
        ),
        Engine(
            "mrs",
            "splitplan.heuristics.priority_rules.mrs",
            supports=_GENERAL,
            options={
                "method": one_of("dm", "brs", "rbrs", default="brs"),
                "passes": count(100),
                "beta": count(2),
                "split_priority": switch(True),
                "threshold": share(0.33),
                "penalty_threshold": share(None),
                "feasible_modes": switch(True),
                "wait": switch(True),
            },
        ),
        Engine(
            "nhsp",
            "splitplan.heuristics.priority_rules.nhsp",
            supports=_GENERAL,
            falls_back=False,
            options={
                "rule": one_of("wlst", "gns", "rpw", default="wlst"),
                "modes": one_of("weights", "shortest", default="weights"),
            },
        ),
    )
}

#: Parts of a solve that keep the engine contract, but that users do not choose.
HELPERS = {
    engine.name: engine
    for engine in (
        Engine("bounds", "splitplan.solver.root_bounds", supports=_GENERAL),
        Engine(
            "lp",
            "splitplan.milp.bounds.engine",
            supports=_GENERAL,
            options={"method": one_of("packing", "energy", "sets")},
        ),
        Engine("lagrange", "splitplan.heuristics.time_indexed.bound", supports=_GENERAL),
        Engine(
            "states",
            "splitplan.heuristics.time_indexed.engine",
            supports=_GENERAL,
            options={"rising": switch(False)},
        ),
        Engine("prove", "splitplan.cpmodels.prover", supports=_GENERAL),
        Engine(
            "learn",
            "splitplan.heuristics.clause_learning.engine",
            supports=_GENERAL,
            options={"rising": switch(False)},
        ),
        Engine("improve", "splitplan.cpmodels.lns", supports=_GENERAL),
        Engine(
            "repack",
            "splitplan.heuristics.split_reduction.repack",
            supports=_GENERAL,
            options={"timed": switch(False)},
        ),
        Engine(
            "list",
            "splitplan.heuristics.sgs.list_scheduling",
            supports=_GENERAL,
            options={"activity_list": ANYTHING},
        ),
        Engine("tidy", "splitplan.heuristics.split_reduction.tidy", supports=_GENERAL),
        Engine(
            "near",
            "splitplan.heuristics.nearness.engine",
            supports=_GENERAL,
            options={"targets": ANYTHING, "effort": count(1)},
        ),
        Engine(
            "nearest",
            "splitplan.cpmodels.nearness",
            supports=_GENERAL,
            options={"targets": ANYTHING},
        ),
    )
}


#: Stands in for any exact engine where a solve goes on with a variant of its project.
PORTFOLIO = ENGINES["auto"]
#: The parts that every solve is made of, whichever engine is chosen.
ROOT_BOUNDS = "bounds"
QUICK_HEURISTIC = "nhsp"
START_SEARCH = "search"
REPACK = "repack"
TIDY = "tidy"
#: Decides whether a subset of the deadlines and budgets is still infeasible.
FEASIBILITY_CHECK = "cpsat"
#: Makes the schedule of an activity list, for decode() and repair().
LIST_SCHEDULING = "list"
#: Seek the schedule nearest to some targets, and prove that it is.
NEAR_SEARCH, NEAR_PROOF = "near", "nearest"
#: What gets the credit for a schedule that the user gave as the warm start.
GIVEN_START = "start"
#: The modules that `load` is importing just now.
_loading: list[str] = []


def chosen(name: object) -> Engine:
    """The engine that a user names."""
    return ENGINES[choice(name, "engine", ENGINES)]


def find(name: str) -> Engine:
    """An engine or a helper."""
    return ENGINES.get(name) or HELPERS[name]


def load(engine: Engine) -> Callable[[Any], Iterator[bool] | None]:
    """Import an engine, and with it any library that it needs."""
    _loading.append(engine.module)
    try:
        return import_module(engine.module).run
    finally:
        _loading.remove(engine.module)


def is_loading() -> bool:
    """Whether any thread is importing an engine. That can take a second, and heeds no stop."""
    return bool(_loading)


def feature_table() -> str:
    """The manual's table: a column for each engine, and for each of its variants."""
    columns = {}
    for engine in ENGINES.values():
        columns[f"`{engine.name}`"] = engine.features(engine.defaults())
        for key, value in engine.variants:
            columns[f"`{engine.name}`, {value}"] = engine.features(engine.defaults() | {key: value})
    rows = [["Feature", *columns], ["---"] * (len(columns) + 1)]
    rows += [[f, *("yes" if f in own else "no" for own in columns.values())] for f in Feature]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def check_split_budget(engine: Engine) -> None:
    """Raise UnsupportedError unless the engine heeds one."""
    if not engine.keeps_split_budget:
        able = listing(own.name for own in ENGINES.values() if own.keeps_split_budget)
        raise UnsupportedError(
            f'engine "{engine.name}" does not support a split budget. These engines do: {able}.'
        )


def check_support(engine: Engine, settings: Mapping[str, Any], traits: Traits) -> None:
    """Raise UnsupportedError if the project uses a feature that the engine does not declare."""
    supported = engine.features(settings)
    for feature, user in traits.features.items():
        if feature not in supported:
            variant = "".join(f" with {k}={v}" for k, v in engine.variants if settings[k] == v)
            able = [e.name for e in ENGINES.values() if feature in e.features(e.defaults())]
            raise UnsupportedError(
                f'engine "{engine.name}"{variant} does not support "{feature}", which {user} '
                f"uses. With their default options, these engines do: {listing(able) or 'none'}."
            )
