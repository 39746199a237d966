"""Wherever homes stand in a queue, those whom the manual names are at its head."""

import pandas as pd
import pytest

import abm
from tests.toy import NOBODY_LOOKS


@pytest.fixture(scope="module")
def model():
    shares = {"heat_pumps.share": 0.2, "cars.share": 0.2, "support.social_discount_share": 0.1}
    start = {"start.battery_share": 0.05, "supply.switch_share": 0}
    size = {"households": 2000, "loads.shapes": 8, "end_year": 2026}
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", size | shares | NOBODY_LOOKS | start))
    model.step()
    return model


@pytest.fixture(scope="module")
def homes(model):
    attitudes = pd.DataFrame([home.attitudes for home in model.households])
    return model.results().households.join(attitudes)


@pytest.mark.parametrize("load", ["heat_pump_kwh", "car_kwh"])
def test_richer_owners_of_houses_electrify_first(homes, load):
    has = homes[load] > 0
    assert has.groupby(homes.income_quintile).mean().is_monotonic_increasing
    assert has[homes.tenure == "owner"].mean() > 2 * has[homes.tenure != "owner"].mean()
    assert has[homes.dwelling != "flat"].mean() > 2 * has[homes.dwelling == "flat"].mean()


def test_the_first_pv_stands_on_the_roofs_of_richer_and_more_patient_owners(homes):
    assert (homes.pv_kwp > 0).groupby(homes.income_quintile).mean().is_monotonic_increasing
    owners = homes.query("tenure == 'owner' and roof_m2 > 0")
    by_patience = (owners.pv_kwp > 0).groupby(pd.qcut(owners.max_payback_years, 3), observed=True).mean()
    assert by_patience.is_monotonic_increasing


def test_the_first_batteries_go_to_those_who_most_value_independence_and_take_dynamic_contracts(homes):
    owners = homes.query("tenure == 'owner' and pv_kwp > 0")
    has = owners.battery_kwh > 0
    assert owners.independence_eur[has].min() > owners.independence_eur[~has].max()
    assert owners.dynamic[has].all() and not owners.dynamic[~has].all()


def test_the_richer_are_more_patient_and_can_spend_more(homes):
    means = homes.groupby("income_quintile")[["max_payback_years", "budget_eur", "discount_rate"]].mean()
    assert means.budget_eur.is_monotonic_increasing
    assert means.max_payback_years[5] > means.max_payback_years[3] > means.max_payback_years[1]
    assert means.discount_rate[5] < means.discount_rate[1]


def test_the_most_stressed_grid_is_reinforced_first():
    load = {"cars.share": {2026: 0, 2027: 1}, "heat_pumps.share": {2026: 0, 2027: 1}, "grid.build_limit_share": 0.25}
    places = abm.run("nl-frozen-demand", {"households": 700, "loads.shapes": 8, "end_year": 2028} | load).neighbourhoods
    before, after = (places[places.year == year].set_index("neighbourhood") for year in (2027, 2028))
    voltage = before[["voltage_rise_share", "voltage_drop_share"]].max(axis=1) / 0.04
    stress = before[["transformer_load_share", "cable_load_share"]].assign(voltage=voltage).max(axis=1)
    assert before.over_limit.sum() > 1
    assert after.index[after.reinforcement_eur > 0].tolist() == [stress.idxmax()]
