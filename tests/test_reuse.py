import re
import shutil

import numpy as np
import pandas as pd

import abm
from abm.draws import Draws
from abm.inputs.load_generator import generate_load_shapes
from abm.inputs.reference_weather import reference_weather
from abm.reuse import reused
from abm.shipped import DATA
from abm.technologies.car import Drivers


def counted(latest):
    calls = []

    @reused(latest)
    def scaled(values, factor=2):
        calls.append(factor)
        return values * factor

    return scaled, calls


def test_equal_content_is_worked_out_once_and_changed_content_anew():
    scaled, calls = counted(latest=4)
    table = pd.DataFrame({"kwh": [1.0, 2.0]})
    assert scaled(table).equals(scaled(table.copy())) and len(calls) == 1
    table.loc[1, "kwh"] = 5.0
    assert scaled(table).kwh.tolist() == [2, 10]
    assert scaled(table, factor=3).kwh.tolist() == [3, 15]


def test_a_caller_cannot_spoil_the_result_for_the_next():
    scaled, calls = counted(latest=1)
    scaled(np.ones(2))[:] = 0
    assert scaled(np.ones(2)).tolist() == [2, 2] and len(calls) == 1


def test_only_the_latest_results_are_kept():
    scaled, calls = counted(latest=2)
    for factor in (1, 2, 3, 3, 2, 1):
        scaled(np.ones(2), factor)
    assert calls == [1, 2, 3, 1]


def test_an_edit_to_a_countrys_files_counts_at_once(tmp_path):
    folder = shutil.copytree(DATA / "nl", tmp_path / "land")

    def weather_and_loads():
        return reference_weather(str(folder)), generate_load_shapes(str(folder), "Europe/Amsterdam", 2, Draws(0))

    weather, loads = weather_and_loads()
    normals = pd.read_csv(folder / "climate.csv", comment="#")
    normals.assign(temp_c=normals.temp_c + 1).to_csv(folder / "climate.csv", index=False)
    figures = folder / "load_generator.toml"
    figures.write_text(re.sub(r"(?m)^flicker = \S+", "flicker = 0.0", figures.read_text("utf-8")), "utf-8")

    warmer, smoother = weather_and_loads()
    assert np.allclose(warmer.temp_c, weather.temp_c + 1)
    assert not np.array_equal(smoother, loads)


def test_one_runs_cars_cannot_spoil_those_of_the_next():
    def drivers():
        return Drivers(abm.load_scenario().cars, "Europe/Amsterdam", np.zeros(8760), Draws(0))

    def arrays(cars):
        return cars.plain_kwh[0], cars.sessions[0].need_kwh, cars.flexibility().plain_kw

    for array in arrays(drivers()):
        array[:] = 0
    assert all(array.any() for array in arrays(drivers()))
