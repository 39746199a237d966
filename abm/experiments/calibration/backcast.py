"""Runs of the whole model, beside the observations."""

from collections.abc import Sequence

import pandas as pd

from abm.experiments.calibration.bass import LEAST_YEARS, bass_curve
from abm.inputs.tables import shipped_table
from abm.reports.results import Results
from abm.scenario.settings import Scenario

WITH_A_BASS_CURVE = ("systems_thousand", "batteries_thousand")


def adoption(results: Results) -> pd.DataFrame:
    """Return what a calibration needs of a run: national totals in thousands, by year and province."""
    homes = results.households
    has_pv = homes.pv_kwp > 0
    on_roof = has_pv & (homes.roof_m2 > 0)
    counts = {
        "homes_thousand": 1.0,
        "systems_thousand": on_roof,
        "pv_mwp": homes.pv_kwp.astype(float) * on_roof,
        "owned_thousand": on_roof & (homes.tenure == "owner"),
        "batteries_thousand": homes.battery_kwh > 0,
        "battery_mwh": homes.battery_kwh.astype(float),
        "balcony_thousand": has_pv & ~on_roof,
    }
    groups = pd.DataFrame(counts).groupby([homes.year.astype(int), homes.province.astype(str)])
    return (results.manifest["household_weight"] / 1000 * groups.sum()).reset_index()


def national_table(
    runs: Sequence[pd.DataFrame], observed: pd.DataFrame, until_year: int | None, replayed: pd.DataFrame | None
) -> pd.DataFrame:
    """Return the mean of the runs by observed year. A history that was fitted also gets its replay and Bass curves."""
    model = pd.concat(runs).drop(columns="province").groupby("year").sum() / len(runs)
    table = model.drop(columns="homes_thousand").join(observed.add_prefix("observed_"), how="inner")
    if replayed is not None:
        for series in observed.columns.intersection(WITH_A_BASS_CURVE):
            table[f"replayed_{series}"] = replayed[series]
            if len(seen := observed[series][observed[series] > 0].loc[:until_year]) >= LEAST_YEARS:
                table[f"bass_{series}"] = bass_curve(seen, model.homes_thousand.max())(table.index.to_numpy())
    return table.reset_index()


def province_table(scenario: Scenario, runs: Sequence[pd.DataFrame], observed: pd.DataFrame | None) -> pd.DataFrame:
    """A sample holds whole neighbourhoods, so each province's share with PV is scaled to its real number of homes."""
    sums = pd.concat(runs).groupby(["year", "province"]).sum()
    dwellings = shipped_table(scenario.country, "provinces").set_index("province").dwellings
    share = sums.systems_thousand / sums.homes_thousand
    table = share.mul(dwellings / 1000, level="province").to_frame("systems_thousand")
    return (table if observed is None else table.join(observed.add_prefix("observed_"), how="inner")).reset_index()
