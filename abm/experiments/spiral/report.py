"""The report on a scenario's loop."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.curve.report import (
    METHOD,
    NO_LOOP,
    answers_chart,
    curve_chart,
    curve_findings,
    outlook_charts,
    payers_chart,
)
from abm.experiments.curve.tables import SETTLING, Curve
from abm.experiments.spiral.tables import CHANNELS, NUDGE_SHARE, SpiralTables
from abm.reports.charts.chart import Chart
from abm.reports.intervals import intervals_finding
from abm.reports.one_line import counted
from abm.reports.page import Image, Page, Section
from abm.reports.spiral_finding import rebate_finding
from abm.reports.style import bars, figure_of, lines, panels
from abm.reports.wording import Finding, euros, percent, times
from abm.results.intervals import CONFIDENCE, covered
from abm.scenario.timeline import Timeline

_PARTS = {
    "network": "network tariff",
    "supply": "supply price",
    "tax": "energy tax",
    "interaction": "channels together",
}
_LATE_YEARS = 4  # by then, many homes have reconsidered
_ADOPTION = {"pv_share": "PV", "battery_share": "a battery", "offgrid_share": "no connection"}


def _measure(result: SpiralTables, indicator: str) -> pd.DataFrame:
    return result.feedback[result.feedback.indicator == indicator].set_index("year")


def _of_the_run(result: SpiralTables) -> list[Finding]:
    """Return where the run itself stands, and whatever keeps it from where the curve leads."""
    last = result.yearly.iloc[-1]
    settings = Timeline(result.scenario).at(last.year)
    network = settings.network
    brakes = {
        f"the ceiling, which it reaches in {result.collapse_year}": result.collapse_year,
        "the cap on its yearly rise": network.max_rise_share is not None,
        "the price cap": network.price_cap_years,
        "network.held_level": network.held_level,
    }
    held_by = " and ".join(name for name, acts in brakes.items() if acts)
    detail = f"It is restrained by {held_by}. The verdict does not depend on that." if held_by else ""
    if result.traced and result.traced.households < result.scenario.households:
        detail += " The curve has fewer homes and transformers than the run, and so tends to miss some reinforcement."
    level = 1 + last.network_uplift_share
    return [
        Finding(f"The run itself ends {last.year} at {times(level)} the plain tariff.", detail.strip()),
        *_overshoot(result, level),
        *_late_policy(result),
        *rebate_finding(last, settings),
    ]


def _overshoot(result: SpiralTables, run_level: float) -> list[Finding]:
    """A tariff that could settle may still be thrown past the point of no return."""
    last = result.outlook.iloc[-1]
    if last.verdict not in SETTLING or not run_level > last.peak_level:
        return []
    detail = (
        f"The curve peaks at {times(last.peak_level)}. A sudden shock can throw a tariff that far, and so can making "
        "up a deficit at once (network.correction_share). A cap on its yearly rise lets it approach from below."
    )
    return [Finding("The run has overshot the peak of the curve, so it may not settle after all.", detail)]


def _late_policy(result: SpiralTables) -> list[Finding]:
    """The curve's tariffs are held from the first year, also under rules that a policy later replaces."""
    first_year = result.scenario.start_year
    year = max((policy.from_year for policy in result.scenario.policy), default=first_year)
    if not first_year + _LATE_YEARS <= year <= result.scenario.end_year:
        return []
    detail = (
        "If that policy is meant to keep them, the curve gives it too little credit. Try it from the first year too."
    )
    return [Finding(f"In the curve, homes answer high tariffs for years before the policy of {year} starts.", detail)]


def _of_the_suppliers(result: SpiralTables) -> list[Finding]:
    """The curve is the network's, so a loop in the price of power would not show in it."""
    years = result.gain.year[result.gain.power_to_power >= 1]
    if years.empty:
        return []
    detail = f"In {years.min()} a nudge to it comes back in full within {result.window_years} years, on this one seed."
    return [Finding("The suppliers' price may run away by itself.", detail)]


def spiral_findings(result: SpiralTables) -> list[Finding]:
    """Return the verdict, and the loop's part in prices and in adoption."""
    bill, end = _measure(result, "standard_bill_eur"), result.scenario.end_year
    first, last = bill.iloc[0], bill.iloc[-1]
    rise_eur = last.full - first.full
    part = f", {last.loop / rise_eur:.0%} of the rise" if rise_eur >= 1 and last.loop >= 0.5 else ""
    channels = [f"{euros(last[key])} through the {name}" for key, name in _PARTS.items() if abs(last[key]) >= 0.5]
    shares = {name: _measure(result, indicator).iloc[-1] for indicator, name in _ADOPTION.items()}
    return [
        *([*curve_findings(result.traced), *_of_the_run(result)] if result.traced else [NO_LOOP]),
        *_of_the_suppliers(result),
        Finding(
            f"The loop {'adds' if last.loop > -0.5 else 'takes'} {euros(abs(last.loop))} "
            f"{'to' if last.loop > -0.5 else 'off'} the standard bill in {end}{part}.",
            f"That bill goes from {euros(first.full)} to {euros(last.full)}, and with the feedback cut to "
            f"{euros(last.cut)}." + (f" The difference is {', '.join(channels)}." if channels else ""),
        ),
        Finding(
            f"The loop changes the share of homes with PV by {100 * shares['PV'].loop + 0:+.1f} points in {end}.",
            "With and without it, "
            + "; ".join(f"{percent(row.full)} and {percent(row.cut)} have {name}" for name, row in shares.items())
            + ".",
        ),
        *_of_the_margins(result),
    ]


def _of_the_margins(result: SpiralTables) -> list[Finding]:
    """Only the curve has several seeds."""
    if not result.traced or result.traced.seeds == 1:
        return []
    headline, detail = intervals_finding(result.traced.drawn)
    if result.traced.drawn:
        detail += f" The figures of the run itself are those of draw {result.behaviour.draw.iloc[0]}, not of the fit."
    return [Finding(headline, detail)]


def _curve(curve: Curve, run_level: float) -> Figure:
    """What each level of the network tariff raises against the grid's cost, and where the run stands."""
    figure = figure_of([curve_chart(curve, curve.last_year, run_level)])
    figure.set_figheight(5.2)
    return figure


def _side_by_side(charts: Sequence[Chart]) -> Figure:
    figure = figure_of(charts, columns=len(charts))
    figure.set_figheight(3.9)
    return figure


def _answers(curve: Curve) -> Figure:
    """What homes do at each level of the tariff, and who is left to pay it."""
    return _side_by_side([answers_chart(curve), payers_chart(curve, "income"), payers_chart(curve, "tenure")])


def _outlook(curve: Curve, run_level: pd.Series) -> Figure:
    """By year: the tariff's level beside where it would settle, and the most that it could raise."""
    return _side_by_side(outlook_charts(curve, run_level))


def _gain(result: SpiralTables) -> Figure:
    """The part of a nudge that comes back within the window, by year."""
    gain = result.gain.set_index("year")
    figure, (panel,) = panels(1)
    parts = {"supply": gain.power_to_power, "network": gain.network_to_network, "gain": gain.gain}
    lines(panel, f"Gain within {counted(result.window_years, 'year')}", "part of a nudge that comes back", parts)
    return figure


def _curve_sections(result: SpiralTables) -> list[Section]:
    curve = result.traced
    if not curve:
        return []
    run_level = 1 + result.yearly.set_index("year").network_uplift_share
    levels = ", ".join(f"{level:g}" for level in curve.levels)
    sample = (
        f"It was traced at the levels {levels}, with {curve.households:,} households on {counted(curve.seeds, 'seed')}."
    )
    if curve.seeds > 1:
        sample += (
            f" The band holds all seeds, and each ± is a {CONFIDENCE:.0%} interval. Both cover {covered(curve.drawn)}."
        )
    by_year = (
        "Each year has a curve of its own, as kit gets cheaper and homes have had longer to answer. The run may lag "
        "behind it, since its tariff was lower at first. Where the revenue has no peak, the most that it can raise "
        f"is taken at {times(curve.levels[-1])} the plain tariff."
    )
    return [
        Section("Does the tariff settle?", [METHOD, Image.of(_curve, curve, run_level.iloc[-1]), sample]),
        Section("Who is left to pay?", [Image.of(_answers, curve)]),
        Section("How near is the tipping point?", [by_year, Image.of(_outlook, curve, run_level)]),
    ]


def _with_and_without(result: SpiralTables) -> Figure:
    """Prices and adoption with the loop and with the feedback cut, and the difference by channel."""
    figure, axes = panels(2, 3)
    rows = (("standard_bill_eur", "Standard bill", "euros a year", 1), ("pv_share", "Homes with PV", "%", 100))
    for row, (indicator, title, unit, factor) in enumerate(
        [*rows, ("battery_share", "Homes with a battery", "%", 100)]
    ):
        table = factor * _measure(result, indicator).drop(columns="indicator")
        lines(axes[2 * row], title, unit, {"cut": table.cut, "full": table.full})
        parts = {"energy_tax" if key == "tax" else key: table[key].round(9) for key in (*CHANNELS, "interaction")}
        bars(axes[2 * row + 1], "Due to the loop", "points" if unit == "%" else unit, parts, total=True)
    return figure


def spiral_page(result: SpiralTables) -> Page:
    """Return the report."""
    scenario = result.scenario
    gain = (
        f"In each year, households are shown prices {NUDGE_SHARE:.0%} higher for {result.window_years} years: once "
        "the network's, and once the suppliers'. The gain is how much higher prices then have to be set, over that "
        "nudge. The dark line counts both loops and their crossing. Few households tip in any one year and this is one "
        "seed, so the line is rough, and the verdict does not rest on it."
    )
    cut = (
        "With the feedback cut, prices follow costs as if every home had kept its starting kit and contract. The "
        "standard bill is that of a home without kit, on fixed prices, with the mean demand. Each channel's part is "
        "what it does alone."
    )
    return Page(
        f"The loop in {scenario.name}",
        f"{scenario.description} {scenario.households:,} households, seed {scenario.seed}. Real euros.",
        spiral_findings(result),
        [
            *_curve_sections(result),
            Section("How much is feedback?", [cut, Image.of(_with_and_without, result)]),
            *([Section("How fast is the loop?", [gain, Image.of(_gain, result)])] if len(result.gain) else []),
        ],
        result.warnings,
    )
