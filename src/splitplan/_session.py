"""One solve from start to result: the clock, the threads and the status."""

from dataclasses import replace

from . import _pipeline as pipeline
from ._deadline import Deadline
from ._explain import explain
from ._incumbent import Incumbent
from ._instance import horizon_of
from ._problem import NoModeError, prepare, weekly_obstacle
from ._request import Request
from ._result import Progress, Result, Status, utilisation
from ._staffing import finished
from ._startup import make_ready
from ._supervise import supervise
from ._task import Task
from ._verifier import violations


def run(request: Request) -> tuple[Result, list[str]]:
    """The result, and the warnings to give with it."""
    make_ready(pipeline.parts(request.engine), request.project)
    session = _Session(request)
    interrupted = supervise(session.work, session.overall, session.watch)
    return session.result(interrupted), session.best.warnings if session.best else []


class _Session:
    def __init__(self, request: Request) -> None:
        self.request = request
        #: Has no end of its own: the last pass may run a moment past the time limit.
        self.overall = Deadline(float("inf"))
        self.best: Incumbent | None = None
        self._history: list[Progress] = []
        self._reason: str | None = None
        self._searching = self.overall

    def work(self) -> None:
        request = self.request
        with self.overall.within(request.time_limit) as limit, limit.within() as searching:
            self._searching = searching
            try:
                reduce = request.settings.get("data_reduction", True)
                problem = prepare(request.project, request.start, reduce)
            except NoModeError as error:
                self._reason = str(error)
                return
            self.best = Incumbent(problem, searching, request.gap)
            task = Task(self.best, searching, request.seed, request.workers)
            pipeline.search(task, request.engine, request.settings, request.start, request.cold)
            if self.best.infeasible:
                self._reason = explain(replace(task, deadline=limit), request.engine.exact)
            elif request.tidy and self.best.plan is not None:
                pipeline.tidy(task, request.engine, self.overall, limit)

    def watch(self) -> None:
        while self.best is not None and self.best.news:
            progress = self.best.news.popleft()
            self._history.append(progress._replace(schedule=None))
            if self.request.callback is not None and self.request.callback(progress) is True:
                self._searching.stop()

    def result(self, interrupted: bool) -> Result:
        best, project = self.best, self.request.project
        schedule = best.schedule if best else None
        if schedule is not None and (project.calendar or project.people):
            schedule = finished(project, schedule)
            if faults := violations(project, schedule):
                raise RuntimeError(f"the people could not be named: {faults[0]}")
        if best is None or best.infeasible:
            status = Status.INFEASIBLE
        elif schedule is None:
            status, self._reason = Status.UNKNOWN, _why_unknown(best, interrupted)
        else:
            status = Status.OPTIMAL if best.bound == best.makespan else Status.FEASIBLE
        return Result(
            status=status,
            schedule=schedule,
            lower_bound=best.bound if best else 0,
            engine=self.request.engine.name,
            reason=self._reason,
            utilisation={} if schedule is None else utilisation(project, schedule),
            stats=(best.stats if best else {}) | ({"interrupted": True} if interrupted else {}),
            history=tuple(self._history),
            project=project,
            runtime=round(self.overall.elapsed, 4),
        )


def _why_unknown(best: Incumbent, interrupted: bool) -> str:
    if interrupted:
        return "the solve was interrupted before it found a schedule."
    instance = best.problem.instance
    if obstacle := weekly_obstacle(best.problem):
        return f"no schedule was found. In an ordinary week {obstacle}"
    if best.late is not None:
        found = "no schedule was found that keeps the deadlines"
    elif not best.problem.complete:
        return f"no schedule was found within the limit of {horizon_of(instance):,} periods."
    elif len(instance.budget):
        found = "no choice of modes was found that keeps the budgets"
    else:
        found = "no schedule was found"
    return f"{found}, nor a proof that there is none. Try an exact engine, or more time."
