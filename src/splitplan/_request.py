"""What a solve is asked to do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._registry import Engine
from ._result import Progress
from ._schedule import Schedule
from .model import Project


@dataclass(frozen=True)
class Request:
    """The arguments of solve(), checked."""

    project: Project
    engine: Engine
    settings: Mapping[str, Any]
    time_limit: float
    workers: int
    seed: int
    start: Schedule | None
    cold: bool
    gap: float
    callback: Callable[[Progress], object] | None
    tidy: bool
