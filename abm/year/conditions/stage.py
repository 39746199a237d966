"""What everyone faces in one year."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from abm.agents.dso import Dso
from abm.agents.groups import PriceSetters
from abm.economics.bills import NetworkPrices, SupplyPrices
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.state.nation import State
from abm.state.totals import Stock
from abm.year.conditions.cues import Cues, coming_cut_share, last_years_steps, national_shares
from abm.year.conditions.markets import Markets
from abm.year.conditions.rules import Rules
from abm.year.conditions.shocks import expected_supply, shock_factor
from abm.year.conditions.tariffs import Quote, Tariffs
from abm.year.conditions.terms import mean_terms, most_netted


@dataclass(frozen=True, eq=False)
class Conditions(Rules):
    """A year's rules and prices. They are plain values, with no way back to the sample or the state."""

    tariffs: Tariffs  # what households go by
    billed: Tariffs  # what they pay. The two differ only where `spiral` opens the loop
    plain: Tariffs  # the same with the network tariff that has no feedback, for the counterfactual
    stock: Stock  # before anyone chooses
    cues: Cues
    reserve_eur_per_kwh: float  # with that stock
    heat_pump_hurdle_eur: float


def conditions(
    timeline: Timeline, state: State, setters: PriceSetters, markets: Markets, faced: Sequence[Quote] | None = None
) -> Conditions:
    """Return those of the year that is simulated next. Households go by the `faced` prices, if any are given."""
    rules = Rules(state.year, timeline)
    behaviour = rules.settings.behaviour
    shock_gone_from = behaviour.shock_years + 1 if behaviour.shock_years else 0
    level_from = max(behaviour.foresight_years, behaviour.trend_years, shock_gone_from)
    quotes = [_quote(rules, state, setters, ahead) for ahead in range(level_from + 1)]
    plain_quotes = [
        quote._replace(network=_network_quote(rules, state, setters.dso, ahead, quote.settings, plain=True))
        for ahead, quote in enumerate(quotes)
    ]
    tariffs = Tariffs(rules, quotes)
    faced_tariffs = Tariffs(rules, faced) if faced else tariffs
    return Conditions(
        year=rules.year,
        timeline=timeline,
        tariffs=faced_tariffs,
        billed=tariffs,
        plain=Tariffs(rules, plain_quotes),
        stock=state.stock,
        cues=_cues(rules, state, faced_tariffs),
        reserve_eur_per_kwh=markets.reserve_eur_per_kwh(rules, state.stock),
        heat_pump_hurdle_eur=markets.heat_pump_hurdles_eur.get(rules.year, inf),
    )


def _cues(rules: Rules, state: State, tariffs: Tariffs) -> Cues:
    behaviour = rules.settings.behaviour
    taken = national_shares(state.stock, behaviour.balcony_weight)
    year_before = national_shares(state.earlier_stock, behaviour.balcony_weight) if state.earlier_stock else None
    cut_share = coming_cut_share(rules, tariffs) if behaviour.rush else 0.0
    return Cues(taken, last_years_steps(taken, year_before, rules.settings.start), cut_share, shock_factor(rules))


def _quote(rules: Rules, state: State, setters: PriceSetters, years_ahead: int) -> Quote:
    """Households know the rules that are announced, and how prices follow from rules.

    They expect the network tariff's trend to go on for a while, and wholesale prices to stay.
    """
    behaviour = rules.settings.behaviour
    feedback = rules.settings.feedback
    year = rules.year + min(years_ahead, behaviour.foresight_years)
    settings = rules.timeline.at(year, known_in=rules.year)

    by_pv_year = state.priced_on(feedback.supply).volumes.by_pv_year
    netted_share = mean_terms(rules, by_pv_year, years_ahead).net_metering_share
    expected = expected_supply(rules, years_ahead)
    supply = [supplier.quote(settings, year, netted_share, expected) for supplier in setters.suppliers]
    return Quote(
        settings=settings,
        rules_year=year,
        supply=SupplyPrices(*np.transpose(supply)),
        network=_network_quote(rules, state, setters.dso, years_ahead, settings, plain=False),
        taxes=setters.government.quote(settings, year),
        most_netted=most_netted(rules, by_pv_year, years_ahead),
    )


def _network_quote(
    rules: Rules, state: State, dso: Dso, years_ahead: int, settings: Scenario, plain: bool
) -> NetworkPrices:
    """Return the network prices that are expected under some year's settings, in force or without feedback."""
    if not years_ahead:
        return dso.tariff(plain).prices
    behaviour = rules.settings.behaviour
    outturn = state.priced_on(rules.settings.feedback.network and not plain)
    terms = mean_terms(rules, outturn.volumes.by_pv_year, years_ahead)
    growth = dso.growth(plain) ** min(years_ahead, behaviour.trend_years)
    return dso.quote(settings, rules.year + min(years_ahead, behaviour.foresight_years), terms, growth, plain)
