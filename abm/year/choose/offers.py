"""Who reconsiders their kit, and what each is offered."""

from collections.abc import Iterator

import numpy as np

from abm.agents.offers import Offers
from abm.arrays import Bools, Ints
from abm.threads import streamed
from abm.year.choose.attention import buys_without_roof, chance_to_look, noticed_share
from abm.year.choose.parity_offers import ParityOffers
from abm.year.choose.payback_offers import PaybackOffers
from abm.year.choose.running_costs import Memos
from abm.year.choose.view import View
from abm.year.conditions.cues import Steps
from abm.year.conditions.stage import Conditions

# Offers are priced in batches, which fit the cache and keep memory from growing with the sample.
_BATCH_HOMES = 192


def yearly_offers(now: Conditions, view: View, memos: Memos) -> Iterator[tuple[int, Offers]]:
    """Yield the row of each home that reconsiders this year, in order, with its offers."""
    sample = view.sample
    kit = view.state.kit
    behaviour = now.settings.behaviour
    taken = Steps(pv=kit.pv_kwp > 0, battery=kit.battery_kwh > 0, leaving=~kit.connected)
    shown = taken._replace(pv=taken.pv * noticed_share(behaviour, sample.has_roof))
    seen = Steps(*map(sample.neighbours.share_with, shown))
    without_roof = buys_without_roof(now.settings, sample)
    # Off the grid, a new heat pump or car outgrows the kit.
    outgrown = ~kit.connected & (view.loads.parts > view.last.loads.parts)
    failing = kit.worn | outgrown
    imitates = sample.homes.owned | without_roof  # landlords do not
    chance = chance_to_look(behaviour, now.cues, taken, seen, imitates, sample.has_roof)
    looks = sample.luck_of_homes("reconsider", now.year) < chance
    due = looks | failing

    has_room = sample.has_roof | without_roof | kit.any  # who owns kit is offered to keep it
    priced = _priced(now, view, np.flatnonzero(due & has_room), seen, failing, memos)
    only_to_stay = Offers.only_to_stay(behaviour.horizon_years)
    for row in np.flatnonzero(due).tolist():
        yield row, next(priced) if has_room[row] else only_to_stay


def _priced(now: Conditions, view: View, homes: Ints, seen: Steps, failing: Bools, memos: Memos) -> Iterator[Offers]:
    """Yield each of these homes' offers, while threads price the next batches."""
    pricing: ParityOffers | PaybackOffers
    if now.settings.behaviour.rule == "parity":
        pricing = ParityOffers(now, view, homes)
    else:
        pricing = PaybackOffers(now, view, homes, seen, failing, memos)
    for offers, counts in streamed(pricing.of, batches_of(homes)):
        yield from offers.split(counts)


def batches_of(homes: Ints) -> list[slice]:
    """Return the parts of some homes that are priced at once."""
    return [slice(first, first + _BATCH_HOMES) for first in range(0, len(homes), _BATCH_HOMES)]
