import numpy as np
import pandas as pd
import pytest

from abm.errors import InputError, InputWarning
from abm.inputs.load_files import MAX_FILES, matching_files, read_load_shapes

pytestmark = pytest.mark.filterwarnings("error::abm.errors.InputWarning")

ZONE = "Europe/Amsterdam"


def year(per_day=24, days=365):
    """A noisy home with an evening peak, in eighths so that text holds it exactly."""
    hours = np.arange(days * per_day) * 24 / per_day
    noise = np.random.default_rng(0).uniform(0.5, 1.5, len(hours))
    return np.round(8 * noise * (20 + 12 * np.cos((hours - 19) * np.pi / 12))) / 8


def changed(values, at, cell):
    cells = np.array(values, object)
    cells[at] = cell
    return cells


@pytest.fixture
def write(tmp_path):
    def write(cells, name="home.csv", head="", row="{}\n", encoding="utf-8"):
        (tmp_path / name).write_bytes((head + "".join(map(row.format, cells))).encode(encoding))
        return tmp_path / name

    return write


def read(path, zone="UTC", step=60):
    return read_load_shapes([path], zone, step)[0]


def assert_shape(shape, values):
    np.testing.assert_allclose(shape, values / values.sum(), rtol=1e-6)


@pytest.mark.parametrize("days", [365, 366])
@pytest.mark.parametrize("per_day", [24, 48, 96])
def test_any_step_is_summed_to_hours_without_the_leap_day(write, per_day, days):
    values = year(per_day, days)
    times = pd.date_range("2024" if days == 366 else "2023", periods=len(values), freq=f"{1440 // per_day}min")
    hourly = pd.Series(values, times).resample("h").sum()
    shape = read(write(values))
    assert shape.dtype == np.float32
    assert_shape(shape, hourly[hourly.index.strftime("%m-%d") != "02-29"].to_numpy())


@pytest.mark.parametrize(
    ("zone", "local_hour", "utc_hours"),
    [
        (ZONE, 10 * 24 + 18, [10 * 24 + 17]),
        (ZONE, 180 * 24 + 18, [180 * 24 + 16]),
        (ZONE, 0, [8759]),
        (ZONE, 89 * 24 + 2, []),
        (ZONE, 299 * 24 + 2, [299 * 24, 299 * 24 + 1]),
        ("America/New_York", 8759, [4]),
        ("Asia/Kolkata", 30, [24, 25]),
    ],
)
def test_the_local_clock_moves_to_utc(write, zone, local_hour, utc_hours):
    shape = read(write(changed(np.ones(8760), local_hour, 5)), zone)
    assert list(np.flatnonzero(shape > 1.5 / 8760)) == utc_hours
    assert shape.sum() == pytest.approx(1)


def test_hours_are_spread_over_quarters_with_a_warning(write):
    with pytest.warns(InputWarning, match="60-minute values are spread evenly"):
        assert_shape(read(write(year()), step=15), year().repeat(4))


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize(
    "layout",
    [
        {"head": "kWh\n"},
        {"head": "Verbruik, in kWh\n"},
        {"head": "sep=;\nHuis één, 2013\n\n# note\nW\n", "encoding": "cp1252"},
        {"encoding": "utf-8-sig"},
        {"row": "{}\r\n", "encoding": "utf-16"},
        {"row": "{}\r\r\n"},
        {"row": ' "{}" \n'},
        {"row": "{};;\n"},
        {"head": "kWh,,\n", "row": '"{}",,\n'},
        {"head": ",kWh\n", "row": ',"{}"\n'},
        {"row": "{}E+03\n"},
        {"head": "use\n", "row": "{} kWh\n"},
    ],
)
def test_the_way_a_file_was_saved_changes_nothing(write, layout, mark):
    assert_shape(read(write([str(value).replace(".", mark) for value in year()], **layout)), year())


@pytest.mark.parametrize("cell", ["", "NaN", "#WAARDE!", "#N/A", "-", -2, "\N{MINUS SIGN}9999"])
def test_a_short_gap_is_interpolated_with_a_warning(write, cell):
    values = year()
    path = write(changed(values, slice(100, 102), cell), head="kWh\n")
    values[99:103] = np.linspace(values[99], values[102], 4)
    with pytest.warns(InputWarning, match=r"home\.csv, line 102: 2 (missing|negative) values"):
        assert_shape(read(path), values)


@pytest.mark.parametrize(
    ("gap", "cause"),
    [(slice(50, 53), "line 51: a gap of 3 hours"), (slice(5, None, 10), "line 6: gaps cover 10.0%")],
)
def test_a_file_with_long_gaps_is_left_out_unless_it_is_the_last(write, gap, cause):
    good, bad = write(year()), write(changed(year(), gap, "NaN"), "gappy.csv")
    with pytest.warns(InputWarning, match=rf"gappy\.csv, {cause}.*left out"):
        (shape,) = read_load_shapes([bad, good], "UTC")
    assert_shape(shape, year())
    with pytest.raises(InputError, match=rf"gappy\.csv, {cause}"):
        read(bad)


def test_weeks_of_zeros_are_kept_with_a_warning(write):
    with pytest.warns(InputWarning, match="line 25: 10 days of zeros"):
        assert not read(write(changed(year(), slice(24, 264), 0)))[24:264].any()


FAULTS = {
    "empty": ([], "line 1: no values"),
    "prose": (["some words"] * 8760, "line 8760: ends with 'some words', and has no rows of numbers"),
    "garbage": (changed(year(), 41, "12x"), "line 42: the value is '12x', which is not"),
    "infinite": (changed(year(), 41, "inf"), "line 42: the value is 'inf', which is not"),
    "overflow": (changed(year(), 41, "9" * 400), "line 42: the value is '999"),
    "bad first value": (changed(year(), 0, "oops"), "8,759 values.*line 2, below the header 'oops'"),
    "two columns": (["import,export", *["12,0"] * 8760], "line 2: .*not a column of use for each home"),
    "row numbers": ([f"{row},{value:.0f}" for row, value in enumerate(year())], "cumulative"),
    "truncated": (year()[:5000], "line 5000: .*ends after 5,000 values"),
    "half a year": (year(96)[:17520], "line 17520: .*part of a year"),
    "three months": (year(96)[:8760], "line 8760: .*part of a year"),
    "two years": (year(24, 730), "line 17520: .*several years"),
    "zeros": ([0] * 8760, "lines 1-8760: every value is zero"),
    "cumulative": (year().cumsum(), "lines 1-8760: .*cumulative"),
    "reset daily": (year().reshape(365, 24).cumsum(axis=1).ravel(), "cumulative"),
    "net of PV": (year() - 10, "line .*net of PV"),
    "missing code": (changed(year(), 7, 999999), "line 8: this value is 85% of the whole year"),
    "mixed marks": (changed(year(), 7, "1,5"), "line 8: .*mixes"),
    "thousands": (
        changed([950] * 8760, 7, "1.250"),
        "line 8: the value is '1.250', which may hold a thousands separator",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_file_is_refused_even_beside_a_good_one(write, fault):
    cells, cause = FAULTS[fault]
    with pytest.raises(InputError, match=rf"bad\.csv, .*{cause}"):
        read_load_shapes([write(year()), write(cells, "bad.csv")], ZONE)


def test_globs_are_sorted_and_existing_brackets_are_literal(tmp_path):
    folder = tmp_path / "homes [2013]"
    (folder / "sub.csv").mkdir(parents=True)
    for name in ("b.csv", "a[1].csv", "a1.csv", "._b.csv"):
        (folder / name).touch()
    assert [path.name for path in matching_files(f"{folder}/*.csv")] == ["a1.csv", "a[1].csv", "b.csv"]
    assert matching_files(f"{folder}/a[1].csv") == [folder / "a[1].csv"]
    assert matching_files(f"{tmp_path}/**/b.csv") == [folder / "b.csv"]


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [
        ("homes/hous_*.csv", "Did you mean 'house_1.csv'"),
        ("hmoes/*.csv", "Did you mean 'homes'"),
        ("homes/*.xlsx", "It holds 'house_1.csv'"),
        ("homes", "is a folder"),
    ],
)
def test_no_match_names_the_pattern_and_what_is_there(tmp_path, monkeypatch, pattern, hint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "homes").mkdir()
    (tmp_path / "homes" / "house_1.csv").touch()
    with pytest.raises(InputError, match=hint) as error:
        matching_files(pattern)
    assert pattern in str(error.value)


def test_too_many_files_are_refused_before_any_is_read(tmp_path):
    paths = [tmp_path / f"{number}.csv" for number in range(MAX_FILES + 1)]
    for path in paths:
        path.touch()
    with pytest.raises(InputError, match="limit of 2,000 files"):
        matching_files(f"{tmp_path}/*.csv")
    with pytest.raises(InputError, match="between 1 and 2,000"):
        read_load_shapes(paths, ZONE)
