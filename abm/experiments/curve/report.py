"""A revenue curve in words and as charts."""

from collections.abc import Sequence
from math import isnan
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from abm.experiments.curve.tables import AMPLIFYING_GAIN, SETTLING, Curve
from abm.reports.charts.chart import Chart, Mark, Series
from abm.reports.charts.common import named
from abm.reports.one_line import counted
from abm.reports.palette import BLUE, GREEN, INK, ORANGE, RED, SERIES
from abm.reports.wording import Finding, euros, percent, times

METHOD = (
    "The scenario runs again with its network tariff held at a multiple of the plain one, which is the tariff that "
    "would cover the cost if no home changed its kit or contract. The curve shows what each level raises once homes "
    "have answered it since the first year. Where the revenue lies below the cost, the grid operator must raise the "
    "tariff. It settles where the rising curve meets the cost. If the curve peaks below the cost, no rise closes "
    "the gap, and the tariff runs away. No ceiling enters."
)
NO_LOOP = Finding("Damped: the network's feedback is switched off.", "Its tariff does not answer what households do.")
LEVEL_LABEL = "Tariff, times the plain one"
_ANSWERS = {"battery": "battery", "heat_pump": "heat_pump", "pool": "pool", "off_grid": "offgrid"}
# In fewer years than a boiler lasts, many homes have not had occasion to answer.
_YEARS_TO_ANSWER = 15
_SMOOTH_POINTS = 60


def curve_findings(curve: Curve) -> list[Finding]:
    """Return the verdict, how far off the tipping point is, and who is left to pay."""
    last = curve.outlook.iloc[-1]
    if last.verdict in SETTLING:
        found = [_settles(curve, last), _headroom(curve, last)]
    else:
        found = [_runs_away(curve, last) if last.verdict == "runaway" else _undecided(curve, last)]
    return [*found, *_left_to_pay(curve, last), *_limits(curve)]


def _margin(value: float, digits: int = 2, unit: str = "") -> str:
    return "" if isnan(value) else f" ± {value:.{digits}f}{unit}"


def _settles(curve: Curve, last: Any) -> Finding:
    gain = f"{last.loop_gain:z.2f}{_margin(last.loop_gain_margin)}"
    word, loop = {
        "damped": ("Damped", f"A rise hardly feeds on itself: the loop gain there is {gain}."),
        "amplifying": (
            f"Amplifying from about {curve.amplifying_year}, but stable",
            f"The loop gain there is {gain}, so a rise in cost ends up {times(1 / max(1 - last.loop_gain, 0.01))} "
            "as large in the tariff.",
        ),
        "stable": (
            "Stable",
            f"The loop gain there is {gain}. These seeds cannot tell whether it reaches {AMPLIFYING_GAIN:g}, from "
            "which a loop counts as amplifying.",
        ),
    }[last.verdict]
    points = 100 * (last.settles_level - 1)
    where = f"{abs(points):.0f}{_margin(100 * last.settles_margin, 0)}% {'above' if points > 0 else 'below'}"
    where = "at" if abs(points) < 0.5 and not last.settles_margin >= 0.005 else where
    return Finding(f"{word}: in {last.year} the network tariff settles {where} its level without feedback.", loop)


def _headroom(curve: Curve, last: Any) -> Finding:
    room = f"{100 * last.headroom_share:.0f}{_margin(100 * last.headroom_margin, 0)}%"
    if isnan(last.peak_level):
        return Finding(
            "No tipping point is in sight.",
            f"The revenue still rises at {times(curve.levels[-1])} the plain tariff, the highest level tried. The "
            f"grid's cost could be at least {room} higher.",
        )
    beyond = "Beyond that it dips, but at no level tried does it fall below today's cost."
    if not isnan(last.tipping_level):
        beyond = f"A tariff above {times(last.tipping_level)} the plain one would run away even at today's cost."
    return Finding(
        f"The grid's cost could be {room} higher before the tariff tips.",
        f"The curve peaks at {times(last.peak_level)} the plain tariff. {beyond}",
    )


def _runs_away(curve: Curve, last: Any) -> Finding:
    end = f"No level up to {times(curve.levels[-1])} covers it."
    if not isnan(last.stops_level):
        end = f"It stops only at {times(last.stops_level)}, on those who cannot flee."
    return Finding(
        f"Runaway from about {curve.tipping_year}: the network tariff's revenue peaks short of the grid's cost.",
        f"In {last.year} the curve peaks at {times(last.peak_level)} the plain tariff, and there covers "
        f"{100 * (1 + last.headroom_share):.0f}{_margin(100 * last.headroom_margin, 0)}% of the cost. {end}",
    )


def _undecided(curve: Curve, last: Any) -> Finding:
    courses = [each.course for each in curve.readings(last.year)]
    if "beyond" in courses:
        return Finding(
            f"Undecided: on {courses.count('beyond')} of {counted(curve.seeds, 'seed')}, no level tried covers the "
            f"cost in {last.year}, but the revenue still rises.",
            f"The tariff goes beyond {times(curve.levels[-1])} the plain one there. Try higher levels.",
        )
    return Finding(
        f"Undecided: in {last.year} these seeds cannot tell on which side of its tipping point the tariff is.",
        f"It runs away on {courses.count('runs away')} of {curve.seeds}. At its peak the revenue covers "
        f"{100 * (1 + last.headroom_share):.0f}{_margin(100 * last.headroom_margin, 0)}% of the cost. Add seeds or "
        "households.",
    )


def _left_to_pay(curve: Curve, last: Any) -> list[Finding]:
    """Look at where the tariff ends up, which for a runaway may be no more than the highest level tried."""
    level = next(level for level in (last.settles_level, last.stops_level, curve.levels[-1]) if not isnan(level))
    payers = curve.payers[curve.payers.grouping == "income"]
    if not {"quintile_1", "quintile_5"} <= set(payers.group):
        return []

    def at_level(values: pd.Series) -> float:
        return float(np.interp(level, values.index, values))

    points = curve.points[curve.points.year == last.year].groupby("level").mean()
    by_group = payers.pivot(index="level", columns="group")
    charges = []
    for group in ("quintile_1", "quintile_5"):
        connected_share = 1 - at_level(by_group.offgrid_share[group])
        if connected_share <= 0:
            return []
        charges.append(euros(at_level(by_group.network_eur[group]) / connected_share))
    poorest, richest = charges
    off_grid_share = at_level(points.offgrid_share)
    battery = percent(at_level(points.battery_share))
    gone = f"{percent(off_grid_share)} have left the grid" if off_grid_share else "none has left the grid"
    return [
        Finding(
            f"At {times(level)} the plain tariff, a connected home in the poorest fifth pays {poorest} a year for the "
            f"network, and one in the richest {richest}.",
            f"That is before VAT. Of all homes, {battery} then have a battery, and {gone}.",
        )
    ]


def _limits(curve: Curve) -> list[Finding]:
    outlook = curve.outlook
    found = []
    earlier = outlook.year[outlook.verdict == "runaway"]
    if len(earlier) and outlook.verdict.iloc[-1] != "runaway":
        years = ", ".join(map(str, earlier))
        found.append(Finding("The tariff is past its tipping point for a while.", f"That holds in {years}."))
    if len(outlook) < _YEARS_TO_ANSWER:
        headline = f"Homes had only {counted(len(outlook), 'year')} to answer."
        found.append(Finding(headline, "Over a longer run the curve lies lower, and the tipping point nearer."))
    if curve.seeds == 1:
        found.append(Finding("The curve rests on one seed.", "So the verdict comes without a margin."))
    return found


def curve_chart(curve: Curve, year: int, run_level: float | None = None) -> Chart:
    """Return a year's revenue against the cost, with the points that matter and where a run stands."""
    cover = 100 * curve.cover(year)
    reading = curve.reading(year)
    levels = curve.levels
    x = np.unique([*np.geomspace(levels[0], levels[-1], _SMOOTH_POINTS), *levels]).clip(levels[0], levels[-1])
    mean, low, high = (PchipInterpolator(levels, cover.agg(how, axis=1))(x) for how in ("mean", "min", "max"))
    series = [
        *([Series.of("All seeds", RED, x, low, "band", y_high=high)] if curve.seeds > 1 else []),
        Series.of("Revenue", RED, x, mean),
        Series.of("Cost", INK, x, np.full(len(x), 100), "dashed"),
    ]
    notable = (
        ("Settles", GREEN, reading.settles_level, 100),
        ("Peaks", ORANGE, reading.peak_level, 100 * reading.peak_cover),
        ("Tips", INK, reading.tipping_level, 100),
        ("Runaway stops", BLUE, reading.stops_level, 100),
    )
    for label, colour, level, height in notable:
        if not isnan(level):
            series.append(Series.of(f"{label} at {level:.3g}", colour, [level], [height], "points"))
    run = [] if run_level is None else [Mark(run_level, f"This run: {run_level:.3g}")]
    reached = [*levels, *(mark.at for mark in run), *([] if isnan(reading.settles_level) else [reading.settles_level])]
    return Chart(
        title=f"The revenue curve in {year}",
        unit="% of the grid's cost",
        series=tuple(series),
        x_kind="number",
        x_label=LEVEL_LABEL,
        x_range=(0.88 * min(reached), 1.1 * max(reached)),
        y_range=(0.7 * min(low.min(), 100), 1.3 * max(high.max(), 100)) if low.min() > 0 else None,
        log_x=True,
        log_y=bool(low.min() > 0 and high.max() > 300),
        marks=tuple(run),
    )


def answers_chart(curve: Curve) -> Chart:
    """Return what homes have done by the last year, at each level."""
    points = 100 * curve.points[curve.points.year == curve.last_year].groupby("level").mean()
    shares = {key: points[f"{column}_share"] for key, column in _ANSWERS.items()}
    series = [named(key, values) for key, values in shares.items() if values.any()]
    return _by_level(f"What homes do by {curve.last_year}", "% of homes", series)


def payers_chart(curve: Curve, grouping: str) -> Chart:
    """Return each group's part of the last year's network charges, at each level."""
    payers = curve.payers[curve.payers.grouping == grouping]
    paid = payers.assign(paid=payers.homes_share * payers.network_eur).pivot(
        index="level", columns="group", values="paid"
    )
    parts = 100 * paid.div(paid.sum(axis=1), axis=0)
    series = [named(key, parts[key]) for key in SERIES if key in parts]
    return _by_level(f"Who is left to pay, by {grouping}", "% of all network charges", series)


def outlook_charts(curve: Curve, run_level: pd.Series) -> list[Chart]:
    """Return, by year, where the tariff settles beside the run's own, and the most that it could raise."""
    outlook = curve.outlook.set_index("year")
    tips = () if curve.tipping_year is None else (Mark(curve.tipping_year, "Tips"),)
    levels = (
        Series.of("This run", INK, run_level.index, run_level),
        Series.of("Where it settles", GREEN, outlook.index, outlook.settles_level, "dashed"),
    )
    most = Series.of("Peak revenue", ORANGE, outlook.index, 100 * (1 + outlook.headroom_share))
    return [
        Chart("The tariff's level", "times the plain one", levels, marks=tips, log_y=bool(run_level.max() > 5)),
        Chart(
            "The most that the tariff can raise",
            "% of the grid's cost",
            (most,),
            marks=tips,
            levels=(Mark(100, "Cost"),),
            log_y=min(most.y) > 0,
        ),
    ]


def _by_level(title: str, unit: str, series: Sequence[Series]) -> Chart:
    return Chart(title, unit, tuple(series), x_kind="number", x_label=LEVEL_LABEL, log_x=True)
