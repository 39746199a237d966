"""Each mechanism of a neighbourhood, at work in a run."""

import numpy as np
import pytest

import abm
from abm.economics.appraisal import annuity_years
from abm.probes import insides
from abm.reports.report import report_html
from tests.toy import NOBODY_LOOKS

EAGER = {
    "supply.dynamic_contracts": False,
    "supply.switch_share": 0,
    "p2p.reconsider_share": 1,
    "p2p.effort_eur": 0,
    "p2p.fee_eur": 0,
    "export.net_metering_share": 0,
}
STEADY_DEMAND = {"heat_pumps.uptake": "path", "heat_pumps.share": 0, "cars.share": 0, "loads.price_elasticity": 0}
MEETING = {"community.meeting_share": 1, "community.battery_price_eur_per_kwh": 100}
VOTING = {"microgrid.vote_share": 1, "network.cost_eur_per_household": 2500}


@pytest.fixture
def run(small):
    return lambda name, overrides: abm.run(name, small | NOBODY_LOOKS | {"end_year": 2028} | overrides)


def last(table):
    return table[table.year == table.year.max()]


def test_the_runs_that_test_the_laws_hold_every_mechanism(local, islands):
    places = local.neighbourhoods
    assert {"own", "pool"} <= set(places.connection) and {"own", "island"} == set(islands.neighbourhoods.connection)
    for column in ("shared_pv_kwh", "shared_import_kwh", "traded_kwh", "reinforcement_eur"):
        assert places[column].any(), column
    assert places.dso_curtailed_kwh[places.connection == "own"].any()


@pytest.mark.parametrize("pricing", ["mid_market", "supply_demand_ratio", "fixed"])
def test_members_gain_and_what_they_buy_is_what_they_sell(run, pricing):
    settings = EAGER | {"end_year": 2026}
    traded, alone = (
        run("nl-p2p", settings | {"p2p.pricing": pricing}),
        run("nl-p2p", settings | {"p2p.reconsider_share": 0}),
    )
    homes = traded.households
    assert (homes.bill_eur <= alone.households.bill_eur + 1e-6).all()
    assert homes.bill_eur.mean() < alone.households.bill_eur.mean() - 20
    assert homes.trading[homes.tenure != "owner"].mean() > 0.9
    sums = homes.groupby("neighbourhood").sum(numeric_only=True)
    assert sums.bought_locally_kwh.tolist() == pytest.approx(sums.sold_locally_kwh, rel=1e-5)
    assert sums.shared_purchase_eur.tolist() == pytest.approx(-sums.shared_sale_eur, abs=1e-6)
    assert traded.neighbourhoods.transformer_export_kwh.equals(alone.neighbourhoods.transformer_export_kwh)


def test_nobody_joins_under_net_metering_or_where_the_fee_eats_the_gain(run):
    assert run("nl-p2p", {"p2p.reconsider_share": 1}).yearly.p2p_share.gt(0).tolist() == [False, True, True]
    shares = run("nl-p2p", EAGER | {"p2p.fee_eur": {2027: 0, 2028: 1000}}).yearly.p2p_share
    assert shares[1] > 0.9 and shares[2] == 0


def test_a_market_with_no_buyers_earns_nothing(run):
    alone = run(
        "nl-p2p", EAGER | {"households": 1, "start.pv_share": 1, "stock.flat_roof_share": 1, "start.pv_mean_kwp": 1}
    )
    assert alone.yearly.export_gwh.all() and not alone.households.shared_sale_eur.any()


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_a_market_raises_the_worth_of_pv_less_as_sellers_crowd_in(run):
    def best_npv_eur(name, pv_share):
        settings = EAGER | {"start.pv_share": pv_share, "start.battery_share": 0, "p2p.pricing": "supply_demand_ratio"}
        decisions = last(
            run(
                name, settings | {"behaviour.reconsider_share": 1, "behaviour.patience": 0.1, "end_year": 2027}
            ).decisions
        )
        return decisions.set_index("household").query("best_action == 'buy_pv'").best_npv_eur

    few, many = (best_npv_eur("nl-p2p", share) - best_npv_eur("nl-baseline", share) for share in (0.05, 0.4))
    # In a glut a member buys cheaply at noon, so panels of its own are worth even less than without a market.
    assert few.mean() > 0 > many.mean()


def test_a_community_buys_only_what_its_members_gain_from_and_splits_it_by_the_rule(run):
    settings = EAGER | MEETING | STEADY_DEMAND | {"community.shared_roofs": False}  # stakes are fixed when it buys
    equal, by_demand = (run("nl-community-batteries", settings | {"community.split": s}) for s in ("equal", "demand"))
    assert equal.meetings.carried.any() and (equal.meetings.carried == (equal.meetings.npv_eur > 0)).all()
    owners = last(equal.households).query("community_cost_eur > 0")
    assert owners.community_earnings_eur.sum() > owners.community_cost_eur.sum()
    assert owners.groupby("neighbourhood").community_cost_eur.std().max() < 1e-9
    owners = last(by_demand.households).query("community_cost_eur > 0")
    assert (owners.community_earnings_eur / owners.demand_kwh).groupby(owners.neighbourhood).std().max() < 1e-6
    dear = run("nl-community-batteries", settings | {"community.battery_price_eur_per_kwh": 2000})
    assert not dear.meetings.carried.any() and "No community has a battery" in report_html(dear)


def test_double_taxation_lowers_what_a_battery_is_worth(run):
    settings = EAGER | MEETING | {"p2p.energy_tax_share": 1, "end_year": 2027, "community.shared_roofs": False}
    twice, once = (run("nl-community-batteries", settings | {"community.double_tax": tax}) for tax in (True, False))
    assert (twice.meetings.npv_eur < once.meetings.npv_eur).all()


def test_peak_shaving_precharges_and_lowers_the_yearly_peak_that_self_consumption_leaves(run):
    plain, shaving = (
        last(run("nl-community-batteries", EAGER | MEETING | {"community.operation": job}).neighbourhoods)
        for job in ("self_consumption", "peak_shaving")
    )
    assert shaving.shared_import_kwh.all() and plain.shared_import_kwh.tolist() == pytest.approx([0, 0], abs=1e-6)
    assert (shaving.import_kw_per_home < 0.8 * plain.import_kw_per_home).all()


def test_shared_roofs_go_to_members_without_panels(run):
    results = run("nl-community-batteries", EAGER | MEETING | {"start.pv_share": 0.1})
    homes = last(results.households)
    assert not homes.shared_pv_kwp[homes.pv_kwp > 0].any() and homes.shared_pv_kwp[homes.roof_m2 == 0].mean() > 0
    assert homes.shared_pv_kwp.sum() == pytest.approx(last(results.neighbourhoods).shared_pv_kwp.sum(), rel=1e-5)


def test_a_pool_pays_by_its_peak_and_for_its_own_cables(run):
    results = run("nl-microgrids", VOTING | {"microgrid.islanding": False, "end_year": 2026})
    homes, places = results.households, results.neighbourhoods
    assert (places.connection == "pool").all() and homes.trading.all()
    fees = homes.groupby("neighbourhood").network_fixed_eur.sum()
    assert fees.tolist() == pytest.approx(2500 * places.import_kw_per_home * places.homes / 4)
    assert (homes.community_cost_eur > 120).all() and results.yearly.network_deficit_eur[0] > 0
    assert not run("nl-microgrids", VOTING | {"microgrid.effort_eur": 5000}).yearly.pool_share.any()


def test_an_island_gets_through_its_worst_hour_as_its_load_grows(run):
    growth = {"microgrid.pooling": False, "heat_pumps.share": {2026: 0, 2028: 0.8}, "feedback.network": False}
    growth |= {"heat_pumps.uptake": "path"}  # on an island hardly anybody would choose one
    model = abm.SpiralModel(run("nl-microgrids", VOTING | growth).scenario)
    sizes = []
    while model.running:
        model.step()
        (block,) = insides(model).blocks
        profiles = block.operation.loads.profiles
        for community in model.communities:
            rows, kwh, *_ = block.operation.loads.sites.take(community.homes)
            load_kw = np.einsum("hp,hps->s", kwh, np.vstack([profiles.load, profiles.more_load])[rows])
            # In the dark of January no battery is left to help.
            dark = (profiles.pv_kwh_per_kwp.sum(axis=0) == 0) & (np.arange(8760) < 24 * 31)
            assert community.mode == "island" and community.kit.backup >= load_kw[dark].max()
        sizes.append(model.communities[0].kit.backup)
    results = model.results()
    assert sizes[0] < sizes[1] < sizes[2] and results.yearly.offgrid_share.tolist() == [1] * 3
    assert not results.households.unserved_kwh.any() and not results.neighbourhoods.transformer_import_kwh.any()
    assert results.households.fuel_eur.tolist() == pytest.approx(
        results.households.backup_kwh * 1.337 / 9.769 / 0.33, rel=1e-5
    )


def test_a_microgrid_votes_itself_back_when_the_grid_is_cheap_again(run):
    cost = {
        "network.cost_eur_per_household": {2026: 2500, 2027: 20},
        "feedback.network": False,
        "behaviour.trend_years": 0,
    }
    results = run("nl-microgrids", VOTING | cost | {"microgrid.running_eur": 600, "microgrid.islanding": False})
    assert results.yearly.pool_share.tolist() == [1, 0, 0]


def test_heat_pumps_and_cars_add_billed_kwh_and_peaks(run):
    plain = last(run("nl-frozen-demand", {}).yearly).iloc[0]
    heated = run("nl-frozen-demand", {"heat_pumps.share": {2026: 0, 2028: 0.5}})
    assert heated.yearly.heat_pump_share.tolist() == pytest.approx([0, 0.25, 0.5], abs=0.005)
    homes = last(heated.households).query("heat_pump_kwh > 0")
    assert 1500 < homes.heat_pump_kwh.mean() < 3500 and (homes.heating_eur == 500).all()
    mean_kw = homes.heat_pump_kwh.sum() / 350 / 8760
    assert heated.yearly.import_kw_per_home.iloc[-1] > plain.import_kw_per_home + mean_kw
    evening, flat, solar = (
        last(run("nl-frozen-demand", {"cars.share": 1} | habit).yearly).iloc[0]
        for habit in ({}, {"cars.flat_share": 1}, {"cars.solar_share": 1})
    )
    assert evening.demand_gwh == pytest.approx(plain.demand_gwh + 8.274506 * 2200, rel=0.03)
    assert evening.import_kw_per_home > 1.5 * flat.import_kw_per_home > 1.5 * plain.import_kw_per_home
    assert solar.export_gwh < flat.export_gwh < evening.export_gwh


def test_stress_is_built_away_within_the_limit_and_enters_the_tariff(run):
    settings = {"cars.share": {2026: 0, 2027: 1}, "heat_pumps.share": {2026: 0, 2027: 1}, "end_year": 2030}
    built, waiting = (run("nl-frozen-demand", settings | {"grid.build_limit_share": share}) for share in (0.5, 0))
    assert built.neighbourhoods.groupby("year").over_limit.sum().tolist() == [0, 2, 1, 0, 0]
    assert last(waiting.neighbourhoods).overload_hours.all() and not waiting.yearly.reinforcement_eur.any()
    yearly_eur = built.yearly.reinforcement_eur.cumsum() / annuity_years(0.03, 40)
    assert (built.yearly.network_cost_eur - waiting.yearly.network_cost_eur).tolist() == pytest.approx(yearly_eur)
    assert (built.yearly.network_fixed_eur - waiting.yearly.network_fixed_eur).tolist() == pytest.approx(
        yearly_eur / 8_274_506
    )
    assert abs(built.yearly.network_uplift_share).max() < 1e-3  # new load is no feedback


def test_export_is_curtailed_until_the_grid_is_reinforced(small):
    settings = small | {
        "end_year": 2034,
        "landlords.may_leave_grid": False,
        "backup.fixed_price_eur": 50_000,
        "supply.dynamic_contracts": False,
    }
    built, waiting = (abm.run("spiral-stress", settings | {"grid.build_limit_share": share}) for share in (1, 0))
    assert waiting.yearly.dso_curtailed_gwh.sum() > 3 * built.yearly.dso_curtailed_gwh.sum() > 0
    assert ((built.neighbourhoods.dso_curtailed_kwh > 0) == built.neighbourhoods.over_limit).all()


@pytest.mark.parametrize(("price_eur", "battery"), [(20, True), (5000, False)])
def test_the_dso_takes_a_battery_only_where_it_is_cheaper_than_copper(run, price_eur, battery):
    settings = {"cars.share": {2026: 0, 2027: 0.7}, "grid.batteries": True, "grid.build_limit_share": 1}
    settings |= {"grid.voltage_change_share": 0.1, "community.battery_price_eur_per_kwh": price_eur}
    places = run("nl-frozen-demand", settings).neighbourhoods
    assert places.over_limit.any() and not last(places).over_limit.any()
    assert places.dso_battery_kwh.any() == places.dso_battery_loss_kwh.any() == battery
    assert (places.groupby("neighbourhood").transformer_kva.nunique().max() == 1) == battery


def test_on_an_island_the_agents_are_off_the_grid_as_the_table_says(small):
    settings = small | NOBODY_LOOKS | VOTING | {"microgrid.pooling": False, "end_year": 2026}
    model = abm.SpiralModel(abm.load_scenario("nl-microgrids", settings))
    model.step()
    assert [home.state for home in model.households] == model.results().households.state.tolist()
    assert {home.state for home in model.households} == {"off_grid"}
