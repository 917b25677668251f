"""Pieces of MS Project XML. Plans start on Monday, 1 March 2027."""


def element(tag, *children, **fields):
    inner = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f"<{tag}>{inner}{''.join(children)}</{tag}>"


def task(uid, name, hours, *links, **fields):
    return element("Task", *links, UID=uid, Name=name, Duration=f"PT{hours}H0M0S", **fields)


def link(uid, **fields):
    return element("PredecessorLink", PredecessorUID=uid, **fields)


def calendar(uid, *children, **fields):
    return element("Calendar", *children, UID=uid, **fields)


def plan(*tasks, calendars=(), resources=(), assignments=(), **fields):
    parts = {
        "Calendars": calendars,
        "Tasks": tasks,
        "Resources": resources,
        "Assignments": assignments,
    }
    lists = (element(tag, *own) for tag, own in parts.items())
    return element("Project", *lists, StartDate="2027-03-01T08:00:00", **fields)
