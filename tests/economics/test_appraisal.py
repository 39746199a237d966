import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.economics.appraisal import (
    Technology,
    annuity_years,
    discounted_payback_years,
    internal_rate,
    npv_eur,
    payback_years,
    profitability_index,
    saved_by_eur,
)


def test_annuities():
    assert annuity_years([0.035, 0], 30) == pytest.approx([18.392, 30], abs=5e-4)  # Sabadini and Madlener (2021)


def test_npv_worked_by_hand():
    assert npv_eur(150, np.array([110.0, 121.0]), 0.1) == pytest.approx(50)


@pytest.mark.parametrize(
    ("outlay", "savings", "years"),
    [
        (250, [100, 100, 100], 2.5),
        (400, [300, 50, 50], 3),
        (500, [300, 50, 50], 5),
        (500, [300, 0, 0], np.inf),
        (100, [-50, -50, -50], np.inf),
        (100, [-50, 300, 0], 1.5),
        (0, [0, 0, 0], 0),
    ],
)
def test_payback(outlay, savings, years):
    assert payback_years(outlay, np.array(savings, float)) == pytest.approx(years)


@given(st.floats(1, 1e4), st.lists(st.floats(1, 500), min_size=1, max_size=25))
def test_by_the_payback_time_the_outlay_is_saved(outlay, savings):
    savings = np.array(savings)
    assert saved_by_eur(savings, float(payback_years(outlay, savings))) == pytest.approx(outlay)


def test_renewal_equals_buying_again_and_credits_life_past_the_horizon():
    kit = Technology(1000, 200, 0.01)
    assert kit.price_eur([0, 5]).tolist() == [0, 2000]
    assert kit.renewal_eur(5, 10, 10, 0.05, 20) == pytest.approx(2000 / 1.05**10)
    assert kit.renewal_eur(5, 30, 30, 0, 20) == pytest.approx(-2000 / 3)


@given(st.floats(100, 1e4), st.lists(st.floats(50, 500), min_size=3, max_size=30))
def test_the_internal_rate_is_the_root_of_the_cash_flows(outlay, savings):
    roots = np.roots([-outlay, *savings])
    root = roots[(abs(roots.imag) < 1e-9) & (roots.real > 0)].real.item()
    assert internal_rate(outlay, np.array(savings)) == pytest.approx(root - 1, abs=1e-8)


def test_internal_rates_that_are_missing_or_not_alone():
    savings = np.array([[-1.0, -1], [1, 1], [230, -132]])  # the last has roots at 10 and 20 %
    assert internal_rate([100, 0, 100], savings) == pytest.approx([-1, np.inf, 0.2])


def test_discounted_payback_and_the_profitability_index():
    savings = np.array([110.0, 121.0])
    paybacks = discounted_payback_years([0, 150, 201], np.tile(savings, (3, 1)), 0.1)
    assert paybacks == pytest.approx([0, 1.5, np.inf])
    assert profitability_index(350, np.full(25, 6.0), 0.02) == pytest.approx(0.335, abs=5e-4)  # Litjens (2018)
