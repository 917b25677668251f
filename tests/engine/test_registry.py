"""Engines run only on the features that they declare."""

import dataclasses
import time
from types import SimpleNamespace

import pytest
from support.projects import context_for, single

import splitplan as sp
from splitplan.arrays.features import Feature
from splitplan.engine import registry
from splitplan.engine.registry import ENGINES, HELPERS
from splitplan.lowering.traits import traits_of
from splitplan.model.activities import PROGRESS_FIELDS
from splitplan.solver import request

NEW = "a new rule"


def with_new_feature(traits):
    return traits._replace(features={**traits.features, NEW: 'activity "task"'})


def test_every_engine_refuses_a_feature_that_it_has_never_heard_of(engine, monkeypatch):
    monkeypatch.setattr(request, "traits_of", lambda project: with_new_feature(traits_of(project)))
    with pytest.raises(sp.UnsupportedError, match=f'"{NEW}", which activity "task" uses.*none'):
        sp.solve(single(vacations=()), engine)


@pytest.mark.parametrize("name", [*ENGINES, *HELPERS])
def test_nor_is_any_engine_or_helper_delegated_such_a_project(name, monkeypatch):
    calls = []
    monkeypatch.setattr(registry, "load", lambda engine: calls.append)
    known = context_for(single(vacations=()))
    unknown = dataclasses.replace(known, traits=with_new_feature(known.traits))
    assert (unknown.delegate(name), len(calls)) == (False, 0)
    assert (known.delegate(name), len(calls)) == (True, 1)


def test_every_field_of_the_model_is_a_feature_or_is_known_to_need_none():
    """A new field fails this. Make it a Feature, unless lowering hides it from the engines."""
    fields = {
        f"{kind.__name__}.{field.name}"
        for kind in (sp.Activity, sp.Mode, sp.Link, sp.Resource, sp.Person, sp.Project)
        for field in dataclasses.fields(kind)
        if field.init and field.name not in ("name", *Feature)
    }
    under_another_name = {
        *("Activity.splitting", "Project.splitting", "Link.type", "Link.lag"),
        *("Resource.renewable", "Person.away", "Person.days_off"),
        *("Person.hours", "Person.fte", "Person.hours_per_day"),
    }
    in_every_engine = {
        *("Activity.predecessors", "Link.activity", "Mode.duration", "Mode.demands"),
        *("Resource.capacity", "Project.activities", "Project.resources"),
    }
    lowered = {"Project.calendar", "Project.people", "Person.role", "Person.max_units"}
    lowered |= {"Activity.id", "Activity.group", "Project.uids"}
    lowered |= {f"Activity.{name}" for name in PROGRESS_FIELDS}
    assert fields == under_another_name | in_every_engine | lowered


def test_the_option_that_keeps_dominated_modes_reaches_the_lowering(monkeypatch):
    modes = []
    monkeypatch.setattr(
        registry, "load", lambda engine: lambda context: modes.append(len(context.instance.modes))
    )
    project = sp.Project([sp.Activity("a", [(1,), (2,)])])
    for reduce, kept in ((True, 1), (False, 2)):
        sp.solve(project, "tree", options={"data_reduction": reduce})
        assert modes[-1] == kept


def test_an_engine_that_is_still_being_imported_at_the_stop_is_waited_for(monkeypatch):
    """With many workers, one of them loads CP-SAT while the others settle a small project."""
    context = context_for(single())

    def slow_import(module):
        context.stop.trigger()
        time.sleep(0.3)
        return SimpleNamespace(run=lambda context: None)

    monkeypatch.setattr(registry, "import_module", slow_import)
    monkeypatch.setattr("splitplan.engine.context.GRACE_SECONDS", 0.02)
    context.delegate_or_abandon("cpsat")
    assert context.notes.warnings == []
