"""The app's figures, sized for a small screen. They share the reports' parts and palette."""

import base64
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from abm.reports import figures, style
from abm.reports.charts import of_run, static
from abm.reports.maps import draw_neighbourhood, map_legend
from abm.reports.results import Results
from abm.reports.wording import magnitude

WIDTH_PX, _DPI = 1000, 100
_WEEKS = (("A winter week", 13), ("A summer week", 174))  # their Mondays, in days of the model's year
_PICK_RADIUS_PX = 14


def png_uri(draw: Callable[..., Figure], *arguments: Any) -> tuple[str, Figure]:
    """Draw a figure, and return it as an image that a page can hold."""
    with style.styled():
        figure, image = draw(*arguments), io.BytesIO()
        figure.savefig(image, format="png", dpi=1.25 * _DPI, pil_kwargs={"compress_level": 1})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode(), figure


def _figure(height_px: int, rows: int, columns: int, **margins: float) -> tuple[Figure, list[Any]]:
    """Margins are fixed, because an automatic layout takes as long as the drawing."""
    figure = Figure(figsize=(WIDTH_PX / _DPI, height_px / _DPI))
    return figure, list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins).flat)


def _overview_series(results: Results, unit_eur: float) -> list[dict[str, pd.Series]]:
    yearly = results.yearly.set_index("year")
    burdens = of_run._by_group(results, "income", "cost_income_share", 100)
    shares = {"pv": "pv", "battery": "battery", "trading": "p2p", "off_grid": "offgrid"}
    return [
        {key: 100 * yearly[f"{name}_share"] for key, name in shares.items()},
        {"total": yearly.mean_bill_eur},
        {key: burdens[key] for key in ("quintile_1", "quintile_3", "quintile_5") if key in burdens},
        {part: yearly[f"network_{part}_eur"] / unit_eur for part in ("cost", "revenue", "deficit")},
    ]


def overview(results: Results, pinned: Results | None, end_year: int) -> Figure:
    """Adoption, the bill by part, who pays, and the grid operator's accounts."""
    figure, axes = _figure(500, 2, 2, left=0.07, right=0.86, top=0.95, bottom=0.09, wspace=0.75, hspace=0.32)
    unit_eur, unit = magnitude(results.yearly.network_cost_eur.max(), "euros")
    adoption, _, groups, accounts = _overview_series(results, unit_eur)
    style.lines(axes[0], "Adoption", "% of homes", adoption)
    static.draw(axes[1], of_run.mean_bill(results))
    style.lines(axes[2], "Who pays: the full cost of power", "% of income", groups)
    style.lines(axes[3], "The grid operator's accounts", unit, accounts)
    for panel, earlier in zip(axes, _overview_series(pinned, unit_eur) if pinned else [{}] * 4, strict=True):
        for key, values in earlier.items():
            panel.plot(
                values.index, values, color=style.SERIES[key][1], ls=":", lw=1.8, marker="." * (len(values) == 1)
            )
        bottom = panel.get_ylim()[0]
        panel.autoscale(axis="y")
        panel.set(
            xlim=(results.scenario.start_year - 0.7, end_year + 0.7), ylim=(min(bottom, panel.get_ylim()[0]), None)
        )
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9, handlelength=1.3)
    if pinned:
        mark = Line2D([], [], color=style.INK, ls=":", lw=1.8)
        label = f"Pinned: {pinned.scenario.name[:60]}, to {pinned.scenario.end_year}"
        figure.legend([mark], [label], loc="lower center", frameon=False, borderpad=0, borderaxespad=0.2)
    return figure


def tariffs(results: Results) -> Figure:
    """The price of a kWh, the fixed charges, the mean bill and the terms for export."""
    figure = figures.tariffs(results)
    figure.set_figheight(6)
    return figure


def who_pays(results: Results) -> Figure:
    """What each group pays the network, and the part of its income that power takes."""
    figure = style.figure_of(
        [of_run.burden(results, c, g) for c in ("network_eur", "cost_income_share") for g in of_run.GROUPINGS], 3
    )
    figure.set_figheight(6)
    return figure


def neighbourhood(results: Results, number: int) -> Figure:
    """One neighbourhood's streets, feeders and homes."""
    figure, (panel,) = _figure(450, 1, 1, left=0.01, right=0.99, top=0.9, bottom=0.1)
    year, places, homes = results.scenario.end_year, results.neighbourhoods, results.households
    place = places[(places.year == year) & (places.neighbourhood == number)].iloc[0]
    nodes = results.cables[results.cables.neighbourhood == number]
    draw_neighbourhood(panel, nodes, homes[homes.year == year], place, results.scenario.grid.voltage_change_share)
    map_legend(figure, "lower center")
    return figure


def home_at(figure: Figure, results: Results, number: int, x_px: float, y_px: float) -> int | None:
    """Return the home under a click on that drawing, counted from its top left corner."""
    nodes = results.cables[(results.cables.neighbourhood == number) & (results.cables.kind == "home")]
    to_figure = figure.axes[0].transData + figure.transFigure.inverted()
    x, y = (to_figure.transform(nodes[["x_m", "y_m"]].to_numpy()) * figure.get_size_inches() * _DPI).T
    distance_px = np.hypot(x - x_px, figure.get_figheight() * _DPI - y - y_px)
    return int(nodes.household.iloc[distance_px.argmin()]) if distance_px.min() < _PICK_RADIUS_PX else None


def weeks(hours: pd.DataFrame, connected: bool) -> Figure:
    """A home's demand, PV and exchange with the grid in a winter and a summer week."""
    figure, axes = _figure(250, 1, 2, left=0.07, right=0.99, top=0.9, bottom=0.2, wspace=0.12)
    names = ("Drawn", "Fed back") if connected else ("From the backup", "Lost")
    for panel, (title, monday) in zip(axes, _WEEKS, strict=True):
        week, days = hours.iloc[24 * monday : 24 * (monday + 7)], np.arange(24 * 7) / 24
        panel.fill_between(days, week.pv_kwh, color=style.ORANGE, alpha=0.5, lw=0, label="PV")
        panel.fill_between(days, week.exchange_kwh.clip(0), color=style.SKY, alpha=0.8, lw=0, label=names[0])
        panel.fill_between(days, week.exchange_kwh.clip(upper=0), color=style.BLUE, lw=0, label=names[1])
        panel.plot(days, week.demand_kwh, color=style.INK, lw=1, label="Demand")
        panel.set(title=title, xlim=(0, 7))
        panel.set_xticks(np.arange(7) + 0.5, ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])
    limits = [limit for panel in axes for limit in panel.get_ylim()]
    for panel in axes:
        panel.set_ylim(min(limits), max(limits))
    axes[0].set_ylabel("kW")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="lower center", ncols=4, frameon=False, borderpad=0)
    return figure
