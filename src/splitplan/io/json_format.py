"""The project and result formats, which are JSON."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import choice, items, label, real, record, shown, whole
from splitplan.common.errors import InputError, located
from splitplan.model import Activity, Calendar, Link, Person, Project, Resource
from splitplan.model.activities import PROGRESS_FIELDS
from splitplan.model.changes import KINDS, Change
from splitplan.model.project import demanded_names
from splitplan.model.result import FORMAT, Status
from splitplan.model.schedule import Schedule, as_dates
from splitplan.reports.result import Result


def parse(text: str) -> Any:
    """JSON text as Python values. A key given twice is an error, since one would be lost."""
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early; is it cut off?" if cut else f"not JSON: {error.msg}."
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested far deeper than any project or result.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits.") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        near = f" in {shown(result['name'])}" if "name" in result else ""
        raise InputError(f'the key "{key}" is given twice{near}.')
    return result


def _check_format(data: Any) -> None:
    """Comes before any other check: a newer format may have keys that we do not know."""
    if isinstance(data, Mapping) and "format" in data:
        version = whole(data["format"], "format", limits.TIME, least=1)
        if version > FORMAT:
            raise InputError(
                f"this is format {version}, but this splitplan reads up to format {FORMAT}. "
                "Upgrade splitplan."
            )


def project_from(data: Any) -> Project:
    """The project that `data` describes."""
    _check_format(data)
    if isinstance(data, Mapping) and "status" in data:
        raise InputError("this is a result, not a project.")
    given = record(
        data,
        ("activities",),
        ("format", "name", "splitting", "resources", "calendar", "people", "uids"),
    )
    kept = {key: value for key, value in given.items() if key != "format" and value is not None}
    return Project(**kept | {"activities": given["activities"]})


def project_data(project: Project) -> dict[str, Any]:
    """The project format, without the fields that have their default."""
    data: dict[str, Any] = {"format": 1, "name": project.name}
    data["splitting"] = project.splitting.value
    if project.calendar is not None:
        data["calendar"] = _calendar_data(project.calendar)
    if project.people:
        data["people"] = [_person_data(person) for person in project.people]
    # Roles are left to their people, unless the order of the resources would change by that.
    listed = project.resources
    roles = [*dict.fromkeys(role for person in project.people for role in person.roles)]
    if roles and [resource.name for resource in listed[-len(roles) :]] == roles:
        listed = listed[: -len(roles)]
    data["resources"] = [_resource_data(resource) for resource in listed]
    data["activities"] = [_activity_data(activity) for activity in project.activities]
    data |= {"uids": dict(project.uids)} if project.uids else {}
    if project.uids or any(
        not PROGRESS_FIELDS.keys().isdisjoint(own) for own in data["activities"]
    ):
        data["format"] = 3
    elif _needs_format_2(project, data):
        data["format"] = 2
    return data


def _needs_format_2(project: Project, data: dict[str, Any]) -> bool:
    parts = [data.get("calendar", {}), *data.get("people", ()), *data["activities"]]
    new = {"hours", "period_minutes", "fte", "hours_per_day", "max_units", "id", "group"}
    resources = {resource.name for resource in project.resources}
    return (
        any(not new.isdisjoint(part) for part in parts)
        or any(len(person.roles) > 1 for person in project.people)
        or project._has_shares
        or (bool(project.people) and not demanded_names(project) <= resources)
    )


def _calendar_data(calendar: Calendar) -> dict[str, Any]:
    data: dict[str, Any] = {"start": calendar.start.isoformat(), "week": list(calendar.week)}
    data |= {
        "holidays": [day.isoformat() for day in calendar.holidays],
        "country": calendar.country,
        "hours": [*calendar.hours],
        "period_minutes": calendar.period_minutes,
    }
    return {key: value for key, value in data.items() if value}


def _person_data(person: Person) -> dict[str, Any]:
    away = [[day.isoformat() for day in pair] for pair in person.away]
    data = {"name": person.name, "role": person.role, "away": away, "days_off": [*person.days_off]}
    parts = {"fte": person.fte, "max_units": person.max_units}
    rest = {"hours": [*person.hours], "hours_per_day": person.hours_per_day}
    given = data | rest | {key: part for key, part in parts.items() if part != 1}
    return {key: value for key, value in given.items() if value}


def _resource_data(resource: Resource) -> dict[str, Any]:
    data: dict[str, Any] = {"name": resource.name, "capacity": resource.capacity}
    if not resource.renewable:
        data["renewable"] = False
    if resource.vacations:
        data["vacations"] = [
            {"start": v.start, "end": v.end} | ({} if v.units is None else {"units": v.units})
            for v in resource.vacations
        ]
    return data


_PLAIN = Activity("plain", duration=0)
_RULES = [
    f.name for f in fields(Activity) if f.name not in ("name", "modes", "predecessors", "work")
]


def _activity_data(activity: Activity) -> dict[str, Any]:
    data: dict[str, Any] = {"name": activity.name}
    if activity.predecessors:
        data["predecessors"] = [_link_data(link) for link in activity.predecessors]
    for rule in _RULES:
        if getattr(activity, rule) != getattr(_PLAIN, rule):
            data[rule] = getattr(activity, rule)
    if activity.work:
        data["work"] = {"resource": activity.work.resource, "amount": activity.work.amount}
    else:
        data["modes"] = [
            {"duration": mode.duration} | ({"demands": dict(mode.demands)} if mode.demands else {})
            for mode in activity.modes
        ]
    return data


def _link_data(link: Link) -> str | dict[str, Any]:
    if link.type == "FS" and link.lag == 0:
        return link.activity
    return {"activity": link.activity, "type": link.type, "lag": link.lag}


_RESULT_KEYS = (
    *("format", "status", "makespan", "lower_bound", "splits", "engine", "runtime"),
    *("reason", "utilisation", "stats", "start_date", "end_date"),
    *("start_time", "end_time", "period_minutes"),
    *("split_budget", "changes", "least_late", "late_by", "critical_chain", "slack"),
)


def result_fields(data: Any) -> dict[str, Any]:
    """The fields of a result that are not null. Only "activities" is required."""
    if isinstance(data, Mapping) and "extra" in data and "result" in data:
        data = data["result"]  # The answer of `hire --json`.
    _check_format(data)
    if isinstance(data, Mapping) and "resources" in data:
        raise InputError("this is a project, not a result.")
    given = record(data, ("activities",), _RESULT_KEYS)
    return {k: v for k, v in given.items() if v is not None or k == "activities"}


def result_from(data: Any) -> Result:
    """The result that `data` describes. Its makespan and splits are those of its segments."""
    given = result_fields(data)
    status = Status(choice(given.get("status", "feasible"), "status", [s.value for s in Status]))
    schedule = Schedule(given["activities"])
    tables = {key: given.get(key, {}) for key in ("utilisation", "stats", "late_by")}
    for key, value in tables.items():
        if not isinstance(value, Mapping):
            raise InputError(f"{key} must be an object, not {shown(value)}.")
    minutes, budget, changes = map(given.get, ("period_minutes", "split_budget", "changes"))
    solved = len(schedule) > 0 or status in (Status.OPTIMAL, Status.FEASIBLE)
    return Result(
        status=status,
        schedule=schedule if solved else None,
        lower_bound=whole(given.get("lower_bound", 0), "lower_bound", limits.TIME),
        engine=label(given.get("engine", "unknown"), "engine"),
        runtime=real(given.get("runtime", 0), "runtime"),
        reason=label(given["reason"], "reason") if "reason" in given else None,
        utilisation={k: real(v, "utilisation") for k, v in tables["utilisation"].items()},
        stats=tables["stats"],
        period_minutes=minutes and whole(minutes, "period_minutes", 24 * 60),
        split_budget=None if budget is None else whole(budget, "split_budget", limits.TIME),
        changes=None if changes is None else tuple(map(_change, items(changes, "changes"))),
        least_late=_late_plan(given.get("least_late")),
        late_by={k: whole(v, "late_by", limits.TIME) for k, v in tables["late_by"].items()} or None,
    )


def _late_plan(data: Any) -> Result | None:
    with located("least_late"):
        if isinstance(data, Mapping) and "least_late" in data:
            raise InputError("a late plan has no late plan of its own.")
        return None if data is None else result_from(data)


def _change(data: Any) -> Change:
    with located("changes"):
        given = record(data, Change._fields[:2], Change._fields[2:])
        start, end = (
            whole(given.get(key, 0), key, limits.TIME, -limits.TIME)
            for key in ("start_shift", "end_shift")
        )
        old, new = (
            tuple(label(name, key) for name in items(given.get(key, ()), key))
            for key in ("old_people", "new_people")
        )
        dates = as_dates(given["old_dates"]) if "old_dates" in given else None
        name, kind = label(given["activity"], "activity"), choice(given["kind"], "kind", KINDS)
        return Change(name, kind, start, end, dates, old, new)


def dumps(data: Mapping[str, Any]) -> str:
    """JSON with a line for each field, and for each item of a list."""
    lines = []
    for key, value in data.items():
        text = json.dumps(value, ensure_ascii=False)
        if isinstance(value, list) and value:
            rows = ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in value)
            text = f"[\n{rows}\n  ]"
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
