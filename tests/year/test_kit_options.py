"""What the studies gave the scenarios: learning, orientation, battery control, reserve, ground pumps and CO2."""

import numpy as np
import pytest

import abm
from abm.draws import Draws
from abm.energy.dispatch import Sites, Systems, simulate_homes, simulate_options
from abm.inputs.series import load_series
from abm.probes import coming_conditions, insides
from abm.sample.library import flat_roof_row, profiles_of, pv_rows
from abm.technologies import BATTERY, PV
from abm.year.choose.candidates import candidates
from abm.year.loads import loads_of, owners_of
from tests.toy import NOBODY_LOOKS


def profiles(changes):
    scenario = abm.load_scenario("nl-frozen-demand", {"loads.shapes": 6} | changes)
    series = load_series(scenario, Draws(1))
    return profiles_of(scenario, series.weather, series.load, pv_rows(scenario, series.weather))


def one_year(small, changes):
    return abm.run("nl-frozen-demand", small | NOBODY_LOOKS | {"end_year": 2026, "start.battery_share": 0.3} | changes)


def test_a_price_falls_by_the_learning_rate_with_each_doubling():
    scenario = abm.load_scenario("nl-frozen-demand", {"battery.learning_rate": 0.2, "battery.world_growth_share": 1})
    prices = [BATTERY.cost(scenario, year).eur_per_unit for year in (2026, 2027, 2029)]
    assert prices == pytest.approx([450, 360, 450 * 0.8**3])
    assert PV.cost(scenario, 2035).eur_per_unit == 600


def test_east_west_gives_less_power_and_a_lower_peak_on_flat_roofs_alone():
    east_west = {"pv.flat_roof_azimuth_deg": 90, "pv.flat_roof_two_sided": True}
    usual, turned = profiles({}).pv_kwh_per_kwp, profiles(east_west).pv_kwh_per_kwp
    flat = flat_roof_row(abm.load_scenario())
    assert 0.85 < turned[flat].sum() / usual[flat].sum() < 0.97 and turned[flat].max() < usual[flat].max()
    assert np.flatnonzero((usual != turned).any(axis=1)).tolist() == [flat]


def test_a_forecast_saves_what_a_limit_spills_for_offers_and_for_homes_alike():
    sites = Sites(np.arange(6), np.full(6, 3000.0), np.full(6, 2))
    systems = Systems(3.0, 3.0, 1.5, export_limit_kw=np.array([1.5, 1.5, 1.5, np.inf, 1.5, np.inf]))
    plain, _ = simulate_homes(profiles({}), sites, systems, 0.925)
    forecast = profiles({"battery.control": "predictive"})
    ahead, exchange_kwh = simulate_homes(forecast, sites, systems, 0.925)
    limited = np.isfinite(systems.export_limit_kw)
    assert (ahead.spilled_kwh[limited] < 0.5 * plain.spilled_kwh[limited]).all()
    assert ahead.deficit_kwh[~limited] == pytest.approx(plain.deficit_kwh[~limited])
    assert exchange_kwh.sum(axis=1) == pytest.approx(ahead.deficit_kwh - ahead.surplus_kwh, abs=0.1)
    offered = simulate_options(forecast, sites, systems._replace(export_limit_kw=systems[4][:, None]), 0.925)
    assert np.array(offered)[..., 0] == pytest.approx(np.array(ahead), abs=0.05)


def test_a_scenario_chooses_the_control(small):
    limit = {"export.limit_kw_per_kwp": 0.5, "supply.start_dynamic_share": 0.2}
    runs = {name: one_year(small, limit | {"battery.control": name}) for name in ("plain", "predictive", "prices")}
    assert runs["predictive"].yearly.curtailed_gwh.item() < 0.8 * runs["plain"].yearly.curtailed_gwh.item()
    cycled = {name: run.households.battery_charge_kwh.sum() for name, run in runs.items()}
    assert cycled["prices"] > cycled["plain"] >= cycled["predictive"]


def test_reserve_income_thins_once_the_fleet_fills_the_market(small):
    full, thin = (one_year(small, {"reserve.eur_per_kw": 60, "reserve.saturating_mw": mw}) for mw in (1e6, 100))
    assert full.households.reserve_income_eur.tolist() == pytest.approx((30 * full.households.battery_kwh).tolist())
    assert thin.ledger.query("item == 'reserve_income'").eur.sum() == pytest.approx(60 * 100_000)


def test_reserve_income_sells_batteries(small):
    eager = small | {"end_year": 2028, "behaviour.reconsider_share": 0.5, "reserve.saturating_mw": 1e6}
    little, much = (abm.run("nl-frozen-demand", eager | {"reserve.eur_per_kw": eur}).yearly for eur in (1, 200))
    assert much.battery_share.iloc[-1] > little.battery_share.iloc[-1] + 0.05


def test_a_ground_pump_draws_less_than_an_air_pump(small):
    air, ground = (one_year(small, {"heat_pumps.share": 1, "heat_pumps.source": kind}) for kind in ("air", "ground"))
    assert 0.6 < ground.households.heat_pump_kwh.sum() / air.households.heat_pump_kwh.sum() < 0.95
    assert (ground.households.heating_eur == 500).all()


def test_making_the_kit_counts_over_its_life(baseline):
    first = baseline.yearly.iloc[0]
    expected_kt = (first.pv_mwp * 1590 / 30 + first.battery_mwh * 172 / 15) / 1000
    assert first.manufacture_co2_kt == pytest.approx(expected_kt, rel=0.04)  # lives vary by a fifth


def test_a_home_keeps_its_balcony_set_when_new_ones_are_banned(small):
    settings = {"end_year": 2029, "behaviour.reconsider_share": 1, "balcony.allowed": True, "balcony.price_eur": 50}
    yearly = abm.run(
        "nl-frozen-demand", small | settings | {"policy": [{"from_year": 2027, "balcony.allowed": False}]}
    ).yearly
    assert yearly.balcony_share.nunique() == 1 and yearly.balcony_share.iloc[0] > 0.05


def test_a_roof_can_be_filled_to_its_last_step():
    model = abm.SpiralModel(
        abm.load_scenario(
            "nl-frozen-demand", {"households": 20, "loads.shapes": 2, "start.pv_share": 0, "start.battery_share": 0}
        )
    )
    now, (block,), homes = coming_conditions(model), insides(model).blocks, np.arange(20)
    block.sample.homes.roof_m2[:] = 10 + 0.5 * homes
    block.state.kit.pv_kwp[:] = 0.7
    loads = loads_of(now, block.sample, owners_of(now, block.sample, block.state))
    options = candidates(now.settings, block.sample, block.state.kit, loads, loads, homes, np.zeros(20, bool))
    largest_kwp = options.size["pv"].max(axis=1)
    assert largest_kwp == pytest.approx(2 + 0.1 * homes)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("nl-frozen-demand", {"behaviour.rule": "parity"}, "without kit"),
        ("waleson-2017", {"balcony.allowed": True, "loads.averaged": False}, "without kit"),
        ("de-baseline", {"stock.as_published": True}, "only weights"),
    ],
)
def test_the_rules_of_waleson_are_refused_where_they_do_not_apply(name, changes, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.run(name, changes | {"households": 20, "loads.shapes": 2})
