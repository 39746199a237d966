"""Van der Werff (2025) on De Bilt's weather."""

import pytest

from abm.errors import InputError, InputWarning
from abm.studies import study_keys
from abm.studies.van_der_werff.analysis import Analysis
from abm.studies.van_der_werff.dark_spells import REALISTIC
from abm.studies.van_der_werff.factorial import EXPORT, EXPORT_RAMP, IMPORT
from abm.studies.van_der_werff.inputs import read_inputs
from abm.studies.van_der_werff.study import run

load = study_keys("van-der-werff").load


@pytest.fixture(scope="module")
def analysis(real_data):
    record = str(real_data / "knmi" / "uurgeg_260_*.zip")
    homes = str(real_data / "households" / "zonnedael_2013" / "*.csv")
    settings = load({"record.files": record, "loads.files": homes, "repeats": 1, "homes.large": 32})
    with pytest.warns(InputWarning):
        return Analysis(settings, read_inputs(settings))


def test_batteries_and_heating_leave_the_peaks_alone_where_the_source_says_so(analysis):
    battery, heating = (abs(analysis.effects.loc[factor]).max() for factor in ("battery", "heating"))
    assert battery[IMPORT] <= 5 and battery[EXPORT] <= 1
    assert heating[EXPORT] <= 7 and heating[EXPORT_RAMP] <= 10


def test_every_winter_has_a_dark_spell_and_heat_pumps_lengthen_it(analysis):
    spells = analysis.dark_spells.loc[REALISTIC]
    days = spells.days.unstack("heating")
    assert list(days.index) == list(range(2010, 2025)) and (days.heat_pump >= days.gas).all()
    # A mean December day gives about 25 W/m².
    assert spells.start.dt.month.isin([10, 11, 12, 1, 2]).all() and spells.mean_ghi_w_m2.max() < 50


def test_a_weather_file_of_many_years_gives_all_cases_and_the_heat_pump_of_2024(real_data):
    file = str(real_data / "knmi" / "uurgeg_260_2021-2030.zip")
    outcome = run(load({"weather.file": file, "repeats": 1, "homes.small": 2, "homes.large": 3}))
    rows = outcome.comparison[outcome.comparison.check.str.startswith("Heat pump's")]
    assert list(rows.verdict) == ["within"] * 2 and rows.note.str.contains("In 2024").all()
    assert len(outcome.tables["cases"]) == 16 and "dark spells" not in " ".join(outcome.not_run)


def test_the_files_of_two_stations_are_refused(real_data):
    with pytest.raises(InputError, match="one site"):
        read_inputs(load({"record.files": str(real_data / "knmi" / "uurgeg_2[68]0_2021-2030.zip")}))
