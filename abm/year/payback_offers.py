"""The offers of the payback rule: every candidate system, valued against staying as it is."""

import numpy as np

from abm.agents.kit import ByKind
from abm.agents.offers import Offers
from abm.arrays import Bools, Floats, Ints
from abm.economics.appraisal import annuity_years, loan_gift_share, npv_eur, payback_years
from abm.year.candidates import Candidates, candidates
from abm.year.operation import Operation
from abm.year.prices import Prices
from abm.year.running_costs import Running, RunningCosts
from abm.year.world import World


class PaybackOffers:
    """Prices the offers of some homes, a part at a time. `seen` is the share of neighbours who took each step."""

    def __init__(
        self, world: World, homes: Ints, prices: Prices, last: Operation, seen: ByKind[Floats], failing: Bools
    ) -> None:
        self._world, self._homes, self._seen, self._failing = world, homes, seen, failing
        self._costs, self._reserve_eur_per_kwh = RunningCosts(world, homes, prices, last), world.reserve_eur_per_kwh()

    def of(self, part: slice) -> tuple[Offers, Ints]:
        """Return these homes' offers end to end, and how many each has."""
        world, homes = self._world, self._homes[part]
        options = candidates(world, homes, self._failing)
        return _priced(world, homes, options, self._costs.of(part, options), self._seen, self._reserve_eur_per_kwh)


def _support_shares(world: World, homes: Ints) -> tuple[ByKind[Floats], Floats]:
    """Return the state's part of each kind's price, and the part of the rest that is lent, as [home, 1]."""
    support, year, own_kit = world.scenario.support, world.year, world.country.own_kit[homes, None]
    on_roof, extra = world.country.population.homes.roof_m2[homes, None] > 0, ~own_kit * support.landlord_share.at(year)
    pv = np.where(on_roof, support.pv_share.at(year), support.balcony_share.at(year))
    grants = ByKind(np.minimum(pv + extra, 1), np.minimum(support.battery_share.at(year) + extra, 1), 0 * extra)
    return grants, own_kit * support.loan_share.at(year)


def _priced(
    world: World, homes: Ints, options: Candidates, running: Running, seen: ByKind[Floats], reserve_eur_per_kwh: Floats
) -> tuple[Offers, Ints]:
    population, landlords, support = world.country.population, world.scenario.landlords, world.scenario.support
    size, connected, horizon = options.size, options.connected, world.scenario.behaviour.horizon_years
    own_kit, rate = world.country.own_kit[homes, None], population.investors.discount_rate[homes, None]

    price_eur, upkeep_eur, renewal_eur = [], np.zeros(connected.shape), np.zeros(connected.shape)
    for technology, devices, kept, bought, total in zip(
        world.technologies(homes[:, None]), population.kit.devices, options.kept, options.bought, size, strict=True
    ):
        life_years = devices.life_years[homes, None]
        years_left = devices.years_left(homes[:, None], kept, bought)
        price_eur.append(technology.price_eur(bought))
        upkeep_eur += technology.upkeep_eur(total)
        renewal_eur += technology.renewal_eur(total, years_left, life_years, rate, horizon)
    grants, lent_share = _support_shares(world, homes)
    granted_eur = np.multiply(grants, price_eur)
    lent_eur = lent_share * (price_eur - granted_eur) * np.array([1, 1, 0])[:, None, None]
    support_eur = granted_eur + lent_eur * loan_gift_share(support.loan_rate, support.market_rate, support.loan_years)
    was_connected = population.kit.connected[homes, None]
    fees_eur = world.fee_eur(was_connected, connected) + world.exit_fee_eur(was_connected, connected)
    outlay_eur = (price_eur - support_eur).sum(axis=0) + fees_eur

    reliable = running.unserved_hours <= population.investors.outage_hours[homes, None]
    may_leave = (own_kit | landlords.may_leave_grid) & (population.homes.roof_m2[homes, None] > 0)
    offered = options.distinct & reliable & (connected | may_leave)
    offered[:, 0] = True
    home = np.nonzero(offered)[0]

    # A landlord pays all of the upkeep and keeps the reserve income, but sees only its share of what the tenant saves.
    savings_eur = running.cost_eur[:, :1] - running.cost_eur
    savings_eur *= np.where(own_kit, 1.0, landlords.rent_share)[..., None]
    savings_eur -= _extra(upkeep_eur - reserve_eur_per_kwh[homes, None] * size.battery * connected)[..., None]
    value_eur = npv_eur(_extra(outlay_eur + renewal_eur), savings_eur, rate)[offered]
    investment_eur, savings_eur = _extra(outlay_eur)[offered], savings_eur[offered]
    payback = payback_years(investment_eur, savings_eur)
    steps = [~connected & was_connected, options.bought.battery > 0, options.bought.pv > 0]
    offers = Offers.of(
        size=ByKind(*(kind[offered] for kind in size)),
        purchase=[numbers[offered] for numbers in (*options.bought, *price_eur, *support_eur)],
        connected=connected[offered],
        investment_eur=investment_eur,
        cash_eur=_extra((price_eur - granted_eur - lent_eur).sum(axis=0) + fees_eur)[offered],
        savings_eur=savings_eur,
        npv_eur=value_eur,
        payback_years=payback,
        self_sufficiency_share=1 - np.minimum(running.drawn_kwh / world.demand_kwh[homes, None], 1)[offered],
        neighbour_share=np.select(steps, [share[homes, None] for share in reversed(seen)])[offered],
        annuity_years=annuity_years(rate, horizon)[home, 0],
    )
    return offers, offered.sum(axis=1)


def _extra(values: Floats) -> Floats:
    """Return each candidate's value beyond that of candidate 0. What a home already owns drops out here."""
    return values - values[:, :1]
