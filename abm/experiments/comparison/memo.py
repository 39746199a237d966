"""One page for a memo: the grid, the whole and who pays, for all policies side by side."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from abm import __version__
from abm.experiments.comparison.tables import ComparisonTables
from abm.experiments.comparison.wording import GROUPS, cost_change_of, difference_of, indicator_table
from abm.experiments.outputs import drawn_in
from abm.reports.page import Image, render
from abm.reports.palette import GREY
from abm.reports.style import cycled, figure_legend, finish, panels
from abm.reports.wording import Finding, euros
from abm.results.intervals import CONFIDENCE, covered
from abm.scenario.timeline import Timeline

MEMO = "memo.html"
_OF_THE_GRID = [
    *("grid_need_eur", "low_voltage_need_eur", "reinforcement_backlog_eur", "upstream_need_eur"),
    *("import_kw_per_home", "busy_import_kw_per_home", "joint_peak_kw_per_home"),
]
_OF_THE_HOMES = ["network_uplift_share", "cross_subsidy_eur", "battery_share", "heat_pump_share", "offgrid_share"]
_OF_THE_WHOLE = ["system_cost_eur", "overload_cost_eur", "state_cost_per_home_eur", "co2_kt"]
_OWNERS = "network_owners_loss_eur"
_PAYERS = (
    *("all", "quintile_1", "quintile_5", "social_renter", "flat", "detached"),
    *("with_pv", "with_battery", "with_heat_pump", "with_car", "in_pool", "outside_pool"),
)


def memo_html(comparison: ComparisonTables) -> str:
    """Return the page. With up to four scenarios it prints on one sheet of A4."""
    reference, first = next(iter(comparison.scenarios.items()))
    end = first.end_year
    owners = [_OWNERS] if comparison.runs[_OWNERS].any() else []
    parts = {
        f"The grid, by {end}": indicator_table(comparison, [*_OF_THE_GRID, *owners], end),
        f"The tariff and the homes, in {end}": indicator_table(comparison, _OF_THE_HOMES, end),
        "The whole, in the mean year": indicator_table(comparison, _OF_THE_WHOLE, "mean"),
        "Who pays: the change in a home's full cost, in the mean year": _payers(comparison),
    }
    limits = (
        f"The first column is the level under {reference}, and the others are differences from it. Each ± is a "
        f"{CONFIDENCE:.0%} interval over the seeds, each of which draws other homes and transformers. It covers "
        f"{covered(comparison.drawn)}. "
        "A home's full cost holds its bill, its own kit, lost comfort and any shift in heating. The "
        "state's cost is its support, less the tax on power and on the gas of extra boilers. "
        f"Homes that gain kit are those that do so under {reference}."
    )
    return render(
        "memo.html.j2",
        title=comparison.title,
        about=comparison.about,
        findings=[finding for label in list(comparison.scenarios)[1:] for finding in _in_short(comparison, label)],
        columns=list(comparison.scenarios),
        parts={title: table for title, table in parts.items() if len(table)},
        image=Image.of(grid_figure, comparison),
        limits=limits,
        warnings=comparison.warnings,
        version=__version__,
    )


def _in_short(comparison: ComparisonTables, label: str) -> list[Finding]:
    """Say only what the seeds can tell."""
    end = next(iter(comparison.scenarios.values())).end_year

    def moves(indicator: str, year: object, what: str) -> str | None:
        row = difference_of(comparison, label, indicator, year)
        if row.low <= 0 <= row.high:
            return None
        return f"{'raises' if row.difference > 0 else 'lowers'} {what} by {euros(abs(row.difference))}"

    grid = moves("grid_need_eur", end, "the investment that the grid needs")
    if grid is None:
        above = moves("upstream_need_eur", end, "the investment above the transformers")
        below = moves("low_voltage_need_eur", end, "the investment in low voltage")
        part = " and ".join(filter(None, [above, below]))
        grid = f"{part}, but the seeds cannot tell what it does to the whole grid" if part else None
    grid = grid or "makes no clear difference to the investment that the grid needs"
    whole = moves("system_cost_eur", "mean", "the yearly system cost")
    whole = whole or "makes no clear difference to the system cost"
    owners = moves(_OWNERS, end, "the loss of the grid's owners")
    sentences = [f"With the grid counted, it {whole}.", owners and f"It {owners}.", crowding(comparison, label)]
    return [Finding(f"{label} {grid}.", " ".join(filter(None, sentences))), *pool_transfer(comparison, label)]


def crowding(comparison: ComparisonTables, label: str) -> str:
    """Name the assumption behind it, if a time-of-use tariff clearly raises the peak."""
    scenario = comparison.scenarios[label]
    last = Timeline(scenario).at(scenario.end_year)
    is_timed = last.network.time_of_use_share.at(scenario.end_year) > 0
    peak = difference_of(comparison, label, "import_kw_per_home", scenario.end_year)
    if not (is_timed and last.battery.grid_charging and peak.low > 0):
        return ""
    return "Its higher peak assumes that batteries charge from the grid in the cheap hours (battery.grid_charging)."


def pool_transfer(comparison: ComparisonTables, label: str) -> list[Finding]:
    """Return what those outside a pool pay for those in one, if either scenario has pools."""
    groups = comparison.winners[comparison.winners.scenario == label].set_index("group")
    if not {"in_pool", "outside_pool"} <= set(groups.index):
        return []
    inside, outside = groups.loc["in_pool"], groups.loc["outside_pool"]
    end = comparison.scenarios[label].end_year

    def pays(group: pd.Series) -> str:
        change_eur = group.last_network_change_eur
        return f"{euros(abs(change_eur))} {'more' if change_eur > 0 else 'less'}"

    return [
        Finding(
            f"Under {label}, a home outside a pool pays the grid operator {pays(outside)} in {end}, and one in a "
            f"pool {pays(inside)}.",
            f"Pools hold {inside.homes_share:.0%} of homes. They also pay for their own cables, so over all years "
            f"their full cost changes by {cost_change_of(inside)} a year, and that of "
            f"the others by {cost_change_of(outside)}.",
        )
    ]


def _payers(comparison: ComparisonTables) -> pd.DataFrame:
    winners = comparison.winners
    written = [cost_change_of(row) for row in winners.itertuples()]
    table = winners.assign(written=written).pivot(index="group", columns="scenario", values="written")
    shown = [group for group in _PAYERS if group in table.index]
    return table.reindex(index=shown, columns=list(comparison.scenarios)).astype(object).fillna("").rename(index=GROUPS)


def grid_figure(comparison: ComparisonTables) -> Figure:
    """For each scenario: the mean winter day at the end, the transformers' peak, and the investment needed."""
    figure, (day, peak, need) = panels(3)
    figure.set_figheight(2.9)
    end = next(iter(comparison.scenarios.values())).end_year
    factor, unit = drawn_in("euros", 10 * comparison.runs.grid_need_eur)
    for number, label in enumerate(comparison.scenarios):
        look: dict[str, Any] = cycled(number - 1) if number else {"color": GREY}
        look |= {"lw": 2, "label": label}
        years = comparison.runs[comparison.runs.scenario == label].groupby("year")
        hours = comparison.winter_day[comparison.winter_day.scenario == label]
        day.plot(hours.hour, hours.kw_per_home, **look)
        look["marker"] = "o" if len(years) < 3 else ""
        peak.plot(years.import_kw_per_home.mean(), **look)
        need.plot(factor * years.grid_need_eur.mean(), **look)
    finish(day, f"The mean winter day in {end}", "kW a home")
    finish(peak, "Transformers' peak import", "kW a home")
    finish(need, "Grid investment needed so far", unit)
    day.set_xticks(range(0, 24, 6), [f"{hour}:00" for hour in range(0, 24, 6)])
    for panel in (day, peak, need):
        panel.set_ylim(bottom=min(panel.dataLim.y0, 0))
    figure_legend(figure, day)
    return figure
