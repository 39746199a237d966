"""A meter that runs backwards, support on generation and a fee per kWp, at work in a run."""

import numpy as np
import pandas as pd
import pytest

import abm
from tests.toy import NOBODY_LOOKS

SMALL = {"households": 120, "loads.shapes": 4, "end_year": 2028, "start.battery_share": 0}
NETTED = SMALL | {"export.net_metering_share": 1, "network.volumetric_share": 0.8, "supply.dynamic_contracts": False}
KEEN = {"behaviour.reconsider_share": 1, "behaviour.patience": 5, "behaviour.budget_income_share": 1}
REVERSING = {"network.netted_share": 1}


def run(settings, rule=None):
    return abm.run("nl-frozen-demand", settings, rule=rule)


def homes_in(results, year):
    return results.households[results.households.year == year].set_index("household")


def netted_kwh(homes):
    return np.minimum(homes.import_kwh, homes.export_kwh)


def smallest_pv(offers):
    return int(np.flatnonzero((offers.pv_kwp > 0) & (offers.battery_kwh == 0) & offers.connected)[0])


class FirstPanelsIn2026:
    """Homes with a bare roof buy a small system in the first year. Nobody else buys anything."""

    def choose(self, household, offers):
        buys = household.model.year == 2026 and not household.pv_kwp and offers.pv_kwp.any()
        return smallest_pv(offers) if buys else 0


def old_and_new(results):
    """Return which homes have PV from before the start, and which from 2026. None of it changed later."""
    homes = results.households
    has_pv = homes_in(results, 2026).pv_kwp > 0
    invested_eur = homes.pivot(index="household", columns="year", values="investment_eur")
    steady = has_pv & (homes.groupby("household").pv_kwp.nunique() == 1)
    old, new = steady & (invested_eur[2026] == 0), steady & (invested_eur[2026] > 0)
    assert old.sum() > 10 and new.sum() > 10
    return old, new


class Watcher:
    """Buys nothing, and keeps the offers of owners who have no PV."""

    def __init__(self):
        self.offers = {}

    def choose(self, household, offers):
        if household.tenure == "owner" and not household.pv_kwp and len(offers.pv_kwp) > 1:
            self.offers[household.unique_id] = offers
        return 0


def pv_offer(settings):
    """Return the size and the yearly savings of one home's smallest system."""
    watcher = Watcher()
    run(NETTED | KEEN | {"end_year": 2026} | settings, watcher)
    offers = watcher.offers[min(watcher.offers)]
    number = smallest_pv(offers)
    return offers.pv_kwp[number], offers.savings_eur[number]


def test_the_dso_recovers_its_cost_from_the_kwh_that_netting_leaves():
    results = run(NETTED | NOBODY_LOOKS | REVERSING | {"network.prosumer_eur_per_kwp": 30})
    yearly, homes = results.yearly, homes_in(results, 2026)
    assert yearly.network_revenue_eur.tolist() == pytest.approx(yearly.network_cost_eur, rel=0.005)
    assert yearly.network_uplift_share.abs().max() < 1e-9
    by_hand_eur = yearly.network_eur_per_kwh[0] * (homes.import_kwh - netted_kwh(homes))
    assert homes.network_energy_eur.tolist() == pytest.approx(by_hand_eur, abs=1e-3)
    assert homes.network_prosumer_eur.tolist() == pytest.approx(30 * homes.pv_kwp, rel=1e-6)
    assert netted_kwh(homes).sum() > 0.1 * homes.import_kwh.sum()


def test_a_meter_that_runs_backwards_feeds_the_spiral_and_costs_homes_without_pv():
    plain, reversing = (run(NETTED | KEEN | extra).yearly.iloc[-1] for extra in ({}, REVERSING))
    assert reversing.network_uplift_share > 2 * plain.network_uplift_share > 0
    assert reversing.standard_bill_eur > plain.standard_bill_eur
    assert reversing.cross_subsidy_eur > plain.cross_subsidy_eur


def test_only_those_who_keep_net_metering_keep_the_netted_network_charge_and_its_fee():
    ends = {"export.net_metering_share": 0, "network.prosumer_eur_per_kwp": 0}
    policy = {"from_year": 2026, "existing_owners_keep_years": 2} | ends
    results = run(
        NETTED | KEEN | REVERSING | {"network.prosumer_eur_per_kwp": 30, "policy": [policy]}, FirstPanelsIn2026()
    )
    rate = results.yearly.set_index("year").network_eur_per_kwh
    homes = homes_in(results, 2026)
    old, new = (homes[which] for which in old_and_new(results))
    assert old.network_energy_eur.tolist() == pytest.approx(rate[2026] * (old.import_kwh - netted_kwh(old)), abs=1e-3)
    assert new.network_energy_eur.tolist() == pytest.approx(rate[2026] * new.import_kwh, abs=1e-3)
    assert old.network_prosumer_eur.tolist() == pytest.approx(30 * old.pv_kwp) and not new.network_prosumer_eur.any()
    later = homes_in(results, 2028)
    assert later.network_energy_eur.tolist() == pytest.approx(rate[2028] * later.import_kwh, abs=1e-3)
    assert not later.network_prosumer_eur.any()


def test_support_goes_by_the_year_of_installation_and_the_state_pays_it():
    support = {
        "support.generation_eur_per_kwh": {2025: 0.3, 2026: 0.1, 2027: 0},
        "support.generation_years": {2025: 50, 2026: 1.5},
        "support.generation_erosion_share": 0.05,
        "export.limit_kw_per_kwp": 0.4,
    }
    results = run(NETTED | KEEN | support, FirstPanelsIn2026())
    old, new = old_and_new(results)
    for year, old_rate, new_rate in [(2026, 0.3, 0.1), (2027, 0.3 / 1.05, 0.05 / 1.05), (2028, 0.3 / 1.05**2, 0)]:
        homes = homes_in(results, year)
        rate = -homes.generation_support_eur / (homes.pv_kwh - homes.curtailed_kwh)
        assert homes.curtailed_kwh[old].any()
        assert rate[old].to_numpy() == pytest.approx(old_rate, rel=1e-5)
        assert rate[new].to_numpy() == pytest.approx(new_rate, rel=1e-5)
    paid_eur = -results.households.groupby("year").generation_support_eur.sum() * results.manifest["household_weight"]
    assert results.yearly.public_cost_eur.tolist() == pytest.approx(paid_eur.tolist())
    assert set(results.ledger.query("item == 'generation_support'").payer) == {"government"}


def test_buyers_count_on_each_of_the_three():
    fixed_rate = {"behaviour.trend_years": 0, "feedback.network": False}
    kwp, plain_eur = pv_offer(fixed_rate)
    support = {"support.generation_eur_per_kwh": 0.2, "support.generation_years": 10}
    gain_eur = pv_offer(fixed_rate | support)[1] - plain_eur
    assert 600 < gain_eur[0] / 0.2 / kwp < 1050  # a Dutch roof's kWh for each kWp
    assert gain_eur == pytest.approx(gain_eur[0] * 1.02 ** -np.arange(20.0) * (np.arange(20) < 10), abs=1e-6)
    flat = {"network.volumetric_share": 0}
    fee_eur = pv_offer(flat)[1] - pv_offer(flat | {"network.prosumer_eur_per_kwp": 30})[1]
    assert fee_eur == pytest.approx(1.21 * 30 * kwp)
    assert (pv_offer(fixed_rate | REVERSING)[1] > plain_eur + 20).all()


def test_a_home_curtails_only_if_export_costs_more_than_the_support():
    dear = SMALL | NOBODY_LOOKS | {"end_year": 2026, "export.net_metering_share": 0, "network.export_eur_per_kwh": 0.1}
    dear |= {"supply.dynamic_contracts": False, "network.cost_eur_per_household": 2000}
    low, high = (run(dear | {"support.generation_eur_per_kwh": eur}).households for eur in (0.01, 0.3))
    assert low.export_kwh.sum() < 0.01 * high.export_kwh.sum()


def test_settings_without_effect_warn_and_change_no_table():
    idle = {"network.netted_share": 1, "support.generation_years": 7}
    base = SMALL | {"end_year": 2026}
    with pytest.warns(abm.InputWarning, match="has no effect"):
        results = run(base | idle)
    assert [warning.split()[0] for warning in results.manifest["warnings"]] == list(idle)
    plain = run(base)
    for table in ("yearly", "households", "ledger", "decisions"):
        pd.testing.assert_frame_equal(getattr(results, table), getattr(plain, table))
