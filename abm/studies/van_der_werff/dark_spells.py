"""The longest spell of import in each winter of the record, for the small microgrid with a community battery."""

from itertools import product

import numpy as np
import pandas as pd

from abm.draws import Draws
from abm.studies.van_der_werff.factorial import LEVELS
from abm.studies.van_der_werff.inputs import STEP_HOURS, Inputs, loads_kwh
from abm.studies.van_der_werff.microgrid import Case, stretches
from abm.studies.van_der_werff.readings import AS_RUN, EVERY_CORRECTION
from abm.studies.van_der_werff.settings import Settings

REALISTIC = "Corrected, individual homes"


def dark_spells(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    """Return the longest spell over all repeats, by reading, heating and winter.

    A winter bears the year of its December, and takes the spells that start from July to June.
    """
    years, weathers = list(inputs.record), [year.weather for year in inputs.record.values()]
    times = weathers[0].times.append([weather.times for weather in weathers[1:]])
    # One home's own busy weeks would pass for dark ones, so the second reading also takes individual homes.
    readings = {AS_RUN: settings, REALISTIC: settings.changed(EVERY_CORRECTION | {"homes.individual": True})}
    found = []
    for (reading, own), repeat in product(readings.items(), range(settings.repeats)):
        load_kwh = loads_kwh(inputs, own.homes, own.homes.small, Draws(settings.seed), repeat)
        for heating in LEVELS["heating"]:
            runs = stretches(Case(heating, "record", "community", "small"), load_kwh, inputs, own)
            offsets = [years.index(run.first_year) * load_kwh.shape[1] for run in runs]
            parts = [run.spells(own) for run in runs]
            columns = {
                "step": np.concatenate([part.first_step + at for part, at in zip(parts, offsets, strict=True)]),
                "days": np.concatenate([part.hours for part in parts]) / 24,
                "deficit_kwh_per_home": np.concatenate([part.deficit_kwh for part in parts]),
            }
            start = times[columns["step"]]
            spells = pd.DataFrame({"reading": reading, "heating": heating, "start": start} | columns)
            found.append(_worst(spells.assign(winter=start.year - (start.month < 7))))
    worst = _worst(pd.concat(found, ignore_index=True))
    spans = [slice(row.step, row.step + round(row.days * 24 / STEP_HOURS)) for row in worst.itertuples()]
    for name in ("ghi_w_m2", "temp_c"):
        series = np.concatenate([getattr(weather, name) for weather in weathers])
        worst[f"mean_{name}"] = [series[span].mean() for span in spans]
    return worst.drop(columns="step").set_index(["reading", "heating", "winter"])


def _worst(spells: pd.DataFrame) -> pd.DataFrame:
    return spells.loc[spells.groupby(["reading", "heating", "winter"]).days.idxmax()]
