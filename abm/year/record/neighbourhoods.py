"""One row for each neighbourhood, and one for each node of its cables."""

from typing import Any

import numpy as np
import pandas as pd

from abm.grid.cables import OVER_LIMIT, Network
from abm.grid.stress import Stress
from abm.results.indicators import neighbourhood_means
from abm.sample.sample import Sample
from abm.scenario.local import GridSettings
from abm.state.commons import MODES, Commons
from abm.year.conditions.rules import Rules
from abm.year.operate.operation import Operation
from abm.year.settle.communities import CommunityPayments

_JOINT_COLUMNS = ("voltage_rise_share", "voltage_drop_share", "cable_load_share")
_TRANSFORMER_COLUMNS = (
    "dso_battery_loss_kwh",
    "transformer_import_kwh",
    "transformer_export_kwh",
    "transformer_load_share",
    "overload_hours",
)


def neighbourhood_rows(
    rules: Rules, households: pd.DataFrame, commons: Commons, operation: Operation, paid: CommunityPayments
) -> pd.DataFrame:
    """Return the rows. Totals are those of the simulated homes."""
    columns = {
        **neighbourhood_means(households),
        "kind": [network.layout.kind for network in operation.networks],
        "connection": np.take(MODES, commons.mode),
        "traded_kwh": [place.traded_kwh for place in operation.places],
        **_shared_kit(rules, commons, operation),
        "shared_investment_eur": paid.investment_eur,
        **_grid(rules.year, operation),
        **_overload(rules.settings.grid, operation),
    }
    return pd.DataFrame(columns)


def cable_rows(sample: Sample, operation: Operation) -> list[pd.DataFrame]:
    """Return each neighbourhood's nodes, with the cables as they stood in this operation's year."""
    frames = []
    for row, homes in enumerate(sample.homes.neighbourhoods):
        of_joints = {name: getattr(operation.feeders[row], name) for name in _JOINT_COLUMNS}
        number = sample.first_neighbourhood + row
        frames.append(operation.networks[row].nodes(number, sample.first_home + homes.start, of_joints))
    return frames


def _shared_kit(rules: Rules, commons: Commons, operation: Operation) -> dict[str, Any]:
    pv = operation.shared_kit["pv"]
    battery = operation.shared_kit["battery"]
    import_kwh = pv.usage.import_kwh + battery.usage.import_kwh
    export_kwh = pv.usage.export_kwh + battery.usage.export_kwh
    charged_kwh = battery.usage.import_kwh + battery.usage.bought_kwh
    grid_kg_per_kwh = rules.settings.indicators.grid_co2_kg_per_kwh.at(rules.year)
    return {
        "shared_pv_kwp": commons.devices["pv"].size.copy(),
        "shared_battery_kwh": commons.devices["battery"].size.copy(),
        "shared_backup_kw": commons.devices["backup"].size.copy(),
        "shared_pv_kwh": operation.shared_pv_kwh,
        "shared_import_kwh": import_kwh,
        "shared_export_kwh": export_kwh,
        "shared_grid_co2_kg": import_kwh * grid_kg_per_kwh,
        "shared_export_co2_credit_kg": export_kwh * grid_kg_per_kwh,
        "shared_curtailed_kwh": pv.curtailed_kwh + battery.curtailed_kwh,
        "shared_battery_loss_kwh": charged_kwh
        - battery.usage.export_kwh
        - battery.usage.sold_kwh
        - battery.curtailed_kwh,
    }


def _grid(year: int, operation: Operation) -> dict[str, Any]:
    places = operation.places
    networks = operation.networks
    curtailed_kwh = [
        place.homes.curtailed_kwh.sum() + place.shared_pv.curtailed_kwh + place.shared_battery.curtailed_kwh
        for place in places
    ]
    return {
        "dso_curtailed_kwh": curtailed_kwh,
        "other_kwh": [float(place.other_kwh.sum(dtype=float)) for place in places],
        "transformer_kva": [network.transformer_kva for network in networks],
        "dso_battery_kwh": [network.battery_kwh(year) for network in networks],
        "reinforcement_eur": [_new_works_eur(network, year) for network in networks],
        **{name: [getattr(place, name) for place in places] for name in _TRANSFORMER_COLUMNS},
        **{name: [getattr(check, name).max() for check in operation.feeders] for name in _JOINT_COLUMNS},
        "over_limit": operation.grid_stress > OVER_LIMIT,
        **{name: [getattr(place.stress, name) for place in places] for name in Stress._fields},
    }


def _overload(grid: GridSettings, operation: Operation) -> dict[str, Any]:
    """A worn transformer costs its part of a new one."""
    lost_kwh = np.array([place.lost_load_kwh for place in operation.places])
    worn_share = np.array([place.worn_life_share for place in operation.places])
    rating_kva = np.array([network.transformer_kva for network in operation.networks])
    transformer_eur = grid.transformer_fixed_eur + grid.transformer_eur_per_kva * rating_kva
    return {
        "throttled_kwh": [place.throttled_kwh for place in operation.places],
        "lost_load_kwh": lost_kwh,
        "overload_cost_eur": worn_share * transformer_eur + grid.lost_load_eur_per_kwh * lost_kwh,
        "reinforcement_backlog_eur": [network.backlog_eur for network in operation.networks],
    }


def _new_works_eur(network: Network, year: int) -> float:
    return sum((work.investment_eur for work in network.works if work.first_year == year), 0.0)
