"""Indicators: from the table of households to the nation, its neighbourhoods and its groups."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats, ratio
from abm.economics.bills import NETWORK_ITEMS
from abm.technologies import APPLIANCES
from abm.totals import by_neighbourhood

_NATIONAL_GWH = ("demand", "pv", "import", "export", "curtailed", "backup", "bought_locally")
_SUMMED = ("pv_kwp", "battery_kwh", "import_kwh", "export_kwh", "curtailed_kwh")
_PEAKS = ("import_kw_per_home", "export_kw_per_home")
_SUMMED_OVER_HOMES = (
    *(f"{flow}_kwh" for flow in _NATIONAL_GWH),
    *("pv_kwp", "battery_kwh", "dynamic", "sold_locally_kwh", "unserved_kwh", "unserved_hours"),
    *("shared_sale_eur", "bill_eur", "electricity_cost_eur", "investment_eur", "energy_poor"),
    *("grid_co2_kg", "export_co2_credit_kg", "backup_co2_kg"),
)
_SUMMED_OVER_PLACES = (
    *("shared_pv_kwp", "shared_battery_kwh", "dso_battery_kwh", "dso_curtailed_kwh", "traded_kwh"),
    *("reinforcement_eur", "shared_grid_co2_kg", "shared_export_co2_credit_kg"),
    *("reinforcement_backlog_eur", "overload_cost_eur", "lost_load_kwh", "throttled_kwh"),
)


def _adoption(homes: pd.DataFrame) -> dict[str, Bools]:
    return {
        "pv_share": homes.pv_kwp.to_numpy() > 0,
        "battery_share": homes.battery_kwh.to_numpy() > 0,
        "p2p_share": homes.trading.to_numpy(),
        "offgrid_share": (homes.state == "off_grid").to_numpy(),
    }


def indicator_sums(homes: pd.DataFrame, places: pd.DataFrame) -> dict[str, Floats]:
    """Return what `national_figures` needs of one year's rows, summed over each neighbourhood."""
    off_grid = (homes.state == "off_grid").to_numpy()
    of_homes = {
        **_adoption(homes),
        **{column: homes[column] for column in _SUMMED_OVER_HOMES},
        **{f"{kind.name}_share": homes[f"{kind.name}_kwh"].to_numpy() > 0 for kind in APPLIANCES},
        "balcony_share": (homes.pv_kwp.to_numpy() > 0) & (homes.roof_m2.to_numpy() == 0),
        "shared_pv_owner_share": homes.shared_pv_kwp.to_numpy() > 0,
        "offgrid_demand_kwh": homes.demand_kwh.to_numpy() * off_grid,
    }
    count = places.homes.to_numpy()
    place = np.repeat(np.arange(len(places)), count)
    return {
        "homes": count,
        **{name: by_neighbourhood(place, np.asarray(values)) for name, values in of_homes.items()},
        **{column: places[column].to_numpy() for column in _SUMMED_OVER_PLACES},
        **{column: count * places[column].to_numpy() for column in (*_PEAKS, "over_limit")},
        **{f"{mode}_share": count * (places.connection == mode).to_numpy() for mode in ("pool", "island")},
    }


def national_figures(sums: Mapping[str, Any], weight: float) -> dict[str, float]:
    """Return a year's indicators from the total of its `indicator_sums`. Each home stands for `weight` real ones."""

    def mean(name: str) -> float:
        return sums[name] / sums["homes"]

    def national(name: str) -> float:
        return weight * sums[name]

    def means(*names: str) -> dict[str, float]:
        return {name: mean(name) for name in names}

    return {
        **means("pv_share", "battery_share", "p2p_share", "offgrid_share"),
        "pv_mwp": national("pv_kwp") / 1e3,
        "battery_mwh": national("battery_kwh") / 1e3,
        **{f"{flow}_gwh": national(f"{flow}_kwh") / 1e6 for flow in _NATIONAL_GWH},
        "dynamic_share": mean("dynamic"),
        **means("balcony_share", *(f"{kind.name}_share" for kind in APPLIANCES)),
        **means("pool_share", "island_share", "shared_pv_owner_share"),
        "shared_pv_mwp": national("shared_pv_kwp") / 1e3,
        "shared_battery_mwh": national("shared_battery_kwh") / 1e3,
        "dso_battery_mwh": national("dso_battery_kwh") / 1e3,
        "dso_curtailed_gwh": national("dso_curtailed_kwh") / 1e6,
        "traded_gwh": national("traded_kwh") / 1e6,
        "local_sale_eur_per_kwh": float(ratio(0.0 - sums["shared_sale_eur"], sums["sold_locally_kwh"])),
        "over_limit_share": mean("over_limit"),
        "reinforcement_eur": national("reinforcement_eur"),
        "reinforcement_backlog_eur": national("reinforcement_backlog_eur"),
        "overload_cost_eur": national("overload_cost_eur"),
        "lost_load_gwh": national("lost_load_kwh") / 1e6,
        "throttled_gwh": national("throttled_kwh") / 1e6,
        **means(*_PEAKS),
        "mean_bill_eur": mean("bill_eur"),
        "mean_electricity_cost_eur": mean("electricity_cost_eur"),
        "investment_eur": national("investment_eur"),
        "energy_poverty_share": mean("energy_poor"),
        "offgrid_unserved_hours": float(ratio(sums["unserved_hours"], sums["offgrid_share"])),
        "offgrid_unserved_share": float(ratio(sums["unserved_kwh"], sums["offgrid_demand_kwh"])),
        "offgrid_backup_share": float(ratio(sums["backup_kwh"], sums["offgrid_demand_kwh"])),
        "grid_co2_kt": (national("grid_co2_kg") + national("shared_grid_co2_kg")) / 1e6,
        "export_co2_credit_kt": (national("export_co2_credit_kg") + national("shared_export_co2_credit_kg")) / 1e6,
        "backup_co2_kt": national("backup_co2_kg") / 1e6,
    }


def neighbourhood_means(homes: pd.DataFrame) -> dict[str, Any]:
    """Return the columns that each neighbourhood takes from one year's rows of its households."""
    place = homes.neighbourhood.to_numpy() - homes.neighbourhood.iloc[0]
    count = np.bincount(place)
    first = count.cumsum() - count
    return {
        **{name: homes[name].array[first] for name in ("year", "neighbourhood", "province")},
        "homes": count,
        **{name: np.bincount(place, has) / count for name, has in _adoption(homes).items()},
        **{name: np.bincount(place, homes[name].to_numpy()) for name in _SUMMED},
        "mean_bill_eur": np.bincount(place, homes.bill_eur.to_numpy()) / count,
    }


def who_pays(households: pd.DataFrame) -> pd.DataFrame:
    """Return yearly means by tenure, by income quintile, and with and without PV. An empty group has no row."""
    money = households[["year", "bill_eur", "electricity_cost_eur", "income_eur"]].assign(
        network_eur=households.filter(items=[f"{item}_eur" for item in NETWORK_ITEMS]).sum(axis=1),
        energy_poverty_share=households.energy_poor,
        **_adoption(households),
    )
    groupings = {
        "tenure": households.tenure,
        "income": households.income_quintile.astype("category").cat.rename_categories("quintile_{}".format),
        "pv": pd.Categorical.from_codes((households.pv_kwp > 0).astype(np.int8), ["without_pv", "with_pv"]),
    }
    tables = []
    for grouping, group in groupings.items():
        groups = money.assign(group=group).groupby(["year", "group"], observed=True)
        table = groups.mean()
        table.insert(0, "homes_share", groups.size() / households.household.nunique())
        table["cost_income_share"] = table.electricity_cost_eur / table.pop("income_eur")
        tables.append(table.reset_index().astype({"group": "str"}).assign(grouping=grouping))
    table = pd.concat(tables, ignore_index=True)
    return table[["year", "grouping", *table.columns.drop(["year", "grouping"])]]
