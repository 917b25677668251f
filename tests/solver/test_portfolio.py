"""How `auto` chooses among its methods."""

import sys

import pytest
from support.projects import busy

import splitplan as sp
from splitplan.engine import registry


def test_auto_falls_back_on_the_tree_when_no_solver_library_loads(monkeypatch):
    load = registry.load

    def without_libraries(engine):
        if engine.module.split(".")[1] in ("cpmodels", "milp"):
            raise ImportError("no solver library")
        return load(engine)

    project = busy(7, seed=3)
    best = sp.solve(project, "cpsat").makespan
    monkeypatch.setattr(registry, "load", without_libraries)
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.warns(sp.EngineWarning, match="no solver library"):
        result = sp.solve(project, time_limit=60)
    assert (result.status, result.makespan, result.stats["bound_by"]) == ("optimal", best, "tree")
