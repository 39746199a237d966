"""Flanders' inputs arrive in the model as they were published. Nobody buys here: its adoption is held out."""

import numpy as np
import pytest

import abm
from abm.inputs.stock import household_types
from abm.inputs.tables import shipped_table
from abm.scenario.timeline import Timeline
from abm.state.commons import OWN
from abm.year.conditions.customers import Customers
from abm.year.conditions.rules import Rules
from abm.year.conditions.terms import pv_terms
from tests.toy import NOBODY_LOOKS
from tools.histories import flanders
from tools.histories.real import real_factors

SMALL = NOBODY_LOOKS | {"households": 175, "loads.shapes": 24}
TO_REAL = real_factors(flanders.YEARS, flanders.INFLATION)


def terms(name, pv_year, year, years_ahead=0):
    rules = Rules(year, Timeline(abm.load_scenario(name)))
    return pv_terms(rules, Customers.plain(0, OWN, np.array([pv_year])), years_ahead)


def test_the_stock_has_the_published_totals():
    types = household_types("flanders")
    share = types.homes / types.homes.sum()
    owned = types.tenure == "owner"
    assert types.province.nunique() == 5
    assert types.homes.sum() == pytest.approx(2_926_471, rel=0.001)
    assert share[owned].sum() == pytest.approx(0.698, abs=0.001)
    assert share[owned & (types.dwelling != "flat")].sum() / share[owned].sum() == pytest.approx(0.85, abs=0.005)


@pytest.mark.parametrize("name", ["flanders-baseline", "flanders-history"])
def test_each_scenario_starts_from_the_pv_of_the_year_before(name):
    scenario = abm.load_scenario(name)
    systems = 1000 * shipped_table("flanders", "pv_history").set_index("year").systems_thousand[scenario.start_year - 1]
    assert scenario.start.pv_share * household_types("flanders").homes.sum() == pytest.approx(systems, rel=0.001)


def test_the_price_of_each_year_is_the_published_one():
    yearly = abm.run("flanders-history", SMALL).yearly
    fixed_eur = yearly.supply_fixed_eur + yearly.network_fixed_eur
    fixed_eur += yearly.network_peak_eur_per_kw * flanders.MEAN_HOURLY_PEAK_KW
    all_in_ct = 100 * (yearly.retail_eur_per_kwh + (1 + yearly.vat_share) * fixed_eur / 3500) / TO_REAL
    assert all_in_ct.tolist() == pytest.approx(flanders.ALL_IN, rel=0.02)
    assert yearly.year[yearly.network_peak_eur_per_kw > 0].tolist() == [2023, 2024, 2025]


def test_the_baseline_starts_at_the_published_network_prices():
    first = abm.run("flanders-baseline", SMALL | {"households": 500, "end_year": 2026}).yearly.iloc[0]
    assert first.network_eur_per_kwh == pytest.approx(0.0581 / 1.06, rel=0.05)
    assert first.network_peak_eur_per_kw == pytest.approx(53.4, rel=0.05)


def test_buyers_of_2020_count_on_a_reversing_meter_for_15_years_and_later_ones_get_none():
    promised = [terms("flanders-history", 2020, 2020, ahead).network_netted_share.item() for ahead in (0, 15, 16)]
    assert promised == [1, 1, 0]
    later = terms("flanders-history", 2021, 2021)
    assert not later.net_metering_share and not later.prosumer_eur_per_kwp
    left = [terms("flanders-baseline", 2020, year).network_netted_share.item() for year in (2026, 2029)]
    assert left == pytest.approx([1 / 3, 0])


@pytest.mark.parametrize(("pv_year", "last_year"), [(2009, 2028), (2011, 2030), (2013, 2027)])
def test_both_scenarios_give_a_years_pv_the_same_certificates_for_their_term(pv_year, last_year):
    history, baseline = (terms(name, pv_year, last_year) for name in ("flanders-history", "flanders-baseline"))
    assert history.generation_eur_per_kwh == baseline.generation_eur_per_kwh > 0
    assert terms("flanders-baseline", pv_year, last_year + 1).generation_eur_per_kwh == 0
