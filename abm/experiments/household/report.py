"""One home's report and its folder."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from abm.experiments.household import figures
from abm.experiments.household.answer import Answer
from abm.experiments.household.findings import assumptions, best, findings, payback, purchase
from abm.inputs.tables import shipped_figures
from abm.reports.page import Image, Page, Section, save_page
from abm.reports.story import bill_lines
from abm.reports.wording import cents, euros
from abm.scenario.settings import PRICE_YEAR
from abm.scenario.timeline import Timeline
from abm.textfile import read_bytes

_PRICES = {
    "supply_eur_per_kwh": "Supply",
    "energy_tax_eur_per_kwh": "Energy tax",
    "export_pay_eur_per_kwh": "Export pay",
    "feed_in_charge_eur_per_kwh": "Feed-in charge",
}


def save(answer: Answer, path: Path, warnings: Sequence[str] = ()) -> Path:
    """Write the report and its tables."""
    measured, scenario = answer.measured, answer.scenario
    about = (
        f"{measured.path.name}, {measured.first_day:%Y-%m-%d} to {measured.last_day:%Y-%m-%d}, under {scenario.name}. "
        f"Money is in euros of {PRICE_YEAR}, with VAT unless stated. These are estimates, not a quote."
    )
    timezone = shipped_figures(scenario.country, "climate")["timezone"]
    assumed = pd.DataFrame({"": assumptions(answer)})
    nets_network = Timeline(scenario).value("network.netted_share", scenario.start_year) > 0
    sections = [
        Section(
            "The bill", [Image.of(figures.meter, measured.hours, timezone), *_bill_tables(answer.bills, nets_network)]
        ),
        _buying(answer),
        *_leaving(answer),
        Section("What was assumed", [assumed]),
    ]
    tables = {"bills": answer.bills, "offers": answer.offers.reset_index(names="offer"), "off_grid": answer.off_grid}
    hashes = answer.input_sha256 | {str(measured.path): hashlib.sha256(read_bytes(measured.path)).hexdigest()}
    shown = list(warnings)
    for file in sorted(hashes, key=len, reverse=True):  # a report is passed on, and the user's folders need not be
        shown = [text.replace(file, Path(file).name) for text in shown]
    page = Page("One home's options", about, findings(answer), sections, shown)
    home = {"pv_kwp": answer.behind.pv_kwp, "roof_m2": answer.roof_m2, "orientation": answer.orientation}
    facts = {"home": home, "input_sha256": hashes, "warnings": list(warnings)}
    return save_page(path, "household", page, tables, [scenario], **facts)


def _bill_tables(bills: pd.DataFrame, nets_network: bool) -> list[pd.DataFrame | str]:
    bills = bills.assign(electricity_cost_eur=0.0)
    columns = {f"{row.year}, {row.contract}": row for row in bills.itertuples()}
    # The items that any of the bills has, in their order, without the full cost that follows them.
    *labels, _ = bill_lines(bills.filter(like="_eur").abs().max())
    items = pd.DataFrame({name: bill_lines(row) for name, row in columns.items()}, labels)
    shown = list(_PRICES.items())[: None if bills.export_kwh.any() else 2]
    prices = {name: {label: cents(getattr(row, key)) for key, label in shown} for name, row in columns.items()}
    netted = [name for name, row in columns.items() if row.net_metering_share and row.export_kwh]
    for name in netted:
        if abs(columns[name].export_pay_eur) < 0.5:
            prices[name][_PRICES["export_pay_eur_per_kwh"]] = "netted"
    netting = (
        "Under net metering, export is taken off the import, which lowers the supply and energy tax in the bill. A "
        "fixed contract pays only for export beyond that."
    )
    if nets_network:
        netting += " Here it also lowers the network's charge per kWh."
    return [
        items.fillna(euros(0)).rename_axis("A year's bill"),
        pd.DataFrame(prices).rename_axis("Mean price of a kWh, without VAT"),
        *[netting] * bool(netted),
    ]


def _figures(answer: Answer, offer: pd.Series) -> dict[str, str]:
    return {
        "Price": euros(offer.investment_eur),
        "First year's saving": euros(offer.first_year_saving_eur),
        "Net present value": euros(offer.npv_eur),
        "Payback": payback(offer, answer.scenario.behaviour.horizon_years),
    }


def _buying(answer: Answer) -> Section:
    offers, tables, behaviour = answer.offers[answer.offers.connected], [], answer.scenario.behaviour
    for contract, own in offers.groupby("contract", sort=False):
        kinds = own.groupby([own.battery_kwh > 0, own.added_pv_kwp > 0])
        tops = [best(kind) for buys, kind in kinds if any(buys)]
        rows = {purchase(top): _figures(answer, top) for top in tops}
        tables.append(pd.DataFrame(rows).T.rename_axis(f"The best of each kind, {contract}"))
    text = (
        "Each size is run through the home's own hours, and valued against buying nothing on the same contract. The "
        f"net present value is what {behaviour.horizon_years} years of savings are worth today, less the price. Above "
        f"zero, the purchase beats money that earns {behaviour.discount_rate:.1%} a year above inflation. Savings are "
        "after upkeep. Payback leaves out interest and that kit wears out, so a system can pay back and still lose."
    )
    return Section("PV and a battery", [text, Image.of(figures.values, offers), *tables])


def _leaving(answer: Answer) -> list[Section]:
    offers = answer.offers[~answer.offers.connected]
    if offers.empty:
        return []
    years = answer.off_grid.groupby("offer").sum()
    least_gas = best(offers[years.fuel_eur.round() == years.fuel_eur.round().min()])
    ways = {"The cheapest": best(offers)} | (
        {"With the least gas": least_gas} if least_gas.name != best(offers).name else {}
    )
    columns = {}
    for name, offer in ways.items():
        year = years.loc[offer.name]
        columns[name] = {
            "PV in all": f"{offer.pv_kwp:.1f} kWp",
            "Battery": f"{offer.battery_kwh:.1f} kWh",
            "Gas generator": f"{offer.backup_kw:.1f} kW",
            "Its part of demand": f"{year.backup_kwh / year.demand_kwh:.0%}",
            "Gas a year": euros(year.fuel_eur),
            "Hours a year short of power": f"{year.unserved_hours:.0f}",
            **_figures(answer, offer),
        }
    months = {name: answer.off_grid[answer.off_grid.offer == offer.name] for name, offer in ways.items()}
    text = (
        "Off the grid there is no bill, and no tax rebate either. A generator covers what sun and battery cannot. The "
        "price includes the fee for leaving, and the values are against staying on a fixed contract."
    )
    return [Section("Leaving the grid", [text, Image.of(figures.off_grid, months), pd.DataFrame(columns)])]
