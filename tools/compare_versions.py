"""Measures two installs of splitplan side by side, such as a release and a change to it.

    python tools/compare_versions.py OLD/bin/python NEW/bin/python quality FOLDER...
    python tools/compare_versions.py OLD/bin/python NEW/bin/python startup

The two take turns, and which goes first alternates, so that a drift of the machine's speed falls
on both. `quality` solves projects of each folder with `auto`. `startup` times the README's example
as a command: with nothing compiled, and after that.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import fmean, median, stdev
from typing import Any

from splitplan.benchmarks.runner.cases import Selection, cases

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def run(python: str, *arguments: object, **environment: str) -> str:
    """The output of a Python, run in an empty folder so that it finds its own install."""
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.run(
            [os.path.abspath(python), *map(str, arguments)],
            cwd=folder,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            check=True,
        ).stdout


def in_turn(round_number: int) -> tuple[int, int]:
    return (1, 0) if round_number % 2 else (0, 1)


def quality(flags: argparse.Namespace) -> None:
    print("set: makespan new / old, its standard error | mean gaps | optima | schedules new / old")
    for folder in flags.folders:
        selection = Selection(None, True, flags.sample, sample_seed=1, above_critical_path=True)
        names = [case.name for case in cases([folder], selection)]
        results: tuple[list[Any], list[Any]] = [], []
        for number, name in enumerate(names):
            command = ["-m", "splitplan", "solve", folder.resolve() / name, "--json"]
            for side in in_turn(number):
                text = run(flags.pythons[side], *command, "--time-limit", flags.time_limit)
                results[side].append(json.loads(text))
        pairs = list(zip(*results, strict=True))
        ratios = [new["makespan"] / old["makespan"] for old, new in pairs]
        gaps = [fmean(1 - r["lower_bound"] / r["makespan"] for r in own) for own in results]
        optima = [sum(r["status"] == "optimal" for r in own) for own in results]
        # Only solves that ran to the limit show the speed of the search.
        speeds = [
            new["stats"]["schedules"] / old["stats"]["schedules"]
            for old, new in pairs
            if old["status"] == new["status"] == "feasible"
        ]
        print(
            f"{folder.name}: {fmean(ratios):.4f}, {stdev(ratios) / len(ratios) ** 0.5:.4f} | "
            f"{gaps[0]:.2%} {gaps[1]:.2%} | {optima[0]} {optima[1]} of {len(pairs)} | "
            f"{median(speeds or [float('nan')]):.2f}",
            flush=True,
        )


def startup(flags: argparse.Namespace) -> None:
    command = ["-m", "splitplan", "solve", EXAMPLES / "tasks.csv", "--team", EXAMPLES / "team.csv"]
    command += ["--start", "2027-03-01", "-o", "plan.html"]
    seconds: dict[str, tuple[list[float], list[float]]] = {"first": ([], []), "later": ([], [])}
    for number in range(flags.rounds):
        with tempfile.TemporaryDirectory() as caches:
            for kind in ["first", *["later"] * 5]:
                for side in in_turn(number):
                    own, began = f"{caches}/{side}", time.perf_counter()
                    run(flags.pythons[side], *command, NUMBA_CACHE_DIR=own, MPLCONFIGDIR=own)
                    seconds[kind][side].append(time.perf_counter() - began)
    for kind, sides in seconds.items():
        old, new = map(median, sides)
        print(f"{kind}: old {old:.2f} s, new {new:.2f} s, ratio {new / old:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pythons", nargs=2, metavar="PYTHON", help="the old and the new")
    measures = parser.add_subparsers(required=True)
    own = measures.add_parser("quality")
    own.add_argument("folders", nargs="+", type=Path)
    own.add_argument("--sample", type=int, default=12, help="projects of each folder")
    own.add_argument("--time-limit", type=float, default=10)
    own.set_defaults(measure=quality)
    own = measures.add_parser("startup")
    own.add_argument("--rounds", type=int, default=3)
    own.set_defaults(measure=startup)
    flags = parser.parse_args()
    flags.measure(flags)


if __name__ == "__main__":
    main()
