"""What a decider is offered, what it chooses, and the record of why."""

from collections import namedtuple
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from abm.arrays import Bools, Floats, Ints
from abm.economics import appraisal
from abm.technologies import EQUIPMENT

_OTHER_EQUIPMENT = [kind.name for kind in EQUIPMENT if kind.name not in ("pv", "battery", "backup")]
# A step is named by the first of these that it does.
ACTIONS = (
    *("reconnect", "leave_grid", "replace", "buy_pv_and_battery", "buy_pv", "add_battery", "enlarge_pv"),
    *(f"add_{name}" for name in _OTHER_EQUIPMENT),
    *("retire", "stay"),
)
STEP_FIELDS = (
    *(kind.column for kind in EQUIPMENT),
    *("investment_eur", "npv_eur", "payback_years", "connected"),
    *(f"bought_{kind.column}" for kind in EQUIPMENT),
    *(f"{kind.name}_price_eur" for kind in EQUIPMENT),
    *(f"{kind.name}_support_eur" for kind in EQUIPMENT),
    *("cash_eur", "self_sufficiency_share", "neighbour_share", "annuity_years"),
    *("first_battery_eur", "first_battery_cost_eur", "alarm_share"),
)
# One offer in plain numbers, such as `pv_kwp`, `bought_pv_kwp` and `pv_price_eur`. It is flat, as a run makes millions.
Step = namedtuple("Step", STEP_FIELDS)  # type: ignore[misc]


class Purchase(NamedTuple):
    """What offers do with one technology. Each field is an array over the offers."""

    before: Floats  # the size that the home owns, worn or not
    after: Floats
    bought: Floats
    price_eur: Floats
    support_eur: Floats  # the state's part of the price


@dataclass(slots=True, eq=False)
class Offers:
    """One home's options, each simulated over its own hourly year. Every field is an array over them.

    Offer 0 buys nothing: the home stays as it is and worn kit is retired. A home off the grid whose kit wears
    out is reconnected by it. Savings and values are those of the investor, measured against offer 0.

    Attributes
    ----------
    pv_kwp, battery_kwh, backup_kw, connected
        The home after the step.
    investment_eur
        Kit and fees less subsidies, beyond what offer 0 costs.
    cash_eur
        The part of the investment that no cheap loan covers.
    savings_eur
        In bills, fuel and upkeep, as [offer, year].
    npv_eur
        At the investor's own rate, with renewals and the life left at the horizon.
    payback_years
        Undiscounted, and infinite for never.
    self_sufficiency_share
        The part of the demand that is not drawn from the grid.
    neighbour_share
        The part of the neighbours who took the furthest step in the offer.
    annuity_years
        The investor's present value of one euro a year.
    first_battery_eur, first_battery_cost_eur
        What a first battery for the home's own rooftop PV adds to the investment, and its present cost with renewals.
        Both are zero off the grid, and cover at most 10 kWh.
    alarm_share
        The part of the investment that a price shock makes a household overlook. It is zero for a landlord.

    Examples
    --------
    >>> import abm
    >>> class MostPv:
    ...     def choose(self, household, offers):
    ...         return int((offers.pv_kwp * offers.connected).argmax())
    >>> small = {"households": 30, "end_year": 2026, "loads.shapes": 4}
    >>> decisions = abm.run("nl-baseline", small, rule=MostPv()).decisions
    >>> "buy_pv" in set(decisions.action)
    True
    """

    pv_kwp: Floats
    battery_kwh: Floats
    backup_kw: Floats
    connected: Bools
    investment_eur: Floats
    cash_eur: Floats
    savings_eur: Floats
    npv_eur: Floats
    payback_years: Floats
    self_sufficiency_share: Floats
    neighbour_share: Floats
    annuity_years: Floats
    first_battery_eur: Floats
    first_battery_cost_eur: Floats
    alarm_share: Floats
    _steps: Floats  # [offer, field of `Step`]
    _actions: Ints  # in `ACTIONS`

    @classmethod
    def of(cls, purchases: Mapping[str, Purchase], was_connected: Bools, **columns: Any) -> "Offers":
        """Return offers from what they do with each technology, and their other fields."""
        numbers = dict(columns)
        for kind in EQUIPMENT:
            purchase = purchases[kind.name]
            numbers[kind.column] = purchase.after
            numbers[f"bought_{kind.column}"] = purchase.bought
            numbers[f"{kind.name}_price_eur"] = purchase.price_eur
            numbers[f"{kind.name}_support_eur"] = purchase.support_eur
        return cls(
            pv_kwp=purchases["pv"].after,
            battery_kwh=purchases["battery"].after,
            backup_kw=purchases["backup"].after,
            **columns,
            _steps=np.array([numbers[field] for field in STEP_FIELDS]).T,
            _actions=_actions(purchases, was_connected, columns["connected"]),
        )

    @classmethod
    def only_to_stay(cls, horizon_years: int) -> "Offers":
        """Return the one offer of a home with no room and no kit."""
        zero = np.zeros(1)
        connected = np.ones(1, bool)
        return cls.of(
            {kind.name: Purchase(zero, zero, zero, zero, zero) for kind in EQUIPMENT},
            was_connected=connected,
            connected=connected,
            savings_eur=np.zeros((1, horizon_years)),
            **dict.fromkeys(("investment_eur", "cash_eur", "npv_eur", "payback_years"), zero),
            **dict.fromkeys(("self_sufficiency_share", "neighbour_share", "annuity_years"), zero),
            **dict.fromkeys(("first_battery_eur", "first_battery_cost_eur", "alarm_share"), zero),
        )

    def __len__(self) -> int:
        return len(self.npv_eur)

    def saved_by_eur(self, years: float) -> Floats:
        """Return each offer's undiscounted savings over its first `years` years."""
        return appraisal.saved_by_eur(self.savings_eur, years)

    def where(self, kept: Bools) -> "Offers":
        """Return some of the offers."""
        return Offers(*(getattr(self, field.name)[kept] for field in fields(self)))

    def split(self, counts: Ints) -> Iterator["Offers"]:
        """Yield each home's own, where these are several homes' offers end to end."""
        columns = [getattr(self, field.name) for field in fields(self)]
        for first, last in pairwise([0, *counts.cumsum().tolist()]):
            yield Offers(*map(itemgetter(slice(first, last)), columns))

    def step(self, offer: int) -> Step:
        """Return one offer in plain numbers."""
        return Step._make(self._steps[offer].tolist())

    def action(self, offer: int) -> str:
        """Return an offer's name, as in the table of decisions."""
        return ACTIONS[self._actions.item(offer)]


def _actions(purchases: Mapping[str, Purchase], was_connected: Bools, connected: Bools) -> Ints:
    pv = purchases["pv"]
    first_pv = (pv.bought > 0) & (pv.before == 0)
    buys_battery = purchases["battery"].bought > 0
    all_new = [(each.before > 0) & (each.bought > 0) & (each.bought == each.after) for each in purchases.values()]
    does = {
        "reconnect": connected & ~was_connected,
        "leave_grid": was_connected & ~connected,
        "replace": np.any(all_new, axis=0),
        "buy_pv_and_battery": first_pv & buys_battery,
        "buy_pv": first_pv,
        "add_battery": buys_battery,
        "enlarge_pv": pv.bought > 0,
        **{f"add_{name}": purchases[name].bought > 0 for name in _OTHER_EQUIPMENT},
        "retire": np.any([each.after < each.before for each in purchases.values()], axis=0),
        "stay": np.ones(len(connected), bool),
    }
    return np.argmax([does[action] for action in ACTIONS], axis=0)


class Choice(NamedTuple):
    """A decision rule's answer, with its reason.

    Attributes
    ----------
    offer
        The index of the offer that is taken.
    best
        The index of the best offer, if that is another.
    blocked_by
        What stood in the way of that one. It goes into the table of decisions as it is.

    Examples
    --------
    >>> import abm
    >>> class NeverBuys:
    ...     def choose(self, household, offers):
    ...         return abm.Choice(0, best=int(offers.npv_eur.argmax()), blocked_by="no_installer")
    >>> small = {"households": 30, "end_year": 2026, "loads.shapes": 4}
    >>> set(abm.run("nl-baseline", small, rule=NeverBuys()).decisions.blocked_by)
    {'no_installer'}
    """

    offer: int
    best: int | None = None
    blocked_by: str = "nothing"


class Decision(NamedTuple):
    """The record of one choice."""

    household: int
    decider: str
    action: str
    taken: Step
    best_action: str
    best: Step
    blocked_by: str
    staying_self_sufficiency_share: float  # that of offer 0, against which a step gains independence

    def __deepcopy__(self, _memo: Any) -> "Decision":
        return self  # it never changes, so a fork shares it


def checked_choice(answer: Any, offers: Offers) -> Choice:
    """Return a rule's answer as a `Choice`, or say what is wrong with it."""
    choice = answer if isinstance(answer, Choice) else Choice(answer)
    count = len(offers)
    if not _is_index(choice.offer, count) or not (choice.best is None or _is_index(choice.best, count)):
        raise ValueError(f"a decision rule must return an offer's index, 0 to {count - 1}, or a Choice; got {answer!r}")
    return choice


def _is_index(value: Any, count: int) -> bool:
    return (type(value) is int or isinstance(value, np.integer)) and 0 <= int(value) < count
