"""The loop, its channels and its ends."""

import gc
import weakref

import mesa
import numpy as np
import pytest

import abm
from tests.toy import FREE_TO_LEAVE, LEAST_CURVE, TOY_GRID, LeaveAbove


def test_the_2026_bill_is_the_published_tariff_worked_by_hand(baseline):
    homes = baseline.households.query("year == 2026 and export_kwh <= import_kwh and not dynamic")
    fixed_eur = 91.66 + 394.11 - 519.80
    per_kwh_eur = (0.121 + 0.09161) * (homes.import_kwh - homes.export_kwh.astype(float))
    by_hand_eur = 1.21 * (fixed_eur + per_kwh_eur + 0.1083 * homes.export_kwh)
    assert homes.bill_eur.tolist() == pytest.approx(by_hand_eur, abs=0.005)
    assert (homes.export_kwh > 0).any() and (homes.export_kwh == 0).any()
    assert baseline.yearly.retail_eur_per_kwh[0] == pytest.approx(0.257, abs=0.0005)


def test_net_metering_ends_in_2027_and_the_minimum_pay_in_2030(baseline):
    homes = baseline.households.query("year == 2027")
    assert homes.energy_tax_eur.tolist() == pytest.approx(0.09161 * homes.import_kwh, rel=1e-6)
    yearly = baseline.yearly.set_index("year")
    pay_share = yearly.export_pay_eur_per_kwh / yearly.supply_eur_per_kwh
    assert pay_share.loc[2027:2029].tolist() == pytest.approx([0.5] * 3)
    assert pay_share[2030] < 0.3


def test_the_run_starts_from_the_observed_stock():
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", {"loads.shapes": 4}))
    national = 8_274_506 / len(model.households)
    assert national * sum(home.pv_kwp > 0 for home in model.households) == pytest.approx(3_042_000, rel=0.001)
    assert national * sum(home.pv_kwp for home in model.households) == pytest.approx(12_090_000, rel=0.001)
    assert sum(home.state == "battery" for home in model.households) == 90
    assert isinstance(model, mesa.Model) and len(model.agents) == 5000 + 29 + 2 + 3 + 2
    assert set(model.graph) == {home.number for home in model.households}


@pytest.mark.parametrize("correction_share", [0, 1])
def test_a_toy_spiral_settles_at_the_fixed_point_solved_on_paper(small, correction_share):
    # Thresholds are uniform from 300 to 2300, so a share (f - 300) / 2000 is away at a fee f.
    # The fee is 400 over the share that stays: f (2300 - f) = 800,000.
    fee_eur = (2300 - np.sqrt(2300**2 - 4 * 800_000)) / 2
    settings = (
        small | FREE_TO_LEAVE | {"households": 200, "end_year": 2036, "network.correction_share": correction_share}
    )
    last = abm.run("nl-frozen-demand", settings, rule=LeaveAbove(300 + 10 * (np.arange(200) + 0.5))).yearly.iloc[-1]
    assert last.offgrid_share == pytest.approx((fee_eur - 300) / 2000, abs=1 / 200)  # one household
    assert last.network_fixed_eur == pytest.approx(fee_eur, rel=1 / 180)
    assert last.network_revenue_eur == pytest.approx(last.network_cost_eur)
    assert (last.network_deficit_eur == 0) == (correction_share == 1)


@pytest.mark.parametrize("volumetric_share", [0, 1])
def test_when_everyone_leaves_the_collapse_is_reported(small, volumetric_share):
    settings = {"households": 40, "end_year": 2029, "feedback.tax": True, "network.volumetric_share": volumetric_share}
    yearly = abm.run("nl-frozen-demand", small | FREE_TO_LEAVE | settings, rule=LeaveAbove(np.full(40, -1))).yearly
    assert yearly.offgrid_share.tolist() == [1] * 4
    assert yearly.network_collapsed.tolist() == [False, True, True, True]
    assert yearly.network_deficit_eur.tolist() == pytest.approx(yearly.network_cost_eur.cumsum())
    assert np.isfinite(yearly.to_numpy(float)).all()


def test_the_dso_prices_from_last_years_volume_and_recovers_what_it_missed(stress):
    # With a car at every home, the grid needs works before the tariff reaches its ceiling.
    cars = {"cars.share": {2026: 0, 2027: 1}, "cars.smart_share": 0, "grid.build_limit_share": 1}
    yearly = abm.run(stress.scenario, cars | {"end_year": 2032}).yearly
    assert not yearly.network_collapsed.any()
    # The modelled reinforcement takes the place of 30 % of the assumed growth.
    budget_eur = 8_274_506 * (394.11 + 0.7 * np.interp(yearly.year, [2026, 2040], [0, 690 - 394.11]))
    allowed_eur = budget_eur * (1 - 0.1 * yearly.offgrid_share.shift()) + yearly.network_deficit_eur.shift()
    allowed_eur += yearly.network_works_eur + yearly.upstream_cost_eur
    assert yearly.network_works_eur.iloc[-1] > 0
    by_hand = allowed_eur / (1e6 * yearly.import_gwh.shift())
    assert yearly.network_eur_per_kwh[1:].tolist() == pytest.approx(by_hand[1:], rel=1e-6)


def test_the_baseline_does_not_spiral_and_the_stress_test_does(baseline, stress):
    assert not baseline.yearly.network_collapsed.any() and not baseline.yearly.offgrid_share.any()
    assert stress.yearly.network_collapsed.iloc[-1] and stress.yearly.offgrid_share.iloc[-1] > 0.3


@pytest.mark.parametrize(
    ("channel", "column", "plain"),
    [
        ("network", "network_uplift_share", 0),
        ("tax", "energy_tax_eur_per_kwh", 0.09161),
    ],
)
def test_each_channel_has_its_own_switch(stress, channel, column, plain):
    off = abm.run(stress.scenario, {f"feedback.{channel}": False, "end_year": 2035}).yearly
    assert off[column].tolist() == pytest.approx([plain] * 10)
    assert stress.yearly[column][9] > plain + 0.01


def test_without_its_feedback_a_supplier_prices_as_if_nobody_had_changed(stress):
    off = {"feedback.supply": False, "end_year": 2035}
    cut, idle = (abm.run(stress.scenario, off | more).yearly for more in ({}, {"behaviour.patience": 0.1}))
    assert cut.supply_eur_per_kwh.tolist() == pytest.approx(idle.supply_eur_per_kwh, abs=2e-4)  # customers move about
    # With it, the loss on exports is passed on. That outweighs the cheaper power that the homes' kit brings.
    assert stress.yearly.supply_uplift_eur_per_kwh[9] > cut.supply_uplift_eur_per_kwh[9] + 0.01
    assert stress.yearly.supply_eur_per_kwh[9] > cut.supply_eur_per_kwh[9]


def test_the_loop_gain_of_the_toy_spiral_is_the_derivative_on_paper(small):
    # f' = 400 / (1 - s) with s = (f - 300) / 2000, so df'/df = 400 / 2000 / (1 - s)^2. The nudge is a tenth of f.
    fee_eur = (2300 - np.sqrt(2300**2 - 4 * 800_000)) / 2
    derivative = 0.2 / (1 - (1.05 * fee_eur - 300) / 2000) ** 2
    settings = small | FREE_TO_LEAVE | {"households": 1000, "end_year": 2033, "feedback.supply": False}
    rule = LeaveAbove(300 + 2 * (np.arange(1000) + 0.5))
    result = abm.spiral(
        "nl-frozen-demand", settings | TOY_GRID, **LEAST_CURVE, window_years=2, every_years=5, rule=rule
    )
    assert result.gain.gain.iloc[-1] == pytest.approx(
        derivative, rel=1 / 21
    )  # one of the 21 homes that the nudge moves


def test_the_first_year_follows_on_from_the_past_without_a_jump():
    """Homes that would have bought are not left waiting at the start. CBS has 0.5 GWp for 2025, and 1.2 for 2024."""
    results = abm.run("nl-frozen-demand", {"end_year": 2026, "loads.shapes": 24})
    start = results.scenario.start
    before_mwp = start.pv_share * start.pv_mean_kwp * results.manifest["household_weight"] * 5000 / 1000
    assert 200 < results.yearly.pv_mwp.item() - before_mwp < 600


def test_growing_demand_lowers_a_tariff_per_kwh_and_is_no_feedback(small):
    settings = {"end_year": 2030, "network.volumetric_share": 1, "network.cost_eur_per_household": 400}
    settings |= {
        "loads.demand_index": {2026: 1, 2030: 2},
        "behaviour.reconsider_share": 0,
        "behaviour.neighbour_pull": 0,
        "behaviour.national_pull": 0,
        "behaviour.sales_pull": 0,
    }
    yearly = abm.run("nl-frozen-demand", small | settings | {"network.correction_share": 0}).yearly
    assert yearly.network_eur_per_kwh.iloc[-1] < 0.6 * yearly.network_eur_per_kwh[0]
    assert yearly.network_uplift_share.abs().max() < 0.005


def test_more_pv_lowers_wholesale_prices_and_makes_more_of_them_negative(baseline, stress):
    calm, sunny = baseline.yearly.iloc[10], stress.yearly.iloc[10]
    assert sunny.wholesale_mean_eur_per_kwh < calm.wholesale_mean_eur_per_kwh
    assert sunny.wholesale_negative_hours > calm.wholesale_negative_hours > 0


def test_stepping_gives_the_years_so_far_and_stops_at_the_end(baseline):
    model = abm.SpiralModel(abm.load_scenario(baseline.scenario, {"end_year": 2027}))
    model.step()
    assert model.results().yearly.equals(baseline.yearly[:1]) and model.results().scenario.end_year == 2026
    model.step()
    with pytest.raises(RuntimeError, match="ended with 2027"):
        model.step()
    finished = weakref.ref(model)
    del model
    gc.collect()
    assert finished() is None


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
@pytest.mark.parametrize(
    "overrides",
    [
        {"households": 1},
        {"households": 2, "p2p.enabled": True, "microgrid.islanding": True, "microgrid.vote_share": 1},
        {"loads.demand_index": {2026: 1, 2027: 10}, "heat_pumps.share": 1, "cars.share": 1, "cars.charger_kw": 2},
        {"households": 3, "supply.suppliers": 10},
        {"start.pv_share": 0, "start.battery_share": 0, "behaviour.reconsider_share": 0},
        {"start.pv_share": 1, "start.battery_share": 1, "start.pv_mean_kwp": 20},
        {"behaviour.discount_rate": 0, "behaviour.horizon_years": 1, "behaviour.outage_hours": 0},
        {"landlords.social_payback_years": 0, "pv.life_years": 2, "wholesale.other_pv_gwp": 500},
    ],
)
def test_runs_at_the_edge_of_the_settings_give_numbers_and_a_report(tmp_path, small, overrides):
    results = abm.run("spiral-stress", small | {"households": 60, "end_year": 2027} | overrides)
    assert np.isfinite(results.yearly.to_numpy(float)).all()
    assert abm.load_results(results.save(tmp_path / "out")).households.equals(results.households)


def test_a_start_that_the_settings_cannot_give_is_said(small):
    with pytest.warns(abm.InputWarning, match="end of 2025"):
        results = abm.run("nl-frozen-demand", small | {"start_year": 2050})
    assert "start_year is 2050" in results.manifest["warnings"][0]
