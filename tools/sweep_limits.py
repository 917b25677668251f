"""Measures how far solves pass their time limit, and their peak memory. It needs Linux.

    python tools/sweep_limits.py --time-limit 3

Every engine is run on every rule that it supports, with durations 1, 10 and 100 times longer. The
time is that of the whole call of solve(), staffing included. Each run has a process of its own, and
its memory is that process's peak resident size plus its largest child's.
"""

import argparse
import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from itertools import product
from random import Random
from typing import Any, NamedTuple

import splitplan as sp
from splitplan.arrays.features import Feature, Traits
from splitplan.common.text import aligned
from splitplan.engine.registry import ENGINES, HELPERS
from splitplan.solver.startup import make_ready

#: By label: the engine and its options.
CONTENDERS: dict[str, tuple[str, dict[str, Any]]] = {
    **{name: (name, {}) for name in ENGINES if name != "cpsat"},
    "cpsat:units": ("cpsat", {"encoding": "units"}),
    "cpsat:periods": ("cpsat", {"encoding": "periods"}),
    "milp:corrected": ("milp", {"formulation": "corrected"}),
}
#: By rule: what it changes in an activity, given that activity, its index and the stretch.
RULES: dict[str, Callable[[sp.Activity, int, int], dict[str, Any]]] = {
    "none": lambda a, index, stretch: {"splitting": "none"},
    "free": lambda a, index, stretch: {},
    "breaks": lambda a, index, stretch: {"splitting": "breaks"},
    "parallel": lambda a, index, stretch: {"splitting": "parallel"},
    "max_splits": lambda a, index, stretch: {"max_splits": 2},
    "min_chunk": lambda a, index, stretch: {"min_chunk": 2 * stretch},
    "restart": lambda a, index, stretch: {"restart": stretch},
    "mode_group": lambda a, index, stretch: {"mode_group": f"group {index % 10}"},
    "work": lambda a, index, stretch: {
        "modes": (),
        "work": (f"role {index % 5}", 2 * a.modes[0].duration),
    },
    "budgets": lambda a, index, stretch: {
        "modes": [(m.duration, {**m.demands, "money": 3 - k}) for k, m in enumerate(a.modes)]
    },
    "dates": lambda a, index, stretch: {
        "release": index * stretch,
        "deadline": (150 + 5 * index) * stretch,
    },
    "links": lambda a, index, stretch: {
        "predecessors": [
            (p.activity, ("SS", "FF", "SF", "FS")[index % 4], stretch) for p in a.predecessors
        ]
    },
    "people": lambda a, index, stretch: {},
    "people, breaks": lambda a, index, stretch: {"splitting": "breaks"},
}
START = date(2027, 1, 4)


class Run(NamedTuple):
    contender: str
    rule: str
    stretch: int


def project_for(run: Run, size: int) -> sp.Project:
    """An office of five roles. Engines without modes or vacations get it without those."""
    random, stretch = Random(0), run.stretch
    supports = ENGINES[CONTENDERS[run.contender][0]].supports
    activities = []
    for index in range(size):
        duration, (one, other) = random.randint(1, 10), random.sample(range(5), 2)
        modes = [
            (duration * stretch, {f"role {one}": 2, f"role {other}": 1}),
            (2 * duration * stretch, {f"role {one}": 1}),
        ]
        before = {str(random.randrange(max(0, index - 15), index)) for _ in range(2 * (index > 4))}
        plain = sp.Activity(str(index), modes[: 1 + (Feature.MODES in supports)], sorted(before))
        activities.append(replace(plain, **RULES[run.rule](plain, index, stretch)))
    if run.rule.startswith("people"):
        return sp.Project(activities, calendar=sp.Calendar(START), people=_team(random, stretch))
    resources = [
        sp.Resource(
            "money", 5 * size // 2 + size // 2 * (Feature.MODES not in supports), renewable=False
        )
    ] * (run.rule == "budgets")
    for role in range(5):
        starts = (
            range(role, 10 * size, 5 + 10 * (role % 2)) if Feature.VACATIONS in supports else ()
        )
        away = [(t * stretch, (t + 1) * stretch, random.randint(1, 2)) for t in starts]
        resources.append(sp.Resource(f"role {role}", 3, away))
    return sp.Project(activities, resources)


def _team(random: Random, stretch: int) -> list[sp.Person]:
    """Three of each role, of whom two have a weekly day off. Absences are stretched."""
    people = []
    for role, number in product(range(5), range(3)):
        firsts = [START + timedelta(random.randrange(400) * stretch) for _ in range(6)]
        away = [(first, first + timedelta(7 * stretch)) for first in firsts]
        people.append(sp.Person(f"{role}.{number}", f"role {role}", away, ["Fri"][:number]))
    return people


def measure(run: Run, flags: argparse.Namespace) -> tuple[float, float, str] | None:
    """The seconds past the limit, the megabytes, and the outcome. None if it is not supported."""
    project, (engine, options) = project_for(run, flags.activities), CONTENDERS[run.contender]
    began = time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = sp.solve(project, engine, flags.time_limit, flags.workers, options=options)
        except sp.UnsupportedError:
            return None
    overrun = time.perf_counter() - began - flags.time_limit
    peaks = [
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    ]
    return overrun, sum(peaks) / 1024, " ".join([result.status, *(str(w.message) for w in caught)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--activities", type=int, default=60)
    parser.add_argument("--engines", nargs="+", choices=CONTENDERS, default=list(CONTENDERS))
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    parser.add_argument("--stretches", nargs="+", type=int, default=[1, 10, 100])
    flags = parser.parse_args()
    # Loading is not part of the time limit, so it is done once, before the processes fork.
    everything = {name: engine.defaults() for name, engine in (ENGINES | HELPERS).items()}
    make_ready(
        everything.items(),
        Traits(
            1, dict.fromkeys([Feature.MODES, Feature.FREE, Feature.BUDGETS, Feature.RESTART], "")
        ),
        flags.workers,
    )
    figures: dict[str, list[tuple[float, float]]] = {}
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for run in map(Run._make, product(flags.engines, flags.rules, flags.stretches)):
            if outcome := pool.apply(measure, (run, flags)):
                figures.setdefault(run.contender, []).append(outcome[:2])
                print(*run, "{:+.2f} s, {:.0f} MB, {}".format(*outcome), sep=", ", flush=True)
    table = [("Engine", "Runs", "Worst overrun (s)", "Peak memory (MB)")]
    for contender, own in figures.items():
        overrun, memory = map(max, zip(*own, strict=True))
        table.append((contender, str(len(own)), f"{max(0, overrun):.2f}", f"{memory:.0f}"))
    print(aligned(table))


if __name__ == "__main__":
    main()
