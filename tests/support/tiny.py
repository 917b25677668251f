"""Seeded random tiny projects, as dicts in the project format."""

import os
import random

from splitplan.io.json_format import project_from

RULES = (
    *("modes", "vacations", "budgets", "none", "free", "breaks", "parallel"),
    *("max_splits", "min_chunk", "restart", "mode_group", "work"),
    *("release", "deadline", "lags", "SS/FF/SF links"),
)
POLICIES = ("none", "free", "breaks", "parallel")

#: The seeded tests take this many times their usual number of projects.
SCALE = float(os.environ.get("SPLITPLAN_TEST_SCALE", "1"))


def seeds(count):
    return range(round(count * SCALE))


def tiny_project(seed, rules=RULES, size=4):
    return project_from(tiny_data(seed, rules, size))


def tiny_data(seed, rules=RULES, size=4):
    """A project of up to `size` activities that draws on `rules`."""
    rng = random.Random(seed)

    def use(rule, chance):
        return rule in rules and rng.random() < chance

    resources = [{"name": f"r{i}", "capacity": rng.randint(1, 4)} for i in range(rng.randint(1, 2))]
    for resource in resources:
        if use("vacations", 0.8):
            resource["vacations"] = [_vacation(rng, size) for _ in range(rng.randint(1, size - 1))]
    count = rng.randint(max(2, size - 2), size)
    budgets = [
        {"name": f"b{i}", "capacity": rng.randint(count, 2 * count + 1), "renewable": False}
        for i in range(2)
        if use("budgets", 0.3)
    ]
    activities = []
    for index in range(count):
        activity = {"name": f"a{index}"}
        policies = [policy for policy in (*POLICIES, "free") if policy in rules]
        activity["splitting"] = rng.choice(policies)
        if use("mode_group", 0.3):
            activity["mode_group"] = rng.choice("gggh")
        if use("work", 0.12):
            activity["work"] = {"resource": "r0", "amount": rng.randint(1, 4)}
        else:
            modes = 2 if "mode_group" in activity or use("modes", 0.5) else 1
            longest = 3 if activity["splitting"] == "parallel" or rng.random() < 0.6 else 4
            activity["modes"] = [_mode(rng, longest, resources, budgets) for _ in range(modes)]
        if activity["splitting"] == "free":
            for rule, low, high in (("max_splits", 0, 1), ("min_chunk", 2, 3), ("restart", 1, 2)):
                if use(rule, 0.25):
                    activity[rule] = rng.choice([low, low, high]) if low else rng.choice([0, 1, 1])
        if use("release", 0.15):
            activity["release"] = rng.randint(1, 4)
        if use("deadline", 0.15):
            activity["deadline"] = rng.randint(2, 2 * size + 1)
        activity["predecessors"] = [
            {
                "activity": other["name"],
                "type": rng.choice(["SS", "FF", "SF"]) if use("SS/FF/SF links", 0.5) else "FS",
                "lag": rng.randint(-2, 3) if use("lags", 0.4) else 0,
            }
            for other in activities
            if rng.random() < 1.3 / size
        ]
        activities.append(activity)
    rng.shuffle(activities)
    return {"format": 1, "resources": resources + budgets, "activities": activities}


def _vacation(rng, size):
    start = rng.randint(0, 2 * size - 2)
    vacation = {"start": start, "end": start + rng.choice([1, 1, 2])}
    return vacation | ({"units": rng.randint(1, 2)} if rng.random() < 0.6 else {})


def _mode(rng, longest, resources, budgets):
    demands = {r["name"]: rng.randint(0, r["capacity"]) + (rng.random() < 0.03) for r in resources}
    demands |= {budget["name"]: rng.randint(0, 3) for budget in budgets}
    duration = 0 if rng.random() < 0.1 else rng.choice([*range(1, longest + 1), longest])
    return {"duration": duration, "demands": demands}


def with_progress(data, seed):
    """The same with some activities done, inactive, started or pinned."""
    rng = random.Random(seed)
    kinds = [{}, {}, {"status": "done"}, {"status": "inactive"}, {"percent_complete": 40}]
    kinds += [{"remaining": 2}, {"fixed_start": rng.randint(0, 4)}, {"fixed_mode": 0}]
    return data | {"activities": [own | rng.choice(kinds) for own in data["activities"]]}
