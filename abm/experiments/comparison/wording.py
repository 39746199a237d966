"""How a comparison names its indicators and groups, and writes their differences."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from abm.experiments.comparison.tables import ComparisonTables
from abm.reports.palette import SERIES
from abm.reports.wording import euros, percent


class Indicator(NamedTuple):
    """How one is written, and drawn."""

    label: str
    level: Callable[[float], str]
    change: Callable[[float, float], str]  # of a difference and half of its interval
    unit: str
    factor: float = 1


def _with_margin(value: float, margin: float, digits: int, unit: str, currency: str = "") -> str:
    """Both get one unit, so that they can be compared. A difference that rounds to zero gets no sign."""
    sign = "" if round(value, digits) == 0 else "+" if value > 0 else "-"
    return f"{sign}{currency}{abs(value):,.{digits}f} ± {margin:,.{digits}f} {unit}".strip()


def euros_change(value_eur: float, margin_eur: float) -> str:
    """Write a difference in money with half of its interval."""
    largest_eur = max(abs(value_eur), margin_eur)
    if largest_eur >= 1e9:
        return _with_margin(value_eur / 1e9, margin_eur / 1e9, 1 if margin_eur >= 1e8 else 2, "bn", "€")
    if largest_eur >= 1e6:
        return _with_margin(value_eur / 1e6, margin_eur / 1e6, 0 if largest_eur >= 1e7 else 1, "m", "€")
    return _with_margin(value_eur, margin_eur, 0, "", "€")


def _tonnes(kt: float) -> str:
    return f"{kt:,.0f} kt" if abs(kt) >= 10 else f"{1000 * kt:z,.0f} t"


def _tonnes_change(value_kt: float, margin_kt: float) -> str:
    if max(abs(value_kt), margin_kt) >= 10:
        return _with_margin(value_kt, margin_kt, 0, "kt")
    return _with_margin(1000 * value_kt, 1000 * margin_kt, 0, "t")


def _share(label: str) -> Indicator:
    return Indicator(
        label, percent, lambda share, margin: _with_margin(100 * share, 100 * margin, 1, "pt"), "points", 100
    )


def _euros(label: str, unit: str = "euros a year") -> Indicator:
    return Indicator(label, euros, euros_change, unit)


def _power(label: str) -> Indicator:
    return Indicator(label, "{:.2f} kW".format, lambda kw, margin: _with_margin(kw, margin, 2, "kW"), "kW")


INDICATORS = {
    "pv_share": _share("Homes with PV"),
    "battery_share": _share("Homes with a battery"),
    "heat_pump_share": _share("Homes that gained a heat pump"),
    "offgrid_share": _share("Homes off the grid"),
    "network_uplift_share": _share("Uplift of the network tariff"),
    "mean_bill_eur": _euros("Mean bill"),
    "mean_electricity_cost_eur": _euros("Mean full cost"),
    "cross_subsidy_eur": _euros("Cross-subsidy from a home without PV"),
    "energy_poverty_share": _share("Energy poverty"),
    "import_kw_per_home": _power("Peak import per home"),
    "busy_import_kw_per_home": _power("Peak import per home, busiest tenth of transformers"),
    "joint_peak_kw_per_home": _power("Joint peak of all transformers, per home"),
    "export_kw_per_home": _power("Peak export per home"),
    "grid_need_eur": _euros("Grid investment needed", "euros"),
    "low_voltage_need_eur": _euros("… in low voltage", "euros"),
    "reinforcement_backlog_eur": _euros("… of which still waits for builders", "euros"),
    "upstream_need_eur": _euros("… above the transformers", "euros"),
    "overload_cost_eur": _euros("Harm of overload"),
    "public_cost_eur": _euros("Public support"),
    "tax_revenue_eur": _euros("Tax on power, less the rebate"),
    "heating_shift_tax_eur": _euros("Tax on the gas of extra boilers"),
    "state_cost_per_home_eur": _euros("Cost to the state, per home"),
    "network_deficit_eur": _euros("Grid operator's deficit", "euros"),
    "network_owners_loss_eur": _euros("Loss of the grid's owners under a price cap", "euros"),
    "system_cost_eur": _euros("Total system cost"),
    "co2_kt": Indicator("CO2", _tonnes, _tonnes_change, "tonnes a year", 1000),
}
_BY_PALETTE = (
    *("all", "owner", "social_renter", "private_renter", *(f"quintile_{number}" for number in range(1, 6))),
    *("small_user", "middle_user", "large_user"),
)
GROUPS = {key: SERIES[key][0] for key in _BY_PALETTE} | {
    "flat": "Flats",
    "row": "Terraced houses",
    "semi_detached": "Semi-detached houses",
    "detached": "Detached houses",
    "with_pv": "With PV at the start",
    "without_pv": "Without PV at the start",
    "with_battery": "With a battery at the end",
    "without_battery": "Without a battery at the end",
    "with_heat_pump": "That gain a heat pump",
    "without_heat_pump": "That gain no heat pump",
    "with_car": "That gain an electric car",
    "without_car": "That gain no electric car",
    "in_pool": "In a pool at the end",
    "outside_pool": "Outside a pool",
}


def difference_of(comparison: ComparisonTables, scenario: str, indicator: str, year: object = "mean") -> Any:
    """Return one row of the differences."""
    rows = comparison.differences
    return rows[(rows.scenario == scenario) & (rows.indicator == indicator) & (rows.year == str(year))].iloc[0]


def change_of(comparison: ComparisonTables, scenario: str, indicator: str, year: object = "mean") -> str:
    """Write one difference with its interval."""
    row = difference_of(comparison, scenario, indicator, year)
    return INDICATORS[indicator].change(row.difference, row.high - row.difference)


def indicator_table(comparison: ComparisonTables, indicators: list[str], year: object) -> pd.DataFrame:
    """Return the reference's level and each policy's difference, written out, for a year or for ``mean``."""
    _, *policies = comparison.scenarios
    table = {}
    for name in indicators:
        level = INDICATORS[name].level(difference_of(comparison, policies[0], name, year).reference)
        table[INDICATORS[name].label] = [level, *(change_of(comparison, policy, name, year) for policy in policies)]
    return pd.DataFrame.from_dict(table, orient="index", columns=list(comparison.scenarios))


def cost_change_of(group: Any) -> str:
    """Write the change in full cost of one row of the winners."""
    return euros_change(group.change_eur, group.high - group.change_eur)
