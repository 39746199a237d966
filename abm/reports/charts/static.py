"""A chart drawn with matplotlib. Call it inside `abm.reports.style.styled`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection, PolyCollection
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from abm.arrays import Floats
from abm.reports.charts.chart import STACKED, Chart, Series
from abm.reports.charts.choropleth import Choropleth
from abm.reports.palette import GREY, INK

_BAR_WIDTH = 0.85  # of the step between two bars
_LINE_STYLES = {"line": "-", "dashed": "--", "dotted": ":"}
_FEWEST_FOR_A_BARE_LINE = 3


def draw(axes: Axes, chart: Chart) -> None:
    """Draw a chart onto empty axes."""
    stacked = [series for series in chart.series if series.kind in STACKED]
    _stack(axes, stacked)
    for series in chart.series:
        if series.kind not in STACKED:
            _plot(axes, series)
    _label_once(axes)
    _scale(axes, chart)
    _annotate(axes, chart)
    _title_and_legend(axes, chart.title, chart.unit, len(axes.get_legend_handles_labels()[1]))


def draw_map(axes: Axes, drawn: Choropleth) -> None:
    """Draw a map onto empty axes, with its legend beside it."""
    outlines = [
        Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in region.rings))
        for region in drawn.regions
    ]
    colours = [region.colour for region in drawn.regions]
    axes.add_collection(PatchCollection(map(PathPatch, outlines), facecolors=colours, edgecolors=GREY, linewidths=0.3))
    axes.autoscale_view()
    axes.set(title=drawn.title, aspect="equal")
    axes.set_axis_off()
    keys = [Patch(facecolor=colour, edgecolor=GREY, lw=0.3, label=label) for label, colour in drawn.legend.items()]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(0.97, 1), frameon=False, fontsize=8.5, handlelength=1)


def finish(axes: Axes, title: str, unit: str, entries: int = 0) -> None:
    """Give axes over the years their title and unit, and a legend if they hold several entries."""
    _whole_ticks(axes)
    _title_and_legend(axes, title, unit, entries)


def _stack(axes: Axes, stacked: list[Series]) -> None:
    up, down = np.zeros(1), np.zeros(1)
    for series in stacked:
        x, y = np.array(series.x), np.nan_to_num(series.y)
        gains, losses = np.maximum(y, 0), np.minimum(y, 0)
        if series.kind == "bar":
            bottoms = np.where(y >= 0, up, down)
            axes.add_collection(_rectangles(x, bottoms, bottoms + y, series))
        else:
            axes.fill_between(x, up, up + gains, color=series.colour, lw=0, label=series.label)
            axes.fill_between(x, down, down + losses, color=series.colour, lw=0)
        up, down = up + gains, down + losses


def _rectangles(middles: Floats, bottoms: Floats, tops: Floats, series: Series) -> PolyCollection:
    """Return a series' bars as one artist, which draws several times as fast as one for each."""
    width = _BAR_WIDTH * (np.diff(middles).min() if len(middles) > 1 else 1)
    lefts, rights = middles - width / 2, middles + width / 2
    corners = np.transpose([[lefts, bottoms], [lefts, tops], [rights, tops], [rights, bottoms]], (2, 0, 1))
    bars = PolyCollection(list(corners), facecolors=series.colour, linewidths=0, label=series.label)
    bars.sticky_edges.y.append(0)
    return bars


def _plot(axes: Axes, series: Series) -> None:
    if series.kind == "band":
        axes.fill_between(series.x, series.y, series.y_high, color=series.colour, alpha=0.2, lw=0, label=series.label)
    elif series.kind == "points":
        axes.plot(series.x, series.y, "o", color=series.colour, mec="white", ms=8, label=series.label, zorder=4)
        for name, x, y in zip(series.names, series.x, series.y, strict=False):
            axes.annotate(name, (x, y), xytext=(0, 7), textcoords="offset points", ha="center", fontsize=9)
    else:
        marker = "o" if np.isfinite(series.y).sum() < _FEWEST_FOR_A_BARE_LINE else ""
        style = _LINE_STYLES[series.kind]
        axes.plot(series.x, series.y, color=series.colour, label=series.label, marker=marker, lw=2, ls=style)


def _label_once(axes: Axes) -> None:
    seen = set()
    for artist, label in zip(*axes.get_legend_handles_labels(), strict=True):
        if label in seen:
            artist.set_label("")
        seen.add(label)


def _scale(axes: Axes, chart: Chart) -> None:
    if chart.x_kind != "number":
        _whole_ticks(axes)
    for logarithmic, set_scale, axis in (
        (chart.log_x, axes.set_xscale, axes.xaxis),
        (chart.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:
            set_scale("log")
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
            axis.set_minor_formatter(NullFormatter())
    if not chart.log_y and not chart.y_range:
        axes.axhline(0, color=GREY, lw=0.8, zorder=1)
    for level in chart.levels:
        axes.axhline(level.at, color=GREY, ls=":")
    axes.autoscale_view()
    if chart.x_ticks:
        axes.set_xticks([tick.at for tick in chart.x_ticks], [tick.label for tick in chart.x_ticks])
    if chart.x_range:
        margin = 0 if chart.x_kind == "number" else 0.7  # room for a bar
        axes.set_xlim(chart.x_range[0] - margin, chart.x_range[1] + margin)
    if chart.y_range or not chart.series:
        axes.set_ylim(chart.y_range or (0, 1))
    axes.set_xlabel(chart.x_label)


def _annotate(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        axes.axvline(mark.at, color=INK, lw=0.8, ls="--")
        axes.annotate(
            mark.label,
            (mark.at, 1),
            xycoords=("data", "axes fraction"),
            xytext=(-2, -2),
            textcoords="offset points",
            rotation=90,
            ha="right",
            va="top",
            fontsize=8.5,
        )
    for level in chart.levels:
        axes.annotate(level.label, (0.01, level.at), xycoords=("axes fraction", "data"), va="bottom", fontsize=8.5)
    if chart.note:
        axes.text(0.5, 0.2, chart.note, transform=axes.transAxes, ha="center", color=INK)


def _whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _title_and_legend(axes: Axes, title: str, unit: str, entries: int) -> None:
    axes.set(title=title, ylabel=unit)
    if entries > 1:
        labels = axes.get_legend_handles_labels()[1]
        wide = axes.get_position().width > 0.3 and max(map(len, labels)) <= 20
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.2 if axes.get_xlabel() else -0.1),
            ncols=3 if wide else 2,
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            handlelength=1.5,
        )
