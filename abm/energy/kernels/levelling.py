"""Compiled: a fleet that moves load from each day's dearest hours to its cheapest, for as long as that pays."""

import numpy as np

from abm.arrays import Floats
from abm.energy.day_ahead import DAY_HOURS, PUBLISHED_HOUR_UTC
from abm.energy.kernels.compiled import kernel

_PACKETS = 96  # into which a day's movable energy is cut


@kernel()
def level(
    index: Floats,
    can_drop: Floats,
    can_add: Floats,
    daily_energy: float,
    kept_share: float,
    least_gain: float,
    curve_index: Floats,
    curve_price: Floats,
) -> Floats:
    """Return the load that each hour gains, where the price follows `index` along a rising curve.

    Of what is added, only `kept_share` can be dropped elsewhere. A day runs from one auction to the next.
    """
    moved = np.zeros(index.size)
    packet = daily_energy / _PACKETS
    hours = np.empty(DAY_HOURS, np.int64)
    # The index in each of the day's hours that can still drop or add load. The others can never be chosen.
    dropping, adding = np.empty(DAY_HOURS), np.empty(DAY_HOURS)

    def review(step: int) -> None:
        hour = hours[step]
        now = index[hour] + moved[hour]
        dropping[step] = now if -can_drop[hour] * 0.999 < moved[hour] <= 0 else -np.inf
        adding[step] = now if 0 <= moved[hour] < can_add[hour] * 0.999 else np.inf

    for first in range(PUBLISHED_HOUR_UTC, index.size, DAY_HOURS):
        for step in range(DAY_HOURS):
            hours[step] = (first + step) % index.size
            review(step)
        left = daily_energy
        for _ in range(_PACKETS + 2 * DAY_HOURS):  # an hour that fills up takes only part of a packet
            dearest_step = cheapest_step = -1
            highest, lowest = -np.inf, np.inf
            for step in range(DAY_HOURS):
                if dropping[step] > highest:
                    dearest_step, highest = step, dropping[step]
                if adding[step] < lowest:
                    cheapest_step, lowest = step, adding[step]
            if dearest_step < 0 or cheapest_step < 0 or left <= 0:
                break
            earned = _price(highest, curve_index, curve_price) - _price(lowest, curve_index, curve_price) / kept_share
            if earned <= least_gain or highest <= lowest:
                break
            dearest, cheapest = hours[dearest_step], hours[cheapest_step]
            dropped = min(packet, left, can_drop[dearest] + moved[dearest], (highest - lowest) * kept_share / 2)
            dropped = min(dropped, (can_add[cheapest] - moved[cheapest]) * kept_share)
            moved[dearest] -= dropped
            moved[cheapest] += dropped / kept_share
            left -= dropped
            review(dearest_step)
            review(cheapest_step)
    return moved


@kernel(inline=True)
def _price(index: float, curve_index: Floats, curve_price: Floats) -> float:
    """As `np.interp`, which is slow for one number."""
    for point in range(1, curve_index.size):
        if index < curve_index[point]:
            share = max(index - curve_index[point - 1], 0.0) / (curve_index[point] - curve_index[point - 1])
            return float(curve_price[point - 1] + share * (curve_price[point] - curve_price[point - 1]))
    return float(curve_price[-1])
