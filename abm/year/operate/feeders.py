"""A neighbourhood's homes summed by feeder, and what the DSO does to them where a limit is passed."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, Ints, ratio
from abm.clock import month_edges
from abm.energy import metering
from abm.energy.dispatch import hourly_load_kwh
from abm.energy.other_loads import OtherFlows
from abm.energy.throttling import Appliances, throttle
from abm.grid.cables import Network
from abm.grid.powerflow import Critical
from abm.year.loads import OWN_PART, Loads
from abm.year.operate.operation import Guard

# A feeder's limit comes from its worst hour alone, so the DSO throttles a little before it.
_AIMED_SHARE = 0.95
# Each further appliance adds this much of the guaranteed power, as under § 14a EnWG [R].
_FURTHER_APPLIANCE_SHARE = 0.8


class Feeders(NamedTuple):
    """The flows once the DSO has acted."""

    critical: Critical  # before curtailment
    feeder_kwh: Floats  # [feeder, hour]
    homes_kwh: Floats  # [hour]: the homes' part of all feeders
    others: OtherFlows | None  # and the rest, where a user's network has more than homes
    curtailed_kwh: Floats  # [home]
    throttled_kwh: float
    peaks_kw: Floats  # [home, month]


def through_feeders(network: Network, guard: Guard | None, loads: Loads, exchange_kwh: Floats) -> Feeders:
    """Throttle and curtail as the guard asks. Both change the homes' exchange, which is [home, hour]."""
    layout = network.layout
    shapes = others = None
    if layout.others:
        shapes = loads.library.other_shapes
        others = OtherFlows.of(np.add.reduceat(layout.other_kw, layout.first_joint), shapes)

    def survey() -> tuple[Floats, Floats, Floats]:
        homes_kwh, peaks_kw = metering.survey(exchange_kwh, layout.feeder_edges, month_edges())
        return homes_kwh + others.drawn_kwh - others.fed_kwh if others else homes_kwh, homes_kwh, peaks_kw

    feeder_kwh, homes_kwh, peaks_kw = survey()
    throttled_kwh = 0.0
    if guard and guard.throttle_kw:
        appliances = _appliances(network, guard.throttle_kw, guard.homes, loads)
        feeder_room_kw = _AIMED_SHARE * guard.import_limit_kw[:, None] - feeder_kwh
        room_kw = _AIMED_SHARE * network.transformer_kva - feeder_kwh.sum(axis=0)
        throttled_kwh = float(throttle(exchange_kwh, appliances, feeder_room_kw, room_kw).sum())
        feeder_kwh, homes_kwh, peaks_kw = survey()

    critical = Critical.of(layout, exchange_kwh, feeder_kwh, shapes)
    curtailed_kwh = np.zeros(len(exchange_kwh))
    if guard and np.isfinite(guard.export_limit_kw).any():
        for feeder, (first, last) in enumerate(pairwise(layout.feeder_edges)):
            excess_kwh = -feeder_kwh[feeder] - guard.export_limit_kw[feeder]
            if others:
                excess_kwh -= _curtail_others(others.fed_kwh[feeder], exchange_kwh[first:last], excess_kwh)
            curtailed_kwh[first:last] = metering.curtail(exchange_kwh[first:last], excess_kwh)
        feeder_kwh, homes_kwh, _ = survey()
    return Feeders(critical, feeder_kwh, homes_kwh.sum(axis=0), others, curtailed_kwh, throttled_kwh, peaks_kw)


def _curtail_others(fed_kwh: Floats, exchange_kwh: Floats, excess_kwh: Floats) -> Floats:
    """Take their part of each hour's excess from a feeder's other generators, in place, and return it."""
    homes_fed_kwh = np.maximum(-exchange_kwh, 0).sum(axis=0, dtype=float)
    lost_kwh = np.maximum(excess_kwh, 0) * ratio(fed_kwh, fed_kwh + homes_fed_kwh)
    fed_kwh -= lost_kwh
    return lost_kwh


def _appliances(network: Network, throttle_kw: float, homes: slice, loads: Loads) -> Appliances:
    """A home off the grid is among them, but draws nothing that could be held back."""
    count = loads.appliances[homes]
    rows: Ints = np.flatnonzero(count)
    sites = loads.sites.take(homes.start + rows)
    load_kwh = sites.load_kwh.copy()
    load_kwh[:, OWN_PART] = 0
    layout = network.layout
    return Appliances(
        row=rows,
        feeder=layout.feeder_of_joint[layout.joint_of_home[rows]],
        load_kwh=hourly_load_kwh(loads.profiles, sites._replace(load_kwh=load_kwh)),
        guaranteed_kw=throttle_kw * (1 + _FURTHER_APPLIANCE_SHARE * (count[rows] - 1)),
    )
