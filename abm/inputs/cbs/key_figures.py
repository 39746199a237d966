"""CBS's Kerncijfers wijken en buurten, as a few figures for each neighbourhood that has homes."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.errors import warn
from abm.inputs.cbs.columns import KEY_FIGURES
from abm.inputs.cbs.regions import COUNTRY, Regions, district_codes, filled, filling_note, read_regions
from abm.inputs.reading.source import about, listed

_NEEDED = [["dwellings"], ["houses", "flats"], ["owner"], ["delivered_kwh"]]
# What stands in for each figure that a table may lack.
_STAND_INS = {
    "social_share": ("social_renter", "the country's split of landlords"),
    "gas_m3": ("gas_m3", "the gas of like homes of the country"),
    "income_index": ("standard_income", "the incomes of like homes of the country"),
    "district_heat_share": ("district_heat", "no district heating"),
}
# Where nearly all have district heat, the mean gas says little of those who burn it.
_MOST_HEAT_SHARE_FOR_GAS = 0.85
_MISSING_HOMES_SHARE = 0.01


class KeyFigures(NamedTuple):
    """One municipality. Without the row of the country, its `country_gas_m3` is NaN and incomes are against its own."""

    municipality: str
    code: str
    year: int | None  # as the file's titles or its name give it
    places: pd.DataFrame  # by code: the names, `dwellings`, and the columns of `_ratios`. NaN where none is known
    country_gas_m3: float
    has_national_income: bool


def read_key_figures(path: Path, municipality: str) -> KeyFigures:
    """Read a municipality, and fill what CBS withholds from the district, or else from the municipality."""
    regions = read_regions(path, municipality, KEY_FIGURES, _NEEDED)
    figures = regions.figures
    dwellings = _dwellings(regions)
    country = figures.reindex([COUNTRY]).iloc[0]
    has_national_income = bool(country.filter(like="_income").notna().any())
    ratios = _ratios(figures, COUNTRY if has_national_income else regions.municipality)
    places, sources = filled(ratios, dwellings.index, regions.municipality)

    for name, figure in (("house_share", "houses"), ("owner_share", "owner"), ("delivered_kwh", "delivered_kwh")):
        if (unknown := places[name].isna()).any():
            names = listed(list(figures.name[places.index[unknown]]), 3)
            raise regions.table.source.error(
                f"'{KEY_FIGURES[figure].label}' has no figure for {names}, nor for a district or municipality around "
                "them. CBS adds some figures a year or two later, so take an earlier year, or add those rows."
            )
    if figures[["houses", "flats", "owner"]].max(axis=None) <= 1:
        raise regions.table.source.error("its percentages are all 1 or less. Write 57 for 57 %, as CBS does.")
    if note := filling_note(sources.drop(columns=["semi_detached_share", "detached_share"]), dwellings):
        warn(about(path, note))
    for name, (figure, stand_in) in _STAND_INS.items():
        if lacking := places[name].isna().sum():
            label = KEY_FIGURES[figure].label
            warn(about(path, f"no figure for '{label}' in {lacking:,} neighbourhoods, so assumed {stand_in}."))

    if (figures.name[places.index] == places.index).all():
        warn(about(path, "has no names of neighbourhoods, so they go by their codes."))
    districts = district_codes(places.index)
    labels = {
        "place": figures.name[places.index],
        "district": figures.name.reindex(districts).fillna(pd.Series(districts, districts)).to_numpy(),
        "district_code": districts,
    }
    places = places.assign(**labels, dwellings=dwellings)
    name = figures.name.get(regions.municipality, regions.municipality)
    name = municipality.strip() if name == regions.municipality else name
    return KeyFigures(name, regions.municipality, _year(regions), places, float(country.gas_m3), has_national_income)


def _dwellings(regions: Regions) -> pd.Series:
    """Return those of each neighbourhood that has any, or of each district if the table goes no further."""
    figures, source = regions.figures, regions.table.source
    level = "BU" if figures.index.str.startswith("BU").any() else "WK"
    dwellings = figures.dwellings[figures.index.str.startswith(level)]
    if (broken := dwellings.dropna() % 1 > 0).any():
        raise source.error(f"{broken.idxmax()} has {dwellings[broken.idxmax()]:g} dwellings. Save whole numbers.")
    if not dwellings.sum():
        raise source.error("has no neighbourhoods or districts with homes in this municipality. Select them too.")
    if len(unknown := figures.name[dwellings.index[dwellings.isna()]]):
        warn(about(source.path, f"left out, as their dwellings are not given: {listed(list(unknown), 3)}."))
    whole = figures.dwellings.get(regions.municipality, np.nan)
    if abs(dwellings.sum() - whole) > _MISSING_HOMES_SHARE * whole:
        warn(
            about(
                source.path, f"its neighbourhoods hold {dwellings.sum():,.0f} of the municipality's {whole:,.0f} homes."
            )
        )
    return dwellings[dwellings > 0].astype(int)


def _ratios(figures: pd.DataFrame, income_base: str) -> pd.DataFrame:
    """Return the figures that can pass from a district to a neighbourhood."""
    houses = figures.houses.fillna(100 - figures.flats)
    rented = (figures.social_renter + figures.private_renter).fillna(100 - figures.owner)
    # CBS gives district heating only from 5 % on, so a blank beside a figure for gas means none.
    heat_share = figures.district_heat.mask(figures.district_heat.isna() & figures.gas_m3.notna(), 0.0) / 100
    if figures.district_heat.isna().all():
        heat_share[:] = np.nan
    # Its mean gas counts such homes as zero.
    boiler_share = 1 - heat_share.fillna(0.0)
    return pd.DataFrame(
        {
            "house_share": houses / 100,
            "semi_detached_share": (figures.semi_detached / houses).clip(upper=1),  # of the houses, as is the next
            "detached_share": (figures.detached / houses).clip(upper=1),
            "owner_share": figures.owner / (figures.owner + rented),
            "social_share": (figures.social_renter / rented).mask(rented == 0, 0.0).clip(upper=1),  # of the rented
            "delivered_kwh": figures.delivered_kwh,
            "gas_m3": (figures.gas_m3 / boiler_share).where(boiler_share >= 1 - _MOST_HEAT_SHARE_FOR_GAS),
            "district_heat_share": heat_share,
            "income_index": _income_index(figures, income_base),
        }
    )


def _income_index(figures: pd.DataFrame, base: str) -> pd.Series:
    """Return the income of a household over that in the `base` region, by the best measure that each row has.

    A ratio is free of the year's prices and of the unit. CBS's standardised income is near the disposable income over
    the root of the household's size.
    """
    households = figures.households.where(figures.households > 0)
    size = figures.household_size.fillna(figures.residents / households)
    measures = (
        (figures.standard_income, size**0.5),
        (figures.resident_income, size),
        (figures.recipient_income, figures.recipients / households),
    )
    index = pd.Series(np.nan, figures.index)
    for income, people in measures:
        income, people = income.where(income > 0), people.where(people > 0)
        index = index.fillna(income / income.get(base, income.mean()) * (people / people.get(base, np.nan)).fillna(1.0))
    return index


def _year(regions: Regions) -> int | None:
    for text in (*regions.table.titles, regions.table.source.path.name):
        if found := re.search(r"(?<!\d)20[0-4]\d(?!\d)", text):
            return int(found[0])
    return None
