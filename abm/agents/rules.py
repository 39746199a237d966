"""Decision rules: from a home's offers to its choice."""

from typing import Any, Protocol

from abm.agents.offers import Choice, Offers
from abm.agents.weighing import REASONS, weigh
from abm.scenario.settings import Scenario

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

    Felt value is the NPV, plus the worth of more independence, plus a discount on what neighbours have done, plus
    what an enthusiast overlooks of a first battery's cost. In a price shock, all kit feels cheaper.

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
        taken, best, reason = weigh(
            offers.investment_eur,
            offers.cash_eur,
            offers.savings_eur,
            offers.npv_eur,
            offers.neighbour_share,
            offers.self_sufficiency_share,
            offers.first_battery_eur,
            offers.first_battery_cost_eur,
            offers.annuity_years.item(0),
            offers.alarm_share.item(0),
            own.neighbour_discount,
            own.independence_eur,
            own.battery_discount,
            own.max_payback_years,
            own.budget_eur,
        )
        return Choice(taken) if best == taken else Choice(taken, best, REASONS[reason])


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
