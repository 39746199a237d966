"""Schram (2015) on the Zonnedael homes, under De Bilt's weather of the year in which he measured."""

import pytest

from abm.errors import InputWarning
from abm.studies import study_keys
from abm.studies.schram.study import run


def test_measured_homes_lie_within_the_bands_but_for_precharging(real_data):
    values = {
        "weather.file": str(real_data / "knmi" / "uurgeg_260_2011-2020.zip"),
        "weather.year": 2014,
        "loads.files": str(real_data / "households" / "zonnedael_2013" / "*.csv"),
    }
    with pytest.warns(InputWarning):
        table = run(study_keys("schram").load(values)).comparison.set_index("check")
    assert list(table.index[table.verdict == "outside"]) == [
        "Consumption peak of the year, change with precharging, %",
        "Precharged load in the window, change at 44 % of the size, %",
        "Forecast for 2020 made in 2012, EUR/kWh",
    ]
    assert table.verdict["Consumption peak of the year, change with precharging as listed, %"] == "within"
