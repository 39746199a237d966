"""A block's hours, one neighbourhood at a time."""

from collections.abc import Iterator, Sequence

import numpy as np

from abm.arrays import Floats, joined, ratio, rows_of
from abm.economics.bills import Usage
from abm.economics.local_market import Band
from abm.energy.dispatch import Flows, HomeDispatch, pv_yield_kwh
from abm.grid.powerflow import FeederCheck, check_feeders
from abm.sample.sample import Sample
from abm.state.block import BlockState
from abm.state.commons import ISLAND, OWN
from abm.state.kit import Kit
from abm.threads import in_threads
from abm.year.conditions.customers import Customers
from abm.year.conditions.markets import Market
from abm.year.conditions.rules import Pooling, Rules
from abm.year.conditions.tariffs import Tariffs
from abm.year.homes import customers_of, performing, roof_pv, systems_of
from abm.year.loads import Loads, loads_of, owners_of
from abm.year.operate.answers import answer_tariff
from abm.year.operate.neighbourhood import run_neighbourhood
from abm.year.operate.operation import Agenda, Guard, LocalYear, Meters, Operation, Place, Readings
from abm.year.operate.shared_meters import shared_meters

_NO_BAND = Band(0.0, 0.0)


def operate(
    rules: Rules,
    market: Market,
    tariffs: Tariffs | None,
    sample: Sample,
    state: BlockState,
    agenda: Agenda | None = None,
) -> Operation:
    """Run a year with the kit as it stands. Without tariffs, nothing answers a price."""
    kit = state.kit
    commons = state.commons
    hours = market.hours
    library = market.library
    agenda = agenda or Agenda(onlookers=np.zeros(len(sample.homes), bool), voting=np.zeros(len(commons.mode), bool))
    loads = loads_of(rules, sample, owners_of(rules, sample, state), library)
    customers = customers_of(rules, sample, state)
    systems = systems_of(rules, sample, kit, customers)
    shared_systems = performing(rules, commons.devices, True, sample.shared_sun_factor)

    control = None
    hourly_export = customers.dynamic
    if tariffs:
        kinds, kind = customers.kinds(rules)
        tariff = tariffs.of(kinds)
        has_battery = np.greater(systems.usable_kwh, 0)
        loads, control = answer_tariff(rules, hours, tariff, kind, loads, kit, customers.mode, has_battery)
        hourly_export = tariff.supply.hourly_export[kind] > 0
    sites = loads.sites
    profiles = loads.profiles
    dispatch = HomeDispatch(profiles, sites, systems, rules.settings.battery.efficiency, control)
    # An island's generator was sized on the typical year, so only another year can ask too much of it.
    generator_kw = commons.devices["backup"].size / rules.settings.microgrid.peak_factor

    def run(number: int, guard: Guard | None = None) -> LocalYear:
        homes = sample.homes.neighbourhoods[number]
        mode = int(commons.mode[number])
        connected = kit.connected[homes]
        exchange_kwh = dispatch.run(homes)
        exchange_kwh[~connected] = 0
        place = Place(
            network=state.networks[number],
            mode=mode,
            shared=shared_systems.take(number),
            members=customers.member[homes],
            onlookers=connected & agenda.onlookers[homes],
            voters=connected & agenda.voting[number],
            band=tariffs.bands[mode] if tariffs else _NO_BAND,
            guard=guard,
            generator_kw=generator_kw[number] if market.typical and mode == ISLAND else np.inf,
        )
        return run_neighbourhood(rules, hours, place, exchange_kwh, loads)

    def checked(numbers: Sequence[int]) -> list[FeederCheck]:
        networks = [state.networks[number] for number in numbers]
        critical = [places[number].critical for number in numbers]
        return check_feeders(networks, critical, rules.settings.grid.voltage_change_share)

    # Few grids pass a limit, so all run free first, and the power flow picks those to run again under guard.
    everywhere = range(len(commons.mode))
    places = in_threads(run, everywhere)
    feeders = checked(everywhere)
    guards = dict(_guards(rules, sample, state, places, feeders))
    for number, place in zip(guards, in_threads(lambda number: run(number, guards[number]), guards), strict=True):
        places[number] = place
    throttled = [number for number in guards if places[number].throttled_kwh]
    for number, check in zip(throttled, checked(throttled), strict=True):
        feeders[number] = check

    flows = dispatch.flows()
    readings: Readings = joined([place.homes for place in places])
    pooling = _pooling(rules, sample, kit, readings.hourly.peak_kw, places)
    pv_kwh = pv_yield_kwh(profiles, sites.pv_row, systems)
    usage = _usage(rules, sample, kit, customers, loads, flows, readings, pooling, pv_kwh)
    flows = _with_island_outages(sample, kit, flows, usage, places)
    return Operation(
        hours=hours,
        connected=kit.connected.copy(),
        loads=loads,
        systems=systems,
        control=control,
        flows=flows,
        homes=Meters(usage, customers, hourly_export, _curtailed_kwh(flows, readings, usage)),
        shared_kit=shared_meters(rules, commons, sample.community_supplier, places),
        pv_kwh=pv_kwh,
        backup_kwh=_backup_kwh(kit, customers, flows, usage),
        peak_import_kw=joined([place.peak_import_kw for place in places]),
        shared_pv_kwh=pv_yield_kwh(profiles, library.shared_plane, shared_systems),
        pooling=pooling,
        agenda=agenda,
        networks=list(state.networks),
        places=places,
        feeders=feeders,
        guards=guards,
    )


def _guards(
    rules: Rules, sample: Sample, state: BlockState, places: Sequence[LocalYear], checks: Sequence[FeederCheck]
) -> Iterator[tuple[int, Guard]]:
    """Yield the neighbourhoods in which the DSO curtails or throttles, or in which a feeder may lose load."""
    grid = rules.settings.grid
    for number, (place, check) in enumerate(zip(places, checks, strict=True)):
        feeder_is_full = np.isfinite(check.import_limit_kw).any()
        is_public = state.commons.mode[number] == OWN
        throttle_kw = grid.throttle_kw if is_public and (feeder_is_full or place.overload_hours) else None
        loses_load = grid.counts_overload and feeder_is_full and check.stress.max() > grid.emergency_load_share
        if throttle_kw or loses_load or np.isfinite(check.export_limit_kw).any():
            homes = sample.homes.neighbourhoods[number]
            yield number, Guard(homes, check.export_limit_kw, check.import_limit_kw, throttle_kw)


def _pooling(rules: Rules, sample: Sample, kit: Kit, peak_kw: Floats, places: list[LocalYear]) -> Pooling:
    """A pool pays a fixed fee for each so many kW of its peak, and its joint peak in place of its homes' own."""
    neighbourhood = sample.homes.neighbourhood
    pooled_peak_kw = np.array([place.pooled_peak_kw for place in places])
    fees = np.maximum(pooled_peak_kw / rules.settings.microgrid.kw_per_connection, 1)
    joint_kw = [place.pooled_monthly_peak_kw for place in places]
    return Pooling(
        connections=ratio(fees, np.bincount(neighbourhood, kit.connected)),
        peak_share=ratio(joint_kw, np.bincount(neighbourhood, peak_kw)),
    )


def _usage(
    rules: Rules,
    sample: Sample,
    kit: Kit,
    customers: Customers,
    loads: Loads,
    flows: Flows,
    readings: Readings,
    pooling: Pooling,
    pv_kwh: Floats,
) -> Usage:
    pool = rows_of(pooling, sample.homes.neighbourhood)
    return Usage.metered(
        connected=kit.connected,
        drawn_kwh=flows.deficit_kwh,
        fed_kwh=flows.surplus_kwh - readings.curtailed_kwh,
        shared=readings.shared,
        standing=rules.standing(customers.mode, customers.member, pool, loads.appliances > 0),
        hourly=readings.hourly,
        roof=roof_pv(kit.pv_kwp, pv_kwh - flows.spilled_kwh - readings.curtailed_kwh, sample.has_roof),
    )


def _curtailed_kwh(flows: Flows, readings: Readings, usage: Usage) -> Floats:
    """Without a supplier, all surplus that no neighbour takes is lost."""
    unsold_kwh = np.maximum(flows.surplus_kwh - usage.sold_kwh, 0)
    return flows.spilled_kwh + np.where(usage.connections > 0, readings.curtailed_kwh, unsold_kwh)


def _with_island_outages(sample: Sample, kit: Kit, flows: Flows, usage: Usage, places: list[LocalYear]) -> Flows:
    """What an island's generator cannot give is shared by its homes, by what each asks of it."""
    place = sample.homes.neighbourhood
    asked_kwh = kit.connected * np.maximum(flows.deficit_kwh - usage.bought_kwh, 0)
    unserved_share = ratio([each.unserved_kwh for each in places], np.bincount(place, asked_kwh))
    unserved_hours = np.array([each.unserved_hours for each in places])
    return flows._replace(
        unserved_kwh=flows.unserved_kwh + asked_kwh * unserved_share[place],
        unserved_hours=flows.unserved_hours + kit.connected * unserved_hours[place],
    )


def _backup_kwh(kit: Kit, customers: Customers, flows: Flows, usage: Usage) -> Floats:
    """Return what each home takes from its island's generator, or from its own."""
    from_island_kwh = (customers.mode == ISLAND) * np.maximum(flows.deficit_kwh - usage.bought_kwh, 0)
    return np.where(kit.connected, from_island_kwh, flows.deficit_kwh) - flows.unserved_kwh
