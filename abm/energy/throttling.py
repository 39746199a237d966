"""A grid operator holds back chargers and heat pumps while its grid is full, and they catch up afterwards.

No energy is lost, and each home's yearly import and export stay as they were. Batteries do not answer it.
"""

from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, Ints
from abm.energy.kernels.compiled import kernel

# Less than this is rounding residue.
_TRACE_KWH = 1e-9


class Appliances(NamedTuple):
    """The homes that may be throttled."""

    row: Ints  # in the table of exchanges
    feeder: Ints
    load_kwh: Floats  # [home, hour], of their chargers and heat pumps
    guaranteed_kw: Floats  # what those may always draw together


def throttle(exchange_kwh: Floats, appliances: Appliances, feeder_room_kw: Floats, room_kw: Floats) -> Floats:
    """Change the homes' exchange, as [home, hour], in place. Return what was held back in each hour.

    The room is what the feeders, as [feeder, hour], and the transformer have left. It is negative above a limit.
    """
    held_kwh = np.zeros(exchange_kwh.shape[1])
    most_kw = appliances.load_kwh.max(axis=1, initial=0)
    _throttle(exchange_kwh, appliances, most_kw, feeder_room_kw, room_kw, held_kwh)
    return held_kwh


@kernel()
def _throttle(
    exchange: Floats, appliances: Appliances, most: Floats, feeder_room: Floats, room: Floats, held: Floats
) -> None:
    row, feeder, load, guaranteed = appliances
    waiting = np.zeros(len(row))
    catching_up = np.zeros(len(row))
    spare = np.zeros(len(row))  # what each could do without in this hour
    for hour in range(len(room)):
        # Left alone, an appliance would catch up at its full power, though not while its home exports.
        excess, flexible = -feeder_room[:, hour], np.zeros(len(feeder_room))
        for home in range(len(row)):
            drawn = exchange[row[home], hour]
            catching_up[home] = min(waiting[home], most[home] - load[home, hour]) if drawn >= 0 else 0.0
            above = load[home, hour] + catching_up[home] - guaranteed[home]
            spare[home] = max(min(above, drawn + catching_up[home]), 0.0)
            excess[feeder[home]] += catching_up[home]
            flexible[feeder[home]] += spare[home]

        # Each feeder takes what it must, and the transformer then takes from all alike.
        by_feeder = np.zeros(len(flexible))
        left, joint_excess = 0.0, catching_up.sum() - room[hour]
        for number in range(len(flexible)):
            by_feeder[number] = _share(excess[number], flexible[number])
            joint_excess -= by_feeder[number] * flexible[number]
            left += (1 - by_feeder[number]) * flexible[number]
        by_transformer = _share(joint_excess, left)
        for home in range(len(row)):
            cut = spare[home] * (1 - (1 - by_feeder[feeder[home]]) * (1 - by_transformer))
            exchange[row[home], hour] += catching_up[home] - cut
            waiting[home] += cut - catching_up[home]
            held[hour] += max(cut - catching_up[home], 0.0)

    # The year wraps round, so what still waits comes in its first hours, at the guaranteed power.
    for home in range(len(row)):
        while waiting[home] > _TRACE_KWH:
            for hour in range(len(room)):
                if exchange[row[home], hour] >= 0:
                    caught_up = min(waiting[home], guaranteed[home])
                    exchange[row[home], hour] += caught_up
                    waiting[home] -= caught_up


@kernel()
def _share(excess: float, flexible: float) -> float:
    return min(max(excess, 0.0) / flexible, 1.0) if flexible > 0 else 0.0
