"""How patient, how well off and how keen on independence each decider is."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from abm.arrays import Bools, Floats
from abm.draws import Draws, correlated, normal_scores, spread
from abm.inputs.homes import Homes
from abm.inputs.survey import battery_survey
from abm.inputs.tables import shipped_table
from abm.scenario.settings import Scenario

# Assumptions. Spreads are sigmas of the log.
_PATIENCE_INCOME_CORRELATION = 0.3
_PATIENCE_RATE_CORRELATION = -0.6
_SPREADS = {"rate": 0.4, "budget": 0.6, "imitation": 0.5, "outage": 1.0, "landlord": 0.4}
_EFFORT_SPREAD = 0.8
_HIGHEST_DISCOUNT = 0.9
_SURVEYED = 165  # in Schram (2015), of whom it is known whether they own PV


class Attitudes(NamedTuple):
    """The terms on which someone invests: numbers for one home, or arrays over all."""

    discount_rate: Any
    max_payback_years: Any
    budget_eur: Any
    independence_eur: Any  # the yearly worth of drawing nothing from the grid
    neighbour_discount: Any  # how much cheaper a step feels once all neighbours have taken it
    outage_hours: Any  # accepted each year, off the grid
    effort_factor: Any  # on the mean gain that makes a new contract, a local market or a microgrid worth the bother
    battery_discount: Any = 0.0  # the part of a first battery's cost that an enthusiast overlooks

    def of(self, home: int) -> "Attitudes":
        """Return one home's numbers."""
        return Attitudes(*[field.item(home) for field in self])


def household_attitudes(scenario: Scenario, homes: Homes, draws: Draws) -> Attitudes:
    """Draw the attitudes of every household, renters included."""
    means, count = scenario.behaviour, len(homes)

    def around(mean: Any, trait: str) -> Any:
        return mean * spread(draws.normal(trait, count), _SPREADS[trait])

    patience = correlated(
        normal_scores(homes.income_eur), draws.normal("patience", count), _PATIENCE_INCOME_CORRELATION
    )
    rate = correlated(patience, draws.normal("rate", count), _PATIENCE_RATE_CORRELATION)
    taste_sigma, taste_correlation = _independence_prior()
    taste = correlated(patience, draws.normal("independence", count), taste_correlation)
    is_enthusiast = ndtr(taste) > 1 - means.enthusiast_share
    curve = shipped_table(scenario.country, "payback")
    return Attitudes(
        discount_rate=means.discount_rate * spread(rate, _SPREADS["rate"]),
        max_payback_years=means.patience * np.interp(ndtr(patience), 1 - curve.accepting_share, curve.payback_years),
        budget_eur=around(means.budget_income_share * homes.income_eur, "budget"),
        independence_eur=means.independence_eur * spread(taste, taste_sigma),
        neighbour_discount=np.minimum(around(means.neighbour_discount, "imitation"), _HIGHEST_DISCOUNT),
        outage_hours=around(means.outage_hours, "outage"),
        effort_factor=spread(draws.normal("effort", count), _EFFORT_SPREAD),
        battery_discount=is_enthusiast * means.enthusiast_discount,
    )


@cache
def _independence_prior() -> tuple[float, float]:
    """Return how widely the worth of independence spreads, and its correlation with patience, from Schram (2015).

    His survey asked for importance and not for euros, so it gives no mean. A rating of one is taken as no worth.
    PV owners rated it higher, and that test's effect size stands for the correlation.
    """
    rated = battery_survey().loc["grid_independence"]
    variation = rated["sd"] / (rated["mean"] - 1)
    return np.sqrt(np.log1p(variation**2)), abs(rated["importance_z"]) / np.sqrt(_SURVEYED)


def occupier_invests(homes: Homes) -> Bools:
    """Return where the household buys its own kit: owners, and tenants who have only a balcony."""
    return homes.owned | (homes.roof_m2 == 0)


def landlords_discount_rate(scenario: Scenario, homes: Homes) -> Floats:
    """Return the rate of each home's landlord. It means nothing for an owner."""
    terms = scenario.landlords
    return np.where(homes.tenure == "social_renter", terms.social_discount_rate, terms.private_discount_rate)


def investor_attitudes(scenario: Scenario, homes: Homes, households: Attitudes, draws: Draws) -> Attitudes:
    """Return the terms of whoever decides on each roof: the owner, or a landlord who looks at money alone."""
    terms, social = scenario.landlords, np.asarray(homes.tenure == "social_renter")
    hurdle = spread(draws.normal("landlord", len(homes)), _SPREADS["landlord"])
    landlords = Attitudes(
        discount_rate=landlords_discount_rate(scenario, homes),
        max_payback_years=hurdle * np.where(social, terms.social_payback_years, terms.private_payback_years),
        budget_eur=np.inf,
        independence_eur=0.0,
        neighbour_discount=0.0,
        outage_hours=households.outage_hours,
        effort_factor=households.effort_factor,
    )
    return Attitudes(*(np.where(occupier_invests(homes), *pair) for pair in zip(households, landlords, strict=True)))
