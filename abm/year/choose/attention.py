"""The chance that a home looks at its kit in a year."""

from functools import reduce

import numpy as np

from abm.arrays import Bools, Floats
from abm.sample.sample import Sample
from abm.scenario.people import BehaviourSettings
from abm.scenario.settings import Scenario
from abm.year.conditions.cues import Cues, Steps


def buys_without_roof(settings: Scenario, sample: Sample) -> Bools:
    """Return which homes have no roof, and may still buy a balcony set or a battery."""
    may_use_balcony = sample.exposure.sunny_balcony & settings.balcony.allowed
    return may_use_balcony | (~sample.has_roof & (not settings.battery.needs_roof))


def noticed_share(behaviour: BehaviourSettings, has_roof: Bools) -> Floats:
    """Return how far each home counts: as an example if it has PV, and as a buyer to be reached."""
    return np.where(has_roof, 1.0, behaviour.balcony_weight)


def chance_to_look(
    behaviour: BehaviourSettings, cues: Cues, taken: Steps, seen: Steps, imitates: Bools, has_roof: Bools
) -> Floats:
    """A home is prompted by the step that it has not taken and that most others have, or have just taken.

    `taken` tells which steps each home took, and `seen` which share of its neighbours did.
    """

    def furthest_ahead(shares: Steps) -> Floats:
        return reduce(np.maximum, (share * ~own for share, own in zip(shares, taken, strict=True)))

    chance = behaviour.reconsider_share + behaviour.neighbour_pull * furthest_ahead(seen) * imitates
    chance += behaviour.national_pull * furthest_ahead(cues.taken)
    chance += behaviour.sales_pull * furthest_ahead(cues.taken_last_year)
    hurry = 1 + behaviour.rush * min(cues.cut_share, behaviour.rush_cut_share) * ~taken.pv
    return chance * hurry * noticed_share(behaviour, has_roof)
