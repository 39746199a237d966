"""The national housing stock: published household types, fitted to today's totals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats
from abm.errors import InputError
from abm.inputs.country_format import DWELLINGS, TENURES
from abm.inputs.tables import country_file, shipped_figures, shipped_table
from abm.reuse import reused

__all__ = ["DWELLINGS", "TENURES", "household_types", "raking_factors"]

_ROUNDS = 40


def household_types(country: str, as_published: bool = False) -> pd.DataFrame:
    """Return one row per dwelling, building period, province and tenure, with its count and its means."""
    today, provinces = shipped_figures(country, "stock"), shipped_table(country, "provinces").set_index("province")
    published = _published_types(country, provinces)
    sun_factor = provinces.ghi_kwh_m2 / _reference_kwh_m2(country, provinces, today)
    if as_published:
        types = _by_tenure(published, sun_factor)
        if "province" not in shipped_table(country, "household_types"):
            raise InputError(
                f"stock.as_published: {country_file(country, 'household_types.csv')} has no province column, so its "
                "counts are only weights. Leave the setting off."
            )
        # The renters of a type are split between the two kinds of landlord as those of its province are.
        social = types.province.map(provinces.social_renter / (provinces.social_renter + provinces.private_renter))
        types["homes"] *= np.select([types.tenure == name for name in TENURES], [1, social, 1 - social])
        return types.assign(gas_m3=float(today["use"]["all"]["gas_m3"])).query("homes > 0").reset_index(drop=True)
    return _fitted(country, published, sun_factor, provinces, today)


def _by_tenure(published: pd.DataFrame, sun_factor: pd.Series) -> pd.DataFrame:
    types = pd.concat([_of_tenure(published, tenure) for tenure in TENURES], ignore_index=True)
    return types.assign(sun_factor=types.province.map(sun_factor))


@reused(latest=4)
def _fitted(
    country: str, published: pd.DataFrame, sun_factor: pd.Series, provinces: pd.DataFrame, today: dict[str, Any]
) -> pd.DataFrame:
    """Return the types with the counts and means that give today's totals."""
    types = _by_tenure(published, sun_factor)
    types["homes"] = _counts(country, types, provinces, today)

    owned, everyone = (types.tenure == "owner").to_numpy(), np.ones(len(types), bool)
    groups = {name: (types.dwelling == name).to_numpy() for name in DWELLINGS}
    groups |= {"owner": owned, "rented": ~owned, "all": everyone}
    use = today["use"]
    incomes = [
        ((types.tenure == tenure).to_numpy(), share * today["mean_income_eur"])
        for tenure, share in today["relative_income"].items()
    ]
    types["gas_m3"] = 1.0
    for column, means in (
        ("demand_kwh", [(members, _demand_kwh(use[name], today)) for name, members in groups.items()]),
        ("gas_m3", [(members, use[name]["gas_m3"]) for name, members in groups.items()]),
        ("income_eur", [*incomes, (everyone, today["mean_income_eur"])]),
    ):
        homes = types.homes.to_numpy()
        totals = [(members, mean * homes[members].sum()) for members, mean in means]
        types[column] *= raking_factors(types[column].to_numpy() * homes, totals)
    return types[types.homes > 0].reset_index(drop=True)


def _published_types(country: str, provinces: pd.DataFrame) -> pd.DataFrame:
    """Without a province column, every province starts from the same types."""
    published = shipped_table(country, "household_types")
    if "province" not in published:
        return published.merge(provinces.index.to_frame(index=False), how="cross")
    if unmatched := sorted(set(published.province) ^ set(provinces.index)):
        raise InputError(
            f"{country_file(country, 'household_types.csv')}: must name the same provinces as provinces.csv, "
            f"but only one of them has '{unmatched[0]}'."
        )
    return published


def _reference_kwh_m2(country: str, provinces: pd.DataFrame, today: dict[str, Any]) -> float:
    """Return the yearly sun, on the provinces' scale, that the reference weather stands for."""
    name = today.get("reference_province")
    if name is None:
        return shipped_table(country, "climate").ghi_kwh_m2.sum()
    if name not in provinces.index:
        raise InputError(f"{country_file(country, 'stock.toml')}: reference_province '{name}' is not in provinces.csv.")
    return provinces.ghi_kwh_m2[name]


def _demand_kwh(use: dict[str, float], today: dict[str, Any]) -> float:
    if "demand_kwh" in use:
        return use["demand_kwh"]
    # The meter misses the PV power that is used on the spot.
    own_share = today["self_consumption_share"]
    return use["draw_kwh"] + (use["draw_kwh"] - use["net_kwh"]) * own_share / (1 - own_share)


def _of_tenure(published: pd.DataFrame, tenure: str) -> pd.DataFrame:
    """The types do not tell landlords apart, so both kinds of renter start from their renters."""
    source = "owner" if tenure == "owner" else "renter"
    return published[["dwelling", "built", "province", "demand_kwh", "roof_m2"]].assign(
        tenure=tenure,
        homes=published[f"{source}s"].astype(float),
        income_eur=published[f"{source}_income_eur"],
    )


def _counts(country: str, types: pd.DataFrame, provinces: pd.DataFrame, today: dict[str, Any]) -> Floats:
    homes, totals = types.homes.to_numpy(), {}
    for group in today["dwelling_shares"]:
        members = types.dwelling.isin(group["dwellings"]).to_numpy()
        totals[" or ".join(group["dwellings"])] = (members, group["share"] * provinces.dwellings.sum())
    for province, row in provinces.iterrows():
        for tenure in TENURES:
            members = ((types.province == province) & (types.tenure == tenure)).to_numpy()
            totals[f"{tenure} in {province}"] = (members, row.dwellings * row[tenure] / row[list(TENURES)].sum())
    for name, (members, total) in totals.items():
        if total and not homes[members].any():
            raise InputError(
                f"{country_file(country, 'household_types.csv')}: counts no homes as {name}, though "
                "provinces.csv and stock.toml do. Add such a type."
            )
    return homes * raking_factors(homes, list(totals.values()))


def raking_factors(amounts: Floats, totals: Sequence[tuple[Bools, float]]) -> Floats:
    """Return the factors of iterative proportional fitting. Where totals conflict, the last one holds."""
    factors = np.ones(len(amounts))
    for _ in range(_ROUNDS):
        for members, total in totals:
            if present := (amounts[members] * factors[members]).sum():
                factors[members] *= total / present
    return factors
