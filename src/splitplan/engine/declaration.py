"""What an engine declares of itself. A solve treats it by these fields, never by its name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from splitplan.arrays.features import Feature, Traits
from splitplan.common.checks import shown
from splitplan.common.errors import InputError, located, suggest

from .options import OUTPUT_FILE, Option


@dataclass(frozen=True)
class Engine:
    """One entry of the registry."""

    name: str
    #: The module that keeps the contract of `context.py`. It is imported when first needed.
    module: str
    #: The features that it handles. It is never run on a project with any other.
    supports: frozenset[Feature]
    options: Mapping[str, Option] = field(default_factory=dict)
    #: By (option, value): the smaller set of features that it handles under that setting.
    variants: Mapping[tuple[str, str], frozenset[Feature]] = field(default_factory=dict)
    #: Whether it can prove optimality. If so it gets a warm start, and a finding of
    #: infeasibility is narrowed down with the exact engines too.
    exact: bool = False
    #: Its warm start is a search of this many schedules for each activity squared.
    start_effort: int = 0
    #: Whether the quick heuristic runs if it ends without a schedule.
    falls_back: bool = True
    #: Whether the last pass may build its schedule anew, in other modes, to remove splits.
    repacks: bool = False
    #: The option, if it has one, by which users keep dominated modes in the instance.
    reduction_option: str | None = None
    #: Whether it heeds a split budget.
    keeps_split_budget: bool = False
    #: Whether it is made of other engines, so that what they find is its own work.
    is_portfolio: bool = False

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

    def files(self, settings: Mapping[str, Any]) -> dict[str, Path]:
        """The files that these settings ask it to write, by option."""
        wanted = [key for key, option in self.options.items() if option is OUTPUT_FILE]
        return {key: Path(settings[key]) for key in wanted if settings[key] is not None}

    def features(self, settings: Mapping[str, Any]) -> frozenset[Feature]:
        """What it supports under these settings."""
        chosen = [own for (key, value), own in self.variants.items() if settings[key] == value]
        return self.supports.intersection(*chosen)

    def can_solve(self, traits: Traits, settings: Mapping[str, Any] | None = None) -> bool:
        """Whether it supports every feature in use, under `settings` or else its defaults."""
        return self.features(settings or self.defaults()).issuperset(traits.features)

    def drops_dominated_modes(self, settings: Mapping[str, Any]) -> bool:
        """Whether its instance is lowered with mode reduction."""
        return self.reduction_option is None or settings[self.reduction_option]
