"""From CBS's tables to a folder with a municipality's homes and its scenario."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, noting_warnings
from abm.experiments.arguments import check_whole, named
from abm.inputs.boundaries import read_boundaries
from abm.inputs.cbs.key_figures import read_key_figures
from abm.inputs.cbs.pv import read_pv
from abm.inputs.cbs.types import types_of_home
from abm.reports.page import write_csv
from abm.results import folder
from abm.results.staging import check_target, staged
from abm.scenario.fields import FIRST_YEAR, LAST_YEAR
from abm.scenario.loading import DEFAULT_SCENARIO, load_scenario
from abm.scenario.writing import toml_value

HOMES, BOUNDARIES = "homes.csv", "boundaries.geojson"
_MOST_HOUSEHOLDS = 10_000
_SCENARIO = """\
# Made by `gridspiral area` from CBS's Kerncijfers wijken en buurten of {year}. Edit this file and {homes} as you like.
# {pv}
{notes}extends = "{parent}"
name = {name}
description = {description}

# A run simulates whole transformers with this many homes, which stand for all {dwellings:,}.
households = {households}

[stock]
# A row is a type of home in one neighbourhood. If you know a neighbourhood's transformers, fill in their number
# (transformers) and the rating of each (transformer_kva) in any one of its rows.
file = "{homes}"
# The town pays the country's prices. With false it is a tariff zone of its own.
price_taker = true
# The outlines for the maps of `rank` and of the app.
{boundaries}
"""


def area(
    file: str | Path,
    municipality: str,
    out: str | Path,
    *,
    pv: str | Path | None = None,
    boundaries: str | Path | None = None,
    year: int | None = None,
    pv_year: int | None = None,
) -> Path:
    """Turn CBS's key figures of a municipality into a table of homes and a scenario, to run and to edit.

    Parameters
    ----------
    file : str or Path
        CBS's *Kerncijfers wijken en buurten*: a StatLine download, an OData table or a copy of one.
    municipality : str
        Its name, or its code such as ``"GM0363"``.
    out : str or Path
        A folder that is new, empty, or holds an untouched earlier area. It appears whole or not at all.
    pv : str or Path, optional
        CBS's PV on homes by neighbourhood. Without it, each type of home has the PV that it has in the country.
    boundaries : str or Path, optional
        The outlines of the neighbourhoods or the districts, as GeoJSON.
    year, pv_year : int, optional
        The years of the two tables, where the files do not show them.

    Returns
    -------
    Path
        The scenario file. ``homes.csv`` lies beside it.

    Raises
    ------
    InputError
        If a file lacks a column or the municipality, or the folder holds anything that would be lost.

    Examples
    --------
    >>> import abm
    >>> from pathlib import Path
    >>> header = "Codering;Woningvoorraad;Percentage eengezinswoning;Koopwoningen;Gemiddelde elektriciteitslevering"
    >>> _ = Path("table.csv").write_text(f"{header}\\nBU99990001;300;80;60;2900\\nBU99990002;200;10;20;1900\\n")
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):  # of the columns that this table lacks
    ...     scenario = abm.area("table.csv", "GM9999", "town", year=2024)
    >>> abm.load_scenario(scenario).households
    500
    """
    for argument, value in (("year", year), ("pv_year", pv_year)):
        if value is not None:
            check_whole(argument, value)
            if not FIRST_YEAR <= value <= LAST_YEAR:
                raise InputError(f"{named(argument)} must lie from {FIRST_YEAR} to {LAST_YEAR}, got {value}.")
    if pv_year and not pv:
        raise InputError(f"{named('pv_year')} is the year of a table of PV. Give {named('pv')} too.")
    check_target(Path(out))
    parent = load_scenario(DEFAULT_SCENARIO)
    noted: list[str] = []
    with noting_warnings(noted):
        town = read_key_figures(Path(file), municipality)
        year = year or town.year
        if year is None:
            raise InputError(f"{file}: neither its titles nor its name say which year it is of. Give {named('year')}.")
        own_pv = read_pv(Path(pv), town, parent, pv_year) if pv else None
        homes = types_of_home(town, year, own_pv, parent)
        outlines = read_boundaries(Path(boundaries), homes) if boundaries else None

    dwellings = int(homes["count"].sum())
    pv_source = f"is CBS's of {own_pv.year}, carried forward" if own_pv else "is that of like homes of the country"
    text = _SCENARIO.format(
        year=year,
        homes=HOMES,
        pv=f"The PV, of the end of {parent.start_year - 1}, {pv_source}.",
        notes="".join(f"# {''.join(filter(str.isprintable, note))}\n" for note in noted),
        parent=DEFAULT_SCENARIO,
        name=toml_value(town.municipality),
        description=toml_value(f"{town.municipality} under the law in force, as its homes electrify."),
        dwellings=dwellings,
        households=min(dwellings, _MOST_HOUSEHOLDS),
        boundaries="# " * (outlines is None) + f'boundaries_file = "{BOUNDARIES}"',
    )
    with staged(Path(out), folder.manifest_head("area") | {"warnings": noted}) as staging:
        with folder.writing(staging / HOMES) as path:
            write_csv(homes, path)
        folder.write_text(staging / folder.SCENARIO, text)
        if outlines:
            folder.write_text(staging / BOUNDARIES, json.dumps(outlines.geojson))
    return Path(out) / folder.SCENARIO


def summary(homes: pd.DataFrame) -> str:
    """Return a table of homes in one sentence, to hold against its source."""

    def mean(values: pd.Series) -> float:
        return float(np.average(values, weights=homes["count"]))

    return (
        f"{homes['count'].sum():,} homes in {homes.place_code.nunique():,} neighbourhoods: "
        f"{mean(homes.tenure == 'owner'):.0%} owned, {mean(homes.dwelling == 'flat'):.0%} flats, "
        f"{mean(homes.heating == 'district'):.0%} on district heat and {mean(homes.pv_kwp > 0):.0%} with PV. They use "
        f"{mean(homes.demand_kwh):,.0f} kWh on average."
    )
