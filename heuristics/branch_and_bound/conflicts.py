"""Which modes can never share a period, and cliques of them for the tree searches' bounds.

The members of a clique run one at a time, so their durations add up to a lower bound.
"""

import numpy as np

from splitplan.arrays.instance import PARALLEL, Instance, never_together
from splitplan.common.compiler import Array


def conflicts(instance: Instance) -> Array:
    """[mode, mode]: apart by a link, by the full capacity, or as modes of one activity."""
    owner = instance.modes["activity"]
    apart = never_together(instance)[np.ix_(owner, owner)] | (owner[:, None] == owner)
    for demand, full in zip(instance.demand.T, instance.full, strict=True):
        apart |= demand[:, None] + demand > full
    return apart


def cliques(instance: Instance, apart: Array, most: int) -> Array:
    """[clique, mode]: the heaviest few greedy cliques. Each is a resource of capacity 1."""
    durations, owner = instance.modes["duration"], instance.modes["activity"]
    single = (instance.activities["policy"][owner] != PARALLEL) & (durations > 0)
    found = {}
    for seed in np.flatnonzero(single)[np.argsort(-apart.sum(axis=1)[single])][:60]:
        members, open_ = np.zeros(len(owner), np.bool_), single.copy()
        while open_.any():
            members[seed] = True
            open_ &= apart[seed] & ~members
            seed = np.argmax(np.where(open_, apart @ (open_ * durations) + 1, 0))
        least = np.minimum.reduceat(members * durations, instance.activities["first_mode"]).sum()
        found[members.tobytes()] = (least, (members * durations).sum()), members
    heaviest = sorted(found.values(), key=lambda entry: entry[0], reverse=True)[:most]
    return np.array([members for _, members in heaviest], np.int64).reshape(-1, len(owner))
