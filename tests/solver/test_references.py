"""Results against published and computed reference values."""

import pytest
from support.shared import references, shared

import splitplan as sp


def test_cpsat_gives_every_published_optimum_of_j10():
    for path, _, _, best in references("psplib-mm-j10"):
        result = sp.solve(sp.read(path), "cpsat", 60)
        assert (result.status, result.makespan) == ("optimal", best), path.name


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
def test_exact_engines_agree_with_the_vacation_references(engine):
    for path, _, _, best in references("vacations10"):
        result = sp.solve(sp.read(path), engine, 60)
        assert (result.status, result.makespan) == ("optimal", best), path.name


SETS = [
    *("psplib-mm-j20", "psplib-mm-j30", "psplib-sm-j30", "psplib-sm-j120", "mmlib50", "mmlib100"),
    *("patterson", "vacations20", "vacations30", "vacations50", "vacations100"),
]


@pytest.mark.parametrize("name", SETS)
def test_no_result_contradicts_a_reference_bound(name):
    rows = references(name)
    for path, _, lower, upper in rows[:: len(rows) // 6]:
        for engine in ("nhsp", "auto"):
            result = sp.solve(sp.read(path), engine, 0.4)
            assert result.lower_bound <= upper, path.name
            assert result.makespan >= (lower or 0), path.name


def test_j30_files_without_a_reference_are_infeasible_within_their_budgets():
    listed = {path for path, *_ in references("psplib-mm-j30")}
    unlisted = set(shared("data/psplib-mm-j30").glob("*.mm")) - listed
    assert unlisted
    for path in unlisted:
        result = sp.solve(sp.read(path), time_limit=60)
        assert result.status == "infeasible", path.name
        assert 'budget "N' in result.reason
