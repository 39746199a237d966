"""The home's bills, its offers, and life off the grid. ``docs/household.md`` gives the method."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import ratio
from abm.clock import month_edges
from abm.economics.appraisal import npv_eur, payback_years
from abm.economics.bills import Usage, itemised_bill_eur
from abm.energy.dispatch import simulate_homes
from abm.errors import InputError
from abm.experiments.household.measured import (
    Behind,
    Measured,
    behind_meter,
    pv_size_kwp,
    read_measured,
    sunny_days_matched,
    with_pv_running,
)
from abm.experiments.household.stage import Backdrop, Stage, staged
from abm.inputs.tables import shipped_figures, shipped_table
from abm.scenario.files import MeterOptions
from abm.scenario.settings import Scenario
from abm.technologies.backup import own_gas_m3_per_kwh
from abm.technologies.pv import PV
from abm.technologies.systems import lifetime_share, lifetime_systems
from abm.year.choose.offers import yearly_offers
from abm.year.choose.running_costs import Memos
from abm.year.conditions.hours import Hours
from abm.year.operate.readings import monthly_peak_kw

CONTRACTS = ("fixed", "dynamic")


class Known(NamedTuple):
    """What the owner knows beyond the meter. The rest is estimated."""

    pv_kwp: float | None = None
    roof_m2: float | None = None
    orientation: str | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """All that the report tells."""

    scenario: Scenario
    known: Known
    measured: Measured
    behind: Behind
    orientation: str
    roof_m2: float
    days_reordered: bool
    bills: pd.DataFrame  # by year and contract
    offers: pd.DataFrame
    off_grid: pd.DataFrame  # by offer and month
    input_sha256: dict[str, str]


def answer(path: Path, scenario: Scenario, known: Known, reading: MeterOptions | None = None) -> Answer:
    """Work out the options of the home whose meter this is."""
    roofs = shipped_table(scenario.country, "roofs")
    planes = roofs.orientation.tolist()
    orientation = known.orientation or planes[np.lexsort((-roofs.house_share, abs(roofs.azimuth_deg - 180)))[0]]
    if orientation not in planes:
        raise InputError(f"--orientation must be one of {', '.join(planes)}, got {orientation!r}.")
    measured = read_measured(path, reading, shipped_figures(scenario.country, "climate")["timezone"])

    market, plane = Backdrop.of(scenario), planes.index(orientation)
    sun_kwh_per_kwp = lifetime_share(scenario, PV) * market.sample.library.profiles.pv_kwh_per_kwp[plane].astype(float)
    reordered = measured.exports and not (scenario.prices.file or _has_own_sun(market, measured))
    pv_kwp = pv_size_kwp(measured, sun_kwh_per_kwp, known.pv_kwp)
    billed, running = (
        year._replace(hours=sunny_days_matched(year.hours, sun_kwh_per_kwp)) if reordered else year
        for year in (measured, with_pv_running(measured, pv_kwp * sun_kwh_per_kwp))
    )
    behind = behind_meter(running, sun_kwh_per_kwp, pv_kwp)
    roof_m2 = _roof_m2(market, known, behind.pv_kwp / scenario.pv.kwp_per_m2)

    bills, offers, stages = [], [], {}
    for year, now in market.conditions.items():
        for contract in CONTRACTS if now.settings.supply.dynamic_contracts else ("fixed",):
            stages[year, contract] = stage = staged(market, behind, plane, roof_m2, year, contract == "dynamic")
            ahead = _years_to_wait(stage) if year > scenario.start_year else 0
            bills.append({"year": year + ahead, "contract": contract, **_bill(stage, billed.hours, ahead)})
            if year > scenario.start_year:
                offers.append(_offers(stage, running.hours).assign(contract=contract))
    table = pd.concat(offers, ignore_index=True)
    table = table[table.connected | (table.contract == "fixed")].reset_index(drop=True)
    months = _off_grid(stages[scenario.start_year + 1, "fixed"], table[~table.connected])
    hashes = market.series.input_sha256
    return Answer(
        scenario, known, measured, behind, orientation, roof_m2, reordered, pd.DataFrame(bills), table, months, hashes
    )


def _has_own_sun(market: Backdrop, measured: Measured) -> bool:
    """Tell whether the weather is that of the very days that were measured."""
    years = {measured.first_day.year, measured.last_day.year, *market.series.weather.times[24:-24].year}
    return bool(market.scenario.weather.file) and len(years) == 1


def _roof_m2(market: Backdrop, known: Known, covered_m2: float) -> float:
    """Without a figure, the home has the roof of the median owner-occupied house. It always holds its own panels."""
    homes = market.sample.homes
    houses = homes.roof_m2[homes.owned & np.asarray(homes.dwelling != "flat") & (homes.roof_m2 > 0)]
    if known.roof_m2 is None and not len(houses):
        raise InputError("the sample has no owner-occupied house whose roof could stand for this one. Give --roof-m2.")
    return max(float(np.median(houses).round()) if known.roof_m2 is None else known.roof_m2, covered_m2)


def _years_to_wait(stage: Stage) -> int:
    """Return how soon net metering is known to be over, or zero if it stays."""
    customers = stage.view.customers
    shares = [
        stage.now.tariffs.of(customers, ahead).terms.net_metering_share[0]
        for ahead in range(len(stage.now.tariffs.quotes))
    ]
    return shares.index(0) if 0 in shares else 0


def _usage(stage: Stage, import_kwh: pd.Series, export_kwh: pd.Series) -> Usage:
    on_import, on_export = stage.view.last.hours.weights()
    drawn, fed = import_kwh.to_numpy(), export_kwh.to_numpy()
    hourly = Hours.read(on_import @ drawn, on_export @ fed, np.array(monthly_peak_kw(drawn)))
    return Usage.metered(True, drawn.sum(), fed.sum(), hourly=hourly, roof=stage.roof)


def _bill(stage: Stage, hours: pd.DataFrame, years_ahead: int) -> dict[str, float]:
    """Return the bill for the hours as they were measured, with the prices that a reader needs to check it."""
    tariff = stage.now.tariffs.of(stage.view.customers, years_ahead)
    usage, supply = _usage(stage, hours.import_kwh, hours.export_kwh), tariff.supply
    mean_eur_per_kwh = float(stage.view.last.hours.wholesale_eur_per_kwh.mean())
    items = {f"{item}_eur": eur for item, eur in itemised_bill_eur(tariff, usage).items()}
    row = {
        **{"import_kwh": usage.import_kwh, "export_kwh": usage.export_kwh},
        "net_metering_share": tariff.terms.net_metering_share,
        "supply_eur_per_kwh": supply.price_eur_per_kwh
        + supply.hourly_import * usage.market_import_eur / usage.import_kwh,
        "export_pay_eur_per_kwh": supply.export_pay_eur_per_kwh
        + supply.hourly_export * ratio(usage.market_export_eur, usage.export_kwh, mean_eur_per_kwh),
        "feed_in_charge_eur_per_kwh": supply.feed_in_charge_eur_per_kwh,
        "energy_tax_eur_per_kwh": tariff.taxes.energy_eur_per_kwh,
        **items,
        "bill_eur": sum(items.values()),
    }
    return {name: np.asarray(value, float).item() for name, value in row.items()}


def _offers(stage: Stage, hours: pd.DataFrame) -> pd.DataFrame:
    """Return what an agent would be offered, the first being to stay."""
    ((_, offers),) = yearly_offers(stage.now, stage.view, Memos(homes=1))
    settings = stage.now.settings
    # The model nets each hour, and a meter does not. A battery also catches what was drawn and fed within an hour.
    both_kwh = np.minimum(hours.import_kwh, hours.export_kwh)
    measured = _usage(stage, hours.import_kwh, hours.export_kwh)
    caught = _usage(stage, hours.import_kwh - settings.battery.efficiency**2 * both_kwh, hours.export_kwh - both_kwh)
    rates = stage.now.tariffs.expected_rates(stage.view.customers)[0]
    caught_eur = np.outer(offers.battery_kwh > 0, (measured.table() - caught.table()) @ rates)
    savings_eur = offers.savings_eur + caught_eur
    return pd.DataFrame(
        {
            "connected": offers.connected,
            "added_pv_kwp": (offers.pv_kwp - offers.pv_kwp[0]).round(6),
            **{name: getattr(offers, name) for name in ("pv_kwp", "battery_kwh", "backup_kw", "investment_eur")},
            "first_year_saving_eur": savings_eur[:, 0],
            "npv_eur": offers.npv_eur + npv_eur(0, caught_eur, settings.behaviour.discount_rate),
            "payback_years": payback_years(offers.investment_eur, savings_eur),
            "self_sufficiency_share": offers.self_sufficiency_share,
        }
    )


def _off_grid(stage: Stage, offers: pd.DataFrame) -> pd.DataFrame:
    """Return how each of these systems meets the demand of each month."""
    settings = stage.now.settings
    profiles = stage.view.sample.library.profiles
    sites = stage.view.loads.sites
    months = month_edges()[:-1]
    fuel_eur_per_kwh = own_gas_m3_per_kwh(settings, has_boiler=True) * settings.gas.price_eur_per_m3.at(stage.now.year)
    rows = []
    demand_kwh = sites.load_kwh[0] @ profiles.load[sites.load_row[0]]
    for offer in offers.itertuples():
        size = {"pv": offer.pv_kwp, "battery": offer.battery_kwh, "backup": offer.backup_kw}
        systems = lifetime_systems(settings, size, connected=False, sun_factor=1.0)
        exchange_kwh = simulate_homes(profiles, sites, systems, settings.battery.efficiency)[1][0].astype(float)
        backup_kwh = exchange_kwh.clip(0, systems.supply_limit_kw)
        hourly = {
            **{"demand_kwh": demand_kwh, "backup_kwh": backup_kwh, "spilled_kwh": np.maximum(-exchange_kwh, 0)},
            "fuel_eur": backup_kwh * fuel_eur_per_kwh,
            "unserved_hours": 1.0 * (exchange_kwh > backup_kwh),
        }
        sums = {name: np.add.reduceat(values, months) for name, values in hourly.items()}
        rows.append(pd.DataFrame({"offer": offer.Index, "month": np.arange(len(months)) + 1, **sums}))
    return pd.concat(rows, ignore_index=True) if rows else pd.DataFrame(columns=["offer", "month"])
