"""Fills a team's seats, with few handovers.

Each seat goes to whoever can keep it longest, and the rest of it to the next, which is a handover.
A seat is divided among several people only while nobody can take all of it. The rosters see to it
that this never gets stuck. Ruin and recreate then improves the seating: a seat with a handover and
some that stand in its way are emptied and filled again, which is undone if it makes things worse.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from .roster import Roster

#: The most seats that a step empties, and the draws for half as many.
_MOST_EMPTIED, _DRAWS = 10, 8
#: When seats are filled again, those that begin within so many stretches come in any order.
_SHUFFLED_STRETCHES = 3
#: In handovers: what it costs that a seat is divided, and that somebody is new to their activity.
_DIVIDED, _NEWCOMER = 3, 1000


class Seat(NamedTuple):
    """At most one person's worth of an activity's demand for a pool."""

    demand: int
    pool: int
    #: In thousandths of a person, in each of the stretches.
    amount: int
    stretches: list[int]
    #: The members of the pool who had the activity in an earlier schedule.
    usual: list[int]
    #: Whether it is one of that schedule's shifts, whose person has the first claim to it.
    is_old_shift: bool = False


#: Who gives how much to a seat in one stretch.
_Holders = dict[int, int]


class Seating:
    """Who has each seat in each of its stretches. It fills the rosters that it is given."""

    def __init__(
        self,
        seats: Sequence[Seat],
        members: Mapping[int, Sequence[int]],
        rosters: Mapping[int, Roster],
    ) -> None:
        self._seats, self._members, self._rosters = seats, members, rosters
        self._holders: list[list[_Holders]] = [[] for _ in seats]
        #: By person: the seats of which they have any part.
        self._seats_of: defaultdict[int, set[int]] = defaultdict(set)
        self._fill(range(len(seats)), None)

    def amounts(self) -> dict[tuple[int, int], dict[int, int]]:
        """By (demand, person): what they give in each stretch."""
        found: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for seat, own in zip(self._seats, self._holders, strict=True):
            for stretch, holders in zip(seat.stretches, own, strict=True):
                for person, amount in holders.items():
                    given = found[seat.demand, person]
                    given[stretch] = given.get(stretch, 0) + amount
        return found

    def improve(self, steps_each: int, may_go_on: Callable[[], bool]) -> None:
        """Make so many steps for each seat that has a fault, for as long as that is allowed."""
        random, faults = Random(0), [*map(self._faults, range(len(self._seats)))]
        for _ in range(steps_each):
            faulty = [index for index, own in enumerate(faults) if own]
            for index in random.sample(faulty, len(faulty)):
                if not may_go_on():
                    return
                if faults[index] and len(emptied := self._in_the_way(index, random)) > 1:
                    before = [self._empty(own) for own in emptied]
                    self._fill(emptied, random)
                    after = [*map(self._faults, emptied)]
                    if sum(after) > sum(faults[own] for own in emptied):
                        self._put_back(emptied, before)
                    else:
                        for own, count in zip(emptied, after, strict=True):
                            faults[own] = count

    def _faults(self, index: int) -> int:
        """How often somebody joins a seat after its start, plus its other costs."""
        own, usual = self._holders[index], self._seats[index].usual
        cost = _DIVIDED * (len(own[0]) > 1)
        for old, now in pairwise(own):
            if now != old:
                cost += len(now.keys() - old) + _DIVIDED * (len(now) > len(old))
        return cost + (_NEWCOMER * len(set().union(*own).difference(usual)) if usual else 0)

    def _in_the_way(self, index: int, random: Random) -> list[int]:
        """A seat, the seats that keep one of its pool's members from it, and so on for those."""
        found = [index]
        for _ in range(_DRAWS):
            seat = self._seats[found[-1]]
            person = random.choice(self._members[seat.pool])
            taken = [other for other in self._seats_of[person] if self._meet(seat, other)]
            found = list(dict.fromkeys([*found, *sorted(taken)]))
            if 2 * len(found) >= _MOST_EMPTIED:
                break
        return found[:_MOST_EMPTIED]

    def _meet(self, seat: Seat, other: int) -> bool:
        own, theirs = seat.stretches, self._seats[other].stretches
        return own[0] <= theirs[-1] and theirs[0] <= own[-1]

    def _empty(self, index: int) -> list[_Holders]:
        seat, before = self._seats[index], self._holders[index]
        for stretch, holders in zip(seat.stretches, before, strict=True):
            for person, amount in holders.items():
                self._rosters[stretch].unseat(person, seat.pool, amount)
                self._seats_of[person].discard(index)
        self._holders[index] = []
        return before

    def _put_back(self, indices: list[int], before: list[list[_Holders]]) -> None:
        for index in indices:
            self._empty(index)
        for index, own in zip(indices, before, strict=True):
            for holders in own:
                self._seat(index, [*holders.items()])

    def _fill(self, indices: Sequence[int], random: Random | None) -> None:
        """In time order, large and long seats first. With `random`, the first given goes first."""

        def turn(index: int) -> tuple[int, float, int, int, int]:
            seat, done = self._seats[index], len(self._holders[index])
            time: float = seat.stretches[done]
            if random:
                time = -1 if index == indices[0] else time + _SHUFFLED_STRETCHES * random.random()
            claim = bool(seat.usual) + seat.is_old_shift
            return -claim, time, -seat.amount, done - len(seat.stretches), index

        waiting = sorted(map(turn, indices))
        while waiting:
            index = heapq.heappop(waiting)[-1]
            self._fill_further(index, random)
            if len(self._holders[index]) < len(self._seats[index].stretches):
                heapq.heappush(waiting, turn(index))

    def _fill_further(self, index: int, random: Random | None) -> None:
        """Give a seat to one person from its next stretch on, or else divide that stretch."""
        seat, own = self._seats[index], self._holders[index]
        stretches, members = seat.stretches[len(own) :], [*self._members[seat.pool]]
        known = [*dict.fromkeys(person for holders in reversed(own) for person in holders)]
        if random:
            random.shuffle(members)
        for candidates in (seat.usual, known + members):
            person, kept = self._longest_stay(seat, candidates, stretches)
            if kept:
                for stretch in stretches[:kept]:
                    self._rosters[stretch].seat(person, seat.pool, seat.amount)
                self._seats_of[person].add(index)
                own += [{person: seat.amount}] * kept
                return
        left = self._rosters[stretches[0]].left
        members.sort(key=lambda person: -left[person])
        self._seat(index, [(person, seat.amount) for person in dict.fromkeys(known + members)])

    def _longest_stay(
        self, seat: Seat, candidates: list[int], stretches: list[int]
    ) -> tuple[int, int]:
        """The first who can take all of a seat in most of the stretches in a row, and how many."""
        best, longest, rosters = -1, 0, self._rosters
        for person in candidates:
            # Being free is far cheaper to see than being dispensable elsewhere.
            free = 0
            while free < len(stretches) and rosters[stretches[free]].left[person] >= seat.amount:
                free += 1
            kept = free if len(self._members) == 1 else 0
            while longest < free > kept:
                if rosters[stretches[kept]].room(person, seat.pool, seat.amount) < seat.amount:
                    break
                kept += 1
            if kept > longest:
                best, longest = person, kept
                if kept == len(stretches):
                    break
        return best, longest

    def _seat(self, index: int, offers: list[tuple[int, int]]) -> None:
        """Fill a seat's next stretch from these people in turn, each with up to their amount."""
        seat, holders = self._seats[index], {}
        stretch, lacking = seat.stretches[len(self._holders[index])], seat.amount
        roster = self._rosters[stretch]
        for person, most in offers:
            if lacking and (amount := roster.room(person, seat.pool, min(most, lacking))):
                roster.seat(person, seat.pool, amount)
                self._seats_of[person].add(index)
                holders[person], lacking = amount, lacking - amount
        self._holders[index].append(holders)
