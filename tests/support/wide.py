"""Tiny projects whose costs, capacities and demands come from the whole documented range."""

import random

from splitplan.common import limits

from .tiny import RULES, tiny_data


def wide_data(seed, rules=RULES):
    """Each limit is what some choice of modes needs, give or take 1, so the last digit counts."""
    rng = random.Random(f"wide {seed}")
    data = tiny_data(
        seed, [rule for rule in rules if rule not in ("work", "budgets")], 4 + seed % 2
    )
    lists = [activity["modes"] for activity in data["activities"]]
    for resource in data["resources"]:
        if rng.random() < 0.6:
            _widen(rng, resource, [mode["demands"] for modes in lists for mode in modes])
    for name in ("m0", "m1")[: rng.randint(0, 2) if "budgets" in rules else 0]:
        most = _magnitude(rng, limits.BUDGET // len(lists))
        for modes in lists:
            costs = sorted(rng.randint(most // 8, most) for _ in modes)
            for mode, cost in zip(sorted(modes, key=lambda m: -m["duration"]), costs, strict=True):
                mode["demands"][name] = cost
        needed = sum(rng.choice(modes)["demands"][name] for modes in lists)
        amount = min(max(0, needed + rng.choice([-1, 0, 0, 1, most // 10])), limits.BUDGET)
        data["resources"].append({"name": name, "capacity": amount, "renewable": False})
    return data


def _magnitude(rng, most):
    """The top of the range, the neighbourhood of 2^31, or any order of magnitude."""
    return min(most, rng.choice([most, 2**31, round(most ** rng.random()) + 8]))


def _widen(rng, resource, demands):
    name, old = resource["name"], resource["capacity"]
    unit = max(1, _magnitude(rng, limits.CAPACITY) // (old + 1))
    for own in demands:
        own[name] = max(0, own[name] * unit - rng.randint(0, unit // 2))
    pair = sum(own[name] for own in rng.sample(demands, 2)) + rng.choice([-1, 0, 0, 1])
    fits = max(own[name] for own in demands) <= pair <= limits.CAPACITY
    resource["capacity"] = pair if fits else old * unit
    for vacation in resource.get("vacations", ()):
        if "units" in vacation:
            left = rng.choice(demands)[name] + rng.choice([-1, 0])
            vacation["units"] = min(max(1, resource["capacity"] - left), limits.CAPACITY)
