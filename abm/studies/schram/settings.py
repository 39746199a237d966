"""The settings of the study. Money is in euros of 2015."""

from typing import Literal

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, Section, setting
from abm.studies.settings import StudySettings

SCHRAM = "Schram (2015)"
_SCALED = f"{SCHRAM}, scaled from 297 days"


class Homes(Section):
    """What the meters show. Generated and measured homes alike lend their shapes, and are scaled to these."""

    count: int = setting(79, "Generated homes", "", (10, 500), SCHRAM)
    exporting_share: float = setting(64 / 79, "Homes with PV", "share", (0.1, 1), SCHRAM)
    import_kwh: float = setting(3241.0, "Mean import", "kWh/year", (500, 20_000), _SCALED)
    import_spread: float = setting(1113 / 2637, "Its standard deviation over its mean", "share", (0, 1), SCHRAM)
    export_kwh: float = setting(1208.0, "Mean export of homes with PV", "kWh/year", (100, 10_000), _SCALED)
    export_spread: float = setting(559 / 983, "Its standard deviation over its mean", "share", (0, 1), SCHRAM)
    performance_ratio: float = setting(0.85, "Of PV that faces south", "share", (0.3, 1), ASSUMED)


class Battery(Section):
    """The batteries on offer, in steps of 0.5 kWh. All capacity is usable."""

    eur_per_kwh: float = setting(200.0, "Price, with no fixed part", "EUR/kWh", (1, 5000), SCHRAM)
    round_trip: float = setting(0.81, "Efficiency, inverter included", "share", (0.3, 1), SCHRAM)
    life_years: int = setting(15, "Lifetime", "years", (1, 50), SCHRAM)
    power_kw: float = setting(2.0, "Power of every size", "kW", (0.1, 50), SCHRAM)
    smallest_kwh: float = setting(1.0, "Smallest size", "kWh", (0.5, 50), SCHRAM)
    largest_kwh: float = setting(11.0, "Largest size", "kWh", (0.5, 50), SCHRAM)

    @model_validator(mode="after")
    def _sizes_rise(self) -> "Battery":
        if self.smallest_kwh > self.largest_kwh:
            raise ValueError("battery.smallest_kwh must not exceed battery.largest_kwh")
        return self


class Money(Section):
    """What a stored kWh earns."""

    gap_eur_per_kwh: float = setting(0.16, "Retail price less the pay for export", "EUR/kWh", (0, 2), SCHRAM)
    gap_growth: float = setting(0.01, "Yearly growth of that gap", "share", (-0.2, 0.2), SCHRAM)
    discount_rate: float = setting(0.04, "Discount rate", "share", (0, 0.5), SCHRAM)


class Peak(Section):
    """The window around each day's peak, and the charging from the grid ahead of it."""

    before_hours: int = setting(1, "The window opens this long before the peak", "hours", (0, 6), SCHRAM)
    after_hours: int = setting(3, "The window closes this long after the peak", "hours", (1, 12), SCHRAM)
    precharging: Literal["10:00-17:00", "11:00-17:30", "window"] = setting(
        "10:00-17:00", "When: as in the text, as in the listing's winter, or in the 7 h until the window", source=SCHRAM
    )


class Settings(StudySettings):
    """A neighbourhood like the one that Schram measured in Amersfoort."""

    step_minutes: Literal[15, 30, 60] = setting(15, "Length of a step. The source has 10 seconds", "minutes")
    homes: Homes = Homes()
    battery: Battery = Battery()
    money: Money = Money()
    peak: Peak = Peak()

    @model_validator(mode="after")
    def _files_fix_the_count(self) -> "Settings":
        if self.loads.files and self.homes.count != Homes().count:
            raise ValueError("homes.count is for generated homes, and loads.files gives one home a file. Set only one")
        return self
