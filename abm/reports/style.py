"""One look for every static figure."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from abm.reports.charts.chart import Chart
from abm.reports.charts.common import bar_chart, line_chart, scaled
from abm.reports.charts.static import draw, finish
from abm.reports.palette import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SERIES, SKY

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PINK",
    "RED",
    "SERIES",
    "SKY",
    "bars",
    "cycled",
    "data_uri",
    "figure_legend",
    "figure_of",
    "finish",
    "lines",
    "panels",
    "scaled",
    "styled",
]

_SVG_DPI = 72
_DRAWING = RLock()
_RC: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "text.parse_math": False,
    "svg.hashsalt": "gridspiral",
}


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures within this. Matplotlib's settings are global, so threads take turns."""
    with _DRAWING, mpl.rc_context(_RC):
        yield


def panels(columns: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a page-wide figure and its axes, row by row."""
    figure = Figure(figsize=(10, 3.3 * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def figure_of(charts: Sequence[Chart], columns: int = 2) -> Figure:
    """Return a page-wide figure of these charts, row by row."""
    columns = min(columns, len(charts))
    figure, axes = panels(columns, len(charts) // columns)
    for panel, chart in zip(axes, charts, strict=True):
        draw(panel, chart)
    return figure


def lines(axes: Axes, title: str, unit: str, series: Mapping[str, pd.Series]) -> None:
    """Draw a `line_chart`."""
    draw(axes, line_chart(title, unit, series))


def bars(axes: Axes, title: str, unit: str, series: Mapping[str, pd.Series], total: bool = False) -> None:
    """Draw a `bar_chart`."""
    draw(axes, bar_chart(title, unit, series, total))


def cycled(number: int) -> dict[str, Any]:
    """Return the look of a series that has no fixed one, such as a user's scenario."""
    colours = (BLUE, ORANGE, GREEN, RED, SKY, PINK, INK)
    return {"color": colours[number % len(colours)], "ls": ("-", "--", ":")[number // len(colours) % 3]}


def figure_legend(figure: Figure, axes: Axes) -> None:
    """Put one legend below a figure. Its labels may be a user's text."""
    artists: list[Any] = [*axes.lines, *axes.containers]
    handles = [
        artist for artist in artists if not str(artist.get_label()).startswith(("_child", "_nolegend", "_container"))
    ]
    labels = [" " + str(handle.get_label())[:60] for handle in handles]  # a leading underscore would hide one
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)


def data_uri(figure: Figure) -> str:
    """Return a figure as an SVG that a page can hold inline."""
    svg = io.BytesIO()
    if layout := figure.get_layout_engine():
        # Left to `savefig`, the layout costs a whole second drawing.
        FigureCanvasSVG(figure)
        figure.set_dpi(_SVG_DPI)
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
