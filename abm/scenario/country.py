"""The scenario of the country around an area that takes its prices."""

from abm.scenario.settings import Scenario


def takes_prices(scenario: Scenario) -> bool:
    """Tell whether a scenario is of an area whose prices are set by the country."""
    return scenario.stock.price_taker and scenario.stock.is_own_area


def country_scenario(scenario: Scenario) -> Scenario:
    """Return the same rules, seed and years for a sample of the whole country."""
    without_area = dict.fromkeys(["stock.file", "stock.grid_file", "stock.open_lines", "stock.boundaries_file"], "")
    return scenario.changed(
        without_area
        | {"stock.price_taker": False, "stock.survey_from": None, "households": scenario.stock.country_households}
        | {"stock.country_households": Scenario().stock.country_households}
    )
