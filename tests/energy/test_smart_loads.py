"""Smart cars and heat pumps, on the model's own sessions and homes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.clock import HOURS, local_times, month_edges
from abm.energy.control import Signal
from abm.energy.day_ahead import KNOWN_HOURS, PUBLISHED_HOUR_UTC
from abm.energy.prompt import Prompt
from abm.energy.sessions import Sessions, smart_kwh
from abm.sample.drawing import draw_sample
from abm.scenario.money import NetworkSettings
from abm.year.conditions.hours import time_of_use_weights
from abm.year.smart_loads import prompt_for
from tests import oracle

ZONE = "Europe/Amsterdam"
HOUR = local_times(ZONE).hour.to_numpy()
EVENING = (HOUR >= 17) & (HOUR < 22)
FLAT = Signal(np.full(HOURS, 0.26), np.full(HOURS, 0.02))
TIMED = FLAT._replace(buy_eur_per_kwh=0.26 + 0.2 * time_of_use_weights(NetworkSettings(), ZONE))
PEAK = FLAT._replace(peak_eur_per_kw=8.0)
DRIVERS = np.arange(0, 256, 8)


def assert_hours_within(actual, expected, tolerance):
    """`pytest.approx` would compare them one by one, which takes seconds."""
    assert actual.shape == expected.shape
    assert abs(actual - expected).max() <= tolerance


@cache
def library(**overrides):
    return draw_sample(abm.load_scenario("nl-baseline", {"households": 20, "loads.shapes": 8} | overrides))[0].library


def dynamic(seed, peak_eur_per_kw=0.0):
    price = 0.09 + 0.05 * np.cos((HOUR - 19) / 12 * np.pi) + np.random.default_rng(seed).normal(0, 0.03, HOURS)
    return Signal(price + 0.15, price, peak_eur_per_kw)


def test_a_car_takes_its_own_sun_then_the_cheapest_hours_and_of_equal_ones_the_first():
    buy, surplus = np.full(HOURS, 0.3), np.zeros(HOURS)
    buy[[40, 42, 43]] = 0.2
    surplus[38] = 1.0
    drawn_kwh = smart_kwh(Sessions(*np.array([[37.5], [45.0], [4.5]])), 2.0, Prompt(0, buy, np.zeros(HOURS), surplus))
    assert drawn_kwh[37:45].tolist() == [0, 1, 0, 2, 0, 1.5, 0, 0]


@given(st.integers(0, 255), st.integers(0, 99), st.sampled_from([0, 3, 7]), st.sampled_from([0, 8]))
def test_every_session_is_served_while_the_car_is_there(driver, seed, pv_kwp, peak_eur_per_kw):
    sessions = library().habits["car"].sessions[driver]
    prompt = prompt_for(library(), dynamic(seed, peak_eur_per_kw), pv_kwp)
    for days in (slice(0, None, 3), slice(1, -1, 3), slice(2, -1, 3)):  # these lie too far apart to share an hour
        apart = Sessions(*(field[days] for field in sessions))
        drawn_kwh = smart_kwh(apart, 11.0, prompt)
        for start, end, need_kwh in zip(*apart, strict=True):
            hours = np.arange(np.floor(start), np.ceil(end))
            plugged_in = np.minimum(hours + 1, end) - np.maximum(hours, start)
            own_kwh = drawn_kwh[hours.astype(int) % HOURS]
            assert abs(own_kwh.sum() - need_kwh) < 1e-6 and (own_kwh <= 11 * plugged_in + 1e-9).all()
        assert drawn_kwh.sum() == pytest.approx(apart.need_kwh.sum())


def test_on_a_slow_charger_a_car_stays_until_it_is_full():
    drivers = library(**{"cars.charger_kw": 2, "cars.charged_kwh": 6000}).habits["car"]
    smart = drivers.smart_kwh(DRIVERS, prompt_for(library(), dynamic(1, 8), 3))
    assert smart.sum(axis=1) == pytest.approx(drivers.yearly_kwh[DRIVERS], rel=1e-5)


def test_without_sun_a_car_matches_the_linear_programme():
    signal, sessions = dynamic(4), library().habits["car"].sessions[7]
    drawn_kwh = smart_kwh(sessions, 11.0, prompt_for(library(), signal, 0))
    least_eur = oracle.least_charging_bill_eur(np.zeros(HOURS), signal.buy_eur_per_kwh, np.zeros(HOURS), sessions, 11)
    assert drawn_kwh @ signal.buy_eur_per_kwh == pytest.approx(least_eur, rel=2e-3)  # a few arrive before the auction


@pytest.mark.parametrize("appliance", ["car", "heat_pump"])
@pytest.mark.parametrize("peak_eur_per_kw", [0, 8])
@pytest.mark.parametrize("now", [24 * 70 + 3, 24 * 100 + 11, 24 * 100 + 12, 24 * 290 + 19])
def test_what_is_not_yet_known_changes_nothing_that_has_happened(appliance, peak_eur_per_kw, now):
    real = prompt_for(library(), dynamic(1, peak_eur_per_kw), 7)
    priced_until = now - (now - PUBLISHED_HOUR_UTC) % 24 + KNOWN_HOURS
    other = replace(
        real,
        key=real.key + now,
        buy_eur_per_kwh=np.append(real.buy_eur_per_kwh[:priced_until], dynamic(2).buy_eur_per_kwh[priced_until:] / 9),
        sell_eur_per_kwh=np.append(real.sell_eur_per_kwh[:priced_until], np.zeros(HOURS - priced_until)),
        surplus_kwh=np.append(real.surplus_kwh[: now + 1], np.full(HOURS - now - 1, 5.0)),
    )
    habits = library().habits[appliance]
    first, second = (habits.smart_kwh(np.arange(24), prompt) for prompt in (real, other))
    past = slice(48, now + 1)  # the year wraps round, so December is the past of its first days
    assert (first[:, past] == second[:, past]).all() and (first != second).any()


def test_a_heat_pump_does_not_know_the_coming_weather():
    homes, now = library().habits["heat_pump"].homes, 24 * 40 + 5
    prompt = prompt_for(library(), dynamic(1, 8), 3)
    is_later = np.arange(HOURS) > now
    colder = replace(homes, need_kwh=homes.need_kwh + is_later, cop=homes.cop - 0.4 * is_later)
    first, second = (each.preheated(prompt, 1.5)[0][:, : now + 1] for each in (homes, colder))
    assert (first == second).all()


def test_time_of_use_moves_charging_out_of_the_evening():
    drivers = library().habits["car"]
    smart = drivers.smart_kwh(DRIVERS, prompt_for(library(), TIMED, 0))
    winter = np.arange(HOURS) < month_edges()[2]  # a summer's early evening is as cheap as its night
    plain, smart = drivers.plain_kwh[DRIVERS] * winter, smart * winter
    assert plain[:, EVENING].sum() > 0.6 * plain.sum() and smart[:, EVENING].sum() < 0.01 * smart.sum()


def test_chargers_that_do_not_differ_make_a_higher_night_peak():
    def night_peak_kw(stagger):
        drivers = library(**{"cars.stagger_eur_per_kwh": stagger}).habits["car"]
        mean_kw = drivers.smart_kwh(np.arange(256), prompt_for(library(), TIMED, 0)).mean(axis=0)
        return mean_kw[(HOUR < 7) & (np.arange(HOURS) < month_edges()[2])].max()

    assert night_peak_kw(0) > 2 * night_peak_kw(0.002)


def test_under_a_flat_tariff_without_sun_a_smart_car_charges_on_arrival():
    drivers = library().habits["car"]
    smart = drivers.smart_kwh(DRIVERS, prompt_for(library(), FLAT, 0))
    assert_hours_within(smart, drivers.plain_kwh[DRIVERS], 1e-4)


def test_under_a_peak_tariff_a_car_charges_slowly():
    drivers = library().habits["car"]
    smart = drivers.smart_kwh(DRIVERS, prompt_for(library(), PEAK, 0))
    assert smart.max(axis=1).mean() < drivers.plain_kwh[DRIVERS].max(axis=1).mean() / 2


@pytest.mark.parametrize("source", ["air", "ground"])
@pytest.mark.parametrize("signal", [TIMED, PEAK, dynamic(3)], ids=["timed", "peak", "dynamic"])
def test_comfort_stays_in_its_band(source, signal):
    """The indoor temperature is worked out anew from the heat that was made."""
    homes = library(**{"heat_pumps.source": source}).habits["heat_pump"].homes
    heat_kwh, reported_c = homes.preheated(prompt_for(library(), signal, 7), comfort_band_c=1.5)
    kwh_per_c, kept_share = homes.loss_kw_per_c * homes.cooling_hours, np.exp(-1 / homes.cooling_hours)
    above_c = np.zeros((HOURS + 1, len(kwh_per_c)))
    for hour in range(HOURS):
        above_c[hour + 1] = kept_share * above_c[hour] + (heat_kwh[:, hour] - homes.need_kwh[:, hour]) / kwh_per_c
    assert above_c.min() > -1e-3 and 0.5 < above_c.max() < 1.5 + 1e-3
    assert_hours_within(reported_c, above_c[1:].T, 1e-3)


def test_a_smart_heat_pump_avoids_the_evening_and_pays_less_for_more_kwh():
    heating = library().habits["heat_pump"]
    smart, plain = heating.smart_kwh(np.arange(24), prompt_for(library(), TIMED, 0)), heating.plain_kwh
    assert smart[:, EVENING].sum() < 0.5 * plain[:, EVENING].sum()
    assert (smart @ TIMED.buy_eur_per_kwh < plain @ TIMED.buy_eur_per_kwh).all()
    heat_kwh, _ = heating.homes.preheated(prompt_for(library(), TIMED, 0), 1.5)
    assert (heat_kwh.sum(axis=1) > heating.homes.need_kwh.sum(axis=1)).all() and smart.sum() > plain.sum()


def test_with_no_band_only_the_tank_moves():
    homes = library().habits["heat_pump"].homes
    heat_kwh, _ = homes.preheated(prompt_for(library(), TIMED, 7), comfort_band_c=0)
    assert_hours_within(heat_kwh, homes.need_kwh, 1e-5)


def test_a_booster_adds_power_only_in_a_frost():
    without, with_it = (library(**{"heat_pumps.booster_below_c": below}).habits["heat_pump"] for below in (-30, -2))
    more_kwh = with_it.plain_kwh - without.plain_kwh
    frost_c = with_it.homes.need_kwh / with_it.homes.loss_kw_per_c[:, None]  # below the home's balance of 14 to 17 °C
    assert more_kwh.min() > -1e-12 and more_kwh.max() > 0.1 and not more_kwh[frost_c < 16].any()
