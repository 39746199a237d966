"""The histories hold what was known at the time."""

import pytest

import abm
from abm.scenario.timeline import Timeline
from tools.histories.behaviour import behaviour_toml
from tools.write_history import HISTORIES, SCENARIOS


def test_households_of_the_past_know_only_what_was_announced():
    timeline = Timeline(abm.load_scenario("nl-history"))
    netted = [timeline.at(2026, known).export.net_metering_share.at(2026) for known in (2018, 2021, 2023, 2025)]
    assert netted == pytest.approx([1, 0.64, 0.64, 1])
    assert timeline.at(2027, 2024).export.net_metering_share.at(2027) == 0
    assert timeline.at(2023, 2022).tax.vat_share.at(2023) == 0.21 > timeline.at(2022, 2021).tax.vat_share.at(2022)
    assert timeline.at(2022, 2020).tax.energy_eur_per_kwh.at(2022) == timeline.scenario.tax.energy_eur_per_kwh.at(2020)


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
def test_the_price_shock_is_billed_as_published_and_changes_nothing_before_it():
    settings = {"households": 200, "loads.shapes": 8, "start_year": 2018, "end_year": 2022}
    shocked = abm.run("nl-history", settings).yearly
    prices = abm.load_scenario("nl-history").supply.known_price_eur_per_kwh.plain()
    calm = abm.run("nl-history", settings | {"supply.known_price_eur_per_kwh": prices | {"2022": 0.07}}).yearly
    assert shocked[:4].equals(calm[:4])
    assert shocked.supply_eur_per_kwh[4] == pytest.approx(0.1851 * 1.038 * 1.033**2 * 1.027, rel=1e-3)


@pytest.mark.parametrize("name", HISTORIES)
def test_each_history_is_what_its_script_writes(name):
    assert (SCENARIOS / f"{name}.toml").read_text(encoding="utf-8") == HISTORIES[name]()


@pytest.mark.parametrize("country", ["nl", "de", "flanders"])
def test_each_baseline_has_the_fitted_behaviour_of_its_history(country):
    assert behaviour_toml(country, is_history=False) in (SCENARIOS / f"{country}-baseline.toml").read_text(
        encoding="utf-8"
    )


def test_last_years_sales_do_not_change_who_starts_with_pv():
    """A scenario that was saved without them must keep its start."""

    def starting_kwp(overrides):
        model = abm.SpiralModel("de-baseline", households=300, **{"loads.shapes": 4}, **overrides)
        return [home.pv_kwp for home in model.households]

    assert starting_kwp({"start.new_pv_share": 0, "start.new_battery_share": 0}) == starting_kwp({})
