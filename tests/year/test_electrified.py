"""Which way heat pumps, cars, batteries and people answer a tariff, in whole runs."""

import numpy as np
import pytest
from scipy.integrate import quad

import abm
from abm.economics.demand import demand_factor, lost_comfort_eur
from abm.probes import insides
from tests.toy import NOBODY_LOOKS

ONE_YEAR = NOBODY_LOOKS | {"households": 350, "loads.shapes": 24, "end_year": 2026, "supply.switch_share": 0}
SMART_CARS = ONE_YEAR | {"cars.share": 0.5, "cars.smart_share": 1}
# Nothing but boilers is decided.
BOILERS = NOBODY_LOOKS | {"households": 700, "loads.shapes": 8, "end_year": 2035, "supply.switch_share": 0}
BOILERS |= {"heat_pumps.share": {2025: 0, 2035: 0.3}, "cars.share": 0, "heat_pumps.smart_share": 0}


@pytest.fixture(scope="module")
def boilers():
    return abm.run("nl-baseline", BOILERS)


def test_a_peak_tariff_lowers_the_peak_of_homes_with_a_smart_car_and_not_of_those_with_a_plain_one():
    def peak_kw(**changes):
        homes = abm.run("nl-baseline", SMART_CARS | changes).households
        return homes.billed_peak_kw[(homes.car_kwh > 0) & (homes.battery_kwh == 0)].mean()

    flat_kw = peak_kw()
    assert peak_kw(**{"network.peak_share": 0.667}) < 0.6 * flat_kw
    assert peak_kw(**{"network.peak_share": 0.667, "cars.smart_share": 0}) > 0.95 * flat_kw


def test_time_of_use_moves_charging_from_the_evening_into_the_night():
    flat, timed = (
        abm.run("nl-baseline", SMART_CARS | {"network.time_of_use_share": share})
        .winter_days.groupby("hour")
        .car_kw.sum()
        for share in (0, 0.667)
    )
    assert timed.loc[17:21].sum() < 0.05 * flat.loc[17:21].sum() and timed.loc[1:6].sum() > 5 * flat.loc[1:6].sum()
    assert timed.sum() == pytest.approx(flat.sum(), rel=0.02)  # a session may cross the winter's edge


def test_a_smart_car_makes_a_dynamic_contract_worth_more():
    settings = SMART_CARS | {"supply.switch_share": 1, "start.pv_share": 0, "start.battery_share": 0}
    smart, plain = (abm.run("nl-baseline", settings | {"cars.smart_share": share}).households for share in (1, 0))
    assert smart.dynamic[smart.car_kwh > 0].mean() > 1.5 * plain.dynamic[plain.car_kwh > 0].mean()


def test_no_home_draws_more_than_its_connection_and_no_load_is_lost():
    heavy = SMART_CARS | {"heat_pumps.share": 0.6, "start.battery_share": 0.3, "supply.start_dynamic_share": 1}
    heavy |= {"wholesale.fleet_effect": 0}
    limited, free = (abm.run("nl-baseline", heavy | {"grid.connection_kw": kw}).households for kw in (17.25, 1000))
    assert free.peak_import_kw.max() > 20 and limited.peak_import_kw.max() == pytest.approx(17.25)
    assert limited.demand_kwh.equals(free.demand_kwh)


def test_a_very_large_user_has_a_larger_connection():
    homes = abm.run(
        "nl-baseline", ONE_YEAR | {"households": 60, "grid.connection_kw": 5, "loads.demand_index": 3}
    ).households
    assert (homes.peak_import_kw[homes.demand_kwh > 5 * 8760 / 4] > 5).all() and (homes.peak_import_kw == 5).any()


def test_the_first_tariff_allows_for_what_it_does_to_demand():
    yearly = abm.run("nl-baseline", ONE_YEAR | {"network.volumetric_share": 1}).yearly
    assert yearly.network_revenue_eur[0] == pytest.approx(yearly.network_cost_eur[0], rel=0.02)


def test_at_the_paths_prices_heat_pumps_follow_the_path():
    """Without PV and with known prices, a kWh costs every home the same."""
    plain = BOILERS | {"start.pv_share": 0, "start.battery_share": 0, "supply.dynamic_contracts": False}
    first = abm.run("nl-baseline", plain | {"heat_pumps.path_power_eur_per_kwh": 0.257, "heat_pumps.life_years": 10})
    assert first.yearly.heat_pump_share.tolist() == pytest.approx(np.arange(1, 11) * 0.03, abs=3 / 700)


@pytest.mark.parametrize(
    ("change", "direction"),
    [
        ({"network.volumetric_share": 1}, -1),
        ({"tax.energy_eur_per_kwh": 0}, 1),
        ({"gas.price_eur_per_m3": 2}, 1),
        ({"support.heat_pump_eur": 0}, -1),
    ],
)
def test_prices_move_heat_pumps_off_their_path(boilers, change, direction):
    moved = abm.run("nl-baseline", BOILERS | change).yearly.iloc[-1]
    usual = boilers.yearly.iloc[-1]
    assert direction * (moved.heat_pump_share - usual.heat_pump_share) > 0.03
    assert direction * (moved.heating_shift_co2_kt - usual.heating_shift_co2_kt) < 0


def test_what_homes_pay_for_the_boilers_that_they_keep_is_their_real_cost_and_the_tax_on_gas():
    no_subsidy = {"support.heat_pump_eur": 0, "heat_pumps.path_support_eur": 0}
    results = abm.run("nl-baseline", BOILERS | no_subsidy | {"households": 100, "network.volumetric_share": 1})
    paid_eur = results.manifest["household_weight"] * results.households.groupby("year").heating_shift_eur.sum()
    yearly = results.yearly
    assert paid_eur.tolist() == pytest.approx((yearly.heating_shift_eur + yearly.heating_shift_tax_eur).tolist())
    assert yearly.heating_shift_tax_eur.iloc[-1] > 0


def test_with_a_path_of_zero_no_price_sells_a_heat_pump():
    with pytest.warns(abm.InputWarning, match="no effect"):
        changes = {"households": 100, "end_year": 2028, "heat_pumps.share": 0, "support.heat_pump_eur": 9000}
        assert not abm.run("nl-baseline", BOILERS | changes).households.heat_pump_kwh.any()


def test_dearer_gas_and_dearer_heat_pumps_cost_homes_more(boilers):
    def change(column, overrides):
        return (abm.run("nl-baseline", BOILERS | overrides).yearly[column] - boilers.yearly[column]).mean()

    assert change("mean_electricity_cost_eur", {"gas.price_eur_per_m3": 2}) > 300
    assert change("mean_electricity_cost_eur", {"heat_pumps.price_eur": 12_000}) > 0


def test_the_system_cost_counts_a_heat_pumps_price_and_not_its_subsidy():
    """With so wide a taste, prices move nobody."""
    settings = BOILERS | {"households": 200, "end_year": 2028, "heat_pumps.taste_eur": 1e6}
    usual, dearer, subsidised = (
        abm.run("nl-baseline", settings | changes)
        for changes in ({}, {"heat_pumps.price_eur": 9098 + 100}, {"support.heat_pump_eur": 2575 + 100})
    )
    pumps = usual.yearly.heat_pump_share * 200 * usual.manifest["household_weight"]
    annuity_years = sum(1.03**-year for year in range(1, 16))
    more_eur = dearer.yearly.system_cost_eur - usual.yearly.system_cost_eur
    assert more_eur.tolist() == pytest.approx(100 * pumps / annuity_years) and pumps.all()
    assert subsidised.yearly.system_cost_eur.tolist() == pytest.approx(usual.yearly.system_cost_eur, rel=1e-12)


def test_a_policy_that_keeps_the_savings_from_landlords_slows_heat_pumps_in_rented_homes(boilers):
    policy = {"from_year": 2026, "landlords.rent_share": 0}
    with_policy = abm.run("nl-baseline", BOILERS | {"policy": [policy]})
    usual, fewer = (
        (run.households.heat_pump_kwh > 0).groupby(run.households.tenure == "owner").mean()
        for run in (boilers, with_policy)
    )
    assert fewer[False] < usual[False] and fewer[True] == pytest.approx(usual[True], abs=0.01)


def test_a_path_that_outruns_the_boilers_is_warned_of():
    with pytest.warns(abm.InputWarning, match=r"heat_pumps\.share is missed by \d+ points in 2030"):
        abm.SpiralModel("nl-baseline", **BOILERS | {"households": 200, "heat_pumps.share": {2025: 0, 2030: 0.7}})


def test_a_worn_heat_pump_is_bought_again():
    settings = {
        "households": 100,
        "end_year": 2029,
        "heat_pumps.life_years": 2,
        "heat_pumps.share": {2025: 0, 2027: 0.4},
    }
    model = abm.SpiralModel("nl-baseline", **BOILERS | settings)
    model.run_model()
    ledger = model.results().ledger
    paid_eur = ledger[ledger.item == "heat_pump"].groupby("year").eur.sum()
    assert (paid_eur.loc[2028:].to_numpy() >= paid_eur.loc[:2027].to_numpy() - 0.01).all()
    assert (
        sum(home.heat_pump_kwh > 0 for home in model.households) == round(100 * model.figures["heat_pump_share"]) > 30
    )


def test_a_home_without_gas_pays_no_standing_charge_for_it(tmp_path):
    (tmp_path / "area.csv").write_text(
        "count,demand_kwh,gas_m3,dwelling,tenure\n9,2500,0,flat,owner\n9,3500,1400,row,owner\n"
    )
    homes = abm.run(
        "nl-frozen-demand", {"stock.file": tmp_path / "area.csv", "households": 18, "end_year": 2026}
    ).households
    assert ((homes.heating_eur > 0) == (homes.dwelling == "row")).all()


def test_a_fixed_path_ignores_the_tariff():
    fixed = BOILERS | {"heat_pumps.uptake": "path", "end_year": 2029}
    flat, per_kwh = (abm.run("nl-baseline", fixed | {"network.volumetric_share": share}).yearly for share in (0, 1))
    assert flat.heat_pump_share.equals(per_kwh.heat_pump_share) and not per_kwh.heating_shift_eur.any()


def test_richer_homes_and_owners_choose_a_heat_pump_first(boilers):
    homes = boilers.households[boilers.households.year == 2035]
    has_one = homes.heat_pump_kwh > 0
    assert has_one.groupby(homes.income_quintile).mean().is_monotonic_increasing
    assert has_one.groupby(homes.tenure).mean().idxmax() == "owner"


def test_a_heat_pump_stays_and_is_paid_for_once(boilers):
    has_one = boilers.households.pivot(index="year", columns="household", values="heat_pump_kwh") > 0
    assert (has_one.astype(int).diff().iloc[1:] >= 0).all(axis=None)
    paid_eur = boilers.ledger.groupby("item").eur.sum() / boilers.manifest["household_weight"]
    assert paid_eur["heat_pump"] == pytest.approx(has_one.iloc[-1].sum() * (9098 - 2200))
    assert paid_eur["heat_pump_support"] == pytest.approx(has_one.iloc[-1].sum() * 2575)
    assert boilers.yearly.public_cost_eur.sum() / boilers.manifest["household_weight"] == pytest.approx(
        paid_eur["heat_pump_support"]
    )


def test_a_household_of_your_own_can_refuse_a_heat_pump():
    class Loyal(abm.Household):
        def wants_heat_pump(self, gain_eur):
            return self.tenure != "owner" and super().wants_heat_pump(gain_eur)

    homes = abm.run("nl-baseline", BOILERS | {"households": 200}, household_class=Loyal).households
    assert (
        set(homes.tenure[homes.heat_pump_kwh > 0]) <= {"social_renter", "private_renter"} and homes.heat_pump_kwh.any()
    )


def test_people_use_less_when_a_kwh_costs_more_and_that_is_counted_as_a_cost():
    settings = ONE_YEAR | {"heat_pumps.share": 0, "cars.share": 0, "network.volumetric_share": 1}
    stiff, elastic = (abm.run("nl-baseline", settings | {"loads.price_elasticity": each}) for each in (0, -0.2))
    price_eur_per_kwh = elastic.yearly.retail_eur_per_kwh[0]
    assert elastic.yearly.demand_gwh[0] / stiff.yearly.demand_gwh[0] == pytest.approx(
        (price_eur_per_kwh / 0.26) ** -0.2, abs=2e-3
    )
    forgone_kwh = 1e6 * (stiff.yearly.demand_gwh[0] - elastic.yearly.demand_gwh[0])
    assert 0.26 < elastic.yearly.lost_comfort_eur[0] / forgone_kwh < price_eur_per_kwh
    assert elastic.yearly.system_cost_eur[0] > stiff.yearly.system_cost_eur[0]


def test_elastic_demand_amplifies_the_uplift():
    settings = {"households": 200, "loads.shapes": 8, "end_year": 2031, "heat_pumps.share": 0, "cars.share": 0}
    stiff, elastic = (
        abm.run("spiral-stress", settings | {"loads.price_elasticity": each}).yearly for each in (0, -0.3)
    )
    assert elastic.network_uplift_share.iloc[-1] > stiff.network_uplift_share.iloc[-1] > 0


@pytest.mark.parametrize("elasticity", [-0.2, -1.0])
@pytest.mark.parametrize("price_ratio", [0.5, 1.0, 3.0])
def test_lost_comfort_is_the_area_under_the_demand_curve(elasticity, price_ratio):
    factor = demand_factor(np.array(price_ratio), elasticity)
    area, _ = quad(lambda demand: demand ** (1 / elasticity), factor, 1)
    assert lost_comfort_eur(np.array(600.0), factor, elasticity) == pytest.approx(600 * area)


def test_a_home_without_a_roof_may_buy_a_battery_where_it_pays():
    cheap = {"households": 350, "loads.shapes": 8, "end_year": 2028, "network.time_of_use_share": 1}
    cheap |= {"battery.price_eur_per_kwh": 100, "battery.fixed_price_eur": 100}

    def roofless_share(needs_roof):
        homes = abm.run("nl-baseline", cheap | {"battery.needs_roof": needs_roof}).households
        return (homes.battery_kwh[(homes.roof_m2 == 0) & (homes.year == 2028)] > 0).mean()

    assert roofless_share(False) > 0.1 and roofless_share(True) == 0


def fleet_prices(**changes):
    """Return the first year's wholesale prices, with more of the fleet than the sample owns."""
    model = abm.SpiralModel("nl-baseline", **ONE_YEAR | {"heat_pumps.share": 0, "cars.share": 0})
    model.step()
    stock = model._state.stock
    stock = stock._replace(fleet=stock.fleet._replace(**changes))
    return model._markets.clear(model._now, stock).hours.wholesale_eur_per_kwh, model


@pytest.mark.parametrize("kind", ["answering", "following"])
def test_more_batteries_narrow_the_daily_spread_of_prices(kind):
    def spread(kwh_per_home):
        homes = {"following_pv_kwp": 350 * kwh_per_home / 2, "following_demand_kwh": 350 * 400 * kwh_per_home}
        prices, _ = fleet_prices(**{f"{kind}_battery_kwh": 350 * kwh_per_home} | homes)
        return np.ptp(prices.reshape(-1, 24), axis=1).mean()

    spreads = [spread(kwh_per_home) for kwh_per_home in (0.2, 1, 3)]
    assert spreads[0] > spreads[1] > spreads[2] > 0.02  # wear keeps the last cents


def test_arbitrage_thins_as_batteries_spread():
    cheap = {"households": 200, "loads.shapes": 8, "end_year": 2034, "supply.start_dynamic_share": 1}
    cheap |= {"battery.price_eur_per_kwh": 80, "battery.fixed_price_eur": 100, "heat_pumps.share": 0, "cars.share": 0}
    moved, unmoved = (
        abm.run("nl-baseline", cheap | {"wholesale.fleet_effect": each}).yearly.iloc[-1] for each in (1, 0)
    )
    assert moved.wholesale_spread_eur_per_kwh < 0.7 * unmoved.wholesale_spread_eur_per_kwh
    assert moved.battery_mwh < unmoved.battery_mwh


def test_heat_pumps_make_the_winter_dearer_and_plain_cars_the_evening():
    usual, _ = fleet_prices()
    heated, _ = fleet_prices(appliance_kwh={"heat_pump": 350 * 1500.0, "car": 0.0})
    driven, _ = fleet_prices(appliance_kwh={"heat_pump": 0.0, "car": 350 * 1000.0})
    smart, _ = fleet_prices(
        appliance_kwh={"heat_pump": 0.0, "car": 350 * 1000.0},
        answering_appliance_kwh={"heat_pump": 0.0, "car": 350 * 1000.0},
    )
    january, july, evening = slice(0, 744), slice(4344, 5088), np.arange(8760) % 24 == 18
    assert heated[january].mean() > usual[january].mean() and heated[july].mean() < usual[july].mean()
    assert driven[evening].mean() > usual[evening].mean() > smart[evening].mean()


def test_the_baseline_grows_its_demand_and_the_frozen_one_does_not(small):
    settings = small | {"households": 100, "end_year": 2030}
    grown, frozen = (abm.SpiralModel(name, **settings) for name in ("nl-baseline", "nl-frozen-demand"))
    for model in (grown, frozen):
        model.run_model()
    assert grown.results().yearly.demand_gwh.is_monotonic_increasing
    assert frozen.results().yearly.demand_gwh.nunique() == 1
    assert len(insides(frozen).blocks[0].operation.loads.profiles.more_load) == 0
