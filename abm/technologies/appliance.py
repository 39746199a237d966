"""What the model needs to know of a technology that adds to a home's load."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from abm.arrays import Bools, Floats, Ints
from abm.draws import Draws, correlated, normal_scores
from abm.energy.prompt import Prompt
from abm.energy.weather import Weather
from abm.inputs.homes import Homes, lead_scores
from abm.inputs.series import Series
from abm.scenario.settings import Scenario
from abm.unchanging import Unchanging

_LEAD_CORRELATION = 0.6  # an assumption


class Uptake(NamedTuple):
    """When each home gains an appliance, and what it then draws."""

    queue: Floats  # a home has one once the scenario's share passes its place, which lies from 0 to 1
    shape: Ints  # among the appliance's own
    yearly_kwh: Floats  # in a typical year, if it is not smart
    habit: Floats | float = 0.0  # a draw from 0 to 1, for an appliance that is used in several ways
    smart_queue: Floats | float = 1.0  # it is smart once the scenario's share passes this


class Outdoors(NamedTuple):
    """The year that an appliance is used in."""

    weather: Weather
    sun_kwh_per_kwp: Floats  # on the mean roof


class Flexibility(NamedTuple):
    """How a whole fleet of an appliance can move its load, for each kWh that it draws in a year."""

    plain_kw: Floats  # [hour]
    most_kw: Floats  # [hour]
    daily_kwh: float  # the most that it moves in a day
    kept_share: float  # of what it draws early


class Habits(Unchanging, ABC):
    """Some ways to use an appliance through one year. Each is scaled to a home's `Uptake.yearly_kwh`."""

    plain_kwh: Floats  # [shape, hour]

    @cached_property
    def yearly_kwh(self) -> Floats:
        """The sum of each shape."""
        return self.plain_kwh.sum(axis=1)

    @abstractmethod
    def flexibility(self) -> Flexibility:
        """Return that of all the shapes together."""

    @abstractmethod
    def smart_kwh(self, shapes: Ints, prompt: Prompt) -> Floats:
        """Return what some of the shapes become when they answer a tariff."""


class Appliance(Unchanging, ABC):
    """A kind of new load. It gives the columns ``<name>_kwh`` for each home and ``<name>_share`` for the nation."""

    name: str
    counts_as_home_energy = True  # in the measure of energy poverty

    @abstractmethod
    def share(self, settings: Scenario, year: int) -> float:
        """Return the part of all homes that have gained one, along the scenario's path."""

    @abstractmethod
    def smart_share(self, settings: Scenario, year: int) -> float:
        """Return the part of those that answer their tariff."""

    @abstractmethod
    def habits(self, settings: Scenario, series: Series, outdoors: Outdoors, draws: Draws) -> Habits:
        """Return its shapes. The weather of `series` is the typical one, which `outdoors` may differ from."""

    @abstractmethod
    def uptake(self, shapes: Floats, homes: Homes, draws: Draws) -> Uptake:
        """Give each home its place in the queue, one of the shapes and a yearly load."""

    def is_smart(self, settings: Scenario, year: int, uptake: Uptake) -> Bools:
        """Return the homes in which it would answer the tariff."""
        return np.less(uptake.smart_queue, self.smart_share(settings, year))

    def shape_in(self, settings: Scenario, year: int, uptake: Uptake) -> Ints:
        """Return each home's shape in a year."""
        return uptake.shape


def richer_owners_first(homes: Homes, luck: Floats) -> Floats:
    """Return a queue that richer owners of houses head, but for some standard normal luck.

    An area that takes the country's prices stands in the country's queue, and so may lead its path or lag it.
    """
    if homes.national_lead is not None:
        return ndtr(-correlated(homes.national_lead, luck, _LEAD_CORRELATION))
    keenness = correlated(lead_scores(homes), luck, _LEAD_CORRELATION)
    return ndtr(normal_scores(-keenness))  # the lowest place is served first
