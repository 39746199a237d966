"""The country on the eve of the start year: its people, their kit and their grids."""

from dataclasses import replace

import numpy as np

from abm.agents.attitudes import household_attitudes, investor_attitudes
from abm.agents.community import Commons
from abm.agents.household import Population
from abm.agents.kit import Kit
from abm.draws import Draws, pick
from abm.errors import InputError, warn
from abm.grid.cables import Names, Network, kind_of, lay_out, transformer_kva
from abm.grid.neighbours import Neighbours
from abm.grid.own_network import own_network
from abm.inputs.area import Area, chosen_area
from abm.inputs.new_loads import draw_new_loads
from abm.inputs.series import assign_shapes, load_series
from abm.inputs.stock import household_types
from abm.inputs.tables import shipped_figures
from abm.scenario.idle import idle_settings
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.year.country import Assets, Country, Nation
from abm.year.library import BALCONY_PLANES, flat_roof_row, library, pv_rows
from abm.year.reinforcement import fit_to_start
from abm.year.starting_kit import keen_where_pv_is, starting_kit
from abm.year.technologies import mean_lives_years
from abm.year.world import World


def build_country(scenario: Scenario) -> Country:
    """Read the inputs, and draw the sample or take the user's own area."""
    draws, count, timeline = Draws(scenario.seed), scenario.households, Timeline(scenario)
    for message in idle_settings(timeline):
        warn(message)
    area = chosen_area(scenario, draws)
    homes, series = area.homes, load_series(scenario, draws)
    attitudes = household_attitudes(scenario, homes, draws)
    investors = investor_attitudes(scenario, homes, attitudes, draws)
    pv_kwh_per_kwp = pv_rows(scenario, series.weather)
    new_loads = draw_new_loads(scenario, series, pv_kwh_per_kwp[: -len(BALCONY_PLANES)].mean(axis=0), homes, draws)
    profiles = library(scenario, series.weather, new_loads.shapes, pv_kwh_per_kwp)
    sun_factor = np.ones(count) if scenario.weather.file else homes.sun_factor
    yield_kwh_per_kwp = sun_factor * profiles.yield_kwh_per_kwp[homes.orientation.codes]
    attitudes, investors = keen_where_pv_is(scenario, area, (attitudes, investors), yield_kwh_per_kwp, draws)
    kit, places = starting_kit(scenario, area, investors, yield_kwh_per_kwp, draws), len(homes.neighbourhoods)
    if scenario.behaviour.rule == "parity":
        _check_has_no_kit(timeline, kit)
    lives = mean_lives_years(scenario)
    side = pick(np.ones(len(BALCONY_PLANES)), draws.uniform("balcony side", count))
    balcony_row = len(homes.orientation.categories) + side
    country = Country(
        timeline=timeline,
        draws=draws,
        series=series,
        profiles=profiles,
        new_loads=new_loads,
        population=Population(homes, attitudes, investors, kit),
        neighbours=Neighbours(homes.neighbourhoods, scenario.stock.neighbours, draws),
        assets=Assets(kit, Commons.empty(places, count, lives), _networks(scenario, area, draws)),
        load_row=assign_shapes(series.load, homes.demand_kwh, draws),
        pv_row=np.where(homes.roof_m2 > 0, homes.orientation.codes, balcony_row),
        sunny_balcony=(homes.roof_m2 == 0) & (draws.uniform("balcony", count) < scenario.balcony.homes_share),
        community_supplier=np.arange(places) % scenario.supply.suppliers,
        sun_factor=sun_factor,
        shared_plane=flat_roof_row(scenario),
        nation=_nation(scenario, area, kit),
    )
    fit_to_start(World(scenario.start_year, country))
    return country


def _check_has_no_kit(timeline: Timeline, kit: Kit) -> None:
    if any(devices.size.any() for devices in kit.devices) or any(timeline.ever("balcony.allowed")):
        raise InputError(
            "behaviour.rule: parity knows only connected homes without kit. Set start.pv_share and start.battery_share "
            "to 0, list no kit in stock.file, and leave balcony.allowed off."
        )


def _nation(scenario: Scenario, area: Area, kit: Kit) -> Nation:
    if not (scenario.stock.file or scenario.stock.grid_file):
        return Nation(area.homes.weight)
    count, start = len(area.homes), scenario.start
    return Nation(
        float(household_types(scenario.country).homes.sum() / count),
        count * start.pv_share * start.pv_mean_kwp - kit.devices.pv.size.sum(),
        count * start.battery_share * start.battery_kwh - kit.devices.battery.size.sum(),
    )


def _networks(scenario: Scenario, area: Area, draws: Draws) -> list[Network]:
    homes, figures, networks = area.homes, shipped_figures(scenario.country, "grid"), []
    kinds = [kind_of(homes.dwelling[local], figures) for local in homes.neighbourhoods]
    if area.trees:
        return [own_network(tree, kind, figures) for tree, kind in zip(area.trees, kinds, strict=True)]
    design_kw = np.interp(draws.uniform("grid design", len(kinds)), [0, 1], figures["design_kw_per_home"])
    for number, (local, kind) in enumerate(zip(homes.neighbourhoods, kinds, strict=True)):
        count, hub = local.stop - local.start, f"transformer_{area.places[number]}" if area.places else ""
        layout = replace(lay_out(count, kind, figures), names=Names(hub, homes=area.ids[local]))
        rating_kva = transformer_kva(count * design_kw[number], figures["transformer_kva"])
        networks.append(Network(layout, rating_kva, (1,) * len(layout.first_joint)))
    return networks
