"""The charts of a run. Its report and the app both show them."""

from dataclasses import replace

import pandas as pd

from abm.economics.bills import ITEMS, PARTS
from abm.reports.charts.chart import Chart, Mark
from abm.reports.charts.common import SMALLEST_SHOWN_KW, bar_chart, line_chart, scaled
from abm.reports.palette import SERIES
from abm.results.tables import RunTables
from abm.scenario.timeline import Timeline
from abm.technologies import APPLIANCES

GROUPINGS = {"tenure": "by tenure", "income": "by income", "pv": "by PV"}
BURDENS = {
    "network_eur": ("Network charge", "euros a year, without VAT", 1),
    "electricity_cost_eur": ("Full cost", "euros a year", 1),
    "cost_income_share": ("Burden", "full cost, % of income", 100),
}
DAYS = {
    "mean_winter": "Mean winter day",
    "worst_import": "Worst day for import",
    "worst_export": "Worst day for export",
}
_REASONS = ("invested", "payback", "budget", "no_gain", "no_roof", "other")
_KINDS_OF_LOAD = ("household", *(kind.name for kind in APPLIANCES), "battery", "shared", "pv")
_LEAST_UPLIFT_RANGE_PERCENT = (-0.25, 5.0)  # or rounding would look like a spiral


def adoption(results: RunTables) -> Chart:
    """Who has what."""
    yearly = _yearly(results)
    shares = {"pv": yearly.pv_share, "battery": yearly.battery_share, "off_grid": yearly.offgrid_share}
    if yearly.dynamic_share.any():
        shares["dynamic"] = yearly.dynamic_share
    return line_chart("What homes have", "% of homes", _per_cent(shares))


def outcomes(results: RunTables) -> Chart:
    """What stopped those who looked and bought nothing."""
    decisions = results.decisions
    reason = decisions.blocked_by.where(decisions.blocked_by.isin(_REASONS), "other")
    reason = reason.where(decisions.action.isin(["stay", "retire"]), "invested")
    counts = reason.groupby(decisions.year).value_counts().unstack(fill_value=0)
    counts = counts.reindex(index=results.yearly.year, columns=_REASONS, fill_value=0)
    shares = dict(counts / results.scenario.households)
    return bar_chart("Homes that reconsidered, by outcome", "% of homes", _per_cent(shares))


def pv_owners(results: RunTables, grouping: str) -> Chart:
    """The share of each group that has PV."""
    shares = _by_group(results, grouping, "pv_share", 100)
    return line_chart(f"Homes with PV {GROUPINGS[grouping]}", "% of homes", shares)


def appliances(results: RunTables) -> Chart:
    """How heat pumps and cars spread."""
    yearly = _yearly(results)
    shares = {kind.name: yearly[f"{kind.name}_share"] for kind in APPLIANCES}
    if results.scenario.heat_pumps.uptake == "choice":
        timeline = Timeline(results.scenario)
        shares["heat_pump_path"] = pd.Series({year: timeline.value("heat_pumps.share", year) for year in yearly.index})
    return line_chart("What homes have gained", "% of homes", _per_cent(shares))


def power(results: RunTables) -> Chart:
    """What homes use, and what they buy."""
    yearly = _yearly(results)
    power_kwh = {"demand": 1e6 * yearly.demand_gwh, "bought": 1e6 * yearly.import_gwh}
    return line_chart("The homes' power", *scaled("kWh a year", power_kwh))


def transformer_day(results: RunTables, neighbourhood: int, year: int, which: str) -> Chart:
    """One of a neighbourhood's `DAYS`, by kind of load."""
    days, places = results.days, results.neighbourhoods
    day = days[(days.neighbourhood == neighbourhood) & (days.year == year) & (days.day == which)].set_index("hour")
    homes = places.homes[places.neighbourhood == neighbourhood].iloc[0]
    kw = {kind: day[f"{kind}_kw"] / homes for kind in _KINDS_OF_LOAD}
    if "other_kw" in day and day.other_kw.any():  # only a user's own network has any
        kw["other_load"] = day.other_kw / homes
    shown = {kind: values.where(values.abs() > SMALLEST_SHOWN_KW, 0) for kind, values in kw.items()}
    chart = bar_chart(f"{DAYS[which]} in {year}, by hour", "kW a home", shown, total=True)
    return replace(chart, x_kind="hour", x_ticks=tuple(Mark(hour, str(hour)) for hour in range(0, 24, 3)))


def kwh_price(results: RunTables) -> Chart:
    """The price of a kWh, by part."""
    yearly = _yearly(results)
    parts = {part: 100 * yearly[f"{part}_eur_per_kwh"] for part in ("supply", "network", "energy_tax")}
    parts["vat"] = sum(parts.values()) * yearly.vat_share
    return bar_chart("Price of one more kWh, on a fixed contract", "cents per kWh", parts, total=True)


def fixed_charges(results: RunTables) -> Chart:
    """What a connection costs before its first kWh, by part."""
    yearly = _yearly(results)
    parts = {"supply": yearly.supply_fixed_eur, "network": yearly.network_fixed_eur, "rebate": -yearly.tax_rebate_eur}
    parts["vat"] = sum(parts.values()) * yearly.vat_share
    return bar_chart("Fixed charges of a connection", "euros a year", parts, total=True)


def mean_bill(results: RunTables) -> Chart:
    """The mean bill, by part."""
    homes = results.households
    mean = homes.filter(items=[f"{item.name}_eur" for item in ITEMS]).groupby(homes.year).mean()
    columns = {part: [f"{item.name}_eur" for item in ITEMS if item.part == part] for part in PARTS}
    parts = {part: mean.filter(items=columns[part]).sum(axis=1) for part in PARTS}
    return bar_chart("Mean bill of all homes", "euros a year", parts, total=True)


def export_terms(results: RunTables) -> Chart:
    """What export earns and costs."""
    yearly = _yearly(results)
    with_vat = 1 + yearly.vat_share
    terms = {part: 100 * with_vat * yearly[f"{part}_eur_per_kwh"] for part in ("export_pay", "feed_in_charge")}
    terms["wholesale"] = 100 * yearly.wholesale_mean_eur_per_kwh
    return line_chart("Export terms with VAT, and the wholesale price", "cents per kWh", terms)


def burden(results: RunTables, column: str, grouping: str) -> Chart:
    """One of the `BURDENS`, for each group of one of the `GROUPINGS`."""
    name, unit, factor = BURDENS[column]
    return line_chart(f"{name} {GROUPINGS[grouping]}", unit, _by_group(results, grouping, column, factor))


def energy_poverty(results: RunTables, grouping: str) -> Chart:
    """The share of each group whose power and gas take too much of their income."""
    groups = _by_group(results, grouping, "energy_poverty_share", 100)
    groups["all"] = 100 * _yearly(results).energy_poverty_share
    return line_chart(f"Energy poverty {GROUPINGS[grouping]}", "% of homes", groups)


def network_accounts(results: RunTables) -> Chart:
    """The DSO's cost, revenue and deficit."""
    yearly = _yearly(results)
    accounts = {part: yearly[f"network_{part}_eur"] for part in ("cost", "revenue", "deficit")}
    return line_chart("The grid operator's accounts", *scaled("euros", accounts))


def network_uplift(results: RunTables) -> Chart:
    """What the feedback adds to the network tariff."""
    uplift = 100 * _yearly(results).network_uplift_share
    chart = line_chart("Network tariff above its level without feedback", "%", {"uplift": uplift})
    low, high = _LEAST_UPLIFT_RANGE_PERCENT
    return replace(chart, y_range=(min(low, 1.05 * uplift.min()), max(high, 1.05 * uplift.max())))


def transformer_load(results: RunTables) -> Chart:
    """How near the transformers come to their rating."""
    load_share = results.neighbourhoods.transformer_load_share
    return _against_a_limit(results, "Highest transformer load", "% of its rating", load_share, 1)


def voltage_change(results: RunTables) -> Chart:
    """How near the voltages come to their limit."""
    change_share = results.neighbourhoods[["voltage_rise_share", "voltage_drop_share"]].max(axis=1)
    limit_share = results.scenario.grid.voltage_change_share
    return _against_a_limit(results, "Largest change in voltage along a feeder", "%", change_share, limit_share)


def over_limit(results: RunTables) -> Chart:
    """The homes whose grid is over a limit."""
    shares = {"over_limit": _yearly(results).over_limit_share}
    return bar_chart("Homes on a grid that is over a limit", "% of homes", _per_cent(shares))


def reinforcement(results: RunTables) -> Chart:
    """What the DSO invests in the low-voltage grid."""
    spent_eur = {"reinforcement": _yearly(results).reinforcement_eur}
    return bar_chart("Investment in reinforcement", *scaled("euros", spent_eur))


def sharing_homes(results: RunTables) -> Chart:
    """Who shares power."""
    yearly = _yearly(results)
    names = {"trading": "p2p", "pool": "pool", "island": "island", "shared_roof": "shared_pv_owner"}
    shares = {key: yearly[f"{name}_share"] for key, name in names.items() if yearly[f"{name}_share"].any()}
    title = "Homes that trade locally" if len(shares) == 1 else "Homes that share"
    return line_chart(title, "% of homes", _per_cent(shares))


def shared_kit(results: RunTables) -> Chart:
    """The kit that neighbourhoods hold in common or, where there is none, what they trade."""
    yearly = _yearly(results)
    kit = {
        "shared_pv": 1e3 * yearly.shared_pv_mwp,
        "shared_battery": 1e3 * yearly.shared_battery_mwh,
        "dso_battery": 1e3 * yearly.dso_battery_mwh,
    }
    if any(values.any() for values in kit.values()):
        return line_chart("Kit held in common", *scaled("kWp or kWh", kit))
    return line_chart("Power traded between neighbours", *scaled("kWh a year", {"trading": 1e6 * yearly.traded_gwh}))


def outages(results: RunTables) -> Chart:
    """How long homes off the grid are short of power, in the years in which there are any."""
    yearly = _yearly(results)
    hours = yearly.offgrid_unserved_hours.where(yearly.offgrid_share > 0)
    return line_chart("Time short of power, mean per home", "hours a year", {"off_grid": hours})


def backup_use(results: RunTables) -> Chart:
    """How much those homes lean on their backup."""
    yearly = _yearly(results)
    share = yearly.offgrid_backup_share.where(yearly.offgrid_share > 0)
    return line_chart("Their demand met by the backup", "%", {"backup": 100 * share})


def emissions(results: RunTables) -> Chart:
    """The CO2 of the power that homes use."""
    yearly = _yearly(results)
    tonnes = {
        "grid": 1e3 * yearly.grid_co2_kt,
        "backup": 1e3 * yearly.backup_co2_kt,
        "manufacture": 1e3 * yearly.manufacture_co2_kt,
        "export_credit": -1e3 * yearly.export_co2_credit_kt,
    }
    return bar_chart("CO2 of household power", *scaled("tonnes a year", tonnes), total=True)


def _yearly(results: RunTables) -> pd.DataFrame:
    return results.yearly.set_index("year")


def _per_cent(shares: dict[str, pd.Series]) -> dict[str, pd.Series]:
    return {key: 100 * share for key, share in shares.items()}


def _by_group(results: RunTables, grouping: str, column: str, factor: float) -> dict[str, pd.Series]:
    rows = results.who_pays[results.who_pays.grouping == grouping]
    table = rows.pivot(index="year", columns="group", values=column)
    return {group: factor * table[group] for group in SERIES if group in table}


def _against_a_limit(results: RunTables, title: str, unit: str, share: pd.Series, limit_share: float) -> Chart:
    by_year = (100 * share).groupby(results.neighbourhoods.year)
    chart = line_chart(title, unit, {"median": by_year.median(), "worst": by_year.max()})
    return replace(chart, levels=(Mark(100 * limit_share, "Limit"),))
