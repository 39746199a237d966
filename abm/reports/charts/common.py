"""The usual charts, made from columns that are named as in the palette's `SERIES`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.reports.charts.chart import STACKED, Chart, Kind, Series
from abm.reports.palette import SERIES
from abm.reports.wording import magnitude, plain_unit

SMALLEST_SHOWN_KW = 0.001  # less is rounding, and gets no place in a legend
_DASHED = ("revenue",)  # it mostly lies on the cost
_MARGIN_SHARE = 0.05


def named(key: str, values: pd.Series, kind: Kind = "line") -> Series:
    """Return a column over its index, with the label and colour of its key."""
    label, colour = SERIES[key]
    return Series.of(label, colour, values.index, values, kind)


def line_chart(title: str, unit: str, series: Mapping[str, pd.Series]) -> Chart:
    """Return a line for each column."""
    table = pd.DataFrame(series)
    coincide = len(series) > 1 and np.allclose(table.min(axis=1), table.max(axis=1))
    drawn = tuple(named(key, values, "dashed" if key in _DASHED else "line") for key, values in series.items())
    return Chart(title, unit, drawn, note="The lines coincide" if coincide else "")


def bar_chart(title: str, unit: str, series: Mapping[str, pd.Series], total: bool = False) -> Chart:
    """Return the columns stacked, and a line for their sum if asked. A column of zeros is left out."""
    table = pd.DataFrame(series)
    drawn = [named(key, table[key], "bar") for key in table.columns[table.any()]]
    note = "" if drawn else "None"
    if total:
        drawn.append(named("total", table.sum(axis=1)))
    return Chart(title, unit, tuple(drawn), x_range=(table.index[0], table.index[-1]), note=note)


def scaled(unit: str, series: Mapping[str, pd.Series]) -> tuple[str, dict[str, pd.Series]]:
    """Return a unit and series in thousands, millions or billions, as suits their size."""
    divisor, unit = magnitude(max(values.abs().max() for values in series.values()), unit)
    return unit, {key: values / divisor for key, values in series.items()}


def against(chart: Chart, other: Chart, note: str) -> Chart:
    """Return a chart with the lines of another run's chart added as dotted ones. A stack is compared by its total."""
    (divisor, unit), (other_divisor, other_unit) = plain_unit(chart.unit), plain_unit(other.unit)
    if unit != other_unit:
        return chart
    lines = [series for series in other.series if series.kind not in STACKED or len(other.series) == 1]
    factor = other_divisor / divisor
    added = [replace(line, y=tuple(factor * y for y in line.y), kind="dotted", note=note) for line in lines]
    both = replace(chart, series=(*chart.series, *added), note="" if added else chart.note)
    if chart.y_range and other.y_range:
        ends = (*chart.y_range, *(factor * end for end in other.y_range))
        return replace(both, y_range=(min(ends), max(ends)))
    return both


def on_one_scale(charts: Sequence[Chart]) -> list[Chart]:
    """Return the charts with one y axis that holds them all."""
    reached = np.concatenate([[0.0], *map(_reached, charts)])
    low, high = np.nanmin(reached), np.nanmax(reached)
    if low == high:
        return list(charts)
    y_range = (float(low * (1 + _MARGIN_SHARE)), float(high * (1 + _MARGIN_SHARE)))
    return [replace(chart, y_range=y_range) for chart in charts]


def _reached(chart: Chart) -> list[float]:
    """Return every y that is drawn, with the tops and bottoms of the stacks."""
    values = [y for series in chart.series for y in (*series.y, *series.y_high)]
    if stacked := [series.y for series in chart.series if series.kind in STACKED]:
        values += [*np.maximum(stacked, 0).sum(axis=0), *np.minimum(stacked, 0).sum(axis=0)]
    return values
