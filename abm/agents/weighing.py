"""How the payback rule weighs offers. Every home that reconsiders comes here, so it is compiled."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from abm.arrays import Floats, Ints
from abm.energy.kernels.compiled import kernel

REASONS = ("no_gain", "payback", "budget")
_NO_GAIN, _TOO_SLOW, _TOO_DEAR = range(len(REASONS))
# A gain below a cent is rounding.
_WORTHWHILE_EUR = 0.01


@register_jitable
def felt_extras(
    outlay_eur: Any,
    alarm_share: Any,
    neighbour_share: Any,
    gained_share: Any,
    neighbour_discount: Any,
    independence_eur: Any,
) -> tuple[Any, Any, Any]:
    """Return how much cheaper a price shock and the neighbours make a step feel, and what independence it gains a year.

    The outlay is what is left after all that an enthusiast overlooks.
    """
    alarm_eur = alarm_share * outlay_eur
    return alarm_eur, neighbour_discount * neighbour_share * (outlay_eur - alarm_eur), independence_eur * gained_share


@kernel()
def weigh(
    investment_eur: Floats,
    cash_eur: Floats,
    savings_eur: Floats,
    npv_eur: Floats,
    neighbour_share: Floats,
    self_sufficiency_share: Floats,
    first_battery_eur: Floats,
    first_battery_cost_eur: Floats,
    annuity_years: float,
    alarm_share: float,
    neighbour_discount: float,
    independence_eur: float,
    battery_discount: float,
    years: float,
    budget_eur: float,
) -> tuple[int, int, int]:
    """Return the offer taken, the best one, and the reason against that."""
    taken, taken_eur = 0, _WORTHWHILE_EUR
    best, best_eur = 0, -np.inf
    whole = min(int(years), savings_eur.shape[1] - 1)
    for offer in range(1, len(npv_eur)):
        counted_eur = investment_eur[offer] - battery_discount * first_battery_eur[offer]
        gained_share = self_sufficiency_share[offer] - self_sufficiency_share[0]
        alarm_eur, neighbours_eur, freedom_eur = felt_extras(
            counted_eur, alarm_share, neighbour_share[offer], gained_share, neighbour_discount, independence_eur
        )
        discount_eur = alarm_eur + neighbours_eur
        value_eur = npv_eur[offer] + discount_eur + freedom_eur * annuity_years
        value_eur += battery_discount * first_battery_cost_eur[offer]
        if value_eur > best_eur:
            best, best_eur = offer, value_eur
        if value_eur > taken_eur and cash_eur[offer] <= budget_eur:
            saved_eur = savings_eur[offer, :whole].sum() + (years - whole) * savings_eur[offer, whole]
            if saved_eur + freedom_eur * years >= counted_eur - discount_eur:
                taken, taken_eur = offer, value_eur
    if best_eur <= _WORTHWHILE_EUR:
        return taken, best, _NO_GAIN
    return taken, best, _TOO_SLOW if cash_eur[best] <= budget_eur else _TOO_DEAR


@kernel()
def weigh_many(listed: Any, deciders: Any, investors: Any) -> Ints:
    """Return the row of `listed` offers that each decider takes. The arguments are the tuples of a replay."""
    taken = deciders.first_offer.copy()
    for who in range(len(taken)):
        own = slice(deciders.first_offer[who], deciders.end_offer[who])
        rate = deciders.rate_row[who]
        seen_share = np.where(listed.battery_kwh[own] > 0, deciders.seen_battery[who], deciders.seen_pv[who])
        offer, _, _ = weigh(
            listed.investment_eur[own],
            listed.cash_eur[own],
            listed.savings_eur[own],
            listed.npv_eur[own, rate],
            seen_share,
            listed.self_sufficiency_share[own],
            listed.first_battery_eur[own],
            listed.first_battery_cost_eur[own, rate],
            deciders.annuity_years[who],
            deciders.alarm_share[who],
            investors.neighbour_discount[who],
            investors.independence_eur[who],
            investors.battery_discount[who],
            investors.max_payback_years[who],
            investors.budget_eur[who],
        )
        taken[who] += offer
    return taken
