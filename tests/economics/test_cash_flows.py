import numpy as np
import pytest

from abm.economics.cash_flows import lifetime_cost_eur, price_path, replacement_costs_eur


def test_kit_is_bought_again_at_the_end_of_each_life_but_not_in_the_last_year():
    assert (np.flatnonzero(replacement_costs_eur(100, 10, 30)) + 1).tolist() == [10, 20]
    assert not replacement_costs_eur(100, 30, 30).any()


def test_the_lifetime_cost_is_the_sum_of_its_discounted_parts():
    upkeep = sum(10 / 1.03**year for year in range(1, 31))
    again = sum(0.5 * 1000 * 0.9**year / 1.03**year for year in (10, 20))
    prices = price_path([[1000], [2000]], -0.1, np.arange(31))
    assert lifetime_cost_eur(prices, 0.01, 10, 0.03, 0.5) == pytest.approx(np.array([1, 2]) * (1000 + upkeep + again))
