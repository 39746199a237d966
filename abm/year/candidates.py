"""The systems that a home considers: a ladder of sizes, scaled to its own demand and roof."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from abm.agents.kit import ByKind
from abm.arrays import Bools, Floats, Ints
from abm.year.world import World

# What a connected home may add, per MWh of demand. Infinity fills the roof.
_PV_KWP_PER_MWH = (0.0, 0.4, 0.7, 1.0, 1.4, 2.0, np.inf)
_BATTERY_KWH_PER_MWH = (0.0, 0.7, 1.2, 2.0, 3.0)
# Off the grid: the part of the free roof to fill, the total battery, and the backup as a part of the power
# that is enough without any battery.
_ISLAND_ROOF_SHARES = (0.0, 0.5, 1.0)
_ISLAND_BATTERY_KWH_PER_MWH = (1.5, 3.0, 5.0)
_ISLAND_BACKUP_SHARES = (0.6, 0.8, 1.0)
# The smallest thing an installer sells, and the step in which sizes come.
SMALLEST = ByKind(1.3, 2.0, 0.5)
_STEP = ByKind(0.1, 0.5, 0.1)

# A small PV system could not fill a large battery.
_ON_GRID = np.array(
    [(kwp, kwh) for kwp, kwh in product(_PV_KWP_PER_MWH, _BATTERY_KWH_PER_MWH) if not (0 < kwp < 1 and kwh >= 2)]
).T
_ISLAND = np.array(list(product(_ISLAND_ROOF_SHARES, _ISLAND_BATTERY_KWH_PER_MWH, _ISLAND_BACKUP_SHARES))).T
ON_GRID = slice(0, 1 + _ON_GRID.shape[1])
OFF_GRID = slice(ON_GRID.stop, ON_GRID.stop + _ISLAND.shape[1])


@dataclass(frozen=True, eq=False)
class Candidates:
    """Arrays of [home, candidate]. Candidate 0 buys nothing. Some may repeat others."""

    kept: ByKind[Floats]
    bought: ByKind[Floats]
    connected: Bools

    @cached_property
    def size(self) -> ByKind[Floats]:
        """The kit after the step."""
        return ByKind(*(kept + bought for kept, bought in zip(self.kept, self.bought, strict=True)))

    @property
    def distinct(self) -> Bools:
        """Whether a candidate is the first of its kind."""
        key = self.connected.astype(np.int64)
        for bought, step in zip(self.bought, _STEP, strict=True):
            key = key * 2**20 + np.rint(bought / step).astype(np.int64)
        order = np.argsort(key, axis=1, kind="stable")
        first = np.diff(np.take_along_axis(key, order, axis=1), axis=1, prepend=-1) != 0
        distinct = np.empty_like(first)
        np.put_along_axis(distinct, order, first, axis=1)
        return distinct


def candidates(world: World, homes: Ints, failing: Bools) -> Candidates:
    """Return the candidates of each of these homes: as it is, on the grid, and off it.

    Doing nothing is no way to live off the grid for a home whose kit is `failing`.
    """
    population = world.country.population
    kit, demand_mwh = population.kit, world.demand_kwh[homes, None] / 1000
    pv, battery, backup = (np.where(kind.worn, 0.0, kind.size)[homes, None] for kind in kit.devices)
    free_kwp = population.homes.roof_m2[homes, None] * world.scenario.pv.kwp_per_m2 - pv
    needed_kw = _sold(_sufficient_backup_kw(world, homes)[:, None] * _ISLAND[2], "backup")

    def lanes(as_it_is: float, on_grid: Any, island: Any) -> Floats:
        parts = ((as_it_is, 1), (on_grid, _ON_GRID.shape[1]), (island, _ISLAND.shape[1]))
        return np.hstack([np.broadcast_to(part, (len(homes), width)) for part, width in parts])

    added_kwp = _sold(np.minimum(lanes(0, demand_mwh * _ON_GRID[0], free_kwp * _ISLAND[0]), free_kwp), "pv")
    # Without a roof, the one thing to buy is a balcony set.
    on_roof, balcony = population.homes.roof_m2[homes, None] > 0, world.scenario.balcony
    set_kwp = balcony.kwp * (balcony.allowed & world.country.sunny_balcony[homes, None] & (pv == 0))
    bought = ByKind(
        pv=added_kwp * (added_kwp <= free_kwp + 1e-9) + lanes(0, set_kwp, 0),
        battery=on_roof * _sold(lanes(0, demand_mwh * _ON_GRID[1], demand_mwh * _ISLAND[1] - battery), "battery"),
        backup=on_roof * lanes(0, 0, needed_kw * (needed_kw > backup)),
    )
    connected = lanes(0, 1, 0).astype(bool)
    connected[:, 0] = kit.connected[homes] | failing[homes]
    kept_backup = backup * (~connected & (bought.backup == 0))
    return Candidates(ByKind(*np.broadcast_arrays(pv, battery, kept_backup)), bought, connected)


def _sufficient_backup_kw(world: World, homes: Ints) -> Floats:
    """Return the rating that keeps each home within its accepted outage hours, with no help from PV or battery."""
    country, (rows, scales_kwh, *_) = world.country, world.sites.take(homes)
    steps = country.load_duration.shape[1]
    hours = np.minimum(country.population.investors.outage_hours[homes], steps - 1).astype(int)
    load_kw = scales_kwh[:, 0] * country.load_duration[rows[:, 0], hours]
    for home in np.flatnonzero(scales_kwh[:, 1:].any(axis=1)):
        hourly_kw = np.einsum("p,ps->s", scales_kwh[home].astype(np.float32), country.profiles.load[rows[home]])
        load_kw[home] = np.partition(hourly_kw, -1 - hours[home])[-1 - hours[home]]
    return load_kw * world.scenario.backup.peak_factor + _STEP.backup  # sizes are rounded down


def _sold(wanted: Floats, kind: str) -> Floats:
    """Round a wish down to a size that is for sale, or up to the smallest."""
    step = getattr(_STEP, kind)
    size = np.maximum(np.floor(wanted / step + 1e-9) * step, getattr(SMALLEST, kind))
    return np.where(wanted > 0, size.round(6), 0.0)
