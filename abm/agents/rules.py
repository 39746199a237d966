"""Decision rules: from a home's offers to its choice."""

from typing import Any, Protocol

import numpy as np
from numba.extending import register_jitable

from abm.agents.offers import Choice, Offers
from abm.arrays import Floats
from abm.energy.kernels.compiled import kernel
from abm.scenario.settings import Scenario

# A gain below a cent is rounding.
_WORTHWHILE_EUR = 0.01
_REASONS = ("no_gain", "payback", "budget")
_NO_GAIN, _TOO_SLOW, _TOO_DEAR = range(len(_REASONS))
_NO_ROOF = Choice(0, blocked_by="no_roof")


class DecisionRule(Protocol):
    """Anything with a method `choose(household, offers)` can decide, for owners and for landlords.

    It gets a `Household` and its `Offers`. The terms of whoever pays for the kit are in `household.investor`.

    Examples
    --------
    >>> import abm
    >>> class BestNpv:
    ...     def choose(self, household, offers):
    ...         return int(offers.npv_eur.argmax())
    >>> small = {"households": 30, "end_year": 2027, "loads.shapes": 4}
    >>> results = abm.run("nl-baseline", small, rule=BestNpv())
    >>> bool((results.decisions.npv_eur >= 0).all())
    True
    """

    def choose(self, household: Any, offers: Offers) -> Choice | int:
        """Return the index of the offer to take, or a `Choice` that also gives the reason."""


class PaybackRule:
    """The default rule: take the offer of the highest felt value that fits the budget and pays back soon enough.

    Felt value is the NPV, plus the worth of more independence, plus a discount on what neighbours have done.

    Examples
    --------
    >>> import abm
    >>> class OwnersOnly(abm.PaybackRule):
    ...     def choose(self, household, offers):
    ...         return super().choose(household, offers) if household.tenure == "owner" else 0
    >>> small = {"households": 200, "end_year": 2027, "loads.shapes": 4}
    >>> decisions = abm.run("spiral-stress", small, rule=OwnersOnly()).decisions
    >>> set(decisions[decisions.decider != "owner"].action)
    {'stay'}
    """

    def choose(self, household: Any, offers: Offers) -> Choice:
        """Return the choice, with the best offer and what blocked it."""
        if len(offers) == 1:
            return _NO_ROOF
        own = household.investor
        taken, best, reason = _weigh(
            offers.investment_eur,
            offers.cash_eur,
            offers.savings_eur,
            offers.npv_eur,
            offers.neighbour_share,
            offers.self_sufficiency_share,
            offers.annuity_years.item(0),
            own.neighbour_discount,
            own.independence_eur,
            own.max_payback_years,
            own.budget_eur,
        )
        return Choice(taken) if best == taken else Choice(taken, best, _REASONS[reason])


class ParityRule:
    """Leave the grid once that costs a margin less than the bill, and never come back (Waleson 2017)."""

    def __init__(self, margin_share: float) -> None:
        self._margin_share = margin_share

    def choose(self, household: Any, offers: Offers) -> Choice:
        """Return the choice. Offer 1 is the cheapest life off the grid, and saves the whole bill."""
        if len(offers) == 1:
            return Choice(0, blocked_by="no_gain" if household.roof_m2 else "no_roof")
        bills_eur = offers.savings_eur[1, 0] * offers.annuity_years[1]
        if not household.connected or offers.npv_eur[1] >= self._margin_share * bills_eur:
            return Choice(1)
        return Choice(0, 1, "payback" if offers.npv_eur[1] > 0 else "no_gain")


def own_rules(scenario: Scenario) -> tuple[DecisionRule, DecisionRule]:
    """Return the scenario's rule for owners, and that for landlords."""
    if scenario.behaviour.rule == "parity":
        return ParityRule(scenario.behaviour.margin_share), ParityRule(scenario.landlords.margin_share)
    return PaybackRule(), PaybackRule()


@register_jitable
def felt_extras(
    investment_eur: Any, neighbour_share: Any, gained_share: Any, neighbour_discount: Any, independence_eur: Any
) -> tuple[Any, Any]:
    """Return how much cheaper neighbours make a step feel, and the yearly worth of the self-sufficiency it gains."""
    return neighbour_discount * neighbour_share * investment_eur, independence_eur * gained_share


@kernel()
def _weigh(
    investment_eur: Floats,
    cash_eur: Floats,
    savings_eur: Floats,
    npv_eur: Floats,
    neighbour_share: Floats,
    self_sufficiency_share: Floats,
    annuity_years: float,
    neighbour_discount: float,
    independence_eur: float,
    years: float,
    budget_eur: float,
) -> tuple[int, int, int]:
    """Return the offer taken, the best one, and the reason against that. Every home calls this, so it is compiled."""
    taken, taken_eur = 0, _WORTHWHILE_EUR
    best, best_eur = 0, -np.inf
    whole = min(int(years), savings_eur.shape[1] - 1)
    for offer in range(1, len(npv_eur)):
        gained_share = self_sufficiency_share[offer] - self_sufficiency_share[0]
        discount_eur, freedom_eur = felt_extras(
            investment_eur[offer], neighbour_share[offer], gained_share, neighbour_discount, independence_eur
        )
        value_eur = npv_eur[offer] + discount_eur + freedom_eur * annuity_years
        saved_eur = savings_eur[offer, :whole].sum() + (years - whole) * savings_eur[offer, whole]
        soon_enough = saved_eur + freedom_eur * years >= investment_eur[offer] - discount_eur
        if value_eur > taken_eur and soon_enough and cash_eur[offer] <= budget_eur:
            taken, taken_eur = offer, value_eur
        if value_eur > best_eur:
            best, best_eur = offer, value_eur
    if best_eur <= _WORTHWHILE_EUR:
        return taken, best, _NO_GAIN
    return taken, best, _TOO_SLOW if cash_eur[best] <= budget_eur else _TOO_DEAR
