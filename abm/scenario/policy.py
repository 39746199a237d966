"""A policy: settings that change from some year on."""

from typing import Any

from pydantic import model_serializer, model_validator

from abm.scenario.fields import FIRST_YEAR, LAST_YEAR, Section, setting

# Those who had PV before a policy can keep their earlier values of these.
KEEPABLE = (
    "export.net_metering_share",
    "export.limit_kw_per_kwp",
    "export.pay_at_negative_prices",
    "network.netted_share",
    "network.prosumer_fee_eur",
    "network.prosumer_eur_per_kwp",
    "network.export_eur_per_kwh",
)
# Every setting that takes a table of years can change during a run. So can these, except for the last few.
_LIVE_SECTIONS = ("export", "network", "supply", "support", "grid", "p2p", "community", "microgrid", "feedback")
_LIVE_KEYS = (
    *("landlords.rent_share", "landlords.may_leave_grid", "balcony.allowed"),
    *("battery.grid_charging", "battery.grid_export", "pv.curtails"),
)
_FIXED_PREFIXES = (
    *("supply.suppliers", "supply.start_", "supply.known_"),
    *("network.winter_", "network.summer_", "grid.connection_kw"),
)


def can_change(key: str, is_yearly: bool) -> bool:
    """Tell whether a policy may change a setting. The others shape the sample or the start."""
    live = is_yearly or key in _LIVE_KEYS or key.partition(".")[0] in _LIVE_SECTIONS
    return live and not key.startswith(_FIXED_PREFIXES)


class Policy(Section):
    """Each `[[policy]]` block holds these, and then any settings that it changes."""

    from_year: int = setting(..., "The first year in which it applies", "", (FIRST_YEAR, LAST_YEAR))
    phase_in_years: int = setting(1, "Numbers reach their new value in this many equal steps", "years", (1, 50))
    until_year: int | None = setting(None, "The last year in which it applies", "", (FIRST_YEAR, LAST_YEAR))
    announced_year: int | None = setting(None, "Nobody foresees it before this year", "", (FIRST_YEAR, LAST_YEAR))
    existing_owners_keep_years: int = setting(
        0, "How long PV from before `from_year` keeps its earlier terms", "years", (0, 100)
    )
    changes: dict[str, Any]  # by dotted key

    def weight(self, year: int) -> float:
        """Return how far the policy is in force, from 0 to 1."""
        if year < self.from_year or (self.until_year is not None and year > self.until_year):
            return 0.0
        return min((year - self.from_year + 1) / self.phase_in_years, 1.0)

    def spares(self, owner_since: int, year: int) -> bool:
        """Tell whether PV from one year still keeps its earlier terms in another."""
        return owner_since < self.from_year and year < self.from_year + self.existing_owners_keep_years

    @model_validator(mode="after")
    def _makes_sense(self) -> "Policy":
        if not self.changes:
            raise ValueError("it changes no setting")
        if self.until_year is not None and self.until_year < self.from_year:
            raise ValueError(f"until_year ({self.until_year}) lies before from_year ({self.from_year})")
        if self.announced_year is not None and self.announced_year > self.from_year:
            raise ValueError(f"announced_year ({self.announced_year}) lies after from_year ({self.from_year})")
        if self.existing_owners_keep_years and (others := [key for key in self.changes if key not in KEEPABLE]):
            raise ValueError(
                f"existing owners can keep only {', '.join(KEEPABLE)}. Move {others[0]} to a policy of its own"
            )
        return self

    @model_serializer
    def _as_in_a_file(self) -> dict[str, Any]:
        return {key: value for key, value, _ in self.walk() if value is not None} | self.changes
