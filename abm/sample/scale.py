"""How the simulated homes stand for the whole country in its markets."""

from typing import NamedTuple

from abm.inputs.homes import Homes
from abm.inputs.stock import household_types
from abm.scenario.settings import Scenario
from abm.state.kit import Kit


class MarketScale(NamedTuple):
    """An area may start with more or less kit than the country. From there on the country is taken to follow it."""

    weight: float  # the country's homes for each simulated one
    starting_battery_kwh: float  # in the simulated homes
    more_pv_kwp: float = 0.0  # what as many homes of the country had at the start, beyond the simulated ones
    more_battery_kwh: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, homes: Homes, starting_kit: Kit) -> "MarketScale":
        """Return the scale of a sample of the country, or of a user's own area."""
        if not scenario.stock.is_own_area:
            return cls(homes.weight, starting_kit.battery_kwh.sum())
        start = scenario.start
        usual_pv_kwp = len(homes) * start.pv_share * start.pv_mean_kwp
        usual_battery_kwh = len(homes) * start.battery_share * start.battery_kwh
        return cls(
            weight=float(household_types(scenario.country).homes.sum() / len(homes)),
            starting_battery_kwh=starting_kit.battery_kwh.sum(),
            more_pv_kwp=usual_pv_kwp - starting_kit.pv_kwp.sum(),
            more_battery_kwh=usual_battery_kwh - starting_kit.battery_kwh.sum(),
        )

    def pv_gwp(self, simulated_kwp: float) -> float:
        """Return the PV on the country's homes."""
        return max(simulated_kwp + self.more_pv_kwp, 0.0) * self.weight / 1e6

    def battery_mw(self, simulated_kwh: float, kw_per_kwh: float) -> float:
        """Return the power of the country's home batteries."""
        return self.weight * kw_per_kwh * max(simulated_kwh + self.more_battery_kwh, 0.0) / 1000
