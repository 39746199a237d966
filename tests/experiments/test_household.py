import numpy as np
import pandas as pd
import pytest

import abm
from abm.errors import InputError, InputWarning
from abm.experiments.household import report
from abm.experiments.household.answer import Known, answer
from abm.experiments.household.measured import (
    Measured,
    behind_meter,
    pv_size_kwp,
    read_measured,
    sunny_days_matched,
    with_pv_running,
)
from abm.experiments.household.stage import Backdrop, staged
from abm.technologies.pv import PV
from abm.technologies.systems import lifetime_share

SMALL = {"households": 175, "loads.shapes": 8}
TIMES = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC")


@pytest.fixture(scope="module")
def market():
    return Backdrop.of(abm.load_scenario(overrides=SMALL))


@pytest.fixture(scope="module")
def sun(market):
    return lifetime_share(market.scenario, PV) * market.sample.library.profiles.pv_kwh_per_kwp[2].astype(float)


@pytest.fixture
def ask(market, monkeypatch, tmp_path):
    monkeypatch.setattr(Backdrop, "of", lambda _: market)

    def run(hours, name="meter.csv", **known):
        hours.rename_axis("start").to_csv(tmp_path / name)
        return answer(tmp_path / name, market.scenario, Known(**known))

    return run


def metered(net_kwh, both_kwh=0.0):
    flows = {"import_kwh": np.maximum(net_kwh, 0) + both_kwh, "export_kwh": np.maximum(-net_kwh, 0) + both_kwh}
    return pd.DataFrame(flows, TIMES)


def demand():
    return np.random.default_rng(0).gamma(2, 0.2, 8760)


def test_demand_less_pv_is_what_the_meter_saw(sun):
    hours = metered(demand() - 4 * np.roll(sun, 72), 0.01 * (sun > 0))
    matched = sunny_days_matched(hours, sun)
    assert matched.sum().tolist() == pytest.approx(hours.sum().tolist())
    year = Measured("meter", None, None, matched)
    assert pv_size_kwp(year, sun, None) == pytest.approx(4, rel=0.1)
    behind = behind_meter(year, sun, 4)
    assert behind.demand_kwh - 4 * behind.pv_kwh_per_kwp == pytest.approx(matched.import_kwh - matched.export_kwh)
    assert behind.demand_kwh.min() >= 0 and behind.demand_kwh.sum() == pytest.approx(demand().sum())


def test_pv_that_was_off_is_noticed_and_put_back(sun):
    whole, off = metered(demand() - 4 * sun), TIMES.month.isin([4, 5, 6])
    year = Measured("meter", None, None, metered(demand() - 4 * sun * ~off))
    assert pv_size_kwp(year, sun, None) == pytest.approx(4, rel=0.1)
    with pytest.warns(InputWarning, match="91 days between 01 April and 30 June"):
        pd.testing.assert_frame_equal(with_pv_running(year, 4 * sun).hours, whole)


def test_a_gap_outside_the_year_does_not_count_and_a_large_connection_is_named(tmp_path):
    hours = metered(np.where(np.arange(8760) == 50, 30, demand()))
    early = hours.iloc[:48].set_axis(TIMES[:48] - pd.Timedelta(days=40))
    pd.concat([early, hours]).rename_axis("start").to_csv(tmp_path / "meter.csv")
    with pytest.warns(InputWarning) as caught:
        year = read_measured(tmp_path / "meter.csv", None, "Europe/Amsterdam")
    assert year.hours.import_kwh.tolist() == pytest.approx(hours.import_kwh.tolist())
    chosen, large = (str(warning.message) for warning in caught)
    assert "2023-01-01 to 2023-12-31 is used" in chosen and "up to 30 kW" in large


def test_the_bills_and_an_offer_match_hand_calculations(ask, market, sun):
    found = ask(metered(demand()))
    bills, drawn_kwh = found.bills.set_index(["year", "contract"]), demand().sum()
    fixed_eur = 91.66 + 394.11 - 519.80
    assert bills.bill_eur[2026, "fixed"] == pytest.approx(1.21 * (fixed_eur + drawn_kwh * (0.121 + 0.09161)))
    power_eur = demand() @ market.last.hours.wholesale_eur_per_kwh + drawn_kwh * (0.02 + 0.09161)
    assert bills.bill_eur[2026, "dynamic"] == pytest.approx(1.21 * (fixed_eur + power_eur))

    offer, prices = found.offers.query("contract == 'fixed' and battery_kwh == 0").iloc[1], bills.loc[2027, "fixed"]
    used_kwh = np.minimum(demand(), offer.pv_kwp * sun).sum()
    saved_eur = used_kwh * (prices.supply_eur_per_kwh + prices.energy_tax_eur_per_kwh)
    saved_eur += (offer.pv_kwp * sun.sum() - used_kwh) * (
        prices.export_pay_eur_per_kwh - prices.feed_in_charge_eur_per_kwh
    )
    assert offer.investment_eur == pytest.approx(570 + offer.pv_kwp * (750 - 150 / 9))
    assert offer.first_year_saving_eur == pytest.approx(1.21 * saved_eur - 0.015 * offer.investment_eur, rel=1e-4)


def test_a_homes_own_panels_pay_their_fee_earn_their_support_and_turn_the_meter_back(sun, tmp_path):
    levers = {"network.volumetric_share": 1, "network.netted_share": 1, "network.prosumer_eur_per_kwp": 20}
    levers |= {"support.generation_eur_per_kwh": 0.1, "supply.dynamic_contracts": False}
    metered(demand() - 6 * sun).rename_axis("start").to_csv(tmp_path / "meter.csv")
    found = answer(tmp_path / "meter.csv", abm.load_scenario(overrides=SMALL | levers), Known(pv_kwp=6.0))
    netted, later = found.bills.itertuples()
    assert netted.network_energy_eur == 0 < later.network_energy_eur
    assert netted.network_prosumer_eur == pytest.approx(120)
    assert netted.generation_support_eur == pytest.approx(-0.1 * 6 * sun.sum(), rel=0.01)


def test_off_the_grid_the_whole_measured_bill_is_saved_and_the_gas_paid(ask, sun):
    found = ask(metered(demand() - 3 * sun), pv_kwp=3.0)
    offer = found.offers[~found.offers.connected].iloc[0]
    year = found.off_grid[found.off_grid.offer == offer.name].sum()
    bill_eur = found.bills.set_index(["year", "contract"]).bill_eur[2027, "fixed"]
    battery_eur = 1500 - 400 / 9 + (450 - 180 / 9) * offer.battery_kwh
    upkeep_eur = 0.01 * battery_eur + 0.04 * (3000 + 600 * offer.backup_kw)
    assert offer.added_pv_kwp == 0 and year.unserved_hours <= 12
    assert offer.first_year_saving_eur == pytest.approx(bill_eur - year.fuel_eur - upkeep_eur, abs=0.05)


def test_only_a_battery_gains_from_power_drawn_and_fed_in_one_hour(ask, sun):
    plain, both = (ask(metered(demand() - 3 * sun, kwh * (sun > 0.1)), pv_kwp=3.0) for kwh in (0.0, 0.02))
    assert both.bills.import_kwh[0] - plain.bills.import_kwh[0] == pytest.approx(0.02 * (sun > 0.1).sum())
    gain_eur = (both.offers.first_year_saving_eur - plain.offers.first_year_saving_eur)[plain.offers.connected]
    assert gain_eur[plain.offers.battery_kwh > 0].min() > 5 > 1 > gain_eur[plain.offers.battery_kwh == 0].abs().max()


def test_the_home_faces_the_countrys_prices_whatever_it_does(market, sun):
    run = abm.run("nl-baseline", SMALL | {"end_year": 2027}).yearly.iloc[-1]
    behind = behind_meter(Measured("meter", None, None, metered(demand() - 20 * sun)), sun, 20)
    now, view, _ = staged(market, behind, 2, 100, 2027, False)
    tariff = now.tariffs.of(view.customers)
    assert tariff.network.fixed_eur == run.network_fixed_eur
    assert tariff.supply.feed_in_charge_eur_per_kwh[0] == pytest.approx(run.feed_in_charge_eur_per_kwh, rel=0.02)


def test_the_report_states_its_assumptions_and_keeps_names_as_text(ask, sun, tmp_path):
    found = ask(metered(demand() - 3 * sun), "<script>.csv")
    folder = report.save(found, tmp_path / "out", [f"{found.measured.path}: has a gap."])
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "has a gap" in page and str(tmp_path) not in page
    assert ">netted<" in page and "pays only for export beyond that" in page
    assert "<script>" not in page and page.count("<img") == 3
    assert "when net metering has ended" in page and "estimated from the hours of most export" in page
    assert not any(pd.read_csv(file).isna().any(axis=None) for file in folder.glob("*.csv"))


@pytest.mark.parametrize(
    ("days", "known", "message"),
    [(30, {}, "covers only 30 days"), (365, {"pv_kwp": 1.0}, "too small"), (365, {"orientation": "up"}, "one of east")],
)
def test_what_cannot_be_answered_is_refused(ask, sun, days, known, message):
    with pytest.raises(InputError, match=message):
        ask(metered(demand() - 5 * sun).iloc[: 24 * days], **known)


def test_a_column_of_production_gives_the_true_demand(ask, sun):
    found = ask(metered(demand() - 3 * sun).assign(production_kwh=3 * sun))
    assert found.behind.pv_kwp == 3
    assert np.sort(found.behind.demand_kwh) == pytest.approx(np.sort(demand()), abs=1e-6)
