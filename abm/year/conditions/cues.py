"""What moves households all over the country to look at their kit."""

from typing import Any, NamedTuple

import numpy as np

from abm.economics.bills import RoofPv, Usage
from abm.scenario.people import BehaviourSettings, StartSettings
from abm.state.commons import OWN
from abm.state.totals import Stock
from abm.technologies.pv import PV
from abm.year.conditions.customers import Customers
from abm.year.conditions.rules import Rules
from abm.year.conditions.tariffs import Tariffs

# The home by which a cut is judged. It makes as much as it uses, and uses the usual part of that on the spot.
_DEMAND_KWH = 3500.0
_PV_KWP = 4.0
_OWN_USE_SHARE = 0.3


class Steps(NamedTuple):
    """One thing for each of the steps that others can see."""

    pv: Any
    battery: Any
    leaving: Any


class Cues(NamedTuple):
    """The nation's example, as shares of all homes, and the reasons to hurry."""

    taken: Steps
    taken_last_year: Steps
    cut_share: float  # the part of what new PV earns that is known to be lost by waiting a year
    shock_factor: float  # the supply price over the usual one, or 1 if it is no higher

    def alarm_share(self, behaviour: BehaviourSettings) -> float:
        """Return the part of an outlay that the shock makes a household overlook."""
        return 1 - self.shock_factor**-behaviour.alarm


def last_years_steps(taken: Steps, year_before: Steps | None, start: StartSettings) -> Steps:
    """Return the shares that took each step last year. In the first year, the start gives them."""
    if year_before is None:
        pv_share = min(start.new_pv_share, start.pv_share)
        return Steps(pv_share, battery=min(start.new_battery_share, start.battery_share), leaving=0.0)
    return Steps(*(max(now - then, 0.0) for now, then in zip(taken, year_before, strict=True)))


def national_shares(stock: Stock, balcony_weight: float) -> Steps:
    """Return the share of all homes that took each step."""
    with_pv = stock.with_pv - (1 - balcony_weight) * stock.with_balcony_pv
    return Steps(*(count / stock.homes for count in (with_pv, stock.with_battery, stock.disconnected)))


def coming_cut_share(rules: Rules, tariffs: Tariffs) -> float:
    """Return how much less next year's buyers of PV are known to get than this year's, in bills and subsidy.

    A change that hits both alike, such as the end of net metering for all, is no reason to hurry.
    """
    settings = rules.settings
    if not settings.behaviour.foresight_years:
        return 0.0
    years = np.array([rules.year, rules.year + 1])
    buyers = Customers.plain(supplier=np.zeros(2, int), mode=np.full(2, OWN), year=years)
    exchanged_kwh = (1 - _OWN_USE_SHARE) * _DEMAND_KWH
    without_pv = Usage.metered(True, _DEMAND_KWH, 0.0)
    with_pv = Usage.metered(True, exchanged_kwh, exchanged_kwh, roof=RoofPv(_PV_KWP, generated_kwh=_DEMAND_KWH))
    saving_eur = (without_pv.table() - with_pv.table()) @ tariffs.expected_rates(buyers)
    price_eur = PV.cost(settings, rules.year).price_eur(_PV_KWP)
    subsidy_share = [rules.timeline.value("support.pv_share", year, known_in=rules.year) for year in years.tolist()]
    # Both have their panels from next year on.
    now_eur, next_eur = saving_eur[:, 1:].sum(axis=1) + price_eur * np.array(subsidy_share)
    return float(np.clip(1 - next_eur / now_eur, 0, 1)) if now_eur > 0 else 0.0
