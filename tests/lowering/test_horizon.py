"""The horizon holds a shortest schedule."""

import pytest
from support.projects import single

import splitplan as sp


@pytest.mark.parametrize(
    ("vacations", "makespan"),
    [([(0, 5000)], 5003), ([(10**11, 10**12)], 3), ([(2, 4), (6, 9)], 12)],
)
def test_the_horizon_holds_whatever_the_vacations(vacations, makespan):
    result = sp.solve(single(vacations=vacations, splitting="none"), "cpsat")
    assert (result.status, result.makespan) == ("optimal", makespan)


def test_a_schedule_past_the_size_limit_is_not_called_infeasible():
    result = sp.solve(single(vacations=[(0, 10**9)]), "nhsp")
    assert result.status == "unknown"
    assert "5,000,000 periods" in result.reason
