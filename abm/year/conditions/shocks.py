"""What buyers make of a published supply price that has left its usual level."""

from statistics import median

from abm.agents.supplier import Expected, follows_published_series
from abm.scenario.fields import YearTable
from abm.year.conditions.rules import Rules

_REMEMBERED_YEARS = 5


def expected_supply(rules: Rules, years_ahead: int) -> Expected | None:
    """Return the prices that are expected for a later year, or None where today's are expected to stay.

    A contract that is signed now runs through next year. From there the price returns to the usual one in equal steps.
    """
    settings = rules.settings
    shock_years = settings.behaviour.shock_years
    if shock_years is None or not years_ahead:
        return None
    left_share = max(1 - (years_ahead - 1) / shock_years, 0.0)

    def fading(table: YearTable, today: float) -> float:
        usual = _usual(table, rules.year)
        return usual + left_share * (today - usual)

    running = settings.supply.known_price_eur_per_kwh
    new_eur_per_kwh = running.at(rules.year) + settings.supply.new_contract_premium_eur_per_kwh.at(rules.year)
    level = settings.wholesale.level_eur_per_kwh
    return Expected(
        price_eur_per_kwh=fading(running, max(new_eur_per_kwh, 0.0)),
        wholesale_factor=fading(level, level.at(rules.year)) / level.at(rules.year - 1),
    )


def shock_factor(rules: Rules) -> float:
    """Return how many times the usual price homes pay for supply, or 1 if it is no dearer or was not published."""
    settings = rules.settings
    if not follows_published_series(settings, rules.year):
        return 1.0
    running = settings.supply.known_price_eur_per_kwh
    return max(running.at(rules.year) / _usual(running, rules.year), 1.0)


def _usual(table: YearTable, year: int) -> float:
    return median(table.at(year - back) for back in range(1, _REMEMBERED_YEARS + 1))
