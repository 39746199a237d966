"""What homes are offered, and what they make of it."""

import numpy as np
import pytest

import abm
from abm.state.kit import Devices

EVERYONE = {
    "supply.dynamic_contracts": False,
    "supply.switch_share": 0,
    "households": 120,
    "loads.shapes": 12,
    "behaviour.reconsider_share": 1,
    "end_year": 2026,
}
FULL_NET_METERING = {"export.net_metering_share": 1, "supply.feed_in_charge_share": 0, "export.minimum_pay_share": 0}


class Watcher(abm.PaybackRule):
    def __init__(self):
        self.seen = []

    def choose(self, household, offers):
        if household.roof_m2:
            self.seen.append((household, household.pv_kwp, offers))
        return super().choose(household, offers)


def offered(overrides, scenario="nl-frozen-demand"):
    rule = Watcher()
    return abm.run(scenario, EVERYONE | overrides, rule=rule), rule.seen


def best_npv_eur(overrides):
    return np.array([offers.npv_eur.max() for _, kwp, offers in offered(overrides)[1] if kwp == 0])


def test_a_battery_earns_nothing_under_full_net_metering_at_a_flat_price():
    free_battery = {"battery.price_eur_per_kwh": 0, "battery.fixed_price_eur": 0}
    for efficiency in (0.925, 1.0):
        _, seen = offered(FULL_NET_METERING | free_battery | {"battery.efficiency": efficiency})
        for home, kwp, offers in seen:
            if kwp > 2:
                batteries = offers.connected & (offers.pv_kwp == kwp) & (offers.battery_kwh > home.battery_kwh)
                gains_eur = offers.savings_eur[batteries]
                # A lossy battery costs money. A perfect one loses only the charge it ends the year with.
                assert (gains_eur < (0.01 if efficiency == 1 else 0)).all()
                assert efficiency < 1 or (-0.26 * offers.battery_kwh[batteries] <= gains_eur.T).all()
        assert sum(kwp > 2 for _, kwp, _ in seen) > 20


def test_once_net_metering_ends_the_same_battery_earns():
    _, seen = offered({"battery.upkeep_share": 0, "start.battery_share": 0})
    for home, kwp, offers in seen:
        if kwp > 2 and home.tenure == "owner":
            assert (offers.savings_eur[offers.connected & (offers.pv_kwp == kwp)][1:, 1:] > 30).all()


def test_an_announced_end_of_net_metering_lowers_the_value_of_pv_at_once():
    kept = FULL_NET_METERING
    ending = kept | {"export.net_metering_share": {2028: 1, 2029: 0}}
    assert best_npv_eur(ending).sum() < 0.6 * best_npv_eur(kept).sum()
    unannounced = {"behaviour.foresight_years": 2}
    assert best_npv_eur(ending | unannounced) == pytest.approx(best_npv_eur(kept | unannounced))


def test_what_a_home_owns_is_sunk():
    def battery_npv_eur(pv_price):
        _, seen = offered({"pv.price_eur_per_kwp": pv_price})
        return np.concatenate([o.npv_eur[o.connected & (o.pv_kwp == kwp)] for _, kwp, o in seen if kwp])

    assert battery_npv_eur(5000) == pytest.approx(battery_npv_eur(100), abs=1e-6)


@pytest.mark.parametrize(
    "tariff",
    [
        {},
        {"network.time_of_use_share": 0.4, "network.peak_share": 0.4, "network.prosumer_fee_eur": 40},
        {"export.limit_kw_per_kwp": 0.4, "export.feed_in_tariff_eur_per_kwh": 0.1, "network.export_eur_per_kwh": 0.01},
    ],
)
def test_the_saving_offered_is_the_saving_that_follows(tariff):
    class LargestPv:
        def choose(self, household, offers):
            offer = int(((offers.pv_kwp + offers.battery_kwh / 100) * offers.connected).argmax())
            promised[household.number] = offers.savings_eur[offer, 0]
            return offer

    promised = np.zeros(120)
    bare = {"start.pv_share": 0, "start.battery_share": 0, "pv.ageing_share": 0, "battery.fade_share": 0}
    # Prices stand still, so the battery is judged on the very control that it then runs.
    bare |= tariff | {"behaviour.foresight_years": 0, "behaviour.trend_years": 0, "export.net_metering_share": 0}
    bare |= {"stock.homes_per_neighbourhood": 10}  # so that nothing is curtailed, which nobody foresees
    after = abm.run("nl-frozen-demand", EVERYONE | bare, rule=LargestPv()).households
    before = abm.run(
        "nl-frozen-demand", EVERYONE | bare | {"behaviour.reconsider_share": 0, "behaviour.national_pull": 0}
    ).households
    saved = (before.bill_eur - after.bill_eur) * np.where(after.tenure == "owner", 1, 0.7) - after.upkeep_eur
    assert promised == pytest.approx(saved, abs=0.01)
    assert promised.max() > 200


def test_homes_that_leave_get_the_reliability_they_ask_for():
    results, seen = offered(
        {"battery.fade_share": 0, "pv.ageing_share": 0, "network.cost_eur_per_household": 3000}, "spiral-stress"
    )
    left = results.households.query("state == 'off_grid'")
    accepted = {home.number: home.attitudes.outage_hours for home, _, _ in seen}
    assert len(left) > 20 and left.unserved_hours.max() > 0
    assert (left.unserved_hours <= left.household.map(accepted)).all()
    assert (left.connection_fee_eur == 650).all()


def test_homes_come_back_when_the_grid_is_cheap_again(small):
    cost = {"network.cost_eur_per_household": {2028: 3000, 2029: 1}, "behaviour.foresight_years": 0}
    settings = {"end_year": 2031, "feedback.network": False, "gas.price_eur_per_m3": {2028: 1, 2029: 10}}
    settings |= {"loads.price_elasticity": 0}  # or the tariff leaps once, and some who fled from that return early
    results = abm.run("spiral-stress", EVERYONE | cost | settings)
    back = results.decisions.query("action == 'reconnect'")
    assert len(back) > 10 and back.year.min() == 2029 and not back.backup_kw.any()
    assert results.households.connection_fee_eur.max() == 1050


def test_worn_kit_is_replaced_or_retired_without_being_asked():
    settings = {
        "behaviour.reconsider_share": 0,
        "behaviour.neighbour_pull": 0,
        "behaviour.national_pull": 0,
        "behaviour.sales_pull": 0,
        "pv.life_years": 2,
        "end_year": 2028,
    }
    for price, action in ((20_000, "retire"), (1, "replace")):
        prices = {"pv.price_eur_per_kwp": price, "pv.fixed_price_eur": 0, "start.battery_share": 0}
        results = abm.run("nl-frozen-demand", EVERYONE | settings | prices)
        assert set(results.decisions.action) == {action}


def test_added_kit_takes_the_mean_age():
    devices = Devices(np.array([3.0]), np.array([12.0]), np.array([30.0]), np.array([4000.0]), np.zeros(1))
    devices.change(0, kept=3, added=1, price_eur=1000)
    assert (devices.size[0], devices.age_years[0], devices.paid_eur[0]) == (4, 9, 5000)
    devices.change(0, kept=0, added=2, price_eur=1500)
    assert (devices.size[0], devices.age_years[0], devices.paid_eur[0]) == (2, 0, 1500)


def test_landlords_decide_for_renters_who_never_lose_by_it(baseline):
    homes = baseline.households.merge(baseline.yearly[["year", "retail_eur_per_kwh"]])
    deciders = baseline.decisions.merge(homes[["year", "household", "tenure"]]).groupby("tenure").decider.unique()
    assert deciders.map(set).tolist() == [{"owner"}, {"social_landlords", "tenant"}, {"private_landlords", "tenant"}]
    assert not homes.query("tenure == 'owner' or pv_kwp + battery_kwh == 0").rent_charge_eur.any()
    let = homes.query("rent_charge_eur > 0")
    variable_eur = let.bill_eur - 1.21 * (let.supply_fixed_eur + let.network_fixed_eur + let.tax_rebate_eur)
    assert len(let) and (variable_eur + let.rent_charge_eur < let.demand_kwh * let.retail_eur_per_kwh).all()


def test_a_landlord_who_gets_nothing_back_buys_nothing_and_none_leaves_unless_allowed():
    results, seen = offered({"landlords.rent_share": 0, "landlords.may_leave_grid": False}, "spiral-stress")
    assert set(results.decisions.query("decider != 'owner'").action) == {"stay"}
    assert all(offers.connected.all() == (home.tenure != "owner") for home, _, offers in seen)


@pytest.mark.parametrize(
    ("overrides", "reason"),
    [
        ({"behaviour.budget_income_share": 0}, "budget"),
        ({"behaviour.patience": 0.1, "behaviour.budget_income_share": 10}, "payback"),
        (
            {"pv.fixed_price_eur": 20_000, "battery.fixed_price_eur": 20_000, "backup.fixed_price_eur": 50_000},
            "no_gain",
        ),
        ({"stock.house_roof_share": 0, "stock.flat_roof_share": 0, "battery.needs_roof": True}, "no_roof"),
    ],
)
def test_each_decision_keeps_what_blocked_it(overrides, reason):
    bare = {"start.pv_share": 0, "start.battery_share": 0, "behaviour.independence_eur": 0}
    decisions = offered(bare | overrides, "spiral-stress")[0].decisions.query("decider == 'owner'")
    assert (decisions.blocked_by == reason).mean() > 0.9
    blocked = decisions[decisions.blocked_by == reason]
    assert ((blocked.best_npv_eur > 0) == (reason in ("budget", "payback"))).all()


@pytest.mark.parametrize("setting", ["patience", "independence_eur", "neighbour_pull", "neighbour_discount"])
def test_each_motive_raises_adoption(small, setting):
    low, high = {"patience": (0.5, 2), "independence_eur": (0, 600)}.get(setting, (0, 0.5))
    runs = [
        abm.run("spiral-stress", small | {"end_year": 2029, f"behaviour.{setting}": value}) for value in (low, high)
    ]
    assert runs[1].yearly.investment_eur.sum() > runs[0].yearly.investment_eur.sum()


def test_a_users_own_rule_plugs_in():
    class BestNpv:
        def choose(self, household, offers):
            return offers.npv_eur.argmax()

    results = abm.run("nl-frozen-demand", EVERYONE, rule=BestNpv())
    assert results.yearly.pv_share[0] > abm.run("nl-frozen-demand", EVERYONE).yearly.pv_share[0]
    assert (results.decisions.npv_eur >= 0).all() and "BestNpv" in results.manifest["decision_rule"]


@pytest.mark.parametrize("answer", [None, -1, 64, True, abm.Choice(0, best=99)])
def test_a_rule_that_answers_nonsense_is_told_so(answer):
    class Broken:
        def choose(self, household, offers):
            return answer

    with pytest.raises(ValueError, match="must return an offer's index"):
        abm.run("nl-frozen-demand", EVERYONE, rule=Broken())
