"""The engines: what each supports, its options, and where to load it from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ._checks import choice, flag, shown
from ._errors import InputError, UnsupportedError, listing, located, suggest
from ._features import FEATURES, features_of
from ._options import ANYTHING, PATH, Option, count, one_of, share, switch
from .model import Project


@dataclass(frozen=True)
class Engine:
    """One line of the registry."""

    name: str
    #: Has `run(task)`; `warm_up(task)` if it has compiled code; and `uses(project)` if it
    #: delegates to engines that have, for those to be compiled before the clock starts.
    module: str
    #: An exact engine is warm-started, and falls back on the heuristics.
    exact: bool = False
    #: Its warm start is a search of this many schedules for each activity squared.
    start_effort: int = 0
    options: Mapping[str, Option] = field(default_factory=dict)
    lacks: tuple[str, ...] = ()
    #: What it lacks besides, given one value of one option.
    variant_lacks: Mapping[tuple[str, str], tuple[str, ...]] = field(default_factory=dict)

    def defaults(self) -> dict[str, Any]:
        return {key: option.default for key, option in self.options.items()}

    def settings(self, given: Mapping[str, Any] | None) -> dict[str, Any]:
        """All options, with the user's checked. None stands for the default."""
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"options must be a dict, not {shown(given)}.")
        settings = self.defaults()
        with located(f'engine "{self.name}"'):
            for key, value in (given or {}).items():
                if key not in self.options:
                    raise InputError(f"unknown option {shown(key)}. {suggest(key, self.options)}")
                if value is not None:
                    settings[key] = self.options[key].check(value, key)
        return settings

    def lacking(self, settings: Mapping[str, Any]) -> set[str]:
        """The features that it refuses under these settings."""
        variants = [v for (key, value), v in self.variant_lacks.items() if settings[key] == value]
        return set(self.lacks).union(*variants)


_NOT_IN_THE_PAPERS = ("breaks", "parallel", "max_splits", "min_chunk", "restart", "SS/FF/SF links")
_BEYOND_THE_TREES = (
    *("max_splits", "min_chunk", "restart", "release", "deadline", "lags", "SS/FF/SF links"),
)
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
        Engine("auto", "splitplan._auto", exact=True),
        Engine(
            "cpsat",
            "splitplan.cpmodels._engine",
            exact=True,
            start_effort=200,
            options={"encoding": one_of("units", "periods"), "log": PATH},
        ),
        Engine(
            "milp",
            "splitplan.milp._engine",
            exact=True,
            start_effort=500,
            options={
                "formulation": one_of("corrected", "tight", default="tight"),
                "solver": ANYTHING,
                "export": PATH,
                "log": PATH,
                "bounds": Option(None, flag),
            },
            variant_lacks={("formulation", "corrected"): _NOT_IN_THE_PAPERS},
        ),
        Engine(
            "tree",
            "splitplan.heuristics._tree",
            exact=True,
            start_effort=20,
            options=dict.fromkeys(TREE_RULES, switch(True)) | {"memory": _MEGABYTES},
            lacks=("breaks", "parallel", *_BEYOND_THE_TREES),
        ),
        Engine(
            "delay",
            "splitplan.heuristics._delay",
            exact=True,
            start_effort=20,
            options={"dominance": switch(True), "memory": _MEGABYTES},
            lacks=("modes", "vacations", "breaks", *_BEYOND_THE_TREES),
        ),
        Engine(
            "search",
            "splitplan.heuristics._search",
            options={"schedules": count(None)},
        ),
        Engine(
            "mrs",
            "splitplan.heuristics._mrs",
            options={
                "method": one_of("dm", "brs", "rbrs", default="brs"),
                "passes": count(100),
                "beta": count(2),
                "split_priority": switch(True),
                "threshold": share(0.33),
                "penalty_threshold": share(None),
            },
        ),
        Engine(
            "nhsp",
            "splitplan.heuristics._nhsp",
            options={
                "rule": one_of("wlst", "gns", "rpw", default="wlst"),
                "modes": one_of("weights", "shortest", default="weights"),
            },
        ),
    )
}

#: Parts of a solve that keep the engine contract, but that users do not choose.
_HELPERS = {
    engine.name: engine
    for engine in (
        Engine("bounds", "splitplan._bounds"),
        Engine("lp", "splitplan.milp._bounds", options={"branch": switch(False)}),
        Engine("prove", "splitplan.cpmodels._prover", options={"rising": switch(False)}),
        Engine("improve", "splitplan.cpmodels._improver"),
        Engine("repack", "splitplan.heuristics._packer", options={"timed": switch(False)}),
        Engine("tidy", "splitplan.heuristics._tidy"),
    )
}


def chosen(name: object) -> Engine:
    """The engine that a user names."""
    return ENGINES[choice(name, "engine", ENGINES)]


def find(name: str) -> Engine:
    """An engine or a helper."""
    return ENGINES.get(name) or _HELPERS[name]


def load(engine: Engine) -> Callable[[Any], None]:
    """Import an engine, and with it any library that it needs."""
    return import_module(engine.module).run


def feature_table() -> str:
    """The docs' table: a column for each engine, and for each variant that lacks more."""
    columns = {}
    for engine in ENGINES.values():
        columns[f"`{engine.name}`"] = engine.lacking(engine.defaults())
        for key, value in engine.variant_lacks:
            columns[f"`{engine.name}`, {value}"] = engine.lacking(engine.defaults() | {key: value})
    rows = [["Feature", *columns], ["---"] * (len(columns) + 1)]
    rows += [[f, *("no" if f in own else "yes" for own in columns.values())] for f in FEATURES]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def supports(name: str, project: Project) -> bool:
    """Whether an engine, with its default options, has every feature that a project uses."""
    engine = ENGINES[name]
    return engine.lacking(engine.defaults()).isdisjoint(features_of(project))


def check_support(engine: Engine, settings: Mapping[str, Any], project: Project) -> None:
    """Raise UnsupportedError if the project uses a feature that the engine lacks."""
    lacking = engine.lacking(settings)
    if not lacking:
        return
    for feature, user in features_of(project).items():
        if feature in lacking:
            variant = "".join(f" with {k}={v}" for k, v in engine.variant_lacks if settings[k] == v)
            able = [e.name for e in ENGINES.values() if feature not in e.lacking(e.defaults())]
            raise UnsupportedError(
                f'engine "{engine.name}"{variant} does not support "{feature}", which {user} '
                f"uses. With their default options, these engines do: {listing(able)}."
            )
