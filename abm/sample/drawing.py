"""Drawing the sample: its people, their hours, their kit and their grids."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from abm.arrays import Floats
from abm.draws import Draws, normal_scores, pick
from abm.grid.cables import Names, Network, kind_of, lay_out, transformer_kva
from abm.grid.neighbours import Neighbours
from abm.grid.own_network import own_network
from abm.inputs.area import Area, chosen_area
from abm.inputs.homes import Homes, income_quintiles
from abm.inputs.series import Series, assign_shapes, load_series
from abm.inputs.stock_file import PLACE_NAMES
from abm.inputs.tables import shipped_figures
from abm.sample.attitudes import household_attitudes, investor_attitudes
from abm.sample.library import BALCONY_PLANES, Library
from abm.sample.sample import Exposure, Residents, Sample
from abm.sample.starting_kit import keen_where_pv_is, starting_kit
from abm.scenario.settings import Scenario
from abm.technologies import APPLIANCES


def draw_sample(scenario: Scenario) -> tuple[Sample, Series]:
    """Read the inputs, and draw the sample or take the user's own area. Also return the hourly inputs."""
    draws = Draws(scenario.seed)
    area = chosen_area(scenario, draws)
    series = load_series(scenario, draws)
    homes = area.homes
    library = Library.of(scenario, series, series.weather)
    appliances = {kind.name: kind.uptake(library.habits[kind.name].plain_kwh, homes, draws) for kind in APPLIANCES}
    exposure = _exposure(scenario, series, homes, draws)
    yield_kwh_per_kwp = exposure.sun_factor * library.profiles.yield_kwh_per_kwp[homes.orientation.codes]
    residents = _residents(scenario, area, yield_kwh_per_kwp, draws)
    sample = Sample(
        homes=homes,
        residents=residents,
        exposure=exposure,
        appliances=appliances,
        starting_kit=starting_kit(scenario, area, residents.investors, yield_kwh_per_kwp, draws),
        neighbours=Neighbours.drawn(homes.neighbourhoods, scenario.stock.neighbours, draws),
        networks=tuple(_networks(scenario, area, draws)),
        has_given_rating=~np.isnan(_given_ratings_kva(area)) | bool(area.trees),
        place_names={}
        if area.named is None
        else {name: np.array(own) for name, own in area.named.filter(PLACE_NAMES).items()},
        community_supplier=np.arange(len(homes.neighbourhoods)) % scenario.supply.suppliers,
        controller_turn=draws.uniform("battery controller", len(homes)),
        library=library,
        draws=draws,
    )
    return sample, series


def _exposure(scenario: Scenario, series: Series, homes: Homes, draws: Draws) -> Exposure:
    has_roof = homes.roof_m2 > 0
    balcony_side = pick(np.ones(len(BALCONY_PLANES)), draws.uniform("balcony side", len(homes)))
    balcony_row = len(homes.orientation.categories) + balcony_side
    return Exposure(
        load_row=assign_shapes(series.load, homes.demand_kwh, draws),
        pv_row=np.where(has_roof, homes.orientation.codes, balcony_row),
        sun_factor=np.ones(len(homes)) if scenario.weather.file else homes.sun_factor,
        sunny_balcony=~has_roof & (draws.uniform("balcony", len(homes)) < scenario.balcony.homes_share),
    )


def _residents(scenario: Scenario, area: Area, yield_kwh_per_kwp: Floats, draws: Draws) -> Residents:
    attitudes = household_attitudes(scenario, area.homes, draws)
    investors = investor_attitudes(scenario, area.homes, attitudes, draws)
    attitudes, investors = keen_where_pv_is(scenario, area, (attitudes, investors), yield_kwh_per_kwp, draws)
    income_eur = area.homes.income_eur
    return Residents(attitudes, investors, ndtr(normal_scores(income_eur)), income_quintiles(income_eur))


def _given_ratings_kva(area: Area) -> Floats:
    """Return what the table says of each neighbourhood's transformer, or NaN."""
    if area.named is None or "transformer_kva" not in area.named:
        return np.full(len(area.homes.neighbourhoods), np.nan)
    return area.named.transformer_kva.to_numpy(float)


def _networks(scenario: Scenario, area: Area, draws: Draws) -> list[Network]:
    figures = shipped_figures(scenario.country, "grid")
    neighbourhoods = area.homes.neighbourhoods
    kinds = [kind_of(area.homes.dwelling[homes], figures) for homes in neighbourhoods]
    if area.trees:
        return [own_network(tree, kind, figures) for tree, kind in zip(area.trees, kinds, strict=True)]
    design_kw = np.interp(draws.uniform("grid design", len(kinds)), [0, 1], figures["design_kw_per_home"])
    given_kva = np.nan_to_num(_given_ratings_kva(area)).tolist()
    networks = []
    for number, homes in enumerate(neighbourhoods):
        count = homes.stop - homes.start
        hub = f"transformer_{area.places[number]}" if area.places else ""
        layout = replace(lay_out(count, kinds[number], figures), names=Names(hub, homes=area.ids[homes]))
        rating_kva = given_kva[number] or transformer_kva(count * design_kw[number], figures["transformer_kva"])
        networks.append(Network(layout, rating_kva, cables=(1,) * len(layout.first_joint)))
    return networks
