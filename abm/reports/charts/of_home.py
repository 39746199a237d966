"""The charts of one home."""

import pandas as pd

from abm.reports.charts.chart import Chart, Mark, Series
from abm.reports.charts.common import SMALLEST_SHOWN_KW, named
from abm.reports.palette import BLUE, INK
from abm.results.tables import RunTables
from abm.technologies import APPLIANCES

_WEEKS = {"A winter week": 13, "A summer week": 174}  # their Mondays, in days of the model's year
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
HOUR_NAMES = [f"{day} {hour:02}:00 UTC" for day in _DAYS for hour in range(24)]


def costs(results: RunTables, household: int) -> Chart:
    """Its bill and its full cost over the years."""
    years = results.households.iloc[household :: results.scenario.households]
    series = (
        Series.of("Bill", BLUE, years.year, years.bill_eur),
        Series.of("Full cost", INK, years.year, years.electricity_cost_eur),
    )
    return Chart("Its bill and full cost over the years", "euros a year", series)


def weeks(hours: pd.DataFrame, on_cables: bool) -> list[Chart]:
    """What it uses above zero and what it makes below, from `SpiralModel.home_hours`. The line is their sum."""
    kinds = ("household", *(kind.name for kind in APPLIANCES), "shifted", "battery", "curtailed")
    kw = {kind: hours[f"{kind}_kwh"] for kind in kinds} | {"pv": -hours.pv_kwh}
    kw = {kind: values for kind, values in kw.items() if values.abs().max() > SMALLEST_SHOWN_KW}
    exchange = "Drawn (+) or fed back" if on_cables else "From the backup (+) or lost"
    noons = tuple(Mark(24 * day + 12, name) for day, name in enumerate(_DAYS))
    charts = []
    for title, monday in _WEEKS.items():
        week = slice(24 * monday, 24 * (monday + len(_DAYS)))
        series = [named(kind, values.iloc[week].reset_index(drop=True), "bar") for kind, values in kw.items()]
        series.append(Series.of(exchange, INK, range(len(HOUR_NAMES)), hours.exchange_kwh.iloc[week]))
        charts.append(Chart(title, "kW", tuple(series), x_kind="hour", x_ticks=noons))
    return charts
