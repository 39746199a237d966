import gc
import os
import pickle
from pathlib import Path

import pytest
from hypothesis import settings

import abm
from abm.cli.main import OBJECTS_BETWEEN_COLLECTIONS

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure():
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)  # as the command does


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay, so searching them for garbage is wasted time


@pytest.fixture(autouse=True)
def one_thread_among_workers(monkeypatch):
    """Parallel test processes already fill the cores. Shared runs and commands still use all threads."""
    if "PYTEST_XDIST_WORKER" in os.environ:
        monkeypatch.setattr("abm.threads.thread_count", lambda: 1)


@pytest.fixture(scope="session")
def real_data():
    """The folder of measured weather, load and price files."""
    folder = os.environ.get("GRIDSPIRAL_VALIDATION_DATA")
    if not folder:
        pytest.skip("needs measured data: set GRIDSPIRAL_VALIDATION_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def small():
    """Overrides that make a run take a moment."""
    return {"households": 350, "loads.shapes": 24}


@pytest.fixture(scope="session")
def run_once(tmp_path_factory):
    """`abm.run` under a name, so that parallel test processes need not each make the same run."""

    def run(name, scenario, overrides):
        if "PYTEST_XDIST_WORKER" not in os.environ:
            return abm.run(scenario, overrides)
        own = tmp_path_factory.getbasetemp() / f"{name}.pickle"
        shared = own.parents[1] / own.name
        if not shared.exists():
            own.write_bytes(pickle.dumps(abm.run(scenario, overrides)))
            own.replace(shared)
        return pickle.loads(shared.read_bytes())

    return run


@pytest.fixture(scope="session")
def baseline(run_once, small):
    return run_once("baseline", "nl-baseline", small)


@pytest.fixture(scope="session")
def stress(run_once, small):
    return run_once("stress", "spiral-stress", small | {"feedback.tax": True})


@pytest.fixture(scope="session")
def local(run_once, small):
    """Every mechanism of a neighbourhood at once, with a grid that cannot keep up."""
    switches = ("p2p.enabled", "community.batteries", "community.shared_roofs", "grid.batteries", "microgrid.pooling")
    settings = dict.fromkeys([*switches, "microgrid.islanding"], True) | {
        **{"households": 700, "end_year": 2038, "p2p.pricing": "supply_demand_ratio", "p2p.network_share": 0.5},
        **{"community.operation": "peak_shaving", "community.meeting_share": 0.5, "community.split": "demand"},
        **{"microgrid.vote_share": 0.15, "grid.voltage_change_share": 0.02, "p2p.reconsider_share": 0.5},
        **{"heat_pumps.share": {2026: 0, 2040: 0.3}, "cars.share": {2026: 0, 2040: 0.3}, "cars.solar_share": 0.3},
        "heat_pumps.uptake": "path",  # at these prices per kWh hardly anybody would choose one
    }
    return run_once("local", "spiral-stress", small | settings)


@pytest.fixture(scope="session")
def islands(run_once, local):
    settings = {"microgrid.pooling": False, "microgrid.vote_share": 0.4, "network.cost_eur_per_household": 2000}
    return run_once("islands", local.scenario, settings | {"end_year": 2031, "heat_pumps.uptake": "choice"})


@pytest.fixture(scope="session")
def levers(run_once, local):
    """Every lever at once, on top of the neighbourhoods' mechanisms."""
    network = {
        "volumetric_share": 0.2,
        "time_of_use_share": 0.3,
        "peak_share": 0.3,
        "exit_fee_eur": 300,
        "subsidy_share": 0.1,
        "prosumer_eur_per_kwp": 5,
    }
    support = dict.fromkeys(["pv_share", "landlord_share", "balcony_share", "loan_share", "social_discount_share"], 0.3)
    support |= {"generation_eur_per_kwh": 0.02, "generation_years": 2}
    export = {"feed_in_tariff_eur_per_kwh": 0.08, "feed_in_tariff_years": 3, "market_price": True}
    kept = {"export.limit_kw_per_kwp": 0.5, "export.pay_at_negative_prices": False, "network.prosumer_fee_eur": 50}
    policies = [
        {"from_year": 2027, "phase_in_years": 2, "network": network, "support": support, "export": export},
        {"from_year": 2027, "reserve.eur_per_kw": 56, "grid.throttle_kw": 2, "network.throttle_discount_eur": 100},
        {"from_year": 2030, "network.price_cap_years": 2, "network.write_off_share": 0.3},
        {"from_year": 2028, "existing_owners_keep_years": 3, "network.export_eur_per_kwh": 0.01} | kept,
    ]
    settings = {"end_year": 2033, "balcony.allowed": True, "microgrid.vote_share": 0.05, "policy": policies}
    return run_once("levers", local.scenario, settings | {"heat_pumps.uptake": "choice"})


@pytest.fixture(scope="session")
def varying_weather(run_once, islands):
    """Homes on the grid, off it and on islands meet years that their kit was not sized for."""
    return run_once("varying_weather", islands.scenario, {"weather.varies": True})


@pytest.fixture(scope="session", params=["baseline", "stress", "local", "islands", "levers", "varying_weather"])
def results(request):
    """Each of the runs on which every law must hold."""
    return request.getfixturevalue(request.param)
