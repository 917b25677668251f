"""The slack and the critical chain of a result, for the outputs that show them."""

from typing import NamedTuple

from splitplan.common.errors import InputError, suggest
from splitplan.model import Project
from splitplan.model.moments import Spelling, in_digits
from splitplan.model.result import ResultData
from splitplan.model.schedule import Schedule
from splitplan.model.steps import Step

#: Past so many activities times periods, files go without: it would take minutes.
_MOST_CELLS = 200_000_000


class Insight(NamedTuple):
    slack: dict[str, int]
    chain: list[Step]


def insight_for_files(result: ResultData, spell: Spelling = in_digits) -> Insight:
    """Empty where it cannot be had."""
    if result.project is None or result.schedule is None:
        return Insight({}, [])
    if len(result.schedule) * result.schedule.makespan > _MOST_CELLS:
        return Insight({}, [])
    return insight(result, None, spell)


def insight(result: ResultData, last: str | None = None, spell: Spelling = in_digits) -> Insight:
    """The chain leads to `last`; by default to the end, or to the activity that is most late."""
    from splitplan.analysis.chain import critical_chain

    (project, schedule), own = _parts(result), slack(result)
    if last is not None and (not isinstance(last, str) or last not in schedule):
        raise InputError(f'the schedule has no activity "{last}". {suggest(last, own)}')
    last = last or next(iter(result.late_by or ()), None)
    return Insight(own, critical_chain(project, schedule, own, last, spell))


def slack(result: ResultData) -> dict[str, int]:
    # Imported here so that `import splitplan` loads no NumPy.
    from splitplan.analysis.slack import latest_schedule, slack_of

    project, schedule = _parts(result)
    return slack_of(schedule, latest_schedule(project, schedule))


def _parts(result: ResultData) -> tuple[Project, Schedule]:
    from splitplan.verifier.rules import violations

    if result.schedule is None:
        hint = " Ask its least_late plan." * (result.least_late is not None)
        raise InputError(f"the result has no schedule.{hint}")
    if result.project is None:
        raise InputError(
            "a result from a file has no project. Give it one, with "
            "dataclasses.replace(result, project=project)."
        )
    if faults := violations(result.project, result.schedule):
        raise InputError(f"the schedule is not valid for the result's project: {faults[0]}")
    return result.project, result.schedule
