"""Each lever at work in a run."""

import numpy as np
import pytest

import abm
from abm.economics.appraisal import loan_gift_share
from abm.probes import insides

SHORT = {"end_year": 2028, "households": 200, "loads.shapes": 12}
STILL = SHORT | {
    "behaviour.reconsider_share": 0,
    "behaviour.neighbour_pull": 0,
    "behaviour.national_pull": 0,
    "behaviour.sales_pull": 0,
    "supply.switch_share": 0,
}
FIXED = STILL | {"supply.dynamic_contracts": False}
KEEN = SHORT | {"behaviour.reconsider_share": 1, "end_year": 2027}


def with_policy(base, changes, **timing):
    return abm.run("nl-frozen-demand", base | {"policy": [{"from_year": 2027, **timing, **changes}]})


def year(results, which=2027):
    return results.households[results.households.year == which].set_index("household")


@pytest.fixture(scope="module")
def fixed():
    return abm.run("nl-frozen-demand", FIXED)


@pytest.fixture(scope="module")
def keen():
    return abm.run("nl-frozen-demand", KEEN)


@pytest.mark.parametrize(
    "changes",
    [
        {"network.volumetric_share": 0.5},
        {"network.time_of_use_share": 0.5},
        {"network.peak_share": 0.5},
        {"network.prosumer_fee_eur": 100},
        {"network.export_eur_per_kwh": 0.01},
        {"network.subsidy_share": 0.3},
        {
            "network.volumetric_share": 0.2,
            "network.time_of_use_share": 0.3,
            "network.peak_share": 0.5,
            "network.prosumer_fee_eur": 50,
        },
    ],
)
def test_any_network_tariff_moves_bills_and_still_recovers_the_cost(fixed, changes):
    results = with_policy(FIXED | {"start.battery_share": 0}, changes)
    assert results.yearly.network_revenue_eur.tolist() == pytest.approx(results.yearly.network_cost_eur, rel=0.002)
    assert year(results).filter(regex="^network_").sum(axis=1).sub(year(fixed).network_fixed_eur).abs().mean() > 5
    assert not results.households.query("year == 2026").filter(regex="^network_(energy|peak|prosumer)").any(axis=None)
    assert results.yearly.public_cost_eur[1] == pytest.approx(
        changes.get("network.subsidy_share", 0) * results.yearly.network_cost_eur[1]
    )


def test_time_of_use_follows_the_local_clock_and_the_season():
    hours = {"network.winter_hours": {0: 0, 18: 1, 19: 0}, "network.summer_hours": {0: 0, 12: 0.5, 13: 0}}
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", FIXED | hours | {"network.time_of_use_share": 1}))
    weights = insides(model).blocks[0].operation.hours.timed.reshape(365, 24)
    assert np.flatnonzero(weights[0]).tolist() == [17] and np.flatnonzero(weights[180]).tolist() == [10]
    model.step()
    results = model.results()
    home = results.households.query("pv_kwp == 0").iloc[0]
    sample = insides(model).sample
    load_kwh = home.demand_kwh * sample.library.profiles.load[sample.exposure.load_row[home.household]].astype(float)
    by_hand = results.yearly.network_top_eur_per_kwh[0] * (load_kwh * weights.ravel()).sum()
    assert home.network_energy_eur == pytest.approx(by_hand, rel=1e-5)


def test_a_cap_holds_the_tariff_and_leaves_the_dso_a_deficit():
    yearly = with_policy(FIXED, {"network.max_rise_share": 0.01}).yearly
    assert yearly.network_fixed_eur.tolist() == pytest.approx([394.11, 394.11 * 1.01, 394.11 * 1.01**2])
    assert 0 == yearly.network_deficit_eur[0] < yearly.network_deficit_eur[1] < yearly.network_deficit_eur[2]


def test_what_a_cap_defers_is_no_feedback_and_a_subsidy_can_end_under_it():
    yearly = with_policy(FIXED | {"end_year": 2030}, {"network.max_rise_share": 0}, until_year=2028).yearly
    assert yearly.network_fixed_eur[3] > 1.25 * 394 and yearly.network_uplift_share.abs().max() < 1e-6
    yearly = with_policy(FIXED | {"network.max_rise_share": 0.1}, {"network.subsidy_share": 1}, until_year=2027).yearly
    assert yearly.network_fixed_eur.tolist() == pytest.approx([394.11, 0, 430.04], abs=0.01)


def test_existing_owners_keep_what_they_had_where_the_law_itself_ends_it(fixed):
    kept = with_policy(FIXED, {"export.net_metering_share": 0}, existing_owners_keep_years=5)
    assert year(kept).energy_tax_eur.tolist() == pytest.approx(year(fixed, 2026).energy_tax_eur, abs=3)


def test_shared_kit_pays_the_whole_network_tariff_and_counts_in_co2():
    eager = {"p2p.reconsider_share": 1, "community.meeting_share": 1, "community.battery_price_eur_per_kwh": 20}
    tariff = {"network.time_of_use_share": 0.3, "network.peak_share": 0.02, "start.pv_share": 0.3}
    results = abm.run("nl-community-batteries", FIXED | eager | tariff)
    assert {"network_energy", "network_peak"} <= set(results.ledger.query("payer == 'communities'").item)
    exported_kwh = results.neighbourhoods.groupby("year")[["export_kwh", "shared_export_kwh"]].sum().sum(axis=1)
    kg_per_kwh = np.interp(results.yearly.year, [2024, 2035], [0.202, 0.05])
    by_hand_kt = exported_kwh * kg_per_kwh * results.manifest["household_weight"] / 1e6
    assert results.yearly.export_co2_credit_kt.tolist() == pytest.approx(by_hand_kt, rel=1e-5)


def test_an_exit_fee_keeps_homes_on_the_grid_and_goes_to_the_dso():
    dear = KEEN | {"network.cost_eur_per_household": 2500, "end_year": 2026}
    free, charged = (abm.run("nl-frozen-demand", dear | {"network.exit_fee_eur": fee}) for fee in (0, 4000))
    leavers = charged.households.query("state == 'off_grid'")
    assert 0 < charged.yearly.offgrid_share[0] < free.yearly.offgrid_share[0]
    assert (leavers.connection_fee_eur == 4650).all()
    received_eur = charged.ledger.query("item == 'exit_fee' and payee == 'dso'").eur.sum()
    assert received_eur == pytest.approx(4000 * len(leavers) * charged.manifest["household_weight"])


def test_net_metering_phases_out_and_existing_owners_keep_it_for_a_while():
    base = KEEN | {
        "export.net_metering_share": 1,
        "supply.dynamic_contracts": False,
        "support.pv_share": {2026: 0, 2027: 0.8},
    }
    results = with_policy(
        base | {"end_year": 2029}, {"export.net_metering_share": 0}, phase_in_years=2, existing_owners_keep_years=2
    )
    before = year(results, 2026).pv_kwp

    def netted_share(which, homes):
        own = year(results, which)[homes]
        return ((own.import_kwh - own.energy_tax_eur / 0.09161) / np.minimum(own.import_kwh, own.export_kwh)).tolist()

    kept, new = (before > 0) & (year(results, 2029).pv_kwp == before), (before == 0) & (year(results).pv_kwp > 0)
    assert kept.sum() > 10 and new.sum() > 10
    for which, homes, share in ((2027, kept, 1), (2028, kept, 1), (2029, kept, 0), (2027, new, 0.5), (2028, new, 0)):
        assert netted_share(which, homes) == pytest.approx([share] * homes.sum(), abs=1e-3)


class BuyPvOnce:
    """Even homes buy in 2026 and odd ones in 2027."""

    def choose(self, household, offers):
        due = household.model.year == 2026 + household.number % 2
        return int((offers.pv_kwp * offers.connected * (offers.battery_kwh == 0)).argmax()) if due else 0


def test_a_feed_in_tariff_is_that_of_the_year_of_installation_and_runs_out():
    changes = {"export.feed_in_tariff_eur_per_kwh": {2027: 0.3, 2028: 0.2}, "export.feed_in_tariff_years": 2}
    bare = KEEN | {"end_year": 2029, "start.pv_share": 0, "start.battery_share": 0, "supply.dynamic_contracts": False}
    results = abm.run("nl-frozen-demand", bare | {"policy": [{"from_year": 2027, **changes}]}, rule=BuyPvOnce())
    new = (year(results, 2026).pv_kwp == 0) & (year(results).pv_kwp > 0)
    assert new.sum() > 50 and not year(results)[~new].feed_in_support_eur.any()
    for which, eur_per_kwh in ((2027, 0.3), (2028, 0.3 / 1.02)):
        own = year(results, which)[new]
        received_eur = -own.feed_in_support_eur - 1.21 * (own.export_pay_eur + own.feed_in_charge_eur)
        assert received_eur.tolist() == pytest.approx(eur_per_kwh * own.export_kwh, rel=1e-5)
    assert not year(results, 2029)[new].feed_in_support_eur.any()
    assert results.yearly.public_cost_eur[1] == pytest.approx(
        -results.manifest["household_weight"] * year(results).feed_in_support_eur.sum()
    )


def test_a_feed_in_tariff_draws_in_buyers(keen):
    assert with_policy(KEEN, {"export.feed_in_tariff_eur_per_kwh": 0.2}).yearly.pv_mwp[1] > 1.3 * keen.yearly.pv_mwp[1]


def test_a_feed_in_limit_caps_export_and_spills_a_few_per_cent(fixed):
    limited = with_policy(FIXED, {"export.limit_kw_per_kwp": 0.4})
    assert (
        limited.yearly.export_kw_per_home[1] <= 0.4 * year(limited).pv_kwp.mean() < fixed.yearly.export_kw_per_home[1]
    )
    assert (
        0.01 < limited.yearly.curtailed_gwh[1] / limited.yearly.pv_gwh[1] < 0.15
        and limited.yearly.curtailed_gwh[0] == 0
    )


@pytest.mark.parametrize(
    ("changes", "direction"),
    [
        ({"export.lowest_net_pay_eur_per_kwh": 0.08}, -1),
        ({"supply.feed_in_charge_share": 0}, -1),
        ({"export.pay_at_negative_prices": False}, 1),
    ],
)
def test_export_terms_move_the_bills_of_homes_with_pv(fixed, changes, direction):
    change_eur = year(with_policy(FIXED, changes)).bill_eur - year(fixed).bill_eur
    assert direction * change_eur[year(fixed).pv_kwp > 0].mean() > 3
    assert direction > 0 or change_eur[year(fixed).pv_kwp == 0].min() > 0  # the others pay for it


def test_at_a_market_price_homes_curtail_when_it_is_negative_unless_they_cannot():
    free, forced = (
        with_policy(FIXED | {"pv.curtails": curtails}, {"export.market_price": True}) for curtails in (True, False)
    )
    assert free.yearly.curtailed_gwh[1] > forced.yearly.curtailed_gwh[1] == 0
    assert (
        year(free).export_pay_eur.sum() < year(forced).export_pay_eur.sum() and not year(free).feed_in_charge_eur.any()
    )


def test_homes_switch_to_the_contract_that_is_cheaper_for_them(fixed):
    eager = STILL | {
        "supply.switch_share": 1,
        "supply.switch_effort_eur": 0,
        "supply.dynamic_premium_eur": 0,
        "supply.start_dynamic_share": 0,
    }
    cheap, dear = (
        abm.run("nl-frozen-demand", eager | {"supply.dynamic_markup_eur_per_kwh": markup}) for markup in (0, 0.2)
    )
    assert cheap.yearly.dynamic_share.iloc[-1] > 0.9 and not dear.yearly.dynamic_share.any()
    assert (year(dear, 2028).supplier != year(fixed, 2028).supplier).any()
    assert abs(cheap.yearly.supplier_result_eur.iloc[-1]) < 0.01 * cheap.yearly.system_cost_eur.iloc[-1]


def test_batteries_precharge_under_time_of_use_unless_switched_off():
    tariff = FIXED | {"network.time_of_use_share": 1, "start.battery_share": 0.3, "end_year": 2026}
    charging, sun_only = (
        abm.run("nl-frozen-demand", tariff | {"battery.grid_charging": on}).households for on in (True, False)
    )
    owners = charging.battery_kwh > 0
    assert (charging.bill_eur[owners] < sun_only.bill_eur[owners]).all()
    assert charging.import_kwh[owners].sum() > sun_only.import_kwh[owners].sum()


@pytest.mark.parametrize(
    ("lever", "share", "who"),
    [
        ("pv_share", 0.5, "battery_kwh == 0"),
        ("battery_share", 0.9, "pv_kwp == before"),
        ("landlord_share", 0.7, "tenure != 'owner'"),
    ],
)
def test_a_subsidy_raises_investment_and_the_state_pays_its_part(keen, lever, share, who):
    results = with_policy(KEEN, {f"support.{lever}": share})
    homes = year(results).assign(before=year(results, 2026).pv_kwp)
    buyers = homes.query(f"investment_eur > 0 and {who}")
    assert len(buyers) > 5 and buyers.support_eur.tolist() == pytest.approx(share * buyers.investment_eur)
    assert results.yearly.investment_eur[1] > keen.yearly.investment_eur[1]
    assert results.yearly.public_cost_eur.tolist() == pytest.approx(
        [0, results.manifest["household_weight"] * homes.support_eur.sum()]
    )


def test_a_cheap_loan_lifts_the_budget_and_costs_the_state_the_interest():
    # Ten yearly tenths, at 5 %, are worth 77.2 % of the sum.
    assert loan_gift_share(0, 0.05, 10) == pytest.approx(1 - 0.77217, abs=1e-5)
    poor = KEEN | {"behaviour.budget_income_share": 0, "pv.price_eur_per_kwp": 300}
    owners = with_policy(poor, {"support.loan_share": 1}).households.query("tenure == 'owner'")
    assert owners.groupby("year").investment_eur.any().tolist() == [False, True]
    assert owners.support_eur.tolist() == pytest.approx(0.22783 * owners.investment_eur, rel=1e-4)


def test_a_social_tariff_reaches_the_poorest_fifth_alone(fixed):
    results = with_policy(FIXED, {"support.social_discount_share": 0.3})
    homes = year(results)
    assert ((homes.social_discount_eur < 0) == (homes.income_quintile == 1)).all()
    assert results.yearly.energy_poverty_share[1] < fixed.yearly.energy_poverty_share[1]
    assert results.yearly.system_cost_eur.tolist() == pytest.approx(fixed.yearly.system_cost_eur)  # it is a transfer


def test_tenants_without_a_roof_buy_balcony_pv_themselves():
    results = with_policy(KEEN, {"balcony.allowed": True, "support.balcony_share": 0.2})
    buyers = year(results).query("roof_m2 == 0 and pv_kwp > 0 and tenure != 'owner'")
    assert len(buyers) > 3 and not results.yearly.balcony_share[0]
    assert (buyers.investment_eur == 450).all() and (buyers.support_eur == 90).all()
    assert not buyers[["export_kwh", "rent_charge_eur", "battery_kwh"]].any(axis=None) and buyers.curtailed_kwh.all()
    assert set(results.decisions.set_index("household").decider[buyers.index]) == {"tenant"}


def test_the_cross_subsidy_is_nothing_under_a_flat_fee_and_by_hand_under_a_rate_per_kwh(fixed):
    assert fixed.yearly.cross_subsidy_eur.tolist() == pytest.approx([0] * 3, abs=1e-6)
    results = with_policy(FIXED, {"network.volumetric_share": 1})
    homes = year(results)
    fair_rate = homes.network_energy_eur.sum() / homes.demand_kwh.sum()
    without = homes[homes.pv_kwp == 0]
    by_hand = 1.21 * (without.network_energy_eur - fair_rate * without.demand_kwh).mean()
    assert results.yearly.cross_subsidy_eur[1] == pytest.approx(by_hand, rel=1e-4)
