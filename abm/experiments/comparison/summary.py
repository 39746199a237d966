"""What a comparison keeps of each run: little enough that many fit in memory."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import equal_groups
from abm.economics.bills import NETWORK_ITEMS
from abm.experiments.runner import yearly_table
from abm.reports.results import Results

_USERS = ("small_user", "middle_user", "large_user")
_BUSY_QUANTILE = 0.9


class Summary(NamedTuple):
    """One run."""

    yearly: pd.DataFrame
    groups: pd.DataFrame  # each home's, by grouping
    money: pd.DataFrame  # each home's mean yearly full cost, and its network charges in the last year
    winter_day: pd.DataFrame  # of the last year
    warnings: list[str]


def summarise(results: Results) -> Summary:
    """Return a run's summary."""
    scenario = results.scenario
    homes = results.households
    last = homes[homes.year == scenario.end_year].set_index("household")
    money = {
        "cost_eur": homes.groupby("household").electricity_cost_eur.mean(),
        "last_network_eur": last[[f"{item}_eur" for item in NETWORK_ITEMS]].sum(axis=1),
    }
    days = results.winter_days[results.winter_days.year == scenario.end_year]
    kw_per_home = days.groupby("hour").transformer_kw.sum() / scenario.households
    winter_day = kw_per_home.rename("kw_per_home").reset_index()
    return Summary(_yearly(results), _groups(results), pd.DataFrame(money), winter_day, results.manifest["warnings"])


def _yearly(results: Results) -> pd.DataFrame:
    """The need for investment is what was built and what waits, so the pace of building does not hide it."""
    yearly = yearly_table(results)
    homes = results.manifest["household_weight"] * results.scenario.households
    low_voltage_eur = yearly.reinforcement_eur.cumsum() + yearly.reinforcement_backlog_eur
    upstream_eur = yearly.upstream_investment_eur.cumsum()
    peaks_kw = results.neighbourhoods.groupby("year").import_kw_per_home
    tax_eur = yearly.tax_revenue_eur + yearly.heating_shift_tax_eur
    return yearly.assign(
        state_cost_per_home_eur=(yearly.public_cost_eur - tax_eur) / homes,
        low_voltage_need_eur=low_voltage_eur,
        upstream_need_eur=upstream_eur,
        grid_need_eur=low_voltage_eur + upstream_eur,
        busy_import_kw_per_home=peaks_kw.quantile(_BUSY_QUANTILE).to_numpy(),
    )


def _groups(results: Results) -> pd.DataFrame:
    """Homes are grouped by PV and demand as they start, and by what they gain later as they end."""
    scenario = results.scenario
    homes = results.households
    first, last = (
        homes[homes.year == year].set_index("household") for year in (scenario.start_year, scenario.end_year)
    )
    places = results.neighbourhoods[results.neighbourhoods.year == scenario.end_year]
    pools = places.neighbourhood[places.connection == "pool"]

    def having(name: str, size: pd.Series) -> pd.Series:
        return (size > 0).map({True: f"with_{name}", False: f"without_{name}"})

    groups = {
        "all": "all",
        "tenure": first.tenure.astype(str),
        "income": "quintile_" + first.income_quintile.astype(str),
        "dwelling": first.dwelling.astype(str),
        "demand": pd.Series(np.take(_USERS, equal_groups(first.demand_kwh.to_numpy(), 3)), first.index),
        "pv": having("pv", first.pv_kwp),
        "battery": having("battery", last.battery_kwh),
        "heat_pump": having("heat_pump", last.heat_pump_kwh),
        "car": having("car", last.car_kwh),
        "pool": last.neighbourhood.isin(pools).map({True: "in_pool", False: "outside_pool"}),
    }
    return pd.DataFrame(groups)
