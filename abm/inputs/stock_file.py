"""A user's own table of homes, or of types of home. ``docs/own-area.md`` gives the columns."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import Field

from abm.errors import InputError, warn
from abm.inputs.networks.graph import some
from abm.inputs.reading.words import MEAN, TOTAL
from abm.inputs.tables import SparseRow, check, known_columns, read_table
from abm.scenario.settings import MAX_HOUSEHOLD_YEARS

_FEWEST_UNDER_A_SUM = 3
PLACE_NAMES = ["place", "place_code", "district", "district_code"]
TRANSFORMERS = ["transformers", "transformer_kva"]
HEATINGS = ("gas", "district")
_NAMES = ("id", "household", "neighbourhood", *PLACE_NAMES)
# Such a name would clash with a generated node, or cannot stand in XML.
_UNFIT_ID = re.compile(r"joint_\d+_\d+$|transformer_")
_CONTROL = re.compile("[\x00-\x1f\ufffe\uffff]")


class _Home(SparseRow):
    demand_kwh: float = Field(ge=10, le=200_000)
    count: int = Field(1, ge=0, le=100_000_000)
    id: str = ""
    household: str = ""
    neighbourhood: str = ""
    place: str = ""
    place_code: str = ""
    district: str = ""
    district_code: str = ""
    transformers: int = Field(1, ge=1, le=100_000)
    transformer_kva: float = Field(10, ge=10, le=10_000)
    heating: str = ""
    province: str = ""
    dwelling: str = ""
    tenure: str = ""
    orientation: str = ""
    roof_m2: float = Field(0, ge=0, le=5000)
    gas_m3: float = Field(0, ge=0, le=100_000)
    income_eur: float = Field(1000, ge=1000, le=100_000_000)
    pv_kwp: float = Field(0, ge=0, le=200)
    battery_kwh: float = Field(0, ge=0, le=500)


def home_counts(table: pd.DataFrame) -> pd.Series:
    """Return the homes in each row."""
    return table["count"].astype(int) if "count" in table else pd.Series(1, table.index)


def place_keys(table: pd.DataFrame) -> pd.Series:
    """Return what tells each row's place from the others. Two places with codes may share a name."""
    return table["place_code" if "place_code" in table else "place"].rename("key")


def read_stock(path: Path, choices: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Return the known columns, with NaN for a blank, and ``roof_kwp``: the PV that needs a roof.

    `choices` holds the words that some columns allow.
    """
    table, is_of_run = _last_year(path) if _is_parquet(path) else (read_table(path, _Home), False)
    labels = table.select_dtypes(exclude="number").reset_index(drop=True)
    table = known_columns(path, table, _Home).reset_index(drop=True)

    if "place" not in table and (idle := list(table.filter([*PLACE_NAMES, "transformers"]))):
        warn(f"{path}: not used without the column place: {', '.join(idle)}.")
        table = table.drop(columns=idle)

    def refuse(faulty: pd.Series, column: str, cause: str) -> None:
        if faulty.any():
            row = faulty.idxmax()
            cell = "a blank" if pd.isna(table[column][row]) else repr(str(table[column][row])[:60])
            raise InputError(f"{path}: data row {row + 1}, {column}: {cause}, got {cell}.")

    for column in table:
        if _Home.model_fields[column].annotation is str:
            words = table[column].astype("string").str.strip().str.normalize("NFC")
            table[column] = words.mask(words.fillna("") == "")
        else:
            table[column] = pd.to_numeric(table[column]).astype(float)
    _check_totals(path, table.select_dtypes("number"), labels)
    for column in table.filter([*_NAMES, "count"]):
        refuse(table[column].isna(), column, "needs a value in every row")
    for column in table.filter(_NAMES):
        refuse(table[column].map(_CONTROL.search).notna(), column, "must be one line of plain text")
    for column in table.filter(["neighbourhood", *PLACE_NAMES]):
        table[column] = _spelled_alike(path, table[column])
    for column in table.filter(["id", "household"]):
        refuse(table[column].duplicated(), column, "must differ from those of earlier rows")
        refuse(table[column].map(_UNFIT_ID.match).notna(), column, "is the name of a generated node, so needs another")
    for column in table.filter(list(choices)):
        spelled = {_plain(word): word for word in choices[column]}
        known = table[column].map(_plain, na_action="ignore").map(spelled)
        refuse(known.isna() & table[column].notna(), column, f"must be blank or one of {', '.join(choices[column])}")
        table[column] = known
    if "battery_kwh" in table and "pv_kwp" not in table:
        raise InputError(f"{path}: gives battery_kwh, so it needs the column pv_kwp too.")
    if "count" in table and not table["count"].any():
        raise InputError(f"{path}: every count is zero.")
    _spread_over_places(path, table)
    if "pv_kwp" in table:
        # Only in a run's own table does PV without a roof stand for a balcony set.
        on_balcony = table.reindex(columns=["roof_m2"]).roof_m2.eq(0) & is_of_run
        table["roof_kwp"] = table.pv_kwp.mask(on_balcony, 0.0)
    return table


def _spread_over_places(path: Path, table: pd.DataFrame) -> None:
    """Give all rows of a place, or of a transformer, what any one of them says of it."""
    if "neighbourhood" in table:
        if "transformers" in table and table.transformers.notna().any():
            raise InputError(f"{path}: a neighbourhood is one transformer. Remove that column, or transformers.")
        keys = table.neighbourhood
    elif "place" in table:
        keys = place_keys(table)
    elif "transformer_kva" in table:
        raise InputError(f"{path}: gives transformer_kva, so it needs the column neighbourhood or place too.")
    else:
        return
    for column in table.filter([*PLACE_NAMES, *TRANSFORMERS]):
        first = table[column].groupby(keys).transform("first")
        if (differs := table[column].notna() & (table[column] != first)).any():
            row = differs.idxmax()
            raise InputError(
                f"{path}: data row {row + 1}, {column}: an earlier row of '{keys[row]}' has {first[row]}, and this one "
                f"has {table[column][row]}. Give one value for all its rows."
            )
        table[column] = first
    if (
        "transformers" in table
        and (empty := table.transformers > home_counts(table).groupby(keys).transform("sum")).any()
    ):
        raise InputError(f"{path}: '{keys[empty.idxmax()]}' has more transformers than homes. Lower transformers.")


def _check_totals(path: Path, numbers: pd.DataFrame, labels: pd.DataFrame) -> None:
    """Refuse a row of totals. One that adds up under a name of its own may be a large home, and gets a warning."""
    others = numbers.sum() - numbers.fillna(0)
    is_sum = (numbers - others).abs() < 1
    if "count" in numbers:  # the other figures are then per home, and may be summed or averaged in any way
        demand_kwh = numbers["count"] * numbers.demand_kwh
        others_kwh = demand_kwh.sum() - demand_kwh
        is_weighted = ((numbers.demand_kwh - others_kwh).abs() < 1) | (demand_kwh / others_kwh).between(0.999, 1.001)
        adds_up = is_sum["count"] & (is_sum.demand_kwh | is_weighted)
    else:
        adds_up = (is_sum | numbers.isna()).all(axis=1)
    adds_up &= len(numbers) > _FEWEST_UNDER_A_SUM
    texts = labels.astype("string").fillna("")
    names = texts["id"] if "id" in texts else texts.iloc[:, 0] if len(texts.columns) else pd.Series("", texts.index)
    # A type of home may be called average too, but then it seldom comes last with the mean of the others.
    is_mean = (numbers.demand_kwh - numbers.demand_kwh.mean()).abs().lt(1) & (numbers.index == len(numbers) - 1)
    is_total = names.str.fullmatch(f"{TOTAL}:?", case=False) | (is_mean & names.str.match(MEAN, case=False))
    is_total |= adds_up & (names.eq("") | names.str.match(TOTAL, case=False))
    if is_total.any():
        raise InputError(
            f"{path}: data row {is_total.idxmax() + 1} is the sum or the mean of others, by its name or its figures. "
            "Remove the row of totals, or give it a home's name in the column id."
        )
    if adds_up.any():
        warn(f"{path}: data row {adds_up.idxmax() + 1} is read as a home, though it is the sum of the others.")


def _spelled_alike(path: Path, names: pd.Series) -> pd.Series:
    """A slip in letter case or spacing must not give a home a transformer of its own."""
    first = dict[str, str]()
    spelled = {name: first.setdefault(" ".join(name.casefold().split()), name) for name in names.unique()}
    if others := [name for name, used in spelled.items() if name != used]:
        warn(f"{path}: joined to the {names.name} that differs only in letter case or spaces: {some(others)}.")
    return names.map(spelled).astype(names.dtype)


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.casefold())


def _is_parquet(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PAR1"
    except OSError:
        return False  # reading it as a table names the cause


def _last_year(path: Path) -> tuple[pd.DataFrame, bool]:
    """Return a Parquet table and whether it is a run's. That holds every year, and the last goes with its cables."""
    try:
        file = pq.ParquetFile(path)
        if file.metadata.num_rows > MAX_HOUSEHOLD_YEARS:
            raise InputError(f"{path}: holds more than the limit of {MAX_HOUSEHOLD_YEARS:,} rows.")
        names, last = file.schema_arrow.names, None
        if {"year", "household", "state"} <= set(names):
            last = int(file.read(["year"]).to_pandas().year.max())
            warn(
                f"{path}: the homes of a run, taken as in {last}. All start on the grid, and their kit's age is drawn "
                "anew."
            )
            names = [name for name in names if name in _Home.model_fields]
        table = pd.read_parquet(path, columns=names, filters=[("year", "==", last)] if last else None)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: not a whole Parquet file ({error}).") from None
    if table.empty:
        raise InputError(f"{path}: holds no rows.")
    table = table.astype(dict.fromkeys(table.filter(_NAMES), "string"))
    check(path, list[_Home], table.to_dict("records"))
    return table, last is not None
