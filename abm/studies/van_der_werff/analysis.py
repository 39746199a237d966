"""All that the study computes."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from abm.studies.van_der_werff import readings
from abm.studies.van_der_werff.dark_spells import dark_spells
from abm.studies.van_der_werff.factorial import Factorial, cases_of, effects_percent, run_cases
from abm.studies.van_der_werff.inputs import Inputs
from abm.studies.van_der_werff.settings import Settings


@dataclass(frozen=True)
class Analysis:
    """Each part is computed when first asked for. The last two need a record of many years."""

    settings: Settings
    inputs: Inputs

    @cached_property
    def factorial(self) -> Factorial:
        """The maxima and the distributions of every case."""
        return run_cases(cases_of(self.inputs), self.inputs, self.settings)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Each factor's effect on each measure, in per cent, by factor and heating."""
        return effects_percent(self.factorial.maxima)

    @cached_property
    def by_reading(self) -> pd.DataFrame:
        """The small microgrid's maxima under each reading."""
        return readings.by_reading(self.inputs, self.settings)

    def effects_under(self, reading: str) -> pd.DataFrame:
        """Return the effects under one reading."""
        return effects_percent(self.by_reading.loc[reading])

    @cached_property
    def by_base_home(self) -> pd.DataFrame:
        """The effects with other homes as the one that all repeat."""
        return readings.by_base_home(self.inputs, self.settings)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """The small microgrid's maxima in each year of the record."""
        return readings.by_year(self.inputs, self.settings)

    @cached_property
    def dark_spells(self) -> pd.DataFrame:
        """The longest spell of each winter."""
        return dark_spells(self.inputs, self.settings)
