"""Set the model's growth of PV in Amsterdam's neighbourhoods, from the end of 2018 to that of 2022, beside CBS's.

Run it from the project's root: python -m tools.town_check DATA_FOLDER [--seeds N] [--workers N]
DATA_FOLDER/cbs holds CBS's key figures of 2019, and its tables 84772NED and 86044NED.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import abm
from abm.inputs.cbs.columns import PV_FIGURES
from abm.inputs.cbs.key_figures import read_key_figures
from abm.inputs.cbs.pv import country_pv, read_pv
from abm.inputs.cbs.regions import read_regions
from abm.inputs.cbs.types import types_of_home

KEY_FIGURES = "Kerncijfers_wijken_en_buurten_2019.csv"
FIRST, LAST = 2018, 2022
PV_TABLES = {FIRST: "84772NED_full_data.csv.gz", LAST: "86044NED_full_data.csv.gz"}


def growths(folder: Path, seeds: int, workers: int | None) -> pd.DataFrame:
    """Return the added share of homes with PV, of each neighbourhood for which CBS gives both years."""
    history = abm.load_scenario("nl-history")
    share, mean_kwp = country_pv(history, FIRST)
    start = {"start_year": FIRST + 1, "end_year": LAST, "start.pv_share": share, "start.pv_mean_kwp": mean_kwp}
    start["start.new_pv_share"] = share - country_pv(history, FIRST - 1)[0]
    start["start.keenness_correlation"] = abm.load_scenario("nl-baseline").start.keenness_correlation
    scenario = abm.load_scenario(history, start)
    town = read_key_figures(folder / KEY_FIGURES, "Amsterdam")
    first, last = (read_pv(folder / file, town, scenario, year) for year, file in PV_TABLES.items())
    with tempfile.TemporaryDirectory() as scratch:
        homes = Path(scratch) / "homes.csv"
        types_of_home(town, FIRST + 1, first, scenario).to_csv(homes, index=False)
        area = {"stock.file": homes, "stock.price_taker": True}
        places = abm.rank(scenario, area, year=LAST, seeds=seeds, workers=workers).places.set_index("place_code")

    table = places[["homes"]].assign(
        cbs=last.share - first.share,
        model=places.pv_share - first.share,
        scaled=first.share * (country_pv(history, LAST)[0] / share - 1),
    )
    for file in PV_TABLES.values():
        published = read_regions(folder / file, town.code, PV_FIGURES, []).figures.dropna()
        table = table[table.index.isin(published.index)]
    return table


def scores(table: pd.DataFrame) -> pd.DataFrame:
    """Return each forecast's rank correlation with CBS, its mean absolute error, and the growth over all homes."""
    growth = table[["cbs", "model", "scaled"]]
    return pd.DataFrame(
        {
            "rank_correlation": growth.corr(method="spearman").cbs,
            "error_points": 100 * growth.sub(table.cbs, axis=0).abs().mean(),
            "growth_points": 100 * table.homes @ growth / table.homes.sum(),
        }
    )


def main() -> None:
    """Print the scores."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    table = growths(given.data / "cbs", given.seeds, given.workers)
    print(f"{len(table)} neighbourhoods, with {table.homes.sum():,} homes\n{scores(table).round(2)}")


if __name__ == "__main__":
    main()
