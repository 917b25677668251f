"""The search for the cheapest extra capacity that meets a deadline.

A choice is a number of extra units for each resource. A trial solves the project with it, just
until a schedule meets the deadline or the bound passes it. A choice that is refuted refutes all
that have no more of anything. So the cheapest that is not refuted bounds the cost from below.

A greedy ascent and descent find a good choice soon. Then the cheaper ones are tried or refuted.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from splitplan.model import Project
from splitplan.model.result import Progress, Status
from splitplan.reports.result import Result
from splitplan.solver.request import follow_up

from .capacity import busy_share, is_monotone, relaxed, with_extra
from .solves import Interrupted, Solves

Choice = tuple[int, ...]


class SearchParameters(NamedTuple):
    """How long trials last, as shares of the time limit."""

    #: A first trial of a choice. One that is tried again has `growth` times as long as before.
    trial_share: float = 0.03
    most_seconds: float = 3.0
    growth: float = 3.0
    #: The trial with no extra unit has so many times as long, and so has that with no limit.
    ends: float = 3.0
    #: The most for seeking the least that each resource needs by itself.
    needs_share: float = 0.25
    #: Kept back for the plan that is returned.
    last_share: float = 0.1
    most_last_seconds: float = 10
    #: In the ascent: how the step grows, and the power of being busy that weighs against cost.
    step_growth: float = 1.4
    busy_power: float = 4


_TUNING = SearchParameters()


def extra_text(extra: Mapping[str, int]) -> str:
    return (
        ", ".join(f"{units} more of {name}" for name, units in extra.items() if units) or "no more"
    )


class HiringSearch:
    """`costs` and `most` have the resources that may grow."""

    def __init__(
        self, solves: Solves, deadline: int, costs: Mapping[str, float], most: Mapping[str, int]
    ) -> None:
        self._solves, self._deadline, self._project = solves, deadline, solves.request.project
        self._names, self._costs, self._most = [*most], [costs[n] for n in most], (*most.values(),)
        self._is_monotone = is_monotone(self._project)
        self._seconds = min(_TUNING.trial_share * solves.limit, _TUNING.most_seconds)
        self._reserve = min(_TUNING.last_share * solves.limit, _TUNING.most_last_seconds)
        #: The cheapest choice that is known to meet the deadline, and its trial.
        self.best: tuple[Choice, Result] | None = None
        #: Choices that are refuted with all below them, and those that are by themselves only.
        self._refuted: list[Choice] = []
        self._failed: set[Choice] = set()
        self._tries: Counter[Choice] = Counter()
        self._last: Result | None = None

    def extra(self, choice: Choice) -> dict[str, int]:
        return {name: units for name, units in zip(self._names, choice, strict=True) if units}

    def cost(self, choice: Choice) -> float:
        return round(sum(cost * units for cost, units in zip(self._costs, choice, strict=True)), 9)

    def cheapest_open(self) -> Choice | None:
        """The cheapest choice that is not refuted, if any. If time is up, one that is no dearer."""
        for count, (choice, is_open) in enumerate(self._by_cost()):
            if is_open or (count > 20_000 and not self._solves.remaining):
                return choice
        return None

    def run(self) -> None:
        """Until it is proved that a choice is best, or that none will do; or until Interrupted."""
        nothing = (0,) * len(self._names)
        if self._meets(nothing, _TUNING.ends):
            return
        self._solves.say("trying with no limit on capacity")
        self._bounding_trial(self._most, _TUNING.ends)
        self._needs_of_each()
        if (first := self.cheapest_open()) is not None:
            self._ascend(first)
        while self._descend() or self._close_in():
            pass

    def _check_time(self) -> None:
        if self._solves.remaining <= self._reserve:
            raise Interrupted

    def _trial(self, project: Project, effort: float) -> Result:
        def is_decided(step: Progress) -> bool:
            is_met = step.makespan is not None and step.makespan <= self._deadline
            return is_met or step.lower_bound > self._deadline

        request = follow_up(self._solves.request, project, callback=is_decided, baseline=None)
        request = replace(request, tidy=False, explains=False, names_people=False)
        spare = self._solves.remaining - self._reserve
        return self._solves.run(request, min(effort * self._seconds, max(0.0, spare)))

    def _is_met(self, trial: Result) -> bool:
        return trial.makespan is not None and trial.makespan <= self._deadline

    def _is_missed(self, trial: Result) -> bool:
        return trial.status is Status.INFEASIBLE or trial.lower_bound > self._deadline

    def _meets(self, choice: Choice, effort: float = 1) -> bool:
        """Try a choice, and note what that shows."""
        if self._is_refuted(choice):
            return False
        if any(choice) or self._tries:
            self._check_time()
        best = "nothing yet" if self.best is None else extra_text(self.extra(self.best[0]))
        self._solves.say(f"best: {best}; trying {extra_text(self.extra(choice))}")
        effort *= _TUNING.growth ** min(self._tries[choice], 20)
        self._last = trial = self._trial(with_extra(self._project, self.extra(choice)), effort)
        self._tries[choice] += 1
        if self._is_met(trial):
            if self.best is None or self._key(choice) < self._key(self.best[0]):
                self.best = choice, trial
        elif self._is_missed(trial) and self._is_monotone:
            self._refuted.append(choice)
        elif self._is_missed(trial):
            self._failed.add(choice)
            self._bounding_trial(choice, effort)
        return self._is_met(trial)

    def _bounding_trial(self, choice: Choice, effort: float) -> Result:
        """A trial of the relaxation, which can refute a choice with all below it."""
        amounts = zip(self._names, choice, self._most, strict=True)
        unlimited = {name: most for name, units, most in amounts if units == most}
        trial = self._trial(relaxed(self._project, self.extra(choice), unlimited), effort)
        if self._is_missed(trial):
            self._refuted.append(choice)
        return trial

    def _is_refuted(self, choice: Choice) -> bool:
        return choice in self._failed or self._above(choice) is not None

    def _above(self, choice: Choice) -> Choice | None:
        """A refuted choice that has at least as much of everything; one with least left above."""
        found = (own for own in self._refuted if all(map(int.__le__, choice, own)))
        return min(found, key=lambda own: sum(map(int.__lt__, own, self._most)), default=None)

    def _key(self, choice: Choice) -> tuple[float, int]:
        return self.cost(choice), sum(choice)

    def _with(self, choice: Choice, index: int, units: int) -> Choice:
        return (*choice[:index], min(units, self._most[index]), *choice[index + 1 :])

    def _needs_of_each(self) -> None:
        """The least that each resource needs when no other is an obstacle."""
        until = self._solves.elapsed + _TUNING.needs_share * self._solves.limit
        for index, name in enumerate(self._names):
            low, high = 0, self._most[index]
            while low < high and self._solves.elapsed < until and not self._is_refuted(self._most):
                self._check_time()
                self._solves.say(f"finding the least that {name} needs")
                units = min(2 * low, (low + high) // 2)
                trial = self._bounding_trial(self._with(self._most, index, units), 0.3)
                low, high = (units + 1, high) if self._is_missed(trial) else (low, units)

    def _ascend(self, choice: Choice) -> None:
        """Add to what is busiest for its cost, by more each time, until the deadline is met."""
        step = 1.0
        while not self._meets(choice) and choice != self._most:
            for _ in range(int(step)):
                growing = [k for k, units in enumerate(choice) if units < self._most[k]]
                if growing:
                    index = max(growing, key=lambda k: self._promise(choice, k))
                    choice = self._with(choice, index, choice[index] + 1)
            step *= _TUNING.step_growth

    def _promise(self, choice: Choice, index: int) -> float:
        """How busy a resource would be in the last trial's schedule, for its cost."""
        if self._last is None or self._last.schedule is None:
            return -choice[index]
        busy = busy_share(self._project, self._last.schedule, self._names[index], choice[index])
        return busy**_TUNING.busy_power / (self._costs[index] + 1e-9)

    def _descend(self) -> bool:
        """Take units away from the best choice, the dearest first. Returns whether any could go."""
        if self.best is None:
            return False
        before = self.best[0]
        for index in sorted(range(len(before)), key=lambda k: -self._costs[k]):
            low = 0
            while low < (high := self.best[0][index]):
                fewer = self._with(
                    self.best[0], index, high - 1 if high - low < 4 else (low + high) // 2
                )
                if self._tries[fewer] or not self._meets(fewer):
                    low = fewer[index] + 1
        return self.best[0] != before

    def _close_in(self) -> bool:
        """Try a cheaper choice: one of those tried least. Returns whether there was one."""
        cheaper = []
        for choice, is_open in self._by_cost():
            self._check_time()
            if self.best is not None and self.cost(choice) >= self.cost(self.best[0]):
                break
            if is_open:
                cheaper.append(self._filled(choice))
                if not self._tries[cheaper[-1]]:
                    break
        if cheaper:
            self._meets(min(cheaper, key=lambda own: self._tries[own]))
        return bool(cheaper)

    def _filled(self, choice: Choice) -> Choice:
        """With more units while it stays cheaper than the best, so that it may refute more."""
        if self.best is None or not self._is_monotone:
            return choice
        best, limit = self.best[0], self.cost(self.best[0])
        for index in sorted(range(len(choice)), key=lambda k: -best[k]):
            while choice[index] < self._most[index]:
                if self.cost(more := self._with(choice, index, choice[index] + 1)) >= limit:
                    break
                choice = more
        return choice

    def _by_cost(self) -> Iterator[tuple[Choice, bool]]:
        """Choices in order of cost, each with whether it is open. Most refuted ones are skipped."""
        nothing = (0,) * len(self._names)
        waiting, seen = [(self._key(nothing), nothing)], {nothing}
        while waiting:
            choice = heapq.heappop(waiting)[1]
            above = self._above(choice)
            yield choice, above is None and choice not in self._failed
            for index, units in enumerate(above or choice):
                more = self._with(choice, index, units + 1)
                if units < self._most[index] and more not in seen:
                    seen.add(more)
                    heapq.heappush(waiting, (self._key(more), more))
