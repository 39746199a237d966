"""The settings in force in a year, once the policies are applied."""

from functools import cached_property
from typing import Any

from abm.scenario.fields import LAST_YEAR, YearTable
from abm.scenario.policy import Policy
from abm.scenario.settings import Scenario
from abm.unchanging import Unchanging


class Timeline(Unchanging):
    """A scenario through the years. Policies apply in their order, so a later one has the last word."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._made: dict[Any, Scenario] = {}

    def at(self, year: int, known_in: int | None = None, without: tuple[int, ...] = ()) -> Scenario:
        """Return the settings of a year, as far as they are announced by `known_in`.

        `without` holds the numbers of policies to leave out.
        """
        known_in = year if known_in is None else known_in
        policies = {
            number: policy
            for number, policy in enumerate(self.scenario.policy)
            if number not in without and (policy.announced_year or known_in) <= known_in
        }
        frozen_in = known_in if year > known_in and not self.scenario.behaviour.foresees_tables else None
        if not self.scenario.policy and not frozen_in:
            return self.scenario
        key = frozen_in, tuple((number, policy.weight(year)) for number, policy in policies.items())
        if key not in self._made:
            self._made[key] = self._applied(list(policies.values()), year, frozen_in)
        return self._made[key]

    def value(self, key: str, year: int, known_in: int | None = None, without: tuple[int, ...] = ()) -> Any:
        """Return one setting's value in a year, by its dotted key. The other arguments are those of `at`."""
        section, _, name = key.partition(".")
        value = getattr(getattr(self.at(year, known_in, without), section), name)
        return value.at(year) if isinstance(value, YearTable) else value

    def ever(self, key: str) -> set[Any]:
        """Return every value that a setting has in the run, or in the years that households foresee."""
        scenario = self.scenario
        years = range(scenario.start_year, scenario.end_year + scenario.behaviour.foresight_years + 2)
        return {self.value(key, year) for year in years}

    def grants(self, key: str) -> bool:
        """Tell whether PV of any year gets a pay that goes by its year of installation, before the start included."""
        section, _, name = key.partition(".")
        return any(self.ever(key)) or any(getattr(getattr(self.scenario, section), name).values)

    @cached_property
    def goes_by_year(self) -> bool:
        """Whether any terms depend on when PV was installed."""
        keeps = any(policy.existing_owners_keep_years for policy in self.scenario.policy)
        return (
            keeps or self.grants("export.feed_in_tariff_eur_per_kwh") or self.grants("support.generation_eur_per_kwh")
        )

    def _applied(self, policies: list[Policy], year: int, frozen_in: int | None) -> Scenario:
        fields = dict(self.scenario) | {"policy": ()}
        changed: dict[str, dict[str, Any]] = {}
        for key, value, _about in self.scenario.walk() if frozen_in else ():
            if frozen_in and isinstance(value, YearTable):
                section, _, name = key.partition(".")
                changed.setdefault(section, dict(fields[section]))[name] = YearTable.parse(value.at(frozen_in))
        for policy in policies:
            for key, new in policy.changes.items():
                section, _, name = key.partition(".")
                values = changed.setdefault(section, dict(fields[section]))
                values[name] = self._blended(values[name], new, policy, year)
        return Scenario.model_validate(fields | changed)

    def _blended(self, old: Any, new: Any, policy: Policy, year: int) -> Any:
        if isinstance(old, YearTable):  # it stays a table, which holds the policy in every year
            new, years = YearTable.parse(new), range(self.scenario.start_year, LAST_YEAR + 1)
            return YearTable(tuple(years), tuple(_mix(old.at(y), new.at(y), policy.weight(y)) for y in years))
        if isinstance(old, float):
            return _mix(old, new, policy.weight(year))
        return new if policy.weight(year) else old


def _mix(old: float, new: float, weight: float) -> float:
    return old + weight * (new - old) if weight < 1 else float(new)
