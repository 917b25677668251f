"""One solve from start to result: the clock, the threads and the status."""

import threading
import time
from collections.abc import Iterable
from dataclasses import replace

from splitplan.common import limits
from splitplan.engine.context import EngineContext, new_context
from splitplan.engine.notes import Notes
from splitplan.engine.registry import find
from splitplan.engine.stop import Stop
from splitplan.engine.threads import supervise
from splitplan.lowering.prepare import prepare
from splitplan.lowering.prepared import Prepared
from splitplan.lowering.runnable import NoModeError
from splitplan.model.calendar import period_minutes_of
from splitplan.model.changes import changes_since
from splitplan.model.result import Progress, Status, utilisation
from splitplan.model.schedule import Schedule
from splitplan.reports.result import Result

from . import pipeline
from .accounts import account_for_files, credits
from .completion import completed
from .explanation import why_infeasible, why_unknown
from .lateness import LatePlan, deadlines_of, late_by, lateness_text, least_late, with_deadlines
from .nearness import Nearest
from .replanning import replan, with_old_people
from .request import Request, follow_up
from .startup import make_ready

#: Once a solve should have ended, a callback may take this long over the improvements that it has
#: yet to see. After that it gets only the latest.
_LATE_CALLBACK_SECONDS = 0.1
#: Where deadlines cannot be kept, each of three steps has up to this share of the time limit: the
#: reason, the least lateness, and the shortest plan that is no later.
_LATE_PLAN_SHARE = 0.3


def run(request: Request) -> tuple[Result, list[str]]:
    """The result, and the warnings to give with it."""
    make_ready(pipeline.parts(request), request.traits, request.workers)
    solve = _Run(request)
    interrupted = supervise(solve.work, solve.overall, solve.watch)
    result, notes = solve.result(interrupted), solve.context.notes if solve.context else Notes()
    messages = [*notes.warnings, *account_for_files(request, notes, result)]
    if solve.late_plan is not None:
        result, more = _with_late_plan(request, result, solve.late_plan, interrupted)
        messages += more
    return result, list(dict.fromkeys(messages))


def _with_late_plan(
    request: Request, result: Result, late: LatePlan, interrupted: bool
) -> tuple[Result, list[str]]:
    """The plan becomes as short as it can be, with no activity later past its deadline."""
    missed = late_by(request.project, late.schedule)
    project = with_deadlines(request.project, {name: late.schedule[name].end for name in missed})
    left = 0.0 if interrupted else max(0.0, request.time_limit - result.runtime)
    seconds = min(left, _LATE_PLAN_SHARE * request.time_limit)
    plan, messages = run(follow_up(request, project, start=late.schedule, time_limit=seconds))
    assert plan.schedule is not None
    runtime = round(result.runtime + plan.runtime, 4)
    if not (missed := late_by(request.project, plan.schedule)):
        # The search for a late plan has come upon one that is not. It had the same deadlines, or
        # later ones, so its bound holds too.
        return replace(
            plan, project=request.project, engine=result.engine, runtime=runtime
        ), messages
    plan = replace(plan, late_by=missed, stats={**plan.stats, "least_lateness": late.is_least})
    reason = f"{result.reason} {lateness_text(plan)}"
    return replace(result, least_late=plan, reason=reason, runtime=runtime), messages


class _Run:
    """`work` runs in a thread of its own, while the user's thread calls `watch`."""

    def __init__(self, request: Request) -> None:
        self.request = request
        #: Has no end of its own: the last pass may run a moment past the time limit.
        self.overall = Stop(float("inf"))
        #: None until the project is lowered, and for good if that shows it to be infeasible.
        self.context: EngineContext | None = None
        self._history: list[Progress] = []
        self._why_infeasible: str | None = None
        #: With a baseline, this has the schedule to show.
        self._nearest: Nearest | None = None
        self.late_plan: LatePlan | None = None
        #: The engines that the work waits for, since when, and the signal that they are ready.
        self._wanted: list[str] = []
        self._wanted_since = 0.0
        self._got_ready = threading.Event()
        #: Whether the callback has ended the solve, and the time it has taken since any end.
        self._is_called_off = False
        self._late_seconds = 0.0

    def work(self) -> None:
        request, engine = self.request, self.request.engine
        with self.overall.within(request.time_limit) as limit, limit.within() as searching:
            try:
                prepared = _prepared(request)
            except NoModeError as error:
                self._why_infeasible = str(error)
                return
            context = new_context(
                prepared, request.traits, searching, request.seed, request.workers, request.gap
            )
            self.context = context = replace(context, assist=request.assist)
            working = replace(context, get_ready=self._wait_for)
            if request.baseline is None:
                pipeline.search(working, request)
            else:
                self._nearest = replan(working, request)
            if context.best.solution is None:
                if request.explains:
                    self._explain(working, limit)
            elif request.tidy and request.baseline is None:
                pipeline.last_pass(context, engine, self.overall, limit)

    def _explain(self, context: EngineContext, limit: Stop) -> None:
        """Say why there is no schedule, and seek one that misses only deadlines."""
        request = self.request
        offers = request.assist and bool(deadlines_of(request.project))
        if context.best.infeasible:
            with limit.within(limit.remaining * (_LATE_PLAN_SHARE if offers else 1)) as stop:
                self.context = own = replace(context, stop=stop)
                self._why_infeasible = why_infeasible(own, request)
        if offers and not self._is_called_off:
            with limit.within(limit.remaining / 2) as stop:
                self.context = own = replace(context, stop=stop)
                self.late_plan = least_late(own, request)

    def _wait_for(self, names: Iterable[str]) -> None:
        """Engines are compiled in the user's thread, where Ctrl-C can stop that."""
        assert self.context is not None
        with self.context.notes.overtime:
            self._got_ready.clear()
            self._wanted_since, self._wanted = time.perf_counter(), list(names)
            while not self._got_ready.wait(0.01) and not self.context.stop.flag[0]:
                pass

    def watch(self) -> None:
        """Pass improvements on to the history and the callback, and get engines ready.

        A slow callback must hold up neither the work nor the stop, so both are seen to between
        its calls.
        """
        if (context := self.context) is None:
            return
        self._get_ready(context)
        while context.incumbent.news:
            progress = context.incumbent.news.popleft()
            self._history.append(progress._replace(schedule=None))
            if self._late_seconds < _LATE_CALLBACK_SECONDS or not context.incumbent.news:
                self._call_back(context, progress)
                self._get_ready(context)
                self.overall.tick()

    def _call_back(self, context: EngineContext, progress: Progress) -> None:
        if self.request.callback is None:
            return
        began = time.perf_counter()
        if self.request.callback(progress) is True:
            self._is_called_off = True
            context.stop.trigger()
        is_overdue = self.overall.elapsed > self.request.time_limit
        if is_overdue or self._is_called_off or self.overall.reached:
            self._late_seconds += time.perf_counter() - began

    def _get_ready(self, context: EngineContext) -> None:
        """The clock stands still for as long as the work has had to wait."""
        if self._wanted and not context.stop.flag[0]:
            wanted, self._wanted = self._wanted, []
            try:
                engines = [(name, find(name).defaults()) for name in wanted]
                make_ready(engines, self.request.traits, self.request.workers)
            finally:
                self.overall.postpone(time.perf_counter() - self._wanted_since)
            self._got_ready.set()

    def result(self, interrupted: bool) -> Result:
        context, project = self.context, self.request.project
        status, reason, schedule = Status.INFEASIBLE, self._why_infeasible, None
        bound, stats = 0, {}
        if context is not None:
            best = context.best
            bound, stats = (
                best.bound,
                credits(best, self._history, self.request) | context.notes.stats,
            )
            if best.schedule is not None:
                schedule, reason = self._completed(context, interrupted), None
                status = Status.OPTIMAL if best.bound == schedule.makespan else Status.FEASIBLE
                if self._nearest is not None:
                    stats |= {"shortest": best.makespan, "least_change": self._nearest.is_proved}
            elif not best.infeasible:
                status = Status.UNKNOWN
                reason = why_unknown(context, self.request.engine, interrupted)
        changes = None
        if schedule is not None and (old := self.request.baseline) is not None:
            changes = tuple(changes_since(project, old, schedule))
        return Result(
            status=status,
            schedule=schedule,
            lower_bound=bound,
            engine=self.request.engine.name,
            reason=reason,
            utilisation={} if schedule is None else utilisation(project, schedule),
            stats=stats | ({"interrupted": True} if interrupted else {}),
            # A bound that was withdrawn is not left standing in the history.
            history=tuple(p._replace(lower_bound=min(p.lower_bound, bound)) for p in self._history),
            project=project,
            period_minutes=period_minutes_of(project.calendar),
            split_budget=self.request.split_budget,
            baseline=self.request.baseline,
            changes=changes,
            runtime=round(self.overall.elapsed, 4),
        )

    def _completed(self, context: EngineContext, interrupted: bool) -> Schedule:
        prepared, request = context.incumbent.prepared, self.request
        schedule = (self._nearest or context.incumbent).snapshot.schedule
        assert schedule is not None
        if not request.names_people:
            return schedule
        left = 0 if interrupted else request.time_limit - self.overall.elapsed
        seconds = pipeline.staffing_seconds(prepared, left)
        if request.baseline is None:
            return completed(prepared, schedule, seconds)
        return with_old_people(prepared, schedule, request.baseline, seconds)


def _prepared(request: Request) -> Prepared:
    """A dominated mode may be the one that is nearest to a baseline."""
    old = request.baseline
    return prepare(
        request.project,
        request.given_schedule,
        reduce=old is None and request.engine.drops_dominated_modes(request.settings),
        idle_until=0 if old is None else min(max(0, old.makespan), limits.DURATION),
        whole=request.exports,
        split_budget=request.split_budget,
    )
