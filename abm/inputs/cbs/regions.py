"""One municipality's rows of a CBS table, in which the country, municipalities, districts and neighbourhoods mix."""

import difflib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.errors import held_warnings, warn
from abm.inputs.cbs.columns import MUNICIPALITY, NAME, Meaning, column_of
from abm.inputs.reading.cells import matches
from abm.inputs.reading.numbers import NUMBER_LIKE
from abm.inputs.reading.source import listed
from abm.inputs.reading.table import Table, read_table
from abm.inputs.reading.words import plain

COUNTRY = "NL00"
_CODE = r"(?:NL0[01]|GM\d{4}|WK\d{4}\w\w|BU\d{4}\w{4})"
_FOOTER = "Bron: CBS"  # every StatLine download ends in it
_WITHHELD = -9999  # CBS's maps write such numbers, down to -99999999, in place of a dot


class Regions(NamedTuple):
    """The `figures` of one municipality, its parts and the country, by code, with their `name`. NaN is withheld."""

    table: Table
    municipality: str  # its code
    figures: pd.DataFrame


def district_codes(codes: pd.Index) -> pd.Index:
    """Return the district of each neighbourhood."""
    return "WK" + codes.str[2:8]


def read_regions(
    path: Path, municipality: str, meanings: Mapping[str, Meaning], needed: Sequence[Sequence[str]]
) -> Regions:
    """Read a municipality, by its name or code. The table must have one figure of each group that is `needed`."""
    with held_warnings() as notes:
        table = read_table(path)
    for note in notes:
        if _FOOTER not in note:
            warn(note)
    columns = {name: at for name, meaning in meanings.items() if (at := column_of(table, meaning)) is not None}
    codes = _codes(table)
    lacking = ["Codering"] * (codes is None)
    lacking += [meanings[group[0]].label for group in needed if not columns.keys() & set(group)]
    if lacking or codes is None:
        raise table.source.error(
            f"lacks the columns {listed(lacking)}. Select them in StatLine, and download it again."
        )

    names = _texts(table, NAME).fillna(codes)
    code = _municipality_code(table, codes, names, municipality)
    rows = np.flatnonzero((codes == COUNTRY) | (codes.str[2:6] == code[2:]))
    for at in columns.values():  # a row whose code was lost must not vanish with its homes
        if len(stray := np.flatnonzero(codes.isna() & matches(table.columns[at], NUMBER_LIKE))):
            raise table.source.error(f"{table.place(stray[0])}: has figures, but no code such as BU03630000. Mend it.")
    if (again := codes.iloc[rows].duplicated()).any():
        row = again.idxmax()
        raise table.source.error(f"{table.place(row)}: {codes[row]} comes twice. Keep one row for each, of one year.")
    figures = {name: _numbers(table, at, rows, meanings[name]) for name, at in columns.items()}
    frame = pd.DataFrame(figures, pd.Index(codes.iloc[rows], name="code")).reindex(columns=list(meanings))
    return Regions(table, code, frame.assign(name=names.iloc[rows].to_numpy()))


def filled(figures: pd.DataFrame, codes: pd.Index, municipality: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows of some neighbourhoods, and which cells come from their district or else their municipality."""
    own = figures.reindex(codes)
    of_district = figures.reindex(district_codes(codes)).set_axis(codes)
    whole = own.fillna(of_district).fillna(figures.reindex([municipality]).iloc[0])
    sources = np.select([own.notna(), of_district.notna(), whole.notna()], ["own", "district", "municipality"], "none")
    return whole, pd.DataFrame(sources, codes, figures.columns)


def filling_note(sources: pd.DataFrame, dwellings: pd.Series) -> str:
    """Count the cells that were filled, if any were."""
    is_filled = sources.isin(["district", "municipality"])
    if not is_filled.any(axis=None):
        return ""
    places = is_filled.any(axis=1)
    by_figure = ", ".join(f"{name} {count:,}" for name, count in is_filled.sum().items() if count)
    return (
        f"{is_filled.sum().sum():,} figures are withheld or missing ({by_figure}), in {places.sum():,} of "
        f"{len(places):,} neighbourhoods with {dwellings[places].sum() / dwellings.sum():.1%} of the homes. "
        f"{(sources == 'district').sum().sum():,} are filled from the district, and "
        f"{(sources == 'municipality').sum().sum():,} from the municipality."
    )


def _codes(table: Table) -> pd.Series | None:
    """They are known by their form. Some tables leave them out of one column, and have them in another."""
    found = None
    for at in range(len(table.names)):
        if table.mostly(at, rf"^\s*{_CODE}\s*$"):
            own = pd.Series(table.text(at)).str.strip().str.upper().replace("NL01", COUNTRY)
            own = own.where(own.str.fullmatch(_CODE))
            found = own if found is None else found.fillna(own)
    return found


def _texts(table: Table, meaning: Meaning) -> pd.Series:
    at = column_of(table, meaning)
    cells = [""] * len(table) if at is None else table.text(at)
    return pd.Series([" ".join(cell.split()) or None for cell in cells], dtype=object)


def _municipality_code(table: Table, codes: pd.Series, names: pd.Series, wanted: str) -> str:
    is_part = codes.notna() & (codes != COUNTRY)
    own_names = _texts(table, MUNICIPALITY).fillna(names.where(codes.str[:2] == "GM"))
    known = own_names[is_part].groupby("GM" + codes[is_part].str[2:6]).first()
    known = known.fillna(known.index.to_series())
    found = [code for code, name in known.items() if plain(wanted) in (plain(name), plain(str(code)))]
    if len(found) == 1:
        return str(found[0])
    if found:
        raise table.source.error(f"holds several municipalities called {wanted!r}. Give its code: {listed(found)}.")
    by_plain = {plain(name): name for name in known}
    nearest = [name for name in by_plain if plain(wanted) and plain(wanted) in name]
    nearest += difflib.get_close_matches(plain(wanted), by_plain, n=3, cutoff=0)
    hint = listed([by_plain[name] for name in dict.fromkeys(nearest)][:3])
    raise table.source.error(f"has no municipality {wanted[:60]!r}. The nearest names are {hint}.")


def _numbers(table: Table, at: int, rows: Ints, meaning: Meaning) -> Floats:
    table.refuse_errors(at)
    values = table.numbers(at, rows)
    values = np.where(values <= _WITHHELD, np.nan, values)
    if (faulty := (values < meaning.lowest) | (values > meaning.highest)).any():
        cause = f", but must lie from {meaning.lowest:g} to {meaning.highest:,.0f}. Mend it, or leave it empty."
        raise table.refusal(at, rows[faulty.argmax()], cause)
    return values
