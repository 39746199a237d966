"""The tables that `spiral` gives."""

from dataclasses import dataclass

import pandas as pd

from abm.experiments.curve.tables import Curve
from abm.scenario.settings import Scenario

CHANNELS = ("network", "supply", "tax")
MEASURES = ("standard_bill_eur", "pv_share", "battery_share", "offgrid_share", "pv_mwp")
NUDGE_SHARE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class SpiralTables:
    """What `spiral` gave. ``docs/spiral.md`` explains the tables."""

    scenario: Scenario
    window_years: int
    feedback: pd.DataFrame
    gain: pd.DataFrame
    collapse_year: int | None
    warnings: list[str]
    yearly: pd.DataFrame  # of the scenario's own run
    traced: Curve | None  # there is none where the network's feedback is off
    behaviour: pd.DataFrame  # empty unless it was drawn

    @property
    def verdict(self) -> tuple[str, int | None]:
        """What the revenue curve says, and the year from which the tariff amplifies or runs away."""
        return self.traced.verdict if self.traced else ("damped", None)

    @property
    def amplifying_year(self) -> int | None:
        """The year from which the loop amplifies."""
        return self.traced.amplifying_year if self.traced else None

    @property
    def curve(self) -> pd.DataFrame:
        """What each level of the tariff raised, by seed and year."""
        return self.traced.points if self.traced else pd.DataFrame()

    @property
    def outlook(self) -> pd.DataFrame:
        """What the curve says of each year."""
        return self.traced.outlook if self.traced else pd.DataFrame()

    @property
    def payers(self) -> pd.DataFrame:
        """What each group pays at each level, in the last year."""
        return self.traced.payers if self.traced else pd.DataFrame()
