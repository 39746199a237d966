"""What overload, waiting works and the joint peak cost, and what throttling does about them."""

import numpy as np
import pandas as pd
import pytest

import abm

# Within four years most homes get a car and a heat pump, and nobody changes kit or contract.
RUSH = {
    "households": 160,
    "stock.homes_per_neighbourhood": 80,
    "loads.shapes": 8,
    "end_year": 2031,
    "cars.share": {2026: 0, 2029: 0.9},
    "cars.smart_share": 0,
    "cars.charged_kwh": 6000,
    "heat_pumps.share": {2026: 0, 2029: 0.8},
    "heat_pumps.uptake": "path",
    "heat_pumps.smart_share": 0,
    "behaviour.reconsider_share": 0,
    "behaviour.neighbour_pull": 0,
    "behaviour.national_pull": 0,
    "behaviour.sales_pull": 0,
    "supply.switch_share": 0,
}
THROTTLED = {"grid.throttle_kw": 4.2, "network.throttle_discount_eur": 120}
ANNUITY_YEARS = (1 - 1.03**-40) / 0.03


def finished(settings):
    model = abm.SpiralModel("nl-baseline", **RUSH | settings)
    model.run_model()
    return model


@pytest.fixture(scope="module")
def built():
    return finished({"grid.build_limit_share": 1}).results()


@pytest.fixture(scope="module")
def unbuilt():
    return finished({"grid.build_limit_share": 0}).results()


@pytest.fixture(scope="module")
def throttling():
    return finished({"grid.build_limit_share": 0} | THROTTLED)


def test_never_building_costs_more_than_building(built, unbuilt):
    assert unbuilt.yearly.over_limit_share.iloc[-1] > 0.5 and not built.yearly.over_limit_share.iloc[-1]
    assert unbuilt.yearly.network_cost_eur.sum() < built.yearly.network_cost_eur.sum()
    assert unbuilt.yearly.system_cost_eur.sum() > built.yearly.system_cost_eur.sum()


def test_the_backlog_is_the_price_of_the_works_that_wait(built, unbuilt):
    assert not built.yearly.reinforcement_backlog_eur.any()
    first = built.yearly.query("reinforcement_eur > 0").index[0]
    assert unbuilt.yearly.reinforcement_backlog_eur[: first + 1].tolist() == pytest.approx(
        built.yearly.reinforcement_eur[: first + 1]
    )


def test_harm_and_backlog_enter_the_system_cost_and_no_bill(unbuilt):
    counted = unbuilt.yearly
    free = abm.run(unbuilt.scenario, {"grid.counts_overload": False}).yearly
    added_eur = counted.overload_cost_eur + counted.reinforcement_backlog_eur / ANNUITY_YEARS
    assert (counted.system_cost_eur - free.system_cost_eur).tolist() == pytest.approx(added_eur)
    assert counted.overload_cost_eur.iloc[-1] > 20e6 * counted.lost_load_gwh.iloc[-1] > 0  # the rest is wear
    assert free.mean_bill_eur.equals(counted.mean_bill_eur) and not free.overload_cost_eur.any()


def test_the_grid_above_the_transformers_follows_the_record_of_the_joint_peak(built):
    yearly = built.yearly
    homes = built.manifest["household_weight"] * built.scenario.households
    new_kw = homes * yearly.joint_peak_kw_per_home.cummax().diff().shift()
    assert yearly.upstream_investment_eur[2:].tolist() == pytest.approx(1304 * new_kw[2:])
    assert yearly.upstream_cost_eur.tolist() == pytest.approx(yearly.upstream_investment_eur.cumsum() / ANNUITY_YEARS)
    assert (yearly.joint_peak_kw_per_home <= yearly.import_kw_per_home + 1e-5).all()

    # Both modelled parts take the place of 15 % of the assumed growth.
    assumed_eur = homes * (394.11 + 0.7 * np.interp(yearly.year, [2026, 2040], [0, 690 - 394.11]))
    assert yearly.network_cost_eur.tolist() == pytest.approx(
        assumed_eur + yearly.network_works_eur + yearly.upstream_cost_eur
    )


def test_a_peak_tariff_saves_investment_above_the_transformers():
    smart = {"cars.smart_share": 1, "heat_pumps.share": 0, "supply.start_dynamic_share": 0, "end_year": 2030}
    flat, peak = (finished(smart | {"network.peak_share": share}).figures for share in (0, 0.667))
    assert peak["upstream_cost_eur"] < 0.7 * flat["upstream_cost_eur"]


def test_throttling_lowers_peaks_and_harm_and_loses_no_energy(unbuilt, throttling):
    free, held = unbuilt.yearly.iloc[-1], throttling.results().yearly.iloc[-1]
    assert held.throttled_gwh > 0 == free.throttled_gwh
    assert held.import_kw_per_home < free.import_kw_per_home and held.overload_cost_eur < free.overload_cost_eur
    assert held.reinforcement_backlog_eur <= free.reinforcement_backlog_eur
    places = throttling.results().neighbourhoods
    net_kwh = places.transformer_import_kwh - places.transformer_export_kwh
    assert net_kwh.tolist() == pytest.approx(places.import_kwh - places.export_kwh, rel=1e-5)


def test_throttling_can_put_off_a_reinforcement():
    mild = {"cars.share": {2026: 0, 2029: 0.9}, "cars.charged_kwh": 2200, "grid.build_limit_share": 1}
    free, held = (finished(mild | settings).results().yearly for settings in ({}, THROTTLED))
    assert held.network_works_eur.sum() < free.network_works_eur.sum()


def test_homes_with_an_appliance_get_the_discount_and_the_others_pay_for_it(unbuilt, throttling):
    results = throttling.results()
    homes = results.households
    assert homes.network_discount_eur.tolist() == (-120.0 * (homes.car_kwh + homes.heat_pump_kwh > 0)).tolist()
    with_appliance_share = (homes.query("year == 2031").network_discount_eur < 0).mean()
    assert 0.5 < with_appliance_share < 1
    rise_eur = results.yearly.network_fixed_eur - unbuilt.yearly.network_fixed_eur
    upstream_eur = (results.yearly.upstream_cost_eur - unbuilt.yearly.upstream_cost_eur) / 8_274_506
    assert (rise_eur - upstream_eur).iloc[-1] == pytest.approx(120 * with_appliance_share)


def test_a_discount_without_throttling_is_not_paid_and_is_warned_of():
    with pytest.warns(abm.InputWarning, match="needs grid.throttle_kw"):
        model = finished({"network.throttle_discount_eur": 120, "end_year": 2027})
    assert not model.results().households.network_discount_eur.any()


def test_a_throttled_homes_hours_show_what_was_shifted(throttling):
    hours = throttling.transformer_hours(0)
    assert hours.shifted_kwh.abs().sum() > 10 and hours.shifted_kwh.sum() == pytest.approx(0, abs=0.1)
    pd.testing.assert_series_equal(hours.exchange_kwh, hours.transformer_kwh, check_names=False, atol=1e-3)
