import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

import abm
from abm.energy.weather import clear_sky_w_m2
from abm.errors import InputError, InputWarning
from abm.experiments import job
from abm.experiments.comparison.summary import Summary
from abm.experiments.runner import Failure, Runner, runner, yearly_table
from abm.experiments.store import discard, packed, unpacked
from abm.shipped import DATA

ROOT = Path(abm.__file__).parents[1]
TINY = {"households": 60, "loads.shapes": 8, "end_year": 2028}


def tiny(seed, **changes):
    return abm.load_scenario("spiral-stress", TINY | {"seed": seed} | changes)


def until(condition):
    deadline = time.monotonic() + 240  # a first run compiles
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.fixture(scope="module")
def serial():
    return [yearly_table(abm.run(tiny(seed))) for seed in range(4)]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, each a process of its own, in a folder of their own."""
    folder = tmp_path_factory.mktemp("elsewhere")
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "at"]
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--memory-limit", "0"]
    with ExitStack() as stack:
        started = []
        for role in (["scheduler", "--port", "0"], worker, worker):
            command, env = [sys.executable, "-m", "dask", *role, *shared], os.environ | {"PYTHONPATH": str(ROOT)}
            started.append(stack.enter_context(subprocess.Popen(command, cwd=folder, env=env)))
            stack.callback(started[-1].kill)
        until((folder / "at").exists)
        client = stack.enter_context(Client(scheduler_file=str(folder / "at"), set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client


def write_own_files(folder):
    shutil.copytree(DATA / "nl", folder / "land")
    starts = pd.date_range("2019-01-01", periods=8760, freq="h", tz="UTC")
    sun = (0.2 * clear_sky_w_m2(starts + pd.Timedelta(minutes=30), 52.1, 5.18)).round().astype(int)
    rows = {"STN": 260, "YYYYMMDD": starts.strftime("%Y%m%d"), "HH": starts.hour + 1, "T": 10 * starts.hour, "Q": sun}
    (folder / "weather.txt").write_text("# " + pd.DataFrame(rows).to_csv(index=False))
    for number in range(2):
        noise = np.random.default_rng(number).uniform(0.5, 1.5, 8760)
        (folder / str(number)).mkdir()
        np.savetxt(folder / str(number) / "home.csv", noise * (2 + np.cos((starts.hour - 19) * np.pi / 12)), "%.3f")
    return {"country": folder / "land", "weather.file": folder / "weather.txt", "loads.files": folder / "?" / "*.csv"}


@pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
def test_workers_get_the_users_files_without_a_shared_disk(cluster, tmp_path):
    scenario = tiny(1, **write_own_files(tmp_path / "own"))
    expected = abm.run(scenario)
    with runner(None, {}, scheduler=cluster.scheduler.address) as opened:
        (table,) = opened.run([scenario], lambda *_: shutil.rmtree(tmp_path / "own", ignore_errors=True))
        (facts,) = opened.run([scenario], measure=lambda run: (run.manifest, abm.threads.thread_count()))
    assert table.equals(yearly_table(expected)) and facts[1] == 1
    assert facts[0]["warnings"] == expected.manifest["warnings"] == list(opened.warnings)
    assert facts[0]["input_sha256"] == expected.manifest["input_sha256"]


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("abm.experiments.cluster.model_sha256", lambda: "other")
    with runner(None, {}, scheduler=cluster.scheduler.address) as opened:
        assert "another gridspiral" in opened.run([tiny(0)])[0].message


def test_a_worker_killed_in_a_run_loses_nothing_and_results_equal_the_serial_ones(cluster, serial, tmp_path):
    mark, seen = str(tmp_path / "killed"), []

    def dying_once(results):
        if results.scenario.seed == 1 and not Path(mark).exists():
            Path(mark).touch()
            psutil.Process().kill()
        return yearly_table(results)

    with runner(tmp_path / "store", {}, scheduler=cluster.scheduler.address) as opened:
        tables = opened.run([tiny(seed) for seed in range(4)], lambda done, _: seen.append(done), dying_once)
    assert len(cluster.nthreads()) == 1 and seen == [0, 1, 2, 3, 4] and opened.counts == {"made": 4}
    assert all(table.equals(expected) for table, expected in zip(tables, serial, strict=True))


@pytest.mark.skipif(os.name != "posix", reason="kills a process group")
def test_a_killed_command_resumes_and_its_local_cluster_stays_on_this_machine(tmp_path):
    command = [sys.executable, ROOT / "run.py", "sweep", "spiral-stress", "--vary", "network.volumetric_share=0.5,1"]
    command += ["--no-curves", "--seeds", "3", "--seed", "0", *(f"--set={key}={value}" for key, value in TINY.items())]
    with subprocess.Popen([*command, "--workers", "1"], cwd=tmp_path, start_new_session=True) as first:
        try:
            until(lambda: list(tmp_path.glob("results/*.runs/*.zip")) or first.poll() is not None)
            os.killpg(first.pid, signal.SIGSTOP)  # or it might finish while we look
            family = [psutil.Process(first.pid), *psutil.Process(first.pid).children(recursive=True)]
            hosts = {link.laddr.ip for process in family for link in process.net_connections()}
        finally:
            os.killpg(first.pid, signal.SIGKILL)
    (store,) = (tmp_path / "results").iterdir()
    kept = sorted(store.glob("*.zip"))
    assert hosts == {"127.0.0.1"} and 0 < len(kept) < 6
    # A mark that no run would make shows that this one is read back, and read once.
    table, noted = unpacked(kept[0].read_bytes())
    kept[0].write_bytes(packed([table.assign(pv_mwp=-1.0), noted]))

    done = subprocess.run([*command, "--workers", "0"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "6/6" in done.stderr and "uplift" in done.stdout, done.stderr
    (folder,) = (tmp_path / "results").iterdir()
    runs = pd.read_csv(folder / "runs.csv")
    assert len(runs) == 18 == len(runs.drop_duplicates(["point", "seed", "year"])) and (runs.pv_mwp < 0).sum() == 3
    own = runs.query("point == 1 and seed == 2").mean_bill_eur
    assert list(own) == pytest.approx(list(abm.run(tiny(2)).yearly.mean_bill_eur), rel=1e-12)


def test_a_failed_run_loses_no_other_and_only_it_or_a_damaged_one_is_made_again(serial, tmp_path, monkeypatch):
    scenarios, store = [tiny(0), tiny(1), tiny(0)], tmp_path / "store"
    with monkeypatch.context() as patch, runner(store, {}, workers=0) as opened:
        patch.setattr("abm.model.run", lambda scenario, _, run=abm.run: 1 / 0 if scenario.seed else run(scenario))
        first, failure, again = opened.run(scenarios)
    assert failure == Failure("ZeroDivisionError: division by zero") and opened.counts == {"made": 1, "failed": 1}
    assert first.equals(serial[0]) and again.equals(serial[0])
    with runner(store, {}, workers=0) as opened:
        assert opened.run(scenarios)[1].equals(serial[1]) and opened.counts == {"made": 1, "resumed": 1}
    next(store.glob("*.zip")).write_bytes(b"PK")
    with runner(store, {}, workers=0) as opened, pytest.warns(InputWarning, match="damaged"):
        assert opened.run(scenarios)[0].equals(serial[0]) and opened.counts == {"made": 1, "resumed": 1}
    (store / "notes.txt").touch()
    discard(store)
    assert [file.name for file in store.iterdir()] == ["notes.txt"]
    with pytest.raises(InputError, match="something else"), runner(store, {}):
        pass


def test_other_settings_are_refused_and_other_files_or_measures_are_not_mixed_up(tmp_path, monkeypatch):
    monkeypatch.setattr("abm.experiments.runner.attempt", lambda *_: packed([0, []]))
    scenario, store, made = tiny(0, **write_own_files(tmp_path)), tmp_path / "store", []
    for measure, edit in ((len, ""), (len, ""), (repr, ""), (repr, "\n")):
        with (tmp_path / "1" / "home.csv").open("a") as file:
            file.write(edit)
        with runner(store, {"scenario": scenario}, workers=0) as opened:
            opened.run([scenario], measure=measure)
        made.append(opened.counts["made"])
    assert made == [1, 0, 1, 1]
    other = {"scenario": abm.load_scenario(scenario, {"pv.life_years": 11})}
    with pytest.raises(InputError, match=r"scenario.pv.life_years was 30.0 and is now 11.0"), runner(store, other):
        pass
    monkeypatch.setattr("abm.experiments.store.__version__", "99")
    with pytest.raises(InputError, match=r'gridspiral was .* "99"'), runner(store, {"scenario": scenario}):
        pass


def test_a_bad_file_is_named_as_the_user_knows_it(tmp_path):
    (tmp_path / "sun.txt").write_text("no weather")
    (failure,) = Runner().run([tiny(0, **{"weather.file": tmp_path / "sun.txt"})])
    assert failure.bad_input and failure.message.startswith(str(tmp_path / "sun.txt"))
    with pytest.raises(InputError, match="no such file"):
        job.Files.of(tiny(0, **{"weather.file": tmp_path / "moon.txt"}))


def test_what_is_stored_comes_back_exactly(serial):
    summary, series, array, plain = unpacked(
        packed([Summary(serial[0], *[serial[1]] * 3, ["é"]), serial[0].pv_mwp, np.float32([0.1]), {1: (np.inf, None)}])
    )
    assert summary.groups.equals(serial[1]) and summary.warnings == ["é"] and plain == {1: (np.inf, None)}
    assert series.equals(serial[0].pv_mwp) and series.name == "pv_mwp" and array == np.float32(0.1)


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr("abm.experiments.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"), runner(None, {}, scheduler=address):
            pass


def test_workers_that_cannot_start_point_to_the_guard_that_a_script_needs(monkeypatch):
    def fail(**_):
        raise RuntimeError("Nanny failed to start.")

    monkeypatch.setattr("abm.experiments.cluster.LocalCluster", fail)
    with pytest.raises(ChildProcessError, match='__name__ == "__main__"'):
        abm.compare([tiny(0), tiny(0)], workers=1)
