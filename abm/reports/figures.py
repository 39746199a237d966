"""The figures of a run's report: which charts stand together. Call them inside `abm.reports.style.styled`."""

from typing import Any

from matplotlib.figure import Figure

from abm.reports.charts import of_run
from abm.reports.charts.common import on_one_scale
from abm.reports.maps import draw_neighbourhood, map_legend
from abm.reports.style import figure_of, panels
from abm.results.tables import RunTables


def adoption(results: RunTables) -> Figure:
    """Who has what, and what stopped those who looked and bought nothing."""
    return figure_of([of_run.adoption(results), of_run.outcomes(results)])


def electrification(results: RunTables) -> Figure:
    """How heat pumps and cars spread, and what that does to the homes' demand."""
    return figure_of([of_run.appliances(results), of_run.power(results)])


def winter_day(results: RunTables) -> Figure:
    """The mean winter day and the worst day of the most heavily loaded neighbourhood, in the first and last year."""
    number = _busiest_neighbourhood(results).neighbourhood
    years = sorted({results.scenario.start_year, results.scenario.end_year})
    recorded = set(results.days.day)  # older results have no worst day
    days = [day for day in ("mean_winter", "worst_import") if day in recorded]
    charts = [of_run.transformer_day(results, number, year, day) for day in days for year in years]
    return figure_of(on_one_scale(charts))


def tariffs(results: RunTables) -> Figure:
    """The price of a kWh, the fixed charges, the mean bill and the terms for export, each by part."""
    charts = (of_run.kwh_price, of_run.fixed_charges, of_run.mean_bill, of_run.export_terms)
    return figure_of([chart(results) for chart in charts])


def who_pays(results: RunTables) -> Figure:
    """What each group pays the network, and what power costs it in all."""
    charts = [of_run.burden(results, column, grouping) for column in of_run.BURDENS for grouping in of_run.GROUPINGS]
    figure = figure_of(charts, columns=len(of_run.GROUPINGS))
    figure.set_figheight(3 * len(of_run.BURDENS))
    return figure


def energy_poverty(results: RunTables) -> Figure:
    """The share of homes whose power and gas take too much of their income."""
    return figure_of([of_run.energy_poverty(results, grouping) for grouping in ("tenure", "income")])


def network_accounts(results: RunTables) -> Figure:
    """The DSO's cost, revenue and deficit, and what the feedback adds to its tariff."""
    return figure_of([of_run.network_accounts(results), of_run.network_uplift(results)])


def neighbourhood(results: RunTables) -> Figure:
    """The neighbourhood with the most heavily loaded transformer in the last year, with its cables and homes."""
    homes = results.households[results.households.year == results.scenario.end_year]
    place = _busiest_neighbourhood(results)
    figure, (panel,) = panels(1)
    figure.set_figheight(5)
    nodes = results.cables[results.cables.neighbourhood == place.neighbourhood]
    draw_neighbourhood(panel, nodes, homes, place, results.scenario.grid.voltage_change_share)
    map_legend(figure)
    return figure


def grid_stress(results: RunTables) -> Figure:
    """How near transformers and voltages come to their limits, and what is done about it."""
    charts = (of_run.transformer_load, of_run.voltage_change, of_run.over_limit, of_run.reinforcement)
    return figure_of([chart(results) for chart in charts])


def sharing(results: RunTables) -> Figure:
    """Who shares power, and the kit that neighbourhoods hold in common."""
    return figure_of([of_run.sharing_homes(results), of_run.shared_kit(results)])


def reliability(results: RunTables) -> Figure:
    """How homes off the grid fare, in the years in which there are any."""
    return figure_of([of_run.outages(results), of_run.backup_use(results)])


def emissions(results: RunTables) -> Figure:
    """The CO2 of the power that homes use."""
    return figure_of([of_run.emissions(results)])


def _busiest_neighbourhood(results: RunTables) -> Any:
    """Return the last year's row of the one with the most heavily loaded transformer."""
    places = results.neighbourhoods[results.neighbourhoods.year == results.scenario.end_year]
    return places.loc[places.transformer_load_share.idxmax()]
