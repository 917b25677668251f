"""Writes the sets that `auto` is measured on and must not be tuned on.

    python tools/hold_out.py DATA OUT

Of each public set in DATA it takes every second project whose best known makespan exceeds the
critical path; the others are for tuning. Of the offices it takes the third of each kind. The
vacation sets are made anew from public networks, so they have no best known makespans.
"""

import argparse
import csv
import shutil
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from random import Random

import splitplan as sp
from splitplan.benchmarks import add_vacations

PUBLIC = ["psplib-mm-j30", "mmlib50", "mmlib100", "mmlib-plus"]
PUBLIC += ["psplib-sm-j60", "psplib-sm-j120", "rg300", "job-shop"]
#: By the number of activities: where the networks of a vacation set come from.
NETWORKS = {20: "psplib-mm-j20", 30: "psplib-mm-j30", 50: "mmlib50", 100: "mmlib100"}
VACATION_PROJECTS, VACATION_SHARES, SEED = 24, (0.1, 0.2, 0.3), 1000


def copy(files: Iterable[Path], target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, target / file.name)


def every_second(folder: Path) -> list[Path]:
    """With the file of references."""
    with (references := folder / "reference.csv").open(encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines) if (folder / row["instance"]).exists()]
    names = [row["instance"] for row in rows if int(row["upper"] or 0) > int(row["critical_path"])]
    return [references, *(folder / name for name in sorted(names)[1::2])]


def write_vacations(networks: Path, target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    files = Random(SEED).sample(sorted(networks.glob("*.mm")), VACATION_PROJECTS)
    for number, file in enumerate(files):
        project = replace(sp.read(file, budgets=False), splitting=sp.Splitting.FREE)
        share = VACATION_SHARES[number % len(VACATION_SHARES)]
        sp.write(add_vacations(project, share, seed=SEED + number), target / f"{file.stem}.json")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    flags = parser.parse_args()
    for name in PUBLIC:
        copy(every_second(flags.data / name), flags.out / name)
    for kind in ("breaks", "chunks", "hours"):
        copy((flags.data / "offices").glob(f"{kind}*_3.json"), flags.out / f"offices-{kind}")
    for size, name in NETWORKS.items():
        write_vacations(flags.data / name, flags.out / f"new-vacations{size}")


if __name__ == "__main__":
    main()
