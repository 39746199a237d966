"""What must hold in every run."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.economics.bills import ITEMS
from abm.results.folder import TABLES

CENT = 0.005


def net_eur(ledger, account, years):
    received, paid = (ledger[ledger[side] == account].groupby("year").eur.sum() for side in ("payee", "payer"))
    return received.sub(paid, fill_value=0).reindex(years, fill_value=0).to_numpy()


def heat_pump_payments_eur(results):
    """Return what each home's new heat pump costs beyond a boiler, and its subsidy. No run here starts with one."""
    homes, scenario = results.households, results.scenario
    has_one = homes.heat_pump_kwh > 0
    age_years = has_one.groupby(homes.household).cumsum() - 1
    is_new = has_one & (age_years % scenario.heat_pumps.life_years == 0)
    is_new &= scenario.heat_pumps.uptake == "choice"  # on a fixed path, nobody pays for one in the ledger
    price_eur = homes.year.map(scenario.heat_pumps.price_eur.at)
    boiler_eur = homes.year.map(scenario.heat_pumps.boiler_price_eur.at)
    support_eur = homes.year.map(scenario.support.heat_pump_eur.at)
    return is_new * (price_eur - boiler_eur), is_new * support_eur


def test_the_runs_that_test_the_laws_are_electrified(results):
    assert results.households[["heat_pump_kwh", "car_kwh", "lost_comfort_eur"]].any().all()


def test_energy_balances_for_every_home_in_every_year(results):
    kwh = results.households.filter(like="_kwh").astype(float)
    sources = kwh.pv_kwh + kwh.import_kwh + kwh.bought_locally_kwh + kwh.backup_kwh + kwh.battery_discharge_kwh
    uses = kwh.demand_kwh - kwh.unserved_kwh + kwh.export_kwh + kwh.curtailed_kwh + kwh.battery_charge_kwh
    uses += kwh.sold_locally_kwh
    assert (abs(sources - uses) <= 1e-5 * kwh.demand_kwh).all()
    assert (kwh >= 0).all(axis=None)
    assert (kwh.battery_discharge_kwh <= 0.925**2 * kwh.battery_charge_kwh + 0.01).all()


def test_only_homes_off_the_grid_burn_fuel_and_only_the_others_get_a_bill(results):
    homes = results.households
    off = homes.state == "off_grid"
    assert not homes.loc[off, ["import_kwh", "export_kwh"]].any(axis=None)
    assert not homes.bill_eur[off & ~homes.trading].any()
    assert not homes.loc[~off, ["backup_kw", "backup_kwh", "unserved_kwh"]].any(axis=None)


def test_the_ledger_matches_everyones_own_accounts_to_the_cent(results):
    homes, yearly, ledger = results.households, results.yearly, results.ledger
    weight, years = results.manifest["household_weight"], yearly.year
    running = homes.bill_eur + homes.fuel_eur + homes.rent_charge_eur + homes.community_cost_eur
    running -= homes.community_earnings_eur
    kit = homes.investment_eur + homes.upkeep_eur + homes.connection_fee_eur - homes.support_eur
    kit -= homes.reserve_income_eur
    running, kit = running + kit * (homes.roof_m2 == 0), kit * (homes.roof_m2 > 0)  # a balcony is the tenant's
    heat_pump_eur, heat_pump_support_eur = heat_pump_payments_eur(results)
    kit += heat_pump_eur - heat_pump_support_eur
    paid = {"owners": (running + kit) * (homes.tenure == "owner")}
    for kind in ("social", "private"):
        paid[f"{kind}_renters"] = running * (homes.tenure == f"{kind}_renter")
        paid[f"{kind}_landlords"] = (kit - homes.rent_charge_eur) * (homes.tenure == f"{kind}_renter")
    paid["government"] = -homes.energy_tax_eur - homes.tax_rebate_eur - homes.vat_eur + homes.support_eur
    paid["government"] -= homes.social_discount_eur + homes.feed_in_support_eur + homes.generation_support_eur
    paid["government"] += heat_pump_support_eur
    paid["local_markets"] = paid["communities"] = 0 * running
    of_homes = ledger[
        (ledger.payer != "communities") & (ledger.payee != "communities") & (ledger.item != "network_subsidy")
    ]
    for account, eur in paid.items():
        assert net_eur(of_homes if account == "government" else ledger, account, years) == pytest.approx(
            -weight * eur.groupby(homes.year).sum(), rel=0, abs=CENT
        )

    fees = weight * homes.filter(regex="^network_").sum(axis=1).groupby(homes.year).sum()
    others = (ledger.payer == "communities") | ledger.item.isin(["network_subsidy", "exit_fee"])
    fees += net_eur(ledger[others], "dso", years)
    assert yearly.network_revenue_eur.tolist() == pytest.approx(fees, rel=0, abs=CENT)
    losses_eur = yearly.network_deficit_eur + yearly.network_owners_loss_eur
    assert -net_eur(ledger, "dso", years).cumsum() == pytest.approx(losses_eur, rel=0, abs=2 * CENT)
    assert homes[[f"{item.name}_eur" for item in ITEMS]].sum(axis=1).tolist() == pytest.approx(homes.bill_eur, abs=1e-9)
    assert (ledger.eur > 0).all() and (ledger.payer != ledger.payee).all()


def test_the_system_cost_is_what_homes_and_landlords_bear_less_what_the_others_keep(small):
    """The ledger holds no gas for heating, so here that is free of tax."""
    no_transfers = {"support.heat_pump_eur": 0, "heat_pumps.path_support_eur": 0}
    no_transfers |= {"indicators.gas_eur_per_m3": 1.337, "gas.fixed_eur": 0}
    results = abm.run("nl-baseline", small | no_transfers | {"network.volumetric_share": 1, "end_year": 2029})
    homes, yearly = results.households, results.yearly
    assert homes.lost_comfort_eur.any() and homes.heating_shift_eur.any()

    kit_eur = homes.capital_eur + homes.upkeep_eur + homes.connection_fee_eur - homes.reserve_income_eur
    landlords_eur = kit_eur * (homes.tenure != "owner") * (homes.roof_m2 > 0) - homes.rent_charge_eur
    borne_eur = results.manifest["household_weight"] * (homes.electricity_cost_eur + landlords_eur)
    dso_result_eur = yearly.network_revenue_eur - yearly.network_cost_eur
    kept_eur = yearly.tax_revenue_eur + yearly.supplier_result_eur + dso_result_eur
    expected_eur = borne_eur.groupby(homes.year).sum().to_numpy() - kept_eur
    assert yearly.system_cost_eur.tolist() == pytest.approx(expected_eur, rel=0, abs=CENT)


def test_each_transformer_carries_the_sum_of_what_is_behind_it(results):
    places = results.neighbourhoods.set_index(["year", "neighbourhood"])
    homes = results.households.filter(regex="_kwh$|^year$|^neighbourhood$").astype(float)
    kwh = homes.groupby(["year", "neighbourhood"]).sum().set_axis(places.index)
    used = kwh.demand_kwh - kwh.unserved_kwh + kwh.battery_charge_kwh - kwh.battery_discharge_kwh
    used += places.shared_battery_loss_kwh + places.dso_battery_loss_kwh
    made = kwh.pv_kwh - kwh.curtailed_kwh + kwh.backup_kwh + places.shared_pv_kwh - places.shared_curtailed_kwh
    carried = places.transformer_import_kwh - places.transformer_export_kwh
    assert (abs(used - made - carried) <= 1e-5 * kwh.demand_kwh).all()
    billed = places.import_kwh - places.export_kwh + places.shared_import_kwh - places.shared_export_kwh
    assert (abs(billed + places.dso_battery_loss_kwh - carried) <= 1e-5 * kwh.demand_kwh).all()
    assert (places.export_kw_per_home * places.homes <= places.transformer_kva * (1 + 1e-9)).all()


def test_no_table_has_a_gap(results):
    for name in TABLES:
        assert not getattr(results, name).isna().any(axis=None), name
    assert np.isfinite(results.yearly.to_numpy(float)).all()


def test_kit_fits_the_roof_and_changes_only_by_a_recorded_decision(results):
    homes = results.households.set_index(["household", "year"]).sort_index()
    assert (homes.pv_kwp <= np.where(homes.roof_m2 > 0, 0.2 * homes.roof_m2, 0.8) + 1e-4).all()
    sizes = ["pv_kwp", "battery_kwh", "backup_kw"]
    decisions = results.decisions.set_index(["household", "year"])
    assert homes.loc[decisions.index, sizes].to_numpy() == pytest.approx(decisions[sizes].to_numpy(), rel=1e-6)
    changed = homes.index[homes[sizes].groupby("household").diff().abs().sum(axis=1) > 0]
    assert len(changed) and (decisions.action[changed] != "stay").all()


@pytest.mark.parametrize("weather_varies", [False, True])
def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch, local, weather_varies):
    def run(threads, seed=1):
        monkeypatch.setattr("abm.threads.thread_count", lambda: threads)
        return abm.run(local.scenario, {"end_year": 2030, "seed": seed, "weather.varies": weather_varies})

    one, five = run(1), run(5)
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(five, name), check_exact=True)
    assert not one.yearly.equals(run(1, seed=2).yearly)


def test_two_policies_meet_the_same_people_with_the_same_luck(small):
    same = small | {
        "end_year": 2028,
        "behaviour.neighbour_pull": 0,
        "behaviour.national_pull": 0,
        "behaviour.sales_pull": 0,
        "behaviour.reconsider_share": 0.3,
    }
    first, second = abm.run("nl-baseline", same), abm.run("nl-baseline", same | {"network.volumetric_share": 1})
    assert first.households.income_eur.equals(second.households.income_eur)
    assert first.decisions[["year", "household"]].equals(second.decisions[["year", "household"]])
    assert second.yearly.pv_mwp.iloc[-1] > first.yearly.pv_mwp.iloc[-1]
