"""Enthusiasts, installers, the rush before a cut, and what buyers expect of a shock."""

import numpy as np
import pytest

import abm
from abm.scenario.people import BehaviourSettings
from abm.year.choose.attention import chance_to_look
from abm.year.conditions.cues import Cues, Steps

pytestmark = pytest.mark.filterwarnings("ignore::abm.InputWarning")

ALL_LOOK = {
    "households": 150,
    "loads.shapes": 8,
    "end_year": 2026,
    "behaviour.reconsider_share": 1,
    "behaviour.budget_income_share": 5,
    "supply.dynamic_contracts": False,
    "export.net_metering_share": 0,
    "start.battery_share": 0,
}
KEEN = {"behaviour.enthusiast_share": 0.5, "behaviour.enthusiast_discount": 0.9}
TINY = {"households": 30, "loads.shapes": 4}


def conditions_in(year, scenario, overrides):
    model = abm.SpiralModel(abm.load_scenario(scenario, TINY | overrides))
    while model.year < year:
        model.step()
    return model._conditions()


def test_only_enthusiasts_with_pv_buy_a_battery_that_does_not_pay():
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", ALL_LOOK | KEEN))
    model.step()
    losing = model.results().decisions.query("action == 'add_battery' and npv_eur < -1000")
    buyers = [model.households[number] for number in losing.household]
    assert len(buyers) >= 10 and (losing.npv_eur + losing.enthusiasm_eur + losing.independence_eur > 0).all()
    assert all(home.attitudes.battery_discount == 0.9 and home.pv_kwp and home.tenure == "owner" for home in buyers)
    assert not abm.run("nl-frozen-demand", ALL_LOOK).yearly.battery_share.any()

    worth_eur = {keen: [] for keen in (False, True)}
    for home in model.households:
        worth_eur[home.attitudes.battery_discount > 0].append(home.attitudes.independence_eur)
    assert min(worth_eur[True]) > max(worth_eur[False])


def test_an_enthusiast_still_wants_the_battery_to_save_something():
    netted = {"export.net_metering_share": 1, "supply.feed_in_charge_share": 0}
    assert not abm.run("nl-frozen-demand", ALL_LOOK | KEEN | netted).yearly.battery_share.any()


def test_enthusiasm_covers_one_battery_of_the_usual_size_on_the_grid():
    seen = []

    class Watcher:
        def choose(self, household, offers):
            seen.append((household.battery_kwh, offers))
            return 0

    abm.run("nl-frozen-demand", ALL_LOOK | {"start.battery_share": 0.1}, rule=Watcher())
    assert any(own_kwh for own_kwh, _ in seen)
    for own_kwh, offers in seen:
        counts = (offers.battery_kwh > 0) & (offers.pv_kwp > 0) & offers.connected & (own_kwh == 0)
        price_eur = 1500 + 450 * np.minimum(offers.battery_kwh, 10)
        assert offers.first_battery_eur == pytest.approx(counts * price_eur)
        assert (offers.first_battery_cost_eur >= offers.first_battery_eur).all()  # it wears out before the horizon


def test_the_chance_to_look_worked_by_hand():
    pulls = {"reconsider_share": 0.01, "neighbour_pull": 0.2, "national_pull": 0.5, "sales_pull": 4.0}
    behaviour = BehaviourSettings(**pulls, rush=10.0, rush_cut_share=0.1, balcony_weight=0.25)
    cues = Cues(taken=Steps(0.2, 0.04, 0.0), taken_last_year=Steps(0.03, 0.01, 0.0), cut_share=0.3, shock_factor=1)
    # Without kit, with PV, a landlord's roof without kit, and a flat without a roof.
    nobody = np.zeros(4, bool)
    taken = Steps(np.array([False, True, False, False]), nobody, nobody)
    imitates = np.array([True, True, False, True])
    has_roof = np.array([True, True, True, False])
    chance = chance_to_look(behaviour, cues, taken, Steps(0.5, 0.1, 0.0), imitates, has_roof)
    without_kit = (0.01 + 0.1 + 0.1 + 0.12) * 2
    assert chance == pytest.approx([without_kit, 0.01 + 0.02 + 0.02 + 0.04, without_kit - 0.2, without_kit / 4])


def test_installers_go_by_the_start_and_then_by_last_years_sales():
    settings = ALL_LOOK | {"end_year": 2028, "start.new_pv_share": 0.07, "start.pv_share": 0.1}
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", settings))
    assert model._conditions().cues.taken_last_year.pv == 0.07
    model.step()
    assert model._conditions().cues.taken_last_year.pv == pytest.approx(model.figures["pv_share"] - 0.1)
    assert model.figures["pv_share"] > 0.1


FALLING = {2027: 0.3, 2028: 0.2}
END_OF_NETTING = {"from_year": 2028, "export.net_metering_share": 0}


@pytest.mark.parametrize(
    ("policy", "is_a_reason"),
    [
        (END_OF_NETTING | {"existing_owners_keep_years": 15}, True),
        (END_OF_NETTING, False),  # it hits those who hurry too
        (END_OF_NETTING | {"existing_owners_keep_years": 15, "announced_year": 2028}, False),
        ({"from_year": 2026, "until_year": 2027, "support.pv_share": 0.3}, True),
        ({"from_year": 2028, "support.pv_share": 0.3}, False),
        ({"from_year": 2026, "export.net_metering_share": 0, "export.feed_in_tariff_eur_per_kwh": FALLING}, True),
    ],
)
def test_a_rush_comes_only_in_the_year_before_a_known_cut_for_new_buyers(policy, is_a_reason):
    settings = {"behaviour.rush": 5, "export.net_metering_share": 1, "end_year": 2029, "policy": [policy]}
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", TINY | settings))
    cut_shares = []
    while model.running:
        cut_shares.append(model._conditions().cues.cut_share)
        model.step()
    assert [share > 0.01 for share in cut_shares] == [False, is_a_reason, False, False]


def test_buyers_go_by_new_contracts_and_expect_the_shock_to_fade():
    prices = {"supply.known_price_eur_per_kwh": {2021: 0.1, 2022: 0.2}, "start_year": 2022}
    prices |= {"supply.new_contract_premium_eur_per_kwh": 0.2}

    def expected(overrides):
        quotes = conditions_in(2022, "nl-history", prices | overrides).tariffs.quotes
        return [quote.supply.price_eur_per_kwh[0] for quote in quotes]

    assert expected({"behaviour.shock_years": 3}) == pytest.approx([0.2, 0.4, 0.3, 0.2, 0.1, 0.1])
    assert expected({"behaviour.shock_years": None}) == pytest.approx([0.2] * 6)


def test_buyers_expect_the_income_from_reserve_to_thin():
    def savings_eur(overrides):
        seen = []

        class Watcher:
            def choose(self, household, offers):
                seen.append(offers)
                return 0

        abm.run("nl-frozen-demand", ALL_LOOK | TINY | overrides, rule=Watcher())
        offers = max(seen, key=len)
        return offers.savings_eur, offers.battery_kwh * offers.connected

    plain_eur, battery_kwh = savings_eur({})
    fading_eur, _ = savings_eur({"reserve.eur_per_kw": 100, "reserve.expected_fade_share": 0.5})
    assert (fading_eur - plain_eur)[:, :3] == pytest.approx(np.outer(battery_kwh, [50, 25, 12.5]))


def test_a_price_shock_makes_kit_feel_cheaper_to_households_and_not_to_landlords():
    shock = {"supply.known_price_eur_per_kwh": {2021: 0.1, 2022: 0.2}, "start_year": 2022, "end_year": 2022}
    settings = ALL_LOOK | shock | {"behaviour.patience": 0.3, "behaviour.enthusiast_share": 0}
    calm, alarmed = (abm.run("nl-history", settings | {"behaviour.alarm": alarm}).decisions for alarm in (0, 2))
    owners = alarmed.query("decider == 'owner'")
    assert owners.alarm_eur.to_numpy() == pytest.approx(0.75 * owners.investment_eur)
    assert (owners.action != "stay").sum() > 2 * (calm.action[owners.index] != "stay").sum() > 0
    assert alarmed.drop(owners.index).equals(calm.drop(owners.index))
