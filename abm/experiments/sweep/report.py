"""The report of a sweep."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from abm.experiments.curve.report import LEVEL_LABEL, METHOD
from abm.experiments.curve.tables import SETTLING
from abm.experiments.outputs import LABELS, Output, amount, scale
from abm.experiments.space import Varied, described, written
from abm.experiments.sweep.tables import SweepTables
from abm.reports.charts.chart import Chart, Series
from abm.reports.charts.static import draw
from abm.reports.one_line import counted
from abm.reports.page import Image, Page, Section
from abm.reports.palette import GREY
from abm.reports.style import BLUE, INK, RED, finish, panels
from abm.reports.wording import Finding

_DRAWN = list(LABELS)[:6]
_UPLIFT = "network_uplift_share"
_MOST_LABELLED_STEPS = 12
_SAME = 1e-9
_CURVE_LOOKS = {"runaway": ("Runs away", RED), "undecided": ("Cannot tell", GREY)}


def _verdicts(result: SweepTables) -> list[Finding]:
    """Return at how many points the tariff runs away, and which of the others lies nearest to that."""
    points = result.points
    year = result.scenario.end_year

    def place(row: Any) -> str:
        return described({key: points[key][row] for key in result.batch.space.keys})

    tipped = points[points.verdict == "runaway"]
    settling = points[points.verdict.isin(SETTLING)]
    untold = len(points) - len(tipped) - len(settling)
    detail = (
        f"By its revenue curve it settles at {counted(len(settling), 'point')}"
        + f", and at {untold:,} that cannot be told" * bool(untold)
    )
    detail += "." if len(result.seeds) > 1 else ". That rests on one seed."
    if len(tipped):
        detail += f" It tips as early as {tipped.tipping_year.min()}, at {place(tipped.tipping_year.idxmin())}."
    count = f"{len(tipped):,}" if len(tipped) else "none"
    found = [Finding(f"The network tariff runs away at {count} of the {len(points):,} points by {year}.", detail)]

    peaked = settling[settling.peak_level.notna()]
    if len(peaked):
        nearest = peaked.headroom_share.idxmin()
        headline = f"Where it settles, the grid's cost could be at least {peaked.headroom_share[nearest]:.0%} higher."
        found.append(Finding(headline, f"The tipping point is nearest at {place(nearest)}."))
    return found


def sweep_findings(result: SweepTables) -> list[Finding]:
    """Return where the loop runs away, and how far the outcomes spread."""
    points, keys, runs = result.points, result.batch.space.keys, result.batch.runs

    def place(values: pd.Series, extreme: float) -> str:
        """Many points share the ceiling, and naming one would suggest that it is the worst."""
        first, *tied = values.index[(values - extreme).abs() < _SAME]
        return f"{len(tied) + 1:,} of the points" if tied else described({key: points[key][first] for key in keys})

    uplift = points.peak_uplift_share
    low, high = amount(_UPLIFT, uplift.min()), amount(_UPLIFT, uplift.max())
    found = [
        *(_verdicts(result) if "verdict" in points else []),
        Finding(f"The uplift of the network tariff peaks at {high} at every point.", "")
        if low == high
        else Finding(
            f"The uplift of the network tariff peaks at between {low} and {high}.",
            f"It is lowest at {place(uplift, uplift.min())}, and highest at {place(uplift, uplift.max())}.",
        ),
    ]
    for output in map(Output, ("pv_share", "standard_bill_eur")):
        least, median, most = (amount(output.column, value) for value in output.of(runs).quantile([0, 0.5, 1]))
        span = f"{least} in every run" if least == most else f"from {least} to {most}"
        found.append(Finding(f"{output.label}: {span}.", "" if least == most else f"The median run gives {median}."))
    return found


def _fans(result: SweepTables) -> Figure:
    """Adoption, prices and cost by year: the median of all runs, and the bands that hold most of them."""
    figure, axes = panels(3, 2)
    years = result.batch.runs.groupby("year")
    for panel, column in zip(axes, _DRAWN, strict=True):
        factor, unit = scale(column, result.batch.runs[column])
        fan = factor * years[column].quantile(np.array([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])).unstack()
        for low, high in ((0, 1), (0.05, 0.95), (0.25, 0.75)):
            panel.fill_between(fan.index, fan[low], fan[high], color=BLUE, alpha=0.18, lw=0)
        panel.plot(fan.index, fan[0.5], color=BLUE, lw=2, marker="o" if len(fan) < 3 else "")
        finish(panel, LABELS[column], unit)
    return figure


def _positions(panel: Axes, axis: str, varied: Varied, values: pd.Series, as_steps: bool) -> pd.Series:
    """Label one axis, and return where values lie on it."""
    panel.set(**{f"{axis}label": varied.key})
    if not as_steps and varied.is_range:
        return values
    steps = sorted(set(values)) if varied.is_range else list(varied.values)
    ticks = range(0, len(steps), -(-len(steps) // _MOST_LABELLED_STEPS))
    panel.set(**{f"{axis}ticks": ticks, f"{axis}ticklabels": [written(steps[tick])[-24:] for tick in ticks]})
    return values.map(steps.index).astype(int)


class _Mapped(NamedTuple):
    """What the map shows of each point."""

    values: pd.Series
    label: str
    norm: Normalize
    colours: str
    texts: list[str]


def _mapped(result: SweepTables) -> _Mapped:
    """Return the peak of each point's revenue curve, or without curves the peak of its uplift."""
    points = result.points
    if result.curves.empty:
        uplift = 100 * points.peak_uplift_share
        texts = [amount(_UPLIFT, share) for share in points.peak_uplift_share]
        norm = Normalize(min(uplift.min(), 0), max(uplift.max(), 1))
        return _Mapped(uplift, "Peak uplift of the network tariff, %", norm, "YlOrBr", texts)
    cover = (100 * (1 + points.headroom_share)).clip(lower=1)
    texts = [_in_a_cell(row) for row in points.itertuples()]
    return _Mapped(cover, "The most that the tariff can raise, % of the cost", LogNorm(40, 250), "RdYlBu", texts)


def _in_a_cell(row: Any) -> str:
    if row.verdict == "runaway":
        return f"Runs away\n{row.tipping_year}"
    return f"Settles at\n{row.settles_level:.2f}" if row.verdict in SETTLING else "Cannot tell"


def _tipping_map(result: SweepTables) -> Figure:
    """The tipping map: over both settings, where the network tariff settles and where it runs away."""
    figure, (panel,) = panels(1)
    figure.set_figheight(5.6)
    x, y = (
        _positions(panel, axis, varied, result.points[varied.key], result.is_grid)
        for axis, varied in zip("xy", result.batch.space.varied, strict=True)
    )
    mapped = _mapped(result)
    colours: dict[str, Any] = {"cmap": mapped.colours, "norm": mapped.norm}
    drawn: Any
    if result.is_grid:
        cells = np.full((y.max() + 1, x.max() + 1), np.nan)
        cells[y, x] = mapped.values
        drawn = panel.pcolormesh(*(np.arange(size + 1) - 0.5 for size in cells.shape[::-1]), cells, **colours)
    else:
        drawn = panel.scatter(x, y, c=mapped.values, s=160, edgecolors=INK, linewidths=0.5, **colours)
    has_room = result.is_grid and max(x.max(), y.max()) < _MOST_LABELLED_STEPS
    for row, text in enumerate(mapped.texts):
        runs_away = text.startswith("Runs")
        *shade, opacity = drawn.to_rgba(mapped.values[row])
        look: dict[str, Any] = {"color": "white" if opacity and np.mean(shade) < 0.42 else INK}
        look["weight"] = "bold" if runs_away else "normal"
        shown = text if has_room else "\N{MULTIPLICATION SIGN}" * runs_away
        panel.text(x[row], y[row], shown, ha="center", va="center", **look)
    panel.grid(False)
    panel.set_title("Peak uplift" if result.curves.empty else "Tipping map")
    bar = figure.colorbar(drawn, ax=panel, label=mapped.label, extend="neither" if result.curves.empty else "both")
    if len(result.curves):
        bar.set_ticks([50, 70, 100, 150, 200], labels=["50", "70", "100", "150", "200"])
        bar.minorticks_off()
    return figure


def _by_setting(result: SweepTables) -> Figure:
    """How near the network tariff is to running away, against each setting."""
    varied, points = result.batch.space.varied, result.points
    figure, axes = panels(min(len(varied), 3), -(-len(varied) // 3))
    mapped = _mapped(result)
    runs_away = pd.Series(mapped.texts).str.startswith("Runs")
    for panel, own in zip(axes, varied, strict=False):
        x = _positions(panel, "x", own, points[own.key], as_steps=False)
        for chosen, colour, marker in ((~runs_away, BLUE, "o"), (runs_away, RED, "x")):
            panel.scatter(x[chosen], mapped.values[chosen], color=colour, marker=marker)
        panel.set_ylabel("Peak uplift, %" if result.curves.empty else "Peak revenue, % of the cost")
        if len(result.curves):
            panel.axhline(100, color=INK, ls="--", lw=1)
    for panel in axes[len(varied) :]:
        panel.remove()
    return figure


def _all_curves(result: SweepTables) -> Figure:
    """Every point's revenue curve in the last year, against the grid's cost."""
    figure, (panel,) = panels(1)
    figure.set_figheight(4.8)
    verdicts = result.points.set_index("point").verdict
    series = []
    for number, curve in result.curves.groupby("point"):
        cover = (100 * curve.groupby("level").cover_share.mean()).clip(lower=1)
        label, colour = _CURVE_LOOKS.get(verdicts[number], ("Settles", BLUE))
        series.append(Series.of(label, colour, cover.index, cover))
    levels = sorted(set(result.curves.level))
    series.append(Series.of("Cost", INK, levels, [100] * len(levels), "dashed"))
    axes: dict[str, Any] = {"x_kind": "number", "x_label": LEVEL_LABEL, "log_x": True, "log_y": True}
    draw(panel, Chart("The revenue curves", "% of the grid's cost", tuple(series), **axes))
    return figure


def sweep_page(result: SweepTables) -> Page:
    """Return the report."""
    batch = result.batch
    two = len(batch.space.keys) == 2
    mapped = Image.of(_tipping_map if two else _by_setting, result)
    uplift = (
        "The uplift is how far the network tariff lies above the one that the same costs would give if every home had "
        "kept its starting kit. Shown is its peak over the years, as the mean over seeds. Without revenue curves, this "
        "sweep cannot tell whether a tariff settles."
    )
    first = Section("How far does the tariff rise?", [uplift, mapped])
    if len(result.curves):
        reading = (
            "Each point has a revenue curve. Where the most that it can raise is below 100% of the cost, the tariff "
            "runs away from the year shown. Elsewhere it settles, at the multiple of the plain tariff that is shown."
        )
        first = Section("Where does the loop run away?", [reading, mapped, METHOD, Image.of(_all_curves, result)])
    fans = (
        "The line is the median of all runs. The bands hold the middle half, the middle 90% and all of them. They show "
        "the spread over the chosen settings and seeds, and are no probabilities."
    )
    return Page(
        f"A sweep of {batch.space.scenario.name}",
        f"{'A grid' if result.is_grid else 'A Latin hypercube'}. {batch.about}",
        sweep_findings(result),
        [
            first,
            Section("How far do the runs differ?", [fans, Image.of(_fans, result)]),
        ],
        batch.warnings,
    )
