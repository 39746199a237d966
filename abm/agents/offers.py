"""What a decider is offered, what it chooses, and the record of why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from abm.agents.kit import ByKind
from abm.arrays import Bools, Floats, Ints
from abm.economics import appraisal


@dataclass(slots=True, eq=False)
class Offers:
    """One home's options, each simulated over its own hourly year. Every field is an array over them.

    Offer 0 buys nothing: the home stays as it is and worn kit is retired. A home off the grid whose kit wears
    out is reconnected by it. Savings and values are those of the investor, measured against offer 0.
    """

    pv_kwp: Floats  # the sizes after the step
    battery_kwh: Floats
    backup_kw: Floats
    connected: Bools
    investment_eur: Floats  # kit and fees less subsidies, beyond what offer 0 costs
    cash_eur: Floats  # the part of that which no cheap loan covers
    savings_eur: Floats  # [offer, year], in bills, fuel and upkeep
    npv_eur: Floats  # at the investor's own rate, with renewals and the life left at the horizon
    payback_years: Floats  # undiscounted; infinity for never
    self_sufficiency_share: Floats  # of demand that is not drawn from the grid
    neighbour_share: Floats  # of neighbours who took the furthest step in this offer
    annuity_years: Floats  # the investor's present value of one euro a year
    _steps: Floats  # [offer, number], the numbers of each `Step` side by side

    @classmethod
    def of(cls, size: ByKind[Floats], purchase: Sequence[Floats], **columns: Any) -> "Offers":
        """Return offers from their sizes, the fields of `Step` from what is bought on, and the other columns."""
        money = (columns[name] for name in ("investment_eur", "npv_eur", "payback_years", "connected"))
        return cls(*size, **columns, _steps=np.array([*size, *money, *purchase]).T)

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

    def step(self, offer: int) -> "Step":
        """Return one offer in plain numbers."""
        return Step._make(self._steps[offer].tolist())


class Step(NamedTuple):
    """One offer, apart from the others. It is flat, because a run makes millions."""

    pv_kwp: float = 0.0  # the sizes after the step
    battery_kwh: float = 0.0
    backup_kw: float = 0.0
    investment_eur: float = 0.0
    npv_eur: float = 0.0
    payback_years: float = 0.0
    connected: float = 1.0
    bought_pv_kwp: float = 0.0
    bought_battery_kwh: float = 0.0
    bought_backup_kw: float = 0.0
    pv_price_eur: float = 0.0
    battery_price_eur: float = 0.0
    backup_price_eur: float = 0.0
    pv_support_eur: float = 0.0
    battery_support_eur: float = 0.0
    backup_support_eur: float = 0.0

    @property
    def by_kind(self) -> tuple[tuple[float, ...], ...]:
        """The size, what is bought, its price and the state's part, each for PV, battery and backup."""
        return self[0:3], self[7:10], self[10:13], self[13:16]

    def action(self, before: tuple[float, float, float], was_connected: bool) -> str:
        """Name the step by the furthest thing that it does."""
        if self.connected != was_connected:
            return "reconnect" if self.connected else "leave_grid"
        pv_kwp, battery_kwh, backup_kw = before
        if (
            (pv_kwp > 0 and 0 < self.bought_pv_kwp == self.pv_kwp)
            or (battery_kwh > 0 and 0 < self.bought_battery_kwh == self.battery_kwh)
            or (backup_kw > 0 and 0 < self.bought_backup_kw == self.backup_kw)
        ):
            return "replace"
        if self.bought_pv_kwp > 0 and pv_kwp == 0:
            return "buy_pv_and_battery" if self.bought_battery_kwh > 0 else "buy_pv"
        if self.bought_battery_kwh > 0:
            return "add_battery"
        if self.bought_pv_kwp > 0:
            return "enlarge_pv"
        less = self.pv_kwp < pv_kwp or self.battery_kwh < battery_kwh or self.backup_kw < backup_kw
        return "retire" if less else "stay"


class NoOffers(Offers):
    """The offers of a home with no room and no kit: only to stay. All such homes share them, and their one step."""

    _STAY = Step()

    def __init__(self, horizon_years: int) -> None:
        shaped = {"connected": np.ones(1, bool), "savings_eur": np.zeros((1, horizon_years))}
        shaped["_steps"] = np.array([self._STAY])
        super().__init__(*[shaped.get(field.name, np.zeros(1)) for field in fields(Offers)])

    def step(self, offer: int) -> Step:
        """Return the step of staying."""
        return self._STAY


class Choice(NamedTuple):
    """A rule's answer: the offer taken, the best one if that is another, and what stood in its way."""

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


def checked_choice(answer: object, offers: Offers) -> Choice:
    """Return a rule's answer as a `Choice`, or say what is wrong with it."""
    choice = answer if isinstance(answer, Choice) else Choice(answer)  # type: ignore[arg-type]
    count = len(offers)
    for index in (choice.offer,) if choice.best is None else (choice.offer, choice.best):
        if not (type(index) is int or isinstance(index, np.integer)) or not 0 <= index < count:
            raise ValueError(
                f"a decision rule must return an offer's index, 0 to {count - 1}, or a Choice; got {answer!r}"
            )
    return choice
