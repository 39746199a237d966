import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from abm.energy.weather import clear_sky_w_m2
from abm.errors import InputError, InputWarning
from abm.inputs.reading.weather_year import DEFAULT_WIND_M_S, read_weather

pytestmark = pytest.mark.filterwarnings("error::abm.errors.InputWarning")

ARCHIVE = "SOURCE: KNMI\n\nYYYYMMDD  = date (YYYY=year,MM=month,DD=day)\n\n# {header}\n\n"
OLD_SCRIPT = "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 260:  5.25  52.25  2.00  HERE\n# {header}\n# \n"
NEW_SCRIPT = "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 260   5.25  52.25  2.00  Here\n# {header}\n"
NOON = 4019  # 17 June in a common year, HH 12


def made_up_year(year):
    starts = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", tz="UTC")
    ghi_w_m2 = 0.6 * clear_sky_w_m2(starts + pd.Timedelta(minutes=30), 52.1, 5.18)
    hh = starts.hour + 1
    columns = {"STN": 260, "YYYYMMDD": starts.strftime("%Y%m%d"), "HH": hh, "FH": 40, "T": 10 * hh - 50}
    return pd.DataFrame(columns | {"Q": (ghi_w_m2 * 0.36).round().astype(int)}).astype(object)


@pytest.fixture
def rows():
    return made_up_year(2019)


@pytest.fixture
def write(tmp_path):
    def written(rows, preamble=ARCHIVE, edit=lambda text: text, encoding="utf-8"):
        body = "".join(",".join(f"{cell:>5}" for cell in row) + "\n" for row in rows.to_numpy())
        path = tmp_path / "weather.txt"
        path.write_bytes(edit(preamble.format(header=",".join(rows.columns)) + body).encode(encoding))
        return path

    return written


def changed(rows, where, **cells):
    rows.loc[where, list(cells)] = list(cells.values())
    return rows


def assert_refused(path, year, *phrases):
    with pytest.raises(InputError) as caught:
        read_weather(path, year)
    for phrase in (path.name, *phrases):
        assert phrase in str(caught.value)


def test_units_and_clock(write, rows):
    weather = read_weather(write(changed(rows, NOON, Q=180)), None)
    assert weather.times[NOON] == pd.Timestamp("2019-06-17 11:00", tz="UTC")
    assert weather.ghi_w_m2[NOON] == pytest.approx(500)
    assert weather.temp_c[NOON] == pytest.approx(6.5)  # between 6 degrees at 11:00 and 7 at 12:00
    assert weather.wind_m_s[NOON] == 4
    assert weather.ghi_kwh_m2 == pytest.approx(rows["Q"].sum() / 360)
    assert (weather.latitude, weather.longitude) == (52.1, 5.18)


@pytest.mark.parametrize("preamble", [OLD_SCRIPT, NEW_SCRIPT])
def test_the_files_own_station_line_comes_first(write, rows, preamble):
    weather = read_weather(write(rows, preamble), 2019)
    assert (weather.latitude, weather.longitude) == (52.25, 5.25)


@pytest.mark.parametrize(
    ("edit", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "utf-16"),
        (lambda text: text.replace(",", ";").replace("\n", ";;\n") + ";;;;\n", "utf-8-sig"),
        (lambda text: text.replace(",", "\t").lower(), "cp1252"),
        (lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"') + '"', "utf-8"),
        (lambda text: text.replace("-", "\N{MINUS SIGN}"), "utf-8"),
        (lambda text: text.replace("# STN", "STN").replace(",HH,", ",H,"), "utf-8"),
        (
            lambda text: text.replace("  260,20190701,    1,", "STN,YYYYMMDD,HH,FH,T,Q\n260,2019-07-01,1,"),
            "utf-8",
        ),
    ],
)
def test_a_file_saved_another_way_reads_the_same(write, rows, edit, encoding):
    plain = read_weather(write(rows), None)
    other = read_weather(write(rows, edit=edit, encoding=encoding), None)
    np.testing.assert_array_equal([other.ghi_w_m2, other.temp_c], [plain.ghi_w_m2, plain.temp_c])


def test_archives_and_any_order_of_rows_and_columns(write, rows, tmp_path):
    expected = read_weather(write(rows), None).ghi_w_m2
    raw = write(rows.iloc[::-1, ::-1]).read_bytes()
    (tmp_path / "a.gz").write_bytes(gzip.compress(raw))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("hours.txt", raw)
    for name in ("a.gz", "a.zip"):
        np.testing.assert_array_equal(read_weather(tmp_path / name, None).ghi_w_m2, expected)


def test_choosing_among_years_and_dropping_the_leap_day(write, rows):
    path = write(pd.concat([rows, made_up_year(2020), made_up_year(2021)[:100]]))
    leap = read_weather(path, 2020)
    assert len(leap.times) == 8760
    assert leap.times[59 * 24] == pd.Timestamp("2020-03-01", tz="UTC")
    assert_refused(path, None, "several years", "weather.year", "2019, 2020.")
    assert_refused(path, 2021, "2021 is incomplete", "2021-01-05 04:00 UTC", "2019, 2020.")
    assert_refused(path, 1990, "no hours of 1990")
    assert read_weather(write(pd.concat([rows, made_up_year(2020)[:100]])), None).times[0].year == 2019


@pytest.mark.parametrize("emptied", [True, False])
def test_a_short_gap_is_filled_along_the_suns_path(write, rows, emptied):
    whole = read_weather(write(rows), None)
    gap = list(range(NOON - 3, NOON + 3))
    with pytest.warns(InputWarning, match=r"6 of 8760 hours \(the first begins 2019-06-17 08:00 UTC\)"):
        filled = read_weather(write(changed(rows, gap, Q="", T="") if emptied else rows.drop(gap)), None)
    np.testing.assert_allclose(filled.ghi_w_m2, whole.ghi_w_m2, atol=3)
    np.testing.assert_allclose(filled.temp_c, whole.temp_c, atol=1e-9)


def test_wind_comes_from_fh_then_ff_then_a_stated_constant(write, rows):
    assert (read_weather(write(rows.assign(FH="", FF=50)), None).wind_m_s == 5).all()
    with pytest.warns(InputWarning, match=f"wind .* {DEFAULT_WIND_M_S} m/s"):
        assert (read_weather(write(rows.drop(columns="FH")), None).wind_m_s == DEFAULT_WIND_M_S).all()


FAULTS = {
    "no column Q": lambda rows: rows.drop(columns="Q"),
    "no column T": lambda rows: rows.drop(columns="T"),
    "no column HH": lambda rows: rows.drop(columns="HH"),
    "two columns are called T": lambda rows: rows.rename(columns={"FH": "T"}),
    "no rows of numbers": lambda rows: rows[:0],
    "no whole year": lambda rows: rows[:5000],
    "no value in 8760": lambda rows: rows.assign(Q=""),
    "no value in 7 ": lambda rows: changed(rows, slice(100, 106), T=""),
    "no value in 876 ": lambda rows: changed(rows, rows.index[::10], T=""),
    "stations 260, 280": lambda rows: pd.concat([rows, rows.assign(STN=280)]),
    "station 999 is unknown": lambda rows: rows.assign(STN=999),
    "line 8767: the same time as line 7": lambda rows: pd.concat([rows, rows[:1].assign(T=3)]),
    "line 7: T is '-9999'": lambda rows: changed(rows, 0, T=-9999),
    "T is '7.8'": lambda rows: changed(rows, 0, T=7.8),
    "Q is 'dark'": lambda rows: changed(rows, 0, Q="dark"),
    "STN is '#N/A'": lambda rows: changed(rows, 0, STN="#N/A"),
    "Q is 'inf'": lambda rows: changed(rows, 0, Q="inf"),
    "HH is '0'": lambda rows: rows.assign(HH=rows["HH"] - 1),
    "YYYYMMDD is '20190230'": lambda rows: changed(rows, 0, YYYYMMDD="20190230"),
    "7 values under a header of 6": lambda rows: changed(rows, 0, T="7,8"),
    "HH in UT": lambda rows: rows.assign(Q=np.roll(rows["Q"], 2)),
    "more than the sun can give in 1 ": lambda rows: changed(rows, 0, Q=200),
    "sums to 0 kWh": lambda rows: rows.assign(Q=0),
    "never exceeds 1.9": lambda rows: rows.assign(T=rows["T"] // 10),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named(write, rows, cause):
    assert_refused(write(FAULTS[cause](rows)), None, cause)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: "", "the file is empty"),
        (lambda text: "<html>Not found</html>", "a web page"),
        (lambda text: text[:-13], "line 8766: 4 values"),
        (lambda text: text + "# STN,YYYYMMDD,HH,FH,Q,T\n", "a second header"),
        (lambda text: "# 260 5.18 95.0\n" + text, "cannot lie at"),
    ],
)
def test_broken_text_is_named(write, rows, edit, cause):
    assert_refused(write(rows, edit=edit), None, cause)
