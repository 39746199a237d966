"""One neighbourhood's hours: its feeders, then local trade, then shared batteries, then the transformer."""

from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, ratio
from abm.clock import HOURS
from abm.economics.bills import Shared
from abm.energy import metering
from abm.energy.dispatch import Systems
from abm.energy.sharing import Cleared, clear
from abm.energy.shaving import Limits, Store, lowest_limits, shave
from abm.grid.cables import OVER_LIMIT, Network
from abm.grid.overload import lost_load_kwh, worn_life_share
from abm.grid.stress import stress
from abm.scenario.settings import Scenario
from abm.state.commons import ISLAND
from abm.technologies.systems import lifetime_systems
from abm.year.conditions.hours import Hours
from abm.year.conditions.rules import Rules
from abm.year.loads import Loads
from abm.year.operate.feeders import through_feeders
from abm.year.operate.operation import KitReadings, LocalYear, Place
from abm.year.operate.readings import monthly_peak_kw, read_homes, read_shared_battery, read_shared_pv
from abm.year.operate.trade import imagined_trade, trade_per_kwh

# One array for all neighbourhoods that have only homes.
_NO_OTHERS_KWH = np.zeros(HOURS, np.float32)


class _Overload(NamedTuple):
    lost_load_kwh: float
    worn_life_share: float


def run_neighbourhood(rules: Rules, hours: Hours, place: Place, exchange_kwh: Floats, loads: Loads) -> LocalYear:
    """Run a year from the homes' exchange with the cables, as [home, hour]. The DSO may change that table."""
    library = loads.library
    feeders = through_feeders(place.network, place.guard, loads, exchange_kwh)
    other_kwh = other_fed_kwh = _NO_OTHERS_KWH
    if feeders.others:
        other_fed_kwh = feeders.others.fed_kwh.sum(axis=0)
        other_kwh = feeders.others.drawn_kwh.sum(axis=0) - other_fed_kwh

    # Members serve each other. Shared PV and a shared battery come next.
    pooled_kwh = homes_kwh = feeders.homes_kwh
    cleared = None
    trade = None
    if place.members.any() or place.shared.pv_kwp or place.shared.usable_kwh:
        demand_kwh, supply_kwh = metering.drawn_and_fed(exchange_kwh, place.members & place.band.is_open)
        pv_kwh = np.multiply(place.shared.pv_kwp, library.shared_kwh_per_kwp, dtype=float)
        unshaved_kwh = pooled_kwh - pv_kwh + other_kwh
        battery_kwh = _shared_battery(rules.settings, place, unshaved_kwh, demand_kwh - supply_kwh - pv_kwh)
        pooled_kwh = pooled_kwh - pv_kwh - battery_kwh
        cleared = clear(demand_kwh, supply_kwh, pv_kwh, battery_kwh, place.band.is_open)
        trade = trade_per_kwh(rules, place.band, cleared)

    # An island's generator and its curtailment close the balance, so its transformer serves only other loads.
    flow_kwh = other_kwh.astype(float) if place.mode == ISLAND else pooled_kwh + other_kwh
    rating_kw = place.network.transformer_kva
    dso_battery_kwh = _dso_battery(rules, place.network, flow_kwh)
    asked_kwh = flow_kwh - dso_battery_kwh
    carried_kwh = np.maximum(asked_kwh, -rating_kw)
    load_share = float(abs(asked_kwh).max()) / rating_kw
    excess_kwh = carried_kwh - asked_kwh
    is_linked = place.mode != ISLAND  # none of an island's export reaches the transformer
    cut_share = _cut_share(exchange_kwh, is_linked * excess_kwh, cleared, other_fed_kwh)
    other_cut_kwh = cut_share * other_fed_kwh if is_linked else excess_kwh

    network_share = rules.shared_network_share(place.mode)
    readings = read_homes(hours, exchange_kwh, place.members, trade, network_share, cut_share, feeders.peaks_kw)
    drawn_kw = np.maximum(carried_kwh, 0)
    fed_kw = np.maximum(-carried_kwh, 0)
    homes = len(exchange_kwh)
    kept_kwh = homes_kwh.astype(np.float32)
    return LocalYear(
        homes=readings._replace(curtailed_kwh=readings.curtailed_kwh + feeders.curtailed_kwh),
        peak_import_kw=feeders.peaks_kw.max(axis=1),
        if_joined=imagined_trade(rules, place.band, exchange_kwh, place.members, newcomers=place.onlookers),
        if_pooled=imagined_trade(rules, place.band, exchange_kwh, place.voters, newcomers=place.voters),
        shared_pv=read_shared_pv(hours, cleared, cut_share) if cleared else KitReadings(),
        shared_battery=read_shared_battery(hours, cleared, cut_share, network_share) if cleared else KitReadings(),
        traded_kwh=float(cleared.traded_kwh.sum()) if cleared else 0.0,
        critical=feeders.critical,
        stress=stress(drawn_kw / homes, fed_kw / homes),
        pooled_peak_kw=max(float(pooled_kwh.max()), 0.0),
        pooled_monthly_peak_kw=monthly_peak_kw(pooled_kwh),
        transformer_load_share=load_share,
        overload_hours=int(np.count_nonzero(drawn_kw > rating_kw * OVER_LIMIT)),
        transformer_import_kwh=float(drawn_kw.sum()),
        transformer_export_kwh=float(fed_kw.sum()),
        dso_battery_loss_kwh=0.0 - float(dso_battery_kwh.sum()),
        dso_battery_eur=-float((dso_battery_kwh * hours.wholesale_eur_per_kwh).sum()),
        unserved_kwh=float(np.maximum(pooled_kwh - place.generator_kw, 0).sum()),
        unserved_hours=int(np.count_nonzero(pooled_kwh > place.generator_kw)),
        throttled_kwh=feeders.throttled_kwh,
        **_overload(rules, place, feeders.feeder_kwh, carried_kwh, library.air_c)._asdict(),
        homes_kwh=kept_kwh,
        other_kwh=(other_kwh + other_cut_kwh).astype(np.float32) if feeders.others else _NO_OTHERS_KWH,
        transformer_kwh=kept_kwh if np.array_equal(carried_kwh, homes_kwh) else carried_kwh.astype(np.float32),
        trade_per_kwh=Shared(*np.array(trade, np.float32)) if trade else None,
        members_kwh=_members_kwh(cleared),
        overload_kwh=flow_kwh if load_share > 1 else None,
    )


def dso_store(settings: Scenario, battery_kwh: float) -> Store:
    """Return how a DSO's battery of this size performs."""
    return _store(settings, lifetime_systems(settings, {"battery": battery_kwh}, connected=True, sun_factor=1.0))


def _store(settings: Scenario, system: Systems) -> Store:
    usable_kwh = np.asarray(system.usable_kwh).item()
    return Store.of(usable_kwh, np.asarray(system.power_kw).item(), settings.battery.efficiency)


def _overload(rules: Rules, place: Place, feeder_kwh: Floats, carried_kwh: Floats, air_c: Floats) -> _Overload:
    """Only a guard knows the feeders' limits, and every feeder that could lose load has one."""
    grid = rules.settings.grid
    rating_kw = place.network.transformer_kva
    if not grid.counts_overload or not (place.guard or carried_kwh.max() > rating_kw):
        return _Overload(0.0, 0.0)
    limit_kw = place.guard.import_limit_kw if place.guard else np.full(len(feeder_kwh), np.inf)
    return _Overload(
        lost_load_kwh(carried_kwh, rating_kw, feeder_kwh, limit_kw, grid.emergency_load_share),
        worn_life_share(carried_kwh / rating_kw, air_c, grid.emergency_load_share),
    )


def _shared_battery(settings: Scenario, place: Place, flow_kwh: Floats, members_kwh: Floats) -> Floats:
    """Return its output. It serves the members of an open market, and under peak shaving guards the transformer."""
    if not place.shared.usable_kwh:
        return np.zeros(len(flow_kwh))
    store = _store(settings, place.shared)
    shaves = settings.community.operation == "peak_shaving" and place.mode != ISLAND
    limits = lowest_limits(flow_kwh, store) if shaves else Limits()
    return shave(flow_kwh, place.band.is_open * members_kwh, store, limits)


def _dso_battery(rules: Rules, network: Network, flow_kwh: Floats) -> Floats:
    """Return the output of the DSO's battery, which only keeps the transformer within its rating."""
    idle_kwh = np.zeros(len(flow_kwh))
    size_kwh = network.battery_kwh(rules.year)
    if not size_kwh:
        return idle_kwh
    limits = Limits(network.transformer_kva, network.transformer_kva)
    return shave(flow_kwh, idle_kwh, dso_store(rules.settings, size_kwh), limits)


def _cut_share(exchange_kwh: Floats, excess_kwh: Floats, cleared: Cleared | None, other_fed_kwh: Floats) -> Floats:
    """Return the part of each hour's export, to suppliers or by other generators, that the transformer cannot carry."""
    if not excess_kwh.any():
        return excess_kwh
    _, export_kwh = metering.drawn_and_fed(exchange_kwh, np.ones(len(exchange_kwh), bool))
    if cleared:
        export_kwh += cleared.pv_export_kwh + cleared.battery_export_kwh - cleared.sold_share * cleared.supply_kwh
    return np.minimum(ratio(excess_kwh, export_kwh + other_fed_kwh), 1)


def _members_kwh(cleared: Cleared | None) -> Floats | None:
    if cleared is None or not cleared.demand_kwh.any():
        return None
    return (cleared.demand_kwh - cleared.supply_kwh).astype(np.float32)
