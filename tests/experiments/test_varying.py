"""Sweep, sensitivity and search, mostly on formulas whose answers are known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from SALib.sample import sobol

import abm
from abm import search, sensitivity, sweep
from abm.cli.main import app
from abm.cli.many_runs import read_vary
from abm.errors import InputError, InputWarning
from abm.experiments.outputs import LABELS
from abm.experiments.runner import Failure, Runner
from abm.experiments.search.report import _with_room, search_page
from abm.experiments.search.run import unbeaten
from abm.experiments.sensitivity.report import sensitivity_page
from abm.experiments.sensitivity.run import _indices
from abm.experiments.space import Space
from abm.experiments.sweep.report import sweep_page

pytestmark = pytest.mark.filterwarnings("ignore::abm.InputWarning")

TINY = {"households": 60, "loads.shapes": 8, "end_year": 2028}
BASE = abm.load_scenario("nl-baseline", TINY)
X, Y, Z = "support.pv_share", "support.battery_share", "support.landlord_share"
RANGES = {X: (0, 1), Y: (0, 1)}


class Formula(Runner):
    """In place of the model: columns as functions of two settings and the seed."""

    def __init__(self, fails=lambda x, y, seed: False, **columns):
        super().__init__()
        self.fails, self.columns = fails, columns

    def run(self, scenarios, progress=None):
        places = [(run.support.pv_share.at(2026), run.support.battery_share.at(2026), run.seed) for run in scenarios]
        rest = dict.fromkeys(LABELS, 0.0) | {"network_collapsed": False, "year": [2026, 2027, 2028]}
        return [
            Failure("broke")
            if self.fails(*place)
            else pd.DataFrame(rest | {name: formula(*place) for name, formula in self.columns.items()})
            for place in places
        ]


@pytest.mark.parametrize(
    ("vary", "year", "cause"),
    [
        (["network.volumetrc_share=0:1"], None, "Did you mean 'network.volumetric_share'"),
        (["network.volumetric_share=0:2"], None, "must be from 0 to 1"),
        (["network.volumetric_share=0:2"], 2027, "must be from 0 to 1"),
        (["network.volumetric_share=1:0"], None, "lower number"),
        (["network.volumetric_share=0.5"], None, "two or more"),
        (["network.volumetric_share"], None, "KEY=LOW:HIGH"),
        (["p2p.enabled=0:1"], None, "boolean"),
        (["households=20.5:30"], None, "integer"),
        (["households=50,60"], 2027, "cannot change during a run"),
        (["seed=1:5"], None, "--seeds"),
        ([f"{X}=0:1", f"{X}=0,1"], None, "twice"),
        ([f"{X}=0:1"], 2040, "--from-year 2040 lies outside 2026 to 2028"),
    ],
)
def test_the_command_refuses_bad_settings_by_their_flags(vary, year, cause, tmp_path):
    command = ["sweep", "--set=end_year=2028", f"--out={tmp_path}", *(f"--vary={text}" for text in vary)]
    with pytest.raises(InputError, match=cause) as error:
        app([*command, f"--from-year={year}"] if year else command, standalone_mode=False)
    assert str(error.value).startswith("--")


@pytest.mark.parametrize(
    ("experiment", "options", "cause"),
    [
        (sweep, {"steps": 3, "samples": 3}, "one of the two"),
        (sweep, {"curves": False, "levels": [1, 2, 3]}, "switched off"),
        (sweep, {"steps": 1000}, "limit"),
        (sweep, {"seeds": 0}, "`seeds` must be 1"),
        (sweep, {"steps": 2.5}, "`steps` must be a whole number"),
        (sweep, {"from_year": 2040}, "`from_year` 2040 lies outside"),
        (sweep, {"workers": -1}, "`workers` must be 0 or more"),
        (sweep, {"vary": [f"{X}=0:1"]}, "`vary` must be a dict"),
        (sweep, {"vary": {}}, "at least one setting"),
        (sweep, {"vary": {X: "0:1"}}, "give a range as"),
        (sweep, {"vary": {X: 0.5}}, "give a range as"),
        (sweep, {"vary": {X: {0, 1}}}, "give a range as"),
        (sweep, {"vary": {X: (0, 0.5, 1)}}, r"write \[0, 0.5, 1\]"),
        (sweep, {"vary": {"p2p.enabled": (False, True)}}, r"write \[False, True\]"),
        (sweep, {"vary": {X: (0, np.nan)}}, "lower number"),
        (sweep, {"vary": {X: [1, 1.0]}}, "each once"),
        (sweep, {"vary": {X: [0, {2026: 1}]}}, "plain values"),
        (sweep, {"vary": {X: [0, 2]}}, "`vary`: .* must be from 0 to 1"),
        (sweep, {"vary": {"seed": [1, 2]}}, "use `seeds`"),
        (sensitivity, {"outputs": []}, "`outputs` must name"),
        (sensitivity, {"method": "fast"}, "`method` must be morris or sobol"),
        (sensitivity, {"method": "sobol", "samples": 10}, "power of two"),
        (sensitivity, {"outputs": ["pv_shar"]}, "Did you mean 'pv_share'"),
        (sensitivity, {"outputs": ["pv_share:2050"]}, "a year of the run"),
        (search, {"fairness": "luck"}, "cross-subsidy or poverty"),
    ],
)
def test_bad_options_are_refused_before_any_run(experiment, options, cause):
    never = Formula(fails=lambda *_: pytest.fail("ran"))
    with pytest.raises(InputError, match=cause) as error:
        experiment(BASE, **{"vary": RANGES, "workers": never} | options)
    assert "--" not in str(error.value)


@pytest.mark.parametrize(
    ("experiment", "arguments", "flags"),
    [
        (
            sweep,
            {"steps": np.int64(2), "from_year": np.int64(2027), "curves": False},
            ["--steps=2", "--from-year=2027", "--no-curves"],
        ),
        (sensitivity, {"outputs": "pv_share:max", "samples": 2}, ["--output=pv_share:max", "--samples=2"]),
        (
            search,
            {"samples": 2, "rounds": 2, "fairness": "poverty"},
            ["--samples=2", "--rounds=2", "--fairness=poverty"],
        ),
    ],
)
def test_python_saves_what_the_command_writes(experiment, arguments, flags, tmp_path, monkeypatch):
    model = Formula(pv_share=lambda x, y, seed: x - y, system_cost_eur=lambda x, y, seed: x + y + seed)
    monkeypatch.setattr(Runner, "run", lambda _, *given: model.run(*given))
    result = experiment("nl-baseline", TINY, vary={X: (0, 1), Y: np.array([0.25, 0.5])}, **arguments)
    command = [experiment.__name__, f"--vary={X}=0:1", f"--vary={Y}=0.25,0.5", *flags, "--workers=0"]
    command += [f"--out={tmp_path / 'command'}", *(f"--set={key}={value}" for key, value in TINY.items())]
    app(command, standalone_mode=False)
    # The manifest holds a hash of every other file.
    saved = pickle.loads(pickle.dumps(result)).save(tmp_path / "python") / "manifest.json"
    assert saved.read_text() == (tmp_path / "command" / "manifest.json").read_text()


def test_ranges_keep_whole_numbers_whole_and_lists_keep_words_and_switches():
    texts = ["households=20:22", "p2p.enabled=false,true", "p2p.pricing=fixed,mid_market", f"{X}=0:0.3"]
    space = Space(BASE, read_vary(texts))
    steps = [[20, 21, 22], [False, True], ["fixed", "mid_market"], [0, 0.1, 0.2, 0.3]]
    assert [varied.steps(4) for varied in space.varied] == steps


def test_files_can_be_varied_as_paths(tmp_path):
    files = [tmp_path / "dull.txt", tmp_path / "sunny.txt"]
    result = sweep(BASE, vary={"weather.file": files}, curves=False, workers=Formula())
    assert result.points["weather.file"].tolist() == [str(file) for file in files]


def test_mixes_that_cannot_exist_are_left_out_of_a_sweep_and_refused_for_indices():
    vary = {"network.volumetric_share": (0, 1), "network.peak_share": (0, 1)}
    with pytest.warns(InputWarning, match="3 of 9 points cannot exist"):
        result = sweep(BASE, vary=vary, steps=3, curves=False, workers=Formula())
    assert len(result.points) == 6 and "3 of 9 points cannot exist" in sweep_page(result).warnings[0]
    with pytest.raises(InputError, match="narrow them"):
        sensitivity(BASE, vary=vary, workers=Formula())


def test_no_one_point_is_called_the_worst_where_several_reach_the_ceiling():
    model = Formula(
        network_collapsed=lambda x, y, seed: [False, False, x == 1],
        network_uplift_share=lambda x, y, seed: min(4 * x + y, 4),
    )
    uplift, *_ = sweep_page(sweep(BASE, vary=RANGES, steps=3, curves=False, workers=model)).findings
    assert uplift.detail == f"It is lowest at {X} = 0, {Y} = 0, and highest at 3 of the points."


def test_the_tipping_table_counts_seeds_and_a_hypercube_fills_every_slice():
    model = Formula(
        network_collapsed=lambda x, y, seed: [False, x == y == 1, x * seed >= 1],
        network_uplift_share=lambda x, y, seed: [0, x * seed + y, 0],
    )
    points = sweep(BASE, vary=RANGES, steps=3, seeds=2, curves=False, workers=model).points
    assert list(points.collapsed_share) == [0] * 3 + [0.5] * 3 + [1] * 3
    assert list(points.first_collapse_year.fillna(0)) == [0] * 3 + [2028] * 5 + [2027]
    assert list(points.peak_uplift_share) == list(1.5 * points[X] + points[Y])
    cube = sweep(BASE, vary=RANGES | {Z: (0, 1)}, samples=8, seeds=2, curves=False, workers=model)
    assert all(sorted((8 * cube.points[key]).astype(int)) == list(range(8)) for key in (X, Y, Z))
    assert "runs away" not in str(sweep_page(cube).findings)  # a ceiling that was touched says nothing of that


def test_a_sweep_from_a_year_is_that_policy_and_owns_up_to_a_failed_run(tmp_path, monkeypatch):
    expected = abm.run(BASE, {"policy": [{"from_year": 2028, "network.volumetric_share": 1}]}).yearly

    def run(scenario, files, run=abm.run):
        return 1 / 0 if scenario.policy[-1].changes["network.volumetric_share"] == 0.5 else run(scenario, files)

    monkeypatch.setattr("abm.model.run", run)
    command = [
        "sweep",
        "--vary",
        "network.volumetric_share=0.5,1",
        "--from-year",
        "2028",
        "--workers",
        "0",
        "--no-curves",
    ]
    command += ["--out", str(tmp_path / "out"), *(f"--set={key}={value}" for key, value in TINY.items())]
    with pytest.raises(SystemExit, match="1 of 2 runs failed"):
        app(command, standalone_mode=False)
    assert pd.read_csv(tmp_path / "out" / "runs.csv", engine="pyarrow")[expected.columns].equals(expected)
    assert list(pd.read_csv(tmp_path / "out" / "failures.csv").error) == ["ZeroDivisionError: division by zero"]
    with pytest.raises(InputError, match="seeds was 1 and is now 2"):
        app([*command, "--seeds", "2"], standalone_mode=False)


def test_a_comparison_drops_a_failed_seed_for_all(monkeypatch):
    def run(scenario, files, run=abm.run):
        return 1 / 0 if (scenario.name, scenario.seed) == ("nl-p2p", 2) else run(scenario, files)

    monkeypatch.setattr("abm.model.run", run)
    with pytest.warns(InputWarning, match="1 of 6 runs failed"):
        result = abm.compare(["nl-baseline", "nl-p2p"], TINY | {"end_year": 2026}, seeds=3)
    assert result.seeds == [1, 3] == list(result.runs.seed.unique()) and "Seed 2 is left out" in result.warnings[0]


def test_sobol_indices_of_the_ishigami_function():
    problem = {"num_vars": 3, "names": ["a", "b", "c"], "bounds": [[0, 1]] * 3}
    places = sobol.sample(problem, 1024, calc_second_order=False, seed=1)
    a, b, c = (2 * np.pi * places - np.pi).T
    rows = _indices("sobol", problem, places, np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2, 1)
    of_a, of_b, of_ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    exact = np.array([of_a + of_ac, of_b, of_ac, of_a, of_b, 0]) / (of_a + of_b + of_ac)
    assert all(low < known < high < low + 0.25 for (*_, low, high), known in zip(rows, exact, strict=True))


@pytest.mark.parametrize(("method", "samples"), [("morris", 12), ("sobol", 32)])
def test_indices_of_a_plane_survive_failed_runs(method, samples):
    model = Formula(lambda x, y, seed: x > 0.8 and y > 0.8, pv_share=lambda x, y, seed: [9, 9, 3 * x - y])
    vary = RANGES | {Z: (0, 1)}
    result = sensitivity(
        BASE, vary=vary, outputs=["pv_share", "pv_share:2027"], method=method, samples=samples, workers=model
    )
    table = result.indices.set_index("index")
    if method == "morris":
        assert list(table.value["mu"]) == pytest.approx([3, -1, 0])
        assert list(table.value["mu_star"]) == pytest.approx([3, 1, 0])
    else:
        assert (table.low <= [0.9, 0.1, 0] * 2).all() and (table.high >= [0.9, 0.1, 0] * 2).all()
    page = sensitivity_page(result)
    assert result.samples < samples and "runs failed" in page.warnings[0]
    assert X in page.findings[0].headline and "none of these" in page.findings[1].headline


def test_the_morris_effect_of_two_values_is_their_whole_difference():
    model = Formula(pv_share=lambda x, y, seed: 3 * x - y)
    table = sensitivity(BASE, vary={X: [0, 1], Y: (0, 0.5)}, outputs="pv_share", workers=model).indices
    assert list(table[table["index"] == "mu"].value) == pytest.approx([3, -0.5])


def brute_force(rows):
    return [not any(other != row and all(map(float.__le__, other, row)) for other in rows) for row in rows]


@given(st.lists(st.tuples(*[st.integers(0, 3).map(float)] * 3), min_size=1, max_size=25))
def test_the_front_is_that_of_brute_force(rows):
    assert list(unbeaten(np.array(rows))) == brute_force(rows)


def test_a_search_closes_in_on_a_known_front_and_repeats_itself():
    # Cost and fairness pull x apart, and all three want y at 1.
    model = Formula(
        lambda x, y, seed: x < 0.1 and y > 0 and seed == 2,
        system_cost_eur=lambda x, y, seed: x + 5 * (1 - y) + seed,
        cross_subsidy_eur=lambda x, y, seed: -(1 - x) - 5 * (1 - y),
        network_uplift_share=lambda x, y, seed: [0, 1 - y, 0],
    )
    result, again = (search(BASE, vary=RANGES, samples=8, rounds=3, seeds=2, workers=model) for _ in range(2))
    tariffs = result.tariffs
    scores = tariffs[[measure.column for measure in result.measures]]
    assert list(tariffs.on_front) == brute_force(list(scores.itertuples(index=False))) and tariffs.equals(again.tariffs)
    assert len(result.batch.points) == 25 and set(result.batch.failures.point).isdisjoint(tariffs.point)
    assert list(scores.iloc[0]) == [6.5, 6, 1] and result.front[Y].median() == 1
    assert "beat nl-baseline as it is" in search_page(result).findings[0].detail


def test_tariffs_that_lie_close_together_get_one_label():
    drawn = pd.DataFrame({"cost": [0, 1, 2, 50, 100], "uplift": [0, 0, 0.5, 0.5, 1]})
    assert _with_room(drawn[:4], drawn) == [0, 2, 3]
