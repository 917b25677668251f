"""Overload checking and edge finding (Carlier and Pinson 1989), for split work under a calendar.

The jobs that lie wholly within [a, b) need no more than the resource supplies then. A job that
starts from a on, and does not fit beside them, ends after b: and then no sooner than the supply
from a covers both them and it. A second copy of the constraint, with time running backward, does
the same for starts.

Time-tabling alone decides whether a schedule is valid, so this may be skipped. It is skipped more
often for as long as it finds nothing.
"""

from typing import NamedTuple

from splitplan.arrays.instance import NEVER, integer_record
from splitplan.common.compiler import Array, Record, by_reference, inlined, unsigned

from ..core.literals import VALUE_BITS, minus, negated
from ..core.trail import ENERGY, Trail, assign, because, held_before, lower, lower_before, upper
from ..parameters import LEARNING
from .amounts import AMOUNT, least, most, rank_above

JOB = integer_record(
    *("start", "finish", *AMOUNT, "resource"),
    *("early", "late", "least", "most", "slack"),  # scratch space
)
#: Its range of jobs, how many calls it skips after each that it takes, and how many are left.
RESOURCE = integer_record("first", "end", "pause", "wait")


@by_reference
class Energy(NamedTuple):
    """A reason's `cause` is the job. `detail` has a, and above it b if the amount was capped."""

    resources: Array
    jobs: Array
    #: The numbers of each resource's jobs, by earliest start as of the last call.
    order: Array
    levels: Array
    #: [resource, time]: its capacity before then.
    supply: Array


@inlined
def propagate(energy: Energy, trail: Trail, number: int) -> bool:
    """Check every interval from an earliest start to a latest finish."""
    resource, state = energy.resources[number], trail.state[0]
    resource.wait -= 1
    if resource.wait >= 0 and state.level > 0:
        return True
    _sort(energy, trail, resource)
    size, is_consistent, last = state.count, True, -1
    for index in range(resource.first, resource.end):
        end = energy.jobs[unsigned(energy.order[unsigned(index)])].late
        if end != last and not _check(energy, trail, number, end):
            is_consistent = False
            break
        last = end
    if state.count > size or not is_consistent:
        resource.pause //= 2
    else:
        resource.pause = min(resource.pause + 1, LEARNING.longest_pause)
    resource.wait = resource.pause >> 2
    return is_consistent


@inlined
def _sort(energy: Energy, trail: Trail, resource: Record) -> None:
    """Read the bounds. The order changes little from call to call, so insertion sort is best."""
    jobs, order = energy.jobs, energy.order
    for index in range(resource.first, resource.end):
        number = order[unsigned(index)]
        job, place = jobs[unsigned(number)], index
        job.early, job.late = lower(trail, job.start), upper(trail, job.finish)
        job.least, job.most = least(trail, energy.levels, job), most(trail, energy.levels, job)
        while place > resource.first and jobs[unsigned(order[place - 1])].early > job.early:
            order[unsigned(place)] = order[unsigned(place - 1)]
            place -= 1
        order[unsigned(place)] = number


@inlined
def _check(energy: Energy, trail: Trail, number: int, end: int) -> bool:
    """All intervals that end at `end`."""
    resource, supply, jobs = energy.resources[number], energy.supply[number], energy.jobs
    left, is_tight, largest = supply[end], False, 0
    for index in range(resource.end - 1, resource.first - 1, -1):
        job = jobs[unsigned(energy.order[unsigned(index)])]
        inside = job.least * (job.late <= end)
        left -= inside
        job.slack = left - supply[unsigned(job.early)] if left < supply[end] else NEVER
        largest = max(largest, (job.most - inside) * (job.early < end))
        is_tight |= job.slack < largest
    slack, begin = NEVER, 0
    for index in range(resource.first, resource.end if is_tight else 0):
        own = energy.order[unsigned(index)]
        job = jobs[unsigned(own)]
        if job.early >= end:
            break
        if job.slack < slack:
            slack, begin = job.slack, job.early
        literal, detail = 0, begin
        if job.late > end and job.least > slack >= 0:
            time = end + 1
            while time <= job.late and supply[unsigned(time)] - supply[end] < job.least - slack:
                time += 1
            literal = job.finish + time
        elif job.late <= end and job.most - job.least > slack:
            literal = negated(job.rank + rank_above(energy.levels, job, job.least + slack))
            detail += end << VALUE_BITS
        if (
            literal
            and lower(trail, literal) < 0
            and not assign(trail, literal, ENERGY, own, detail)
        ):
            return False
    return True


@inlined
def explain(energy: Energy, trail: Trail, entry: Record, position: int) -> None:
    """The job starts from a on, and enough others lie within the interval to overfill it."""
    job, begin = energy.jobs[entry.cause], entry.detail & (1 << VALUE_BITS) - 1
    end = entry.detail >> VALUE_BITS
    if end:
        rank = negated(entry.literal) - job.rank
        because(trail, minus(job.finish + end))
    else:
        end, rank = entry.literal - job.finish - 1, lower_before(trail, job.rank, position)
        because(trail, job.rank + rank)
    because(trail, job.start + begin)
    resource, supply = energy.resources[job.resource], energy.supply[job.resource]
    room = supply[end] - supply[begin] - energy.levels[job.levels + rank]
    for number in range(resource.first, resource.end):
        other = energy.jobs[number]
        started, finished = other.start + begin, minus(other.finish + end)
        if (
            room >= 0
            and number != entry.cause
            and held_before(trail, started, position)
            and held_before(trail, finished, position)
        ):
            rank = lower_before(trail, other.rank, position)
            room -= energy.levels[other.levels + rank]
            if energy.levels[other.levels + rank]:
                because(trail, started)
                because(trail, finished)
                because(trail, other.rank + rank)
