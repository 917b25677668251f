"""The renewable resources in the formula: loads, energy, and the order of two that never overlap.

A clause about who goes first holds whenever the two are, so it is worth far more than one about
times. Where all users of a resource are ordered, as for one person, no loads are needed.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from splitplan.arrays.instance import Instance, never_together
from splitplan.engine.stop import Stop

from .calendars import Calendars
from .core.literals import Literal, Term, negation
from .formula import Formula
from .parameters import LEARNING
from .work import Work

#: The users of a resource, each with the demands of its modes.
_Users = list[tuple[Work, list[int]]]


class Resources:
    """Adds the constraints to a formula."""

    def __init__(
        self, instance: Instance, formula: Formula, calendars: Calendars, stop: Stop
    ) -> None:
        self._formula, self._calendars, self._stop = formula, calendars, stop
        self._capacity = instance.capacity[:, : formula.horizon]
        #: [activity, activity]: whether links or an order keep the two apart.
        self._apart = never_together(instance)
        #: For each order: its literal, the finish of the first and the start of the second.
        self.orders: list[tuple[Literal, Term, Term]] = []

    def add(self, works: list[Work], least_work: list[int]) -> None:
        """`least_work` has for each mode the periods for which it holds its resources."""
        users: defaultdict[int, _Users] = defaultdict(list)
        for work in works:
            for resource, demands in work.demands().items():
                users[resource].append((work, demands))
        for resource, own in users.items():
            capacity, jobs = self._capacity[resource], []
            is_settled = self._order_all(own, int(capacity.max(initial=0)))
            for work, demands in own:
                self._stop.check()
                if not is_settled:
                    work.add_loads(resource, demands)
                energy = [d * least_work[m.index] for d, m in zip(demands, work.modes, strict=True)]
                jobs.append((work.start, work.finish, work.choice.amount(energy)))
            self._formula.energy(jobs, capacity)

    def _order_all(self, users: _Users, capacity: int) -> bool:
        """Order the pairs that never fit together. Returns whether that keeps the capacity."""
        indices = np.array([work.activity.index for work, _ in users])
        least = np.array([min(demands) for _, demands in users])
        is_rigid = np.array([work.is_rigid for work, _ in users])
        may_meet = np.triu(~self._apart[np.ix_(indices, indices)], 1)
        clash = may_meet & (least[:, None] + least > capacity) & is_rigid[:, None] & is_rigid
        if np.count_nonzero(clash) + len(self.orders) <= LEARNING.most_orders:
            for one, other in np.argwhere(clash).tolist():
                if self._order(users[one][0], users[other][0]):
                    may_meet[one, other] = False
        return bool(is_rigid.all() and not may_meet.any())

    def _order(self, first: Work, second: Work) -> bool:
        """One goes after the other, unless it could do its work in a pause of the other."""
        for one, other in ((first, second), (second, first)):
            for pausing, mode in product(one.modes if one.pauses else (), other.modes):
                if mode.duration <= self._calendars.room_in_pauses(pausing, mode):
                    return False
        a, b = first.activity, second.activity
        if a.finishes[-1] > b.starts[0] and b.finishes[-1] > a.starts[0]:
            literal = self._formula.boolean()
            self._formula.edge(first.finish, second.start, 0, literal)
            self._formula.edge(second.finish, first.start, 0, negation(literal))
            self.orders.append((literal, first.finish, second.start))
        self._apart[a.index, b.index] = self._apart[b.index, a.index] = True
        return True
