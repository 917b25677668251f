"""Prints a result and writes its files, for every command that ends with a plan."""

from collections.abc import Callable, Sequence
from pathlib import Path

from splitplan.model.result import FORMAT
from splitplan.reports import reading, words
from splitplan.reports.insight import insight
from splitplan.reports.result import Result

from .console import print_json, print_table, print_text, say


def write_all(result: Result, paths: Sequence[Path], write: Callable[[Result, Path], None]) -> None:
    if result.stats.get("interrupted"):
        say("Interrupted: this is the best so far.")
    for path in paths:
        if result.schedule is None and result.least_late is None and path.suffix.lower() != ".json":
            say(f"{path} was not written: there is no schedule.")
            continue
        write(result, path)
        if result.least_late is not None:
            say(f"{path} has a plan that misses deadlines.")


def show(result: Result, as_json: bool, explains: bool) -> None:
    """With `explains`, also the slack and the critical chain."""
    plan = result.least_late or result
    found = insight(plan) if explains and plan.schedule else None
    if as_json:
        data = result.to_dict()
        if found is not None:
            chain = [step._asdict() for step in found.chain]
            data |= {"format": FORMAT, "critical_chain": chain, "slack": found.slack}
        print_json(data)
        return
    if plan is not result:
        print_text("This plan does NOT keep the deadlines:\n")
    if plan.schedule:
        print_table(reading.tasks(plan, found and found.slack))
        print()
    if plan.changes:
        print_table(reading.changes(plan))
        print()
    if found is not None:
        steps = (f"{number}. {step}" for number, step in enumerate(found.chain, 1))
        print_text("\n".join([f"{reading.chain_title(plan, found.chain)}:", *steps, ""]))
    print_text(words.summary(plan))
    if plan is not result:
        print_text(words.headline(result))
