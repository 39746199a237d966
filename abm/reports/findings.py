"""A run's findings in plain words, and its key figures. The report and the terminal share them."""

from typing import Any

import pandas as pd

from abm.reports.local_findings import local_findings
from abm.reports.spiral_finding import spiral_findings
from abm.reports.wording import Finding, cents, euros, in_units, percent
from abm.results.tables import RunTables

_NOTABLE_CURTAILED_SHARE = 0.05


KEY_FIGURES = {
    "pv_share": ("Homes with PV", percent),
    "battery_share": ("Homes with a battery", percent),
    "heat_pump_share": ("Homes that gained a heat pump", percent),
    "car_share": ("Homes that gained an electric car", percent),
    "p2p_share": ("Homes that trade locally", percent),
    "offgrid_share": ("Homes off the grid", percent),
    "pv_mwp": ("PV on homes", lambda mwp: in_units(1e3 * mwp, "Wp")),
    "retail_eur_per_kwh": ("Price of one more kWh", cents),
    "network_fixed_eur": ("Fixed network fee, without VAT", euros),
    "mean_bill_eur": ("Mean bill", euros),
    "mean_electricity_cost_eur": ("Mean full cost, with own kit", euros),
    "energy_poverty_share": ("Homes in energy poverty", percent),
    "cross_subsidy_eur": ("Paid by a home without PV for those with it", euros),
    "public_cost_eur": ("Public support", euros),
    "network_deficit_eur": ("Grid operator's deficit", euros),
}


def key_figures(results: RunTables) -> tuple[list[int], dict[str, list[str]]]:
    """Return a few years, and the main indicators in each, written out."""
    yearly = results.yearly.set_index("year")
    first, last = int(yearly.index[0]), int(yearly.index[-1])
    years = sorted({first, last, *(year for year in yearly.index if year % 10 == 0 and last - first <= 50)})
    return years, {
        label: [write(yearly.loc[year, column]) for year in years] for column, (label, write) in KEY_FIGURES.items()
    }


def findings(results: RunTables) -> list[Finding]:
    """Return what a reader should know first, the spiral before all else."""
    yearly = results.yearly
    first, last = yearly.iloc[0], yearly.iloc[-1]

    def change(column: str, write: Any) -> str:
        end = f"{write(last[column])} in {last.year}"
        return f"is {end}" if len(yearly) == 1 else f"goes from {write(first[column])} in {first.year} to {end}"

    curtailed = []
    if last.curtailed_gwh > _NOTABLE_CURTAILED_SHARE * last.pv_gwh > 0:
        headline = f"In {last.year}, {last.curtailed_gwh / last.pv_gwh:.0%} of the homes' PV output is curtailed."
        cause = "Export stops at a limit and whenever it would cost money, and off the grid a surplus is lost."
        curtailed = [Finding(headline, cause)]
    off_grid = Finding("No home is off the grid at the end.", "")
    if last.offgrid_share > 0:
        off_grid = Finding(
            f"{percent(last.offgrid_share).capitalize()} of homes are off the grid in {last.year}.",
            f"Their gas backup meets {last.offgrid_backup_share:.0%} of their demand, and they are short of power "
            f"for {last.offgrid_unserved_hours:.0f} hours a year on average.",
        )
    electrified = []
    if last.heat_pump_share or last.car_share:
        electrified = [
            Finding(
                f"By {last.year}, {percent(last.heat_pump_share)} of homes have gained a heat pump and "
                f"{percent(last.car_share)} an electric car.",
                f"The homes' demand {change('demand_gwh', _energy)}. That raises the bill, and spares gas and petrol. "
                f"The transformers' peak import {change('import_kw_per_home', '{:.1f} kW a home'.format)}.",
            )
        ]
    return [
        *spiral_findings(results),
        Finding(
            f"The share of homes with PV {change('pv_share', percent)}.",
            f"The share with a battery {change('battery_share', percent)}. "
            f"The power that homes buy from suppliers {change('import_gwh', _energy)}.",
        ),
        *electrified,
        *curtailed,
        off_grid,
        Finding(
            f"The mean bill {change('mean_bill_eur', euros)}.",
            f"Counting what homes spend on their own kit, the cost {change('mean_electricity_cost_eur', euros)}. "
            f"The grid's cost, mostly an input, {change('network_cost_eur', euros)}.",
        ),
        *_who_pays(results.who_pays[results.who_pays.year == last.year].set_index("group"), last.year),
        Finding(
            f"Energy poverty {change('energy_poverty_share', percent)}.",
            f"That is the share of homes that spend more than {results.scenario.indicators.poverty_income_share:.0%} "
            "of their income on power and gas, with incomes held constant.",
        ),
        *local_findings(results),
    ]


def _energy(gwh: float) -> str:
    return in_units(1e6 * gwh, "Wh")


def _who_pays(groups: pd.DataFrame, year: int) -> list[Finding]:
    """Compare the groups that exist: a tiny sample may lack some."""
    if not {"with_pv", "without_pv", "quintile_1", "quintile_5"} <= set(groups.index):
        return []
    network, burden = groups.network_eur, groups.cost_income_share
    return [
        Finding(
            f"In {year} power takes {percent(burden['quintile_1'])} of income in the poorest fifth of homes, and "
            f"{percent(burden['quintile_5'])} in the richest.",
            f"A home without PV pays {euros(network['without_pv'])} for the network, and one with PV "
            f"{euros(network['with_pv'])}, before VAT.",
        )
    ]
