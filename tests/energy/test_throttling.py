import numpy as np
import pytest

from abm.energy.throttling import Appliances, throttle


def throttled(exchange_kwh, load_kwh, feeder, limit_kw, feeder_limit_kw=np.inf, guaranteed_kw=4.0):
    exchange_kwh = np.array(exchange_kwh, np.float32)
    feeder = np.array(feeder)
    feeder_kwh = np.array([exchange_kwh[feeder == number].sum(axis=0, dtype=float) for number in np.unique(feeder)])
    homes = len(feeder)
    appliances = Appliances(np.arange(homes), feeder, np.array(load_kwh, np.float32), np.full(homes, guaranteed_kw))
    feeder_room_kw = np.reshape(feeder_limit_kw, (-1, 1)) - feeder_kwh
    held_kwh = throttle(exchange_kwh, appliances, feeder_room_kw, limit_kw - feeder_kwh.sum(axis=0))
    return exchange_kwh, held_kwh


def test_two_chargers_share_the_room_and_catch_up():
    cars = [[10, 0, 0, 0], [10, 0, 0, 0]]
    exchange_kwh, held_kwh = throttled(cars, cars, feeder=[0, 0], limit_kw=12)
    assert exchange_kwh.tolist() == [[6, 4, 0, 0]] * 2 and held_kwh.tolist() == [8, 0, 0, 0]


def test_the_guaranteed_power_holds_however_full_the_grid_is():
    cars = [[10, 0, 0, 0], [10, 0, 0, 0]]
    assert throttled(cars, cars, feeder=[0, 0], limit_kw=1)[0].tolist() == [[4, 4, 2, 0]] * 2


def test_a_full_feeder_throttles_only_its_own_homes():
    cars = [[10, 0, 0], [10, 0, 0]]
    exchange_kwh, _ = throttled(cars, cars, feeder=[0, 1], limit_kw=100, feeder_limit_kw=[7, np.inf])
    assert exchange_kwh.tolist() == [[7, 3, 0], [10, 0, 0]]


def test_what_waits_at_the_end_of_the_year_comes_at_its_start():
    car = [[0, 0, 0, 10]]
    assert throttled(car, car, feeder=[0], limit_kw=5)[0].tolist() == [[4, 1, 0, 5]]


@pytest.mark.parametrize("seed", range(5))
def test_each_homes_import_and_export_stay_and_the_peak_falls(seed):
    rng = np.random.default_rng(seed)
    cars = 11.0 * (rng.random((12, 300)) < 0.1)
    cars[:, -30:] = 0
    before_kwh = cars + rng.normal(0.3, 1.5, cars.shape)
    limit_kw = 0.7 * before_kwh.sum(axis=0).max()
    after_kwh, held_kwh = throttled(before_kwh, cars, np.arange(12) // 6, limit_kw, guaranteed_kw=1.0)
    assert held_kwh.sum() > 0 and after_kwh.sum(axis=0).max() == pytest.approx(limit_kw, rel=1e-5)
    assert after_kwh.clip(0).sum(axis=1) == pytest.approx(before_kwh.clip(0).sum(axis=1), rel=1e-5)
    assert after_kwh.clip(max=0) == pytest.approx(before_kwh.clip(max=0), abs=1e-5)
