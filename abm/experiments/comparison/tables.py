"""The tables that `compare` gives."""

from dataclasses import dataclass

import pandas as pd

from abm.scenario.settings import Scenario

# A smaller change in a home's yearly cost counts as none.
NOTICED_EUR = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonTables:
    """What `compare` gave. ``docs/policies.md`` explains the tables."""

    scenarios: dict[str, Scenario]  # by label; the first is the reference
    seeds: list[int]
    runs: pd.DataFrame
    differences: pd.DataFrame
    winners: pd.DataFrame
    winter_day: pd.DataFrame
    behaviour: pd.DataFrame  # empty unless it was drawn
    warnings: list[str]
    failures: list[str]  # a sentence for each failed run; the warnings hold them too
    own_code: dict[str, str]  # the names of the user's rules and household class, by argument

    @property
    def drawn(self) -> bool:
        """Whether each seed had its own draw of the behaviour."""
        return not self.behaviour.empty

    @property
    def title(self) -> str:
        """What is set against what."""
        reference, *policies = self.scenarios
        return f"{', '.join(policies)} against {reference}"

    @property
    def about(self) -> str:
        """What was run."""
        first = next(iter(self.scenarios.values()))
        years = f"{first.start_year} to {first.end_year}"
        return f"{first.households:,} households, {years}, {len(self.seeds)} seeds. Real euros."
