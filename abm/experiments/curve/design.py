"""Which runs a revenue curve is made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

from abm.errors import InputError
from abm.experiments.arguments import check_count, named
from abm.experiments.behaviour_draws import BehaviourDraws
from abm.scenario.country import country_scenario, takes_prices
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

DEFAULT_LEVELS = (1.0, 1.4, 2.0, 3.0, 5.0, 8.0, 16.0)
DEFAULT_HOUSEHOLDS = 1000
_LEVEL_BOUNDS = (0.1, 50)  # those of network.held_level
_NO_CEILING = 100  # the highest that feedback.price_ceiling takes


@dataclass(frozen=True)
class CurveDesign:
    """The levels at which the tariff is held, on how many seeds, and with at most how many households."""

    levels: tuple[float, ...]
    seeds: int
    households: int
    draws: BehaviourDraws | None = None

    @classmethod
    def of(cls, levels: Iterable[float] | None = None, seeds: int = 1, households: int | None = None) -> "CurveDesign":
        """Check a user's arguments."""
        return cls(
            levels=DEFAULT_LEVELS if levels is None else _checked(levels),
            seeds=check_count("seeds", seeds, least=1),
            households=DEFAULT_HOUSEHOLDS if households is None else check_count("curve_households", households, 1),
        )

    def households_of(self, scenario: Scenario) -> int:
        """Return the size of the curve's sample. A user's own area is taken as it is."""
        scenario = _tariff_zone(scenario)
        return scenario.households if scenario.stock.is_own_area else min(scenario.households, self.households)

    def runs(self, scenario: Scenario, level: float) -> list[Scenario]:
        """Return the scenario on each seed, with its tariff held and no ceiling in the way of any price."""
        held = {"from_year": scenario.start_year, "network.held_level": level, "feedback.price_ceiling": _NO_CEILING}
        first = load_scenario(_tariff_zone(scenario), {"households": self.households_of(scenario), "policy": [held]})
        seeded = [first.model_copy(update={"seed": first.seed + number}) for number in range(self.seeds)]
        return [self.draws.applied(run) for run in seeded] if self.draws else seeded


def _tariff_zone(scenario: Scenario) -> Scenario:
    """The tariff of an area that takes its prices is the country's, and so is its curve."""
    return country_scenario(scenario) if takes_prices(scenario) else scenario


def _checked(levels: Iterable[float]) -> tuple[float, ...]:
    low, high = _LEVEL_BOUNDS
    given = list(levels) if isinstance(levels, Iterable) and not isinstance(levels, str) else [levels]
    is_level = [
        isinstance(level, Real) and not isinstance(level, bool) and low <= float(level) <= high for level in given
    ]
    if not all(is_level) or len(set(given)) < 3:
        raise InputError(f"{named('levels')} takes three or more different numbers from {low} to {high}, got {levels}.")
    rising = tuple(sorted(set(map(float, given))))
    if not rising[0] <= 1 < rising[-1]:
        raise InputError(
            f"{named('levels')} must start at 1 or below, which is the tariff without feedback, and end above it; "
            f"got {levels}."
        )
    return rising
