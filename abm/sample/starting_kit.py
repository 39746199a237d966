"""The PV and batteries that homes have on the eve of the start year."""

import numpy as np

from abm.arrays import Bools, Floats, Ints, ratio, rows_of
from abm.draws import Draws, correlated, normal_scores, pick, spread
from abm.errors import warn
from abm.inputs.area import Area
from abm.inputs.homes import Homes
from abm.inputs.stock import TENURES
from abm.inputs.tables import shipped_figures, shipped_table
from abm.sample.attitudes import Attitudes
from abm.scenario.loading import baselines
from abm.scenario.settings import Scenario
from abm.state.kit import Devices, Kit, Vintages
from abm.technologies import EQUIPMENT
from abm.technologies.pv import PV

# Assumptions: those who bought sized their PV to their demand.
_KWP_PER_MWH = 1.1
_SIZE_DEMAND_ELASTICITY = 0.7
_SIZE_SIGMA = 0.3
_LIFE_RANGE = 0.2


def starting_kit(scenario: Scenario, area: Area, investors: Attitudes, yield_kwh_per_kwp: Floats, draws: Draws) -> Kit:
    """Hand out the kit and the contracts that the scenario starts with, as far as the area does not list them."""
    count = len(area.homes)
    pv_age_years = _pv_age_years(scenario, count, draws)
    pv_kwp = area.pv_kwp
    if pv_kwp is None:
        has_pv = _pv_homes(scenario, area.homes, investors, yield_kwh_per_kwp, draws)
        pv_kwp = _pv_kwp(scenario, area.homes, has_pv, draws)
    battery_kwh = area.battery_kwh
    if battery_kwh is None:
        battery_kwh = _battery_kwh(scenario, area, pv_kwp > 0, investors.independence_eur)
    battery_ages = np.ones(2 * scenario.start.battery_age_years - 1)
    battery_age_years = 1 + pick(battery_ages, draws.uniform("battery vintage", count))

    # Batteries gain most from hourly prices, so their owners went first.
    dynamic_queue = draws.uniform("dynamic", count) - (battery_kwh > 0)
    dynamic = _first(dynamic_queue, round(scenario.supply.start_dynamic_share * count))
    pv_year = scenario.start_year - pv_age_years
    return Kit(
        devices=_devices(
            scenario, {"pv": pv_kwp, "battery": battery_kwh}, {"pv": pv_age_years, "battery": battery_age_years}, draws
        ),
        connected=np.ones(count, bool),
        joined=np.zeros(count, bool),
        vintages=Vintages(first_year=pv_year, first_kwp=pv_kwp.copy(), later_year=pv_year.astype(float)),
        supplier=pick(np.ones(scenario.supply.suppliers), draws.uniform("supplier", count)),
        dynamic=dynamic & scenario.supply.dynamic_contracts,
    )


def _devices(
    scenario: Scenario, sizes: dict[str, Floats], ages_years: dict[str, Ints], draws: Draws
) -> dict[str, Devices]:
    """Nobody starts with a technology that is not among the `sizes`."""
    count = len(sizes["pv"])
    devices = {}
    for kind in EQUIPMENT:
        size = sizes.get(kind.name, np.zeros(count))
        life_factor = 1 + _LIFE_RANGE * (2 * draws.uniform(f"{kind.name} life", count) - 1)
        devices[kind.name] = Devices(
            size=size.copy(),
            age_years=np.where(size > 0, ages_years.get(kind.name, 0), 0.0),
            life_years=kind.life_years(scenario) * life_factor,
            paid_eur=kind.cost(scenario, scenario.start_year).price_eur(size),
            support_eur=np.zeros(count),
        )
    return devices


def _pv_age_years(scenario: Scenario, count: int, draws: Draws) -> Ints:
    """Draw the age that each home's PV would have, from the years in which the country installed it."""
    history = shipped_table(scenario.country, "pv_history")
    observed = [baseline.start.kit for baseline in baselines()]
    if scenario.start_year != history.year.max() + 1 and scenario.start.kit in observed:
        warn(
            f"start_year is {scenario.start_year}, but [start] still gives the PV and batteries of the end of "
            f"{history.year.max()}. Set [start] to match."
        )
    added = np.diff(history.systems_thousand[history.year < scenario.start_year], prepend=0)
    newest_first = added[::-1] if added.any() else [1]
    return 1 + pick(newest_first, 1 - draws.uniform("pv vintage", count))


def _battery_kwh(scenario: Scenario, area: Area, has_pv: Bools, independence_eur: Floats) -> Floats:
    """Batteries began with owners who have PV and value independence."""
    batteries = scenario.start.battery_share * len(has_pv)
    if area.pv_kwp is not None:  # an area has as many for each PV system as the country
        batteries *= float(ratio(has_pv.mean(), scenario.start.pv_share))
    queue = np.where(has_pv, -independence_eur, np.inf)
    return _first(queue, round(batteries)) * scenario.start.battery_kwh


def keen_where_pv_is(
    scenario: Scenario, area: Area, people: tuple[Attitudes, Attitudes], yield_kwh_per_kwp: Floats, draws: Draws
) -> tuple[Attitudes, Attitudes]:
    """Swap the attitudes of households and investors within each tenure, until the keenest live under the listed PV.

    Otherwise the other homes would be as keen as those who bought, and many would buy in the first year.
    """
    if area.pv_kwp is None:
        return people
    homes = area.homes
    households, investors = people
    queue = _pv_queue(scenario, homes, investors, yield_kwh_per_kwp, draws)
    order = np.arange(len(homes))
    for tenure in TENURES:
        able = np.asarray(homes.tenure == tenure) & (homes.roof_m2 > 0)
        listed = able & (area.pv_kwp > 0)
        keen = _first(np.where(able, queue, np.inf), listed.sum())
        order[listed & ~keen] = np.flatnonzero(keen & ~listed)
        order[keen & ~listed] = np.flatnonzero(listed & ~keen)

    def swapped(attitudes: Attitudes) -> Attitudes:
        moved = rows_of(attitudes, order)
        return moved._replace(budget_eur=moved.budget_eur * homes.income_eur / homes.income_eur[order])

    return swapped(households), swapped(investors)


def _pv_queue(
    scenario: Scenario, homes: Homes, investors: Attitudes, yield_kwh_per_kwp: Floats, draws: Draws
) -> Floats:
    """Return the order in which homes came to PV: each tenure at its own rate, and its keenest first."""
    rates, has_roof = shipped_figures(scenario.country, "stock")["pv_rate"], homes.roof_m2 > 0
    luck, queue = draws.normal("early adoption", len(homes)), np.full(len(homes), np.inf)
    how_keen = keenness(scenario, homes, investors, yield_kwh_per_kwp)
    for tenure in TENURES:
        members = np.asarray(homes.tenure == tenure)
        able = np.flatnonzero(members & has_roof)
        rank = correlated(normal_scores(how_keen[able]), luck[able], scenario.start.keenness_correlation)
        queue[able[np.argsort(-rank)]] = (np.arange(len(able)) + 0.5) / (rates[tenure] * members.sum())
    return queue


def _pv_homes(scenario: Scenario, homes: Homes, investors: Attitudes, yield_kwh_per_kwp: Floats, draws: Draws) -> Bools:
    """Hand out the observed number of systems."""
    wanted, has_roof = round(scenario.start.pv_share * len(homes)), homes.roof_m2 > 0
    if wanted > has_roof.sum():
        warn(
            f"start.pv_share is {scenario.start.pv_share:g}, but only {has_roof.mean():.2f} of the sampled homes "
            "have the use of a roof. All of those start with PV."
        )
    return _first(_pv_queue(scenario, homes, investors, yield_kwh_per_kwp, draws), wanted)


def keenness(scenario: Scenario, homes: Homes, investors: Attitudes, yield_kwh_per_kwp: Floats) -> Floats:
    """Return a number in step with the payback that each decider accepts over the one that it would get.

    Ranking on patience alone would leave many willing buyers without PV, who would all buy in the first years.
    """
    # A scenario's own prices must not change who bought before it began.
    known = next((baseline for baseline in baselines() if baseline.start.kit == scenario.start.kit), Scenario())
    pv = PV.cost(known, known.start_year)
    affordable_kwp = ratio(investors.budget_eur - pv.fixed_eur, pv.eur_per_unit, np.inf)
    wanted_kwp = np.maximum(_KWP_PER_MWH * homes.demand_kwh / 1000, PV.smallest)
    kwp = np.min([wanted_kwp, homes.roof_m2 * scenario.pv.kwp_per_m2, affordable_kwp], axis=0)
    kwh_per_eur = ratio(kwp * yield_kwh_per_kwp, pv.price_eur(kwp))
    return np.where(kwp >= PV.smallest, investors.max_payback_years * kwh_per_eur, 0.0)


def _pv_kwp(scenario: Scenario, homes: Homes, has_pv: Bools, draws: Draws) -> Floats:
    """Size each system by its home's demand and roof, so that the mean is the observed one."""
    roof_kwp, mean_kwp = homes.roof_m2 * scenario.pv.kwp_per_m2, scenario.start.pv_mean_kwp
    if roof_kwp[has_pv].sum() < mean_kwp * has_pv.sum():
        warn(f"start.pv_mean_kwp is {mean_kwp:g}, more than the sampled roofs hold. They start full.")
    kwp = has_pv * homes.demand_kwh**_SIZE_DEMAND_ELASTICITY * spread(draws.normal("pv size", len(homes)), _SIZE_SIGMA)
    for _ in range(50):
        kwp = np.minimum(kwp * ratio(mean_kwp * has_pv.sum(), kwp.sum()), roof_kwp)
    return kwp


def _first(queue: Floats, count: int) -> Bools:
    """Mark the `count` lowest places. An infinite place is never reached."""
    chosen = np.zeros(len(queue), bool)
    chosen[np.argsort(queue, kind="stable")[:count]] = True
    return chosen & np.isfinite(queue)
