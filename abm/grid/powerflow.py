"""Voltage and cable load, from power-grid-model, in the hours that matter.

The three phases are balanced and carry no reactive load, and the transformer's busbar is at nominal voltage.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from power_grid_model import CalculationMethod, LoadGenType, PowerGridModel, initialize_array
from power_grid_model.errors import PowerGridError  # type: ignore[attr-defined]

from abm.arrays import Floats
from abm.errors import InputError
from abm.grid.cables import Cable, Layout, Network
from abm.threads import in_threads

# Under a far deeper drop a feeder has no solution. Such a load is solved at this level, and scaled back up.
_SOLVABLE_DROP_SHARE = 0.15
# Reactance causes little drop, but it too limits the load: one cable collapses at V^2 / (2 (R + |Z|)).
_SOLVABLE_COLLAPSE_SHARE = 0.8
# The solver takes a reactance that is all but zero for a singular matrix.
_NEGLIGIBLE_OHM = 1e-15
_GRIDS_A_CALL = 32
_RESULTS: Any = {"node": ["u_pu"], "line": ["loading"]}


class CableLoad(NamedTuple):
    """Arrays of [hour, joint]."""

    voltage_change_share: Floats  # positive for a rise
    load_share: Floats  # current over rating, in the cable that leads to the joint


class FeederCheck(NamedTuple):
    """The worst of a year, before any curtailment."""

    voltage_rise_share: Floats  # [joint]
    voltage_drop_share: Floats
    cable_load_share: Floats
    stress: Floats  # [feeder]; above one, a limit is passed
    export_limit_kw: Floats  # [feeder]; infinite where export passes no limit
    import_limit_kw: Floats  # and the same for import


class Critical(NamedTuple):
    """The hours of a year in which some feeder draws or feeds back the most. Import is positive."""

    joint_kw: Floats  # [hour, joint]
    feeder_kw: Floats  # [hour, feeder]

    @classmethod
    def of(cls, layout: Layout, home_kw: Floats, feeder_kw: Floats, other_shapes: Floats | None = None) -> "Critical":
        """Pick them from tables of [home, hour] and [feeder, hour]. The other shapes are [profile, hour]."""
        hours = np.array(sorted({*feeder_kw.argmax(axis=1).tolist(), *feeder_kw.argmin(axis=1).tolist()}))
        joint_kw = layout.by_joint(home_kw.take(hours, axis=1))
        if other_shapes is not None:
            joint_kw += layout.other_kw @ other_shapes[:, hours]
        return cls(joint_kw.T, feeder_kw.take(hours, axis=1).T)


def _solver(networks: Sequence[Network]) -> PowerGridModel:
    """Return one model of several grids, each with its own source. Joints come first among its nodes."""
    counts = [len(network.layout.length_m) for network in networks]
    joints, firsts, sources = sum(counts), np.cumsum([0, *counts[:-1]]), np.arange(len(networks))
    parent = np.concatenate([network.layout.parent_joint for network in networks])
    parallel = np.concatenate([np.take(network.cables, network.layout.feeder_of_joint) for network in networks])
    km = np.concatenate([network.layout.length_m for network in networks]) / 1000 / parallel
    cable = Cable(*np.hstack([network.layout.cable_table for network in networks]))
    reactance_ohm = cable.reactance_ohm_per_km * km
    reactance_ohm[reactance_ohm < _NEGLIGIBLE_OHM] = 0
    ids, nodes = np.arange(joints), joints + len(networks)
    columns: dict[Any, dict[str, Any]] = {
        "node": {"id": np.arange(nodes), "u_rated": np.append(cable.volts, cable.volts[firsts])},
        "line": {
            "id": nodes + ids,
            "from_node": np.where(parent < 0, joints + np.repeat(sources, counts), parent + np.repeat(firsts, counts)),
            **{"to_node": ids, "from_status": 1, "to_status": 1, "c1": 0.0, "tan1": 0.0},
            **{"r1": cable.ohm_per_km * km, "x1": reactance_ohm, "i_n": cable.amperes * parallel},
        },
        "sym_load": {
            **{"id": 2 * nodes + ids, "node": ids, "status": 1, "type": LoadGenType.const_power},
            **{"p_specified": 0.0, "q_specified": 0.0},
        },
        "source": {"id": 3 * nodes + sources, "node": joints + sources, "status": 1, "u_ref": 1.0, "sk": 1e14},
    }
    data: Any = {}
    for component, values in columns.items():
        data[component] = initialize_array("input", component, len(values["id"]))
        for name, value in values.items():
            data[component][name] = value
    return PowerGridModel(data)


def _excess(network: Network, load_w: Floats) -> Floats:
    """Return how many times each feeder's load is too large to be solved, and at least one, as [hour, joint]."""
    layout = network.layout

    def drop_share(reach_ohm: Floats) -> Floats:
        """At most: as if each joint's load stood at the farthest end beyond it."""
        drops = abs(load_w) * reach_ohm / layout.cable.volts**2
        return np.add.reduceat(drops, layout.first_joint, axis=1) / network.cables

    by_drop = drop_share(layout.reach_ohm) / _SOLVABLE_DROP_SHARE
    by_collapse = 2 * drop_share(layout.reach_ohm + layout.reach_impedance_ohm) / _SOLVABLE_COLLAPSE_SHARE
    return np.maximum(by_drop, by_collapse).clip(min=1)[:, layout.feeder_of_joint]


def solve(networks: Sequence[Network], joint_kw: Sequence[Floats]) -> list[CableLoad]:
    """Solve each grid's table of [hour, joint], import positive. One call for many grids saves most of the time."""
    edges = np.cumsum([0, *(table.shape[1] for table in joint_kw)])
    spans = [np.s_[: len(table), first:last] for table, (first, last) in zip(joint_kw, pairwise(edges), strict=True)]
    load_w, scale = np.zeros((max(map(len, joint_kw)), edges[-1])), np.ones((max(map(len, joint_kw)), edges[-1]))
    for network, table_kw, span in zip(networks, joint_kw, spans, strict=True):
        load_w[span] = 1000 * table_kw
        scale[span] = _excess(network, load_w[span])
    update: Any = {"sym_load": {"p_specified": load_w / scale}}
    try:
        solved: Any = _solver(networks).calculate_power_flow(
            update_data=update,
            calculation_method=CalculationMethod.iterative_current,
            error_tolerance=1e-7,
            max_iterations=50,
            output_component_types=_RESULTS,
        )
    except PowerGridError as error:
        raise _unsolved(networks, joint_kw, error) from error
    change, load = scale * (solved["node"]["u_pu"][:, : edges[-1]] - 1), scale * solved["line"]["loading"]
    return [CableLoad(change[span], load[span]) for span in spans]


def _unsolved(networks: Sequence[Network], joint_kw: Sequence[Floats], error: PowerGridError) -> InputError:
    """Return the error for the first grid that has no solution on its own."""
    for network, table_kw in zip(networks, joint_kw, strict=True) if len(networks) > 1 else ():
        try:
            solve([network], [table_kw])
        except InputError as own_error:
            return own_error
    layout = networks[0].layout
    grid = f"the grid of '{layout.names.transformer}'" if layout.names.transformer else f"one {layout.kind} grid"
    cause = str(next(iter(getattr(error, "error_messages", ())), error)).strip().splitlines()[0]
    return InputError(
        f"The power flow of {grid} has no solution ({cause}). Check the length_m, ohm_per_km and "
        "reactance_ohm_per_km of its cables, in your network file or the country's grid.toml."
    )


def check_feeders(networks: Sequence[Network], years: Sequence[Critical], voltage_share: float) -> list[FeederCheck]:
    """Hold each grid's critical hours against its cables' ratings and the allowed change in voltage."""
    calls = [slice(first, first + _GRIDS_A_CALL) for first in range(0, len(networks), _GRIDS_A_CALL)]
    solved = in_threads(lambda some: solve(networks[some], [year.joint_kw for year in years[some]]), calls)
    checks = []
    for network, year, (change, load) in zip(networks, years, chain(*solved), strict=True):
        stress = np.maximum.reduceat(np.maximum(load, abs(change) / voltage_share), network.layout.first_joint, axis=1)
        limit_kw = np.where(stress > 1, abs(year.feeder_kw) / np.maximum(stress, 1), np.inf)
        checks.append(
            FeederCheck(
                voltage_rise_share=change.max(axis=0, initial=0),
                voltage_drop_share=(-change).max(axis=0, initial=0),
                cable_load_share=load.max(axis=0),
                stress=stress.max(axis=0),
                export_limit_kw=limit_kw.min(axis=0, where=year.feeder_kw < 0, initial=np.inf),
                import_limit_kw=limit_kw.min(axis=0, where=year.feeder_kw > 0, initial=np.inf),
            )
        )
    return checks
