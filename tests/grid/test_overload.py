import numpy as np
import pytest

from abm.grid.overload import ageing_rate, lost_load_kwh, worn_life_share


def test_a_transformer_ages_normally_at_its_rating_in_air_of_20_degrees():
    assert ageing_rate(1.0, 20.0) == pytest.approx(1) and ageing_rate(1.0, 26.0) == pytest.approx(2)


def test_only_hours_above_the_rating_wear_it_and_lost_load_heats_nothing():
    air_c = np.zeros(3)
    assert worn_life_share(np.array([0.5, 1.0, 0.99]), air_c, 1.5) == 0
    # At 1.5 the oil is 97.3 degrees above the air, and the hot spot 44.0 more: 2 ** (43.3 / 6) = 149 hours an hour.
    at_the_limit = worn_life_share(np.array([1.5, 0.5, 0.5]), air_c, 1.5)
    assert at_the_limit == pytest.approx(149.5 / 180_000, rel=0.01)
    assert worn_life_share(np.array([4.0, 0.5, 0.5]), air_c, 1.5) == at_the_limit


def test_load_that_is_lost_in_a_feeder_is_not_lost_again_at_the_transformer():
    feeder_kwh = np.array([[100.0, 70.0, 10.0], [80.0, 0.0, 190.0]])
    limit_kw = np.array([40.0, np.inf])
    # By hour the feeder drops 40, 10 and 0, and the transformer 30, 0 and 50.
    assert lost_load_kwh(feeder_kwh.sum(axis=0), 100, feeder_kwh, limit_kw, emergency_share=1.5) == 40 + 10 + 50
