"""The report of a comparison."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.comparison.memo import MEMO, crowding, grid_figure, memo_html, pool_transfer
from abm.experiments.comparison.tables import NOTICED_EUR, ComparisonTables
from abm.experiments.comparison.wording import GROUPS, INDICATORS, change_of, indicator_table
from abm.experiments.outputs import drawn_in
from abm.reports.intervals import intervals_finding
from abm.reports.page import Image, Page, Section
from abm.reports.style import GREY, cycled, figure_legend, finish, panels
from abm.reports.wording import Finding, euros, signed_euros
from abm.results.intervals import CONFIDENCE, covered

_DRAWN = [
    *("pv_share", "battery_share", "heat_pump_share", "offgrid_share", "network_uplift_share", "mean_bill_eur"),
    *("mean_electricity_cost_eur", "cross_subsidy_eur", "energy_poverty_share", "import_kw_per_home", "grid_need_eur"),
    *("overload_cost_eur", "public_cost_eur", "system_cost_eur", "co2_kt"),
]
_SHORT_TITLES = {"cross_subsidy_eur": "Cross-subsidy", "heat_pump_share": "New heat pumps"}
# These are sums over the years so far, of which a mean says little.
_SO_FAR = ("grid_need_eur", "low_voltage_need_eur", "reinforcement_backlog_eur", "upstream_need_eur")


def difference_table(comparison: ComparisonTables, year: str) -> pd.DataFrame:
    """Return the reference's level and each policy's difference, written out, for a year or for ``mean``."""
    if year == "mean":
        yearly = [name for name in INDICATORS if name not in _SO_FAR]
        return indicator_table(comparison, yearly, year).rename_axis("Mean of all years")
    return indicator_table(comparison, list(INDICATORS), year).rename_axis(f"In {year}")


def comparison_findings(comparison: ComparisonTables) -> list[Finding]:
    """Return who gains under each policy, and what it does to adoption and to the whole."""
    (reference, first), *others = comparison.scenarios.items()
    found = []
    for label, _ in others:
        rows = comparison.differences[comparison.differences.scenario == label].set_index(["indicator", "year"])
        if not rows.difference.any():
            found.append(Finding(f"{label} does not differ from {reference}.", "Every difference is exactly zero."))
            continue

        change = partial(change_of, comparison, label)
        cost = rows.loc["mean_electricity_cost_eur", "mean"]
        effect = f"costs the mean home {euros(abs(cost.difference))} a year {'more' if cost.difference > 0 else 'less'}"
        effect = effect if cost.low > 0 or cost.high < 0 else "costs the mean home no clearly different sum"
        state = rows.loc["state_cost_per_home_eur", "mean"]
        if abs(state.difference) >= 0.5 and (state.low > 0 or state.high < 0):
            verb = "costs" if state.difference > 0 else "earns"
            effect += f", and {verb} the state {euros(abs(state.difference))} a home"
        found.append(Finding(f"Against {reference}, {label} {effect}.", _who(comparison.winners, label)))
        found.append(
            Finding(
                f"Under {label}, total system cost changes by {change('system_cost_eur')} a year.",
                f"The investment that the grid needs by {first.end_year} changes by "
                f"{change('grid_need_eur', first.end_year)}. "
                f"Public support changes by {change('public_cost_eur')} a year, the tax on power by "
                f"{change('tax_revenue_eur')}, and that on gas by {change('heating_shift_tax_eur')}. "
                f"In {first.end_year} the share with PV differs by "
                f"{change('pv_share', first.end_year)}, and that with a battery by "
                f"{change('battery_share', first.end_year)}. {crowding(comparison, label)}".strip(),
            )
        )
        found += pool_transfer(comparison, label)
    return [*found, intervals_finding(comparison.drawn)]


def _who(winners: pd.DataFrame, label: str) -> str:
    groups = winners[winners.scenario == label].set_index("group")
    if groups.empty:
        return ""
    everyone, best, worst = groups.loc["all"], groups.change_eur.idxmin(), groups.change_eur.idxmax()
    return (
        f"{everyone.winner_share:.0%} of homes gain and {everyone.loser_share:.0%} lose. The group that fares best is "
        f"“{GROUPS[str(best)]}” ({signed_euros(groups.change_eur[best])} a year), and worst “{GROUPS[str(worst)]}” "
        f"({signed_euros(groups.change_eur[worst])})."
    )


def _paths(comparison: ComparisonTables) -> Figure:
    """Each policy's difference from the reference by year, with its interval."""
    figure, axes = panels(3, 5)
    figure.set_figheight(12)
    rows = comparison.differences[comparison.differences.year != "mean"].astype({"year": int})
    for panel, name in zip(axes, _DRAWN, strict=True):
        label, *_, unit, factor = INDICATORS[name]
        size, unit = drawn_in(unit, factor * rows.difference[rows.indicator == name])
        factor *= size
        for number, (policy, own) in enumerate(rows[rows.indicator == name].groupby("scenario", sort=False)):
            look = cycled(number)
            panel.fill_between(own.year, factor * own.low, factor * own.high, color=look["color"], alpha=0.2, lw=0)
            panel.plot(
                own.year, factor * own.difference, lw=2, label=policy, marker="o" if len(own) < 3 else "", **look
            )
        panel.axhline(0, color=GREY, lw=0.8, zorder=1)
        finish(panel, _SHORT_TITLES.get(name, label), unit)
    figure_legend(figure, axes[0])
    return figure


def _groups(comparison: ComparisonTables) -> Figure:
    """The change in yearly cost for each group, and the share of it that loses."""
    figure, (left, right) = panels(2)
    order = [key for key in GROUPS if key in set(comparison.winners.group)]
    policies = comparison.winners.groupby("scenario", sort=False)
    figure.set_figheight(5.6 + 1.4 * len(policies))
    for number, (policy, own) in enumerate(policies):
        own, height = own.set_index("group").reindex(order), 0.8 / len(policies)
        places = np.arange(len(order)) - 0.4 + height * (number + 0.5)
        colour = cycled(list(comparison.scenarios).index(str(policy)) - 1)["color"]
        left.barh(places, own.change_eur, height, xerr=own.high - own.change_eur, color=colour, label=policy)
        right.barh(places, 100 * own.loser_share, height, color=colour)
    for panel, title, unit in (
        (left, "Change in full cost", "euros a year"),
        (right, "Homes that lose", "% of the group"),
    ):
        panel.set(title=title, xlabel=unit, ylim=(len(order) - 0.5, -0.5))
        panel.set_yticks(range(len(order)), [GROUPS[key] if panel is left else "" for key in order])
        panel.grid(axis="y", visible=False)
        panel.grid(axis="x")
    right.set_xlim(0, 100)
    figure_legend(figure, left)
    return figure


def comparison_page(comparison: ComparisonTables) -> Page:
    """Return the report."""
    reference, first = next(iter(comparison.scenarios.items()))
    named = [
        f"{label}: {scenario.description}" for label, scenario in comparison.scenarios.items() if scenario.description
    ]
    named += [f"All ran with {keyword}={name}, which no file holds." for keyword, name in comparison.own_code.items()]
    grid = (
        "The need for investment counts the works that were built and those that wait for builders, below the "
        f"transformers and above them. The file {MEMO} beside this report sets the grid and who pays on one page."
    )
    sections = [
        Section("The grid", [grid, Image.of(grid_figure, comparison)]),
        Section(
            "Differences",
            [
                f"The first column is the level under {reference}. The others are differences from it, each with its "
                f"{CONFIDENCE:.0%} interval over the seeds. That interval covers {covered(comparison.drawn)}.",
                difference_table(comparison, "mean"),
                difference_table(comparison, str(first.end_year)),
                Image.of(_paths, comparison),
            ],
        ),
    ]
    if len(comparison.winners):
        text = (
            "Each home is set against itself. Its full cost holds its bill and its own kit, as the mean of all "
            f"years, and it gains or loses when that moves by more than {euros(NOTICED_EUR)}. What the state pays or "
            f"forgoes is charged to nobody here. Homes that gain kit are those that do so under {reference}."
        )
        sections.append(Section("Winners and losers", [text, Image.of(_groups, comparison)]))
    sections.append(Section("The scenarios", [*named, "The files beside this report hold every setting of each."]))
    return Page(
        comparison.title,
        comparison.about,
        comparison_findings(comparison),
        sections,
        comparison.warnings,
        beside={MEMO: memo_html(comparison)},
    )
