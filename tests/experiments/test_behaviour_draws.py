"""Behaviour that is drawn from the uncertainty of its fit."""

from math import inf, log

import pytest

from abm.experiments.behaviour_draws import bounded, unbounded


@pytest.mark.parametrize(
    ("value", "bounds", "x"),
    [(0.2, (0, 1), log(0.25)), (0.2, (0, 5), log(0.2)), (0, (0, 1), -inf), (1, (0, 1), inf), (0, (0, 5), -inf)],
)
def test_shares_go_by_their_logit_and_the_rest_by_their_log(value, bounds, x):
    assert unbounded(value, bounds) == pytest.approx(x)
    assert bounded(x, bounds) == pytest.approx(value)


def test_a_value_stays_within_its_bounds():
    assert [bounded(x, (0.1, 10)) for x in (-1000, 1000)] == [0.1, 10]
