"""The PV and batteries that homes have on the eve of the start year."""

import numpy as np

from abm.agents.attitudes import Attitudes
from abm.agents.kit import ByKind, Devices, Kit, Vintages
from abm.arrays import Bools, Floats, ratio
from abm.draws import Draws, correlated, normal_scores, pick, spread
from abm.errors import warn
from abm.inputs.area import Area
from abm.inputs.homes import Homes
from abm.inputs.stock import TENURES
from abm.inputs.tables import shipped_figures, shipped_table
from abm.scenario.loading import baselines
from abm.scenario.settings import Scenario
from abm.year.candidates import SMALLEST
from abm.year.technologies import mean_lives_years, technologies

# Assumptions: those who bought were those whom PV suited best, but for some luck, and they sized it to their demand.
_ADOPTION_KEENNESS_CORRELATION = 0.95
_KWP_PER_MWH = 1.1
_SIZE_DEMAND_ELASTICITY = 0.7
_SIZE_SIGMA = 0.3
_LIFE_RANGE = 0.2


def starting_kit(scenario: Scenario, area: Area, investors: Attitudes, yield_kwh_per_kwp: Floats, draws: Draws) -> Kit:
    """Hand out the kit and the contracts that the scenario starts with, as far as the area does not list them."""
    homes, count, history = area.homes, len(area.homes), shipped_table(scenario.country, "pv_history")
    observed = [baseline.start for baseline in baselines()]
    if scenario.start_year != history.year.max() + 1 and scenario.start in observed:
        warn(
            f"start_year is {scenario.start_year}, but [start] still gives the PV and batteries of the end of "
            f"{history.year.max()}. Set [start] to match."
        )
    pv_kwp, battery_kwh, batteries = area.pv_kwp, area.battery_kwh, scenario.start.battery_share * count
    if pv_kwp is None:
        pv_kwp = _pv_kwp(scenario, homes, _pv_homes(scenario, homes, investors, yield_kwh_per_kwp, draws), draws)
    else:
        batteries *= float(ratio(np.mean(pv_kwp > 0), scenario.start.pv_share))
    if battery_kwh is None:
        # Batteries began with owners who have PV and value independence.
        rank = np.where(pv_kwp > 0, -investors.independence_eur, np.inf)
        battery_kwh = _first(rank, round(batteries)) * scenario.start.battery_kwh
    has_battery = battery_kwh > 0
    added = np.diff(history.systems_thousand[history.year < scenario.start_year], prepend=0)
    pv_age_years = 1 + pick(added[::-1] if added.any() else [1], 1 - draws.uniform("pv vintage", count))

    sizes = (pv_kwp.copy(), battery_kwh.copy(), np.zeros(count))
    ages = (
        pv_age_years,
        1 + pick(np.ones(2 * scenario.start.battery_age_years - 1), draws.uniform("battery vintage", count)),
        np.zeros(count, int),
    )
    lives = mean_lives_years(scenario)
    devices = (
        Devices(
            size=size,
            age_years=np.where(size > 0, age, 0.0),
            life_years=life * (1 + _LIFE_RANGE * (2 * draws.uniform(f"{kind} life", count) - 1)),
            paid_eur=technology.price_eur(size),
            support_eur=np.zeros(count),
        )
        for kind, size, age, life, technology in zip(
            ByKind._fields, sizes, ages, lives, technologies(scenario, scenario.start_year), strict=True
        )
    )
    since = scenario.start_year - ages[0]
    # Batteries gain most from hourly prices, so their owners went first.
    dynamic = _first(draws.uniform("dynamic", count) - has_battery, round(scenario.supply.start_dynamic_share * count))
    return Kit(
        ByKind(*devices),
        connected=np.ones(count, bool),
        joined=np.zeros(count, bool),
        vintages=Vintages(since, sizes[0].copy(), since.astype(float)),
        supplier=pick(np.ones(scenario.supply.suppliers), draws.uniform("supplier", count)),
        dynamic=dynamic & scenario.supply.dynamic_contracts,
    )


def keen_where_pv_is(
    scenario: Scenario, area: Area, people: tuple[Attitudes, Attitudes], yield_kwh_per_kwp: Floats, draws: Draws
) -> tuple[Attitudes, Attitudes]:
    """Swap the attitudes of households and investors within each tenure, until the keenest live under the listed PV.

    Otherwise the other homes would be as keen as those who bought, and many would buy in the first year.
    """
    if area.pv_kwp is None:
        return people
    homes, order = area.homes, np.arange(len(area.homes))
    queue = _pv_queue(scenario, homes, people[1], yield_kwh_per_kwp, draws)
    for tenure in TENURES:
        able = np.asarray(homes.tenure == tenure) & (homes.roof_m2 > 0)
        listed = able & (area.pv_kwp > 0)
        keen = _first(np.where(able, queue, np.inf), listed.sum())
        order[listed & ~keen], order[keen & ~listed] = np.flatnonzero(keen & ~listed), np.flatnonzero(listed & ~keen)
    households, investors = (
        Attitudes(*(field[order] for field in each))._replace(
            budget_eur=each.budget_eur[order] * homes.income_eur / homes.income_eur[order]
        )
        for each in people
    )
    return households, investors


def _pv_queue(
    scenario: Scenario, homes: Homes, investors: Attitudes, yield_kwh_per_kwp: Floats, draws: Draws
) -> Floats:
    """Return the order in which homes came to PV: each tenure at its own rate, and its keenest first."""
    rates, has_roof = shipped_figures(scenario.country, "stock")["pv_rate"], homes.roof_m2 > 0
    luck, queue = draws.normal("early adoption", len(homes)), np.full(len(homes), np.inf)
    keenness = _keenness(scenario, homes, investors, yield_kwh_per_kwp)
    for tenure in TENURES:
        members = np.asarray(homes.tenure == tenure)
        able = np.flatnonzero(members & has_roof)
        rank = correlated(normal_scores(keenness[able]), luck[able], _ADOPTION_KEENNESS_CORRELATION)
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


def _keenness(scenario: Scenario, homes: Homes, investors: Attitudes, yield_kwh_per_kwp: Floats) -> Floats:
    """Return a number in step with the payback that each decider accepts over the one that it would get.

    Ranking on patience alone would leave many willing buyers without PV, who would all buy in the first years.
    """
    # A scenario's own prices must not change who bought before it began.
    known = next((baseline for baseline in baselines() if baseline.start == scenario.start), Scenario())
    pv = technologies(known, known.start_year).pv
    affordable_kwp = ratio(investors.budget_eur - pv.fixed_eur, pv.eur_per_unit, np.inf)
    wanted_kwp = np.maximum(_KWP_PER_MWH * homes.demand_kwh / 1000, SMALLEST.pv)
    kwp = np.min([wanted_kwp, homes.roof_m2 * scenario.pv.kwp_per_m2, affordable_kwp], axis=0)
    kwh_per_eur = ratio(kwp * yield_kwh_per_kwp, pv.price_eur(kwp))
    return np.where(kwp >= SMALLEST.pv, investors.max_payback_years * kwh_per_eur, 0.0)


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
