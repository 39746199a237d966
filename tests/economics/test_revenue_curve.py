from math import isnan

import numpy as np
import pytest

from abm.economics.revenue_curve import read_curve

LEVELS = np.array([1, 1.4, 2, 3, 5, 8, 16])


@pytest.mark.parametrize("kept_share", [0.7, 1, 1.05])
def test_if_nobody_answers_the_tariff_settles_at_once_without_gain(kept_share):
    reading = read_curve(LEVELS, kept_share * LEVELS)
    assert (reading.course, reading.loop_gain) == ("settles", 0) and isnan(reading.peak_level)
    assert reading.settles_level == pytest.approx(1 / kept_share)


def test_under_a_constant_elasticity_the_gain_is_that_elasticity():
    # 0.8 m^0.6 = 1, and the next level is m / (0.8 m^0.6).
    reading = read_curve(LEVELS, 0.8 * LEVELS**0.6)
    assert reading.settles_level == pytest.approx(0.8 ** (-1 / 0.6), rel=1e-3)
    assert reading.loop_gain == pytest.approx(0.4, abs=0.01)


def test_a_peak_short_of_the_cost_is_a_runaway_even_if_captives_pay_in_the_end():
    reading = read_curve(LEVELS, np.array([0.6, 0.7, 0.8, 0.75, 0.7, 0.9, 1.6]))
    assert (reading.course, reading.peak_level, reading.peak_cover) == ("runs away", 2, 0.8)
    assert 8 < reading.stops_level < 16 and isnan(reading.settles_level)


def test_a_curve_that_ends_short_of_the_cost_while_rising_decides_nothing():
    assert read_curve(LEVELS, 0.5 * LEVELS**0.1).course == "beyond"


def test_a_tariff_that_raises_nothing_but_at_first_runs_away():
    assert read_curve(LEVELS, np.array([0.2, 0, 0, 0, 0, 0, 0])).course == "runs away"
