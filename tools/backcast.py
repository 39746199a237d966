"""Make the tables and figures of docs/backcast.md.

The test fits the Netherlands and Germany to 2020, and scores the later years and Flanders.
The refit takes all Dutch and German years, and gives data/behaviour_draws.csv.
Run it from the project's root: python -m tools.backcast OUT_FOLDER [--only test|refit] [--data DATA_FOLDER]
With DATA_FOLDER/cbs/85005NED_full_data.csv.gz, CBS's table by province, the Dutch provinces are scored too.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import abm
from abm.experiments.calibration.bass import bass_curve
from abm.experiments.calibration.report import shade_held_out, stocks_of, yearly_additions
from abm.inputs.tables import shipped_table
from abm.reports.style import lines, panels, styled
from abm.reports.wording import percent

FITTED = ("nl-history", "de-history")
UNSEEN = "flanders-history"
APART = ("behaviour.patience", "behaviour.budget_income_share")
LAST_FITTED_YEAR = 2020
# The test as it was set down beforehand: the settings that it fits, from these starts, and what it leaves off.
TEST_STARTS = {
    "behaviour.reconsider_share": 0.03,
    "behaviour.neighbour_pull": 0.38,
    "behaviour.national_pull": 0.38,
    "behaviour.sales_pull": 3.0,
    "behaviour.rush": 2.0,
    "behaviour.patience": 1.0,
    "behaviour.budget_income_share": 0.25,
    "behaviour.enthusiast_share": 0.16,
    "behaviour.enthusiast_discount": 0.8,
}
TEST_OFF = {"behaviour.balcony_weight": 1.0, "behaviour.alarm": 0.0, "behaviour.rush_cut_share": 1.0}
HOUSEHOLDS = 30_000

# A year's new PV homes, over those of an earlier year.
_FLEMISH_EVENTS = {
    "The collapse": (2013, 2011),
    "The rush": (2020, 2019),
    "The fall": (2021, 2020),
    "The slump": (2024, 2023),
}
# Thousands: Fluvius's count for 2020, and the applications for the premium after it (through HLN and Knack, 2022).
_FLEMISH_NEW_BATTERIES = pd.Series({2020: 0.337, 2021: 18.97, 2022: 33.258})
_FLEMISH_HOMES_THOUSAND = 2926
_HOMES, _FIRST_PROVINCE_CODE, _LAST_WHOLE_YEAR = "E007037", 20, 2024


def provincial_systems(folder: Path) -> pd.DataFrame:
    """Return PV systems on homes by province, at the end of each year. CBS's row for 2025 is of 30 June."""
    table = pd.read_csv(folder / "cbs" / "85005NED_full_data.csv.gz")
    # The shipped provinces stand in the order of CBS's codes.
    names = {
        f"PV{code}": name for code, name in enumerate(shipped_table("nl", "provinces").province, _FIRST_PROVINCE_CODE)
    }
    table = table[table.SectorEnVermogensklasse.str.strip() == _HOMES]
    columns = {
        "year": table.Perioden.str[:4].astype(int),
        "province": table.RegioS.str.strip().map(names),
        "systems_thousand": table.Installaties_1 / 1000,
    }
    return pd.DataFrame(columns).dropna().query(f"year <= {_LAST_WHOLE_YEAR}")


def flemish_pv(result: abm.Calibration) -> pd.DataFrame:
    """Return the PV homes added each year. The Bass curve has seen all of them, and the model none."""
    stock = stocks_of(result.backcast_of(UNSEEN), "systems_thousand")
    curve = bass_curve(stock.observed, _FLEMISH_HOMES_THOUSAND)
    return yearly_additions(stock.assign(bass=curve(stock.index.to_numpy())))


def scores(result: abm.Calibration) -> pd.DataFrame:
    """Return each test's figure for the model, for a Bass curve and as observed. Errors are of 2021 to 2025."""
    later = replace(result, until_year=LAST_FITTED_YEAR)
    dutch, german = (later.errors(held_out=True, scenario=name) for name in FITTED)
    errors = {
        "Dutch PV: error in the stock": (dutch["homes"], dutch["bass"]),
        "Dutch PV: error in the additions": (dutch["added"], dutch["bass_added"]),
        "German batteries: error in the stock": (german["batteries"], german["bass_batteries"]),
        "German PV: error in the stock": (german["homes"], german["bass"]),
    }
    rows = {test: {"model": percent(model), "bass": percent(bass)} for test, (model, bass) in errors.items()}
    added = flemish_pv(result)
    for event, (year, earlier) in _FLEMISH_EVENTS.items():
        rows[f"Flanders, {event.lower()}: {year} over {earlier}"] = {
            whose: f"{new[year] / new[earlier]:.2f} ({new[year]:.0f} / {new[earlier]:.0f})"
            for whose, new in added.items()
        }
    batteries = {"model": result.backcast_of(UNSEEN).batteries_thousand.diff(), "observed": _FLEMISH_NEW_BATTERIES}
    for first in (2019, 2021):
        rows[f"Flanders: thousands of batteries in {first} and {first + 1}"] = {
            str(whose): f"{new.loc[first : first + 1].sum():.1f}" for whose, new in batteries.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").fillna("").rename_axis("test")


def figure(result: abm.Calibration) -> Figure:
    """What each year added, as observed, in the model and on a Bass curve."""

    def added(name: str, series: str) -> pd.DataFrame:
        return yearly_additions(stocks_of(result.backcast_of(name), series))

    dutch, german = FITTED
    shown = {
        "New PV homes, Netherlands": (dutch, added(dutch, "systems_thousand")),
        "New PV homes, Germany": (german, added(german, "systems_thousand")),
        "New batteries, Germany": (german, added(german, "batteries_thousand")),
        "New PV homes, Flanders": (UNSEEN, flemish_pv(result)),
    }
    whole, axes = panels(2, 2)
    for panel, (title, (name, table)) in zip(axes, shown.items(), strict=True):
        lines(panel, title, "thousands", dict(table))
        shade_held_out(panel, result, name)
    return whole


def main() -> None:
    """Fit and score. Each part's folder gets its calibration, and beside that the scores and the figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only", choices=["test", "refit"])
    parser.add_argument("--data", type=Path)
    parser.add_argument("--households", type=int, default=HOUSEHOLDS)
    given = parser.parse_args()
    for part in [given.only] if given.only else ["test", "refit"]:
        is_test = part == "test"
        result = abm.calibrate(
            FITTED,
            {"households": given.households} | (TEST_STARTS | TEST_OFF if is_test else {}),
            provinces=provincial_systems(given.data) if given.data else None,
            fit=list(TEST_STARTS) if is_test else None,
            apart=APART,
            check=UNSEEN,
            until_year=LAST_FITTED_YEAR if is_test else None,
            rounds=20,
            starts=2,
            workers=None,
        )
        folder = given.out / part
        result.save(folder / "calibration")
        table = scores(result)
        table.to_csv(folder / "scores.csv")
        with styled():
            figure(result).savefig(folder / "backcast.png", dpi=100)
        print(f"The {part}:", table.to_string(), sep="\n")


if __name__ == "__main__":
    main()
