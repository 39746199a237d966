"""CBS's PV on homes by neighbourhood, and how it is carried from its own year to another."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError, warn
from abm.inputs.area import roof_shares
from abm.inputs.cbs.columns import PV_FIGURES
from abm.inputs.cbs.key_figures import KeyFigures
from abm.inputs.cbs.regions import COUNTRY, district_codes, filled, filling_note, read_regions
from abm.inputs.reading.source import about, listed
from abm.inputs.stock import household_types
from abm.inputs.tables import shipped_table
from abm.scenario.settings import Scenario

_SAME_COUNT_SHARE = 0.05  # CBS revises its counts by less, and a year adds more
_LARGEST_OWN_KWP = 8.0  # a larger mean shows roofs that several homes share
_FULLEST_SHARE = 0.95


class PlacePv(NamedTuple):
    """The PV of each place at the end of a year."""

    year: float
    share: pd.Series  # of the homes
    mean_kwp: pd.Series  # of a system


def read_pv(path: Path, town: KeyFigures, scenario: Scenario, year: int | None = None) -> PlacePv:
    """Read a table of one year. Without a `year`, the count in its row for the country tells which."""
    regions = read_regions(path, town.code, PV_FIGURES, [["systems"], ["pv_kwp"]])
    figures, places = regions.figures, town.places
    year = year or _year_of(path, figures.systems.get(COUNTRY, np.nan), scenario)
    dwellings = places.dwellings
    by_district = dwellings.groupby(district_codes(places.index)).sum()
    homes = pd.concat([dwellings, by_district, pd.Series({town.code: dwellings.sum()})]).groupby(level=0).first()
    ratios = pd.DataFrame({"pv_share": figures.systems / homes, "mean_kwp": figures.pv_kwp / figures.systems})
    ratios.loc[~(ratios.mean_kwp.between(0, np.inf, inclusive="neither")), "mean_kwp"] = np.nan
    pv, sources = filled(ratios, places.index, town.code)
    if pv.isna().any(axis=None):
        raise regions.table.source.error("has no figures for this municipality as a whole. Add its row.")
    if strange := len(places.index.difference(figures.index)):
        warn(
            about(
                path, f"lacks the codes of {strange:,} neighbourhoods. CBS changes them, so take tables of near years."
            )
        )
    sources.loc[pv.pv_share == 0, "mean_kwp"] = "own"  # there is no size to be missed
    if note := filling_note(sources, dwellings):
        warn(about(path, note))
    mean_kwp = pv.mean_kwp.clip(upper=_LARGEST_OWN_KWP)
    share = pv.pv_share * pv.mean_kwp / mean_kwp
    if len(crowded := places.place[share > _roofs(places.house_share, scenario)]):
        cause = "Their roofs are shared, or their homes are newer than the key figures"
        warn(about(path, f"more homes have PV than the model has roofs for in {listed(list(crowded), 3)}. {cause}."))
    return PlacePv(year, share.clip(upper=1), mean_kwp)


def country_pv(scenario: Scenario, year: float) -> tuple[float, float]:
    """Return the part of today's homes that had PV at the end of a year, and the mean size of a system [kWp]."""
    history = shipped_table(scenario.country, "pv_history")
    systems = 1000 * np.interp(year, history.year, history.systems_thousand)
    kwp = 1000 * np.interp(year, history.year, history.pv_mwp)
    return float(systems / household_types(scenario.country).homes.sum()), float(kwp / systems)


def carried(pv: PlacePv, house_share: pd.Series, scenario: Scenario, year: float) -> PlacePv:
    """Return the PV of another year, if each place's free roofs fill at a fixed multiple of the country's pace.

    So a place that led keeps its lead, and levels off as its roofs run out. Sizes change as the country's did.
    """
    types = household_types(scenario.country)
    country_roofs = np.average(roof_shares(scenario, types.dwelling), weights=types.homes)
    (then_share, then_kwp), (now_share, now_kwp) = country_pv(scenario, pv.year), country_pv(scenario, year)
    pace = np.log1p(-now_share / country_roofs) / np.log1p(-then_share / country_roofs)
    roofs = _roofs(house_share, scenario).clip(lower=pv.share / _FULLEST_SHARE)
    share = roofs * (1 - (1 - pv.share / roofs) ** pace)
    return PlacePv(year, share.clip(upper=1), pv.mean_kwp * now_kwp / then_kwp)


def _roofs(house_share: pd.Series, scenario: Scenario) -> pd.Series:
    return house_share * scenario.stock.house_roof_share + (1 - house_share) * scenario.stock.flat_roof_share


def _year_of(path: Path, systems: float, scenario: Scenario) -> int:
    history = shipped_table(scenario.country, "pv_history").set_index("year")
    misses = (1000 * history.systems_thousand / max(systems, 1) - 1).abs()
    if not misses.min() < _SAME_COUNT_SHARE:
        raise InputError(f"{path}: no row for the Netherlands shows which year it is of. Give --pv-year.")
    return int(misses.idxmin())
