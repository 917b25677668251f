"""Runs the `list` helper for decode() and repair(). Importing this loads the compiler."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from splitplan.arrays.activity_list import ANY, ActivityList
from splitplan.arrays.features import Traits
from splitplan.arrays.instance import leading_modes, per_activity, with_modes
from splitplan.common.errors import InputError, listing
from splitplan.engine.context import new_context
from splitplan.engine.incumbent import Snapshot
from splitplan.engine.registry import LIST_SCHEDULING
from splitplan.engine.stop import Stop
from splitplan.lowering.prepare import prepare
from splitplan.lowering.prepared import Prepared
from splitplan.lowering.runnable import NoModeError
from splitplan.lowering.traits import traits_of
from splitplan.model import Project
from splitplan.model.schedule import Schedule
from splitplan.verifier.rules import violations

from .completion import completed
from .startup import make_ready

_Value = TypeVar("_Value")


class ListScheduler:
    """A project, lowered with all of its modes, on which activity lists are scheduled."""

    def __init__(self, project: Project, repairs_until: int | None = None) -> None:
        """For a repair, `repairs_until` is the last of the old times."""
        self.traits = traits_of(project)
        make_list_scheduling_ready(self.traits, repairs_until is not None)
        try:
            self.prepared = prepare(project, reduce=False, idle_until=repairs_until or 0)
        except NoModeError as error:
            raise InputError(f"the project has no schedule: {error}") from None

    def padded(self, values: list[_Value], filler: _Value) -> list[_Value]:
        """A value for each open activity, and then `filler` for each anchor of a pin."""
        return values + [filler] * (len(self.prepared.instance.activities) - len(values))

    def attempt(self, activity_list: ActivityList, prepared: Prepared | None = None) -> Snapshot:
        """The outcome of one pass: a verified schedule, one that is late, or nothing."""
        context = new_context(prepared or self.prepared, self.traits, Stop(np.inf), 0, 1)
        if not context.delegate(LIST_SCHEDULING, activity_list=activity_list):
            raise RuntimeError(" ".join(context.notes.warnings))
        return context.best

    def decode(self, ranks: list[int], user_modes: list[int]) -> Schedule:
        """The schedule of an activity list, in exactly the modes that are not ANY."""
        prepared, ranks = self._restricted_to(self.padded(user_modes, 0)), self.padded(ranks, -1)
        anything = np.full(len(ranks), ANY)
        best = self.attempt(ActivityList(np.array(ranks), anything, anything, anything), prepared)
        if best.schedule is not None:
            # A user's search decodes many lists, and here fewer handovers would take seconds.
            return completed(prepared, best.schedule, np.inf if prepared.pools.are_plain else 0)
        if best.late is not None:
            fault = violations(prepared.project, prepared.schedule_of(best.late))[0]
            raise InputError(f"in this order {fault} List it and its predecessors earlier.")
        if prepared.budgets:
            raise InputError(
                f"no choice of the other modes was found within the budgets "
                f"{listing(prepared.budgets)}."
            )
        raise InputError(f"in this order the work does not fit into {best.horizon:,} periods.")

    def _restricted_to(self, user_modes: list[int]) -> Prepared:
        """The project without the other modes of those activities, and of their groups."""
        prepared, rows = self.prepared, self.prepared.rows_of(user_modes)
        instance, activities = prepared.instance, prepared.pools.project.activities
        is_given = np.array(user_modes) != ANY
        for index in np.flatnonzero(is_given & (rows == ANY)):
            raise InputError(
                f'"{activities[index].name}" can never run in mode {user_modes[index]}: it, or '
                "its mode group, has a fixed mode or then needs more of a resource than there is."
            )
        owner, leading = instance.modes["activity"], leading_modes(instance)
        is_other = is_given[owner] & (rows[owner] != np.arange(len(owner)))
        kept = np.bincount(leading, is_other, len(owner))[leading] == 0
        for index in np.flatnonzero(~per_activity(instance, np.logical_or, kept)):
            raise InputError(
                f'the members of mode group "{activities[index].mode_group}" must have one mode.'
            )
        instance = with_modes(instance, kept)
        needs = per_activity(instance, np.minimum, instance.cost).sum(axis=0)
        for name, need, amount in zip(prepared.budgets, needs, instance.budget, strict=True):
            if need > amount:
                raise InputError(f'budget "{name}" has {amount}, but these modes need {need}.')
        return replace(prepared, instance=instance)


def make_list_scheduling_ready(traits: Traits, repairs: bool) -> None:
    """Get decode() ready for such a project, and with `repairs` repair() too."""
    make_ready([(LIST_SCHEDULING, {"aims": repairs})], traits)
