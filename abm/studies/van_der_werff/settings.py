"""The settings of the study."""

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, GLOB, Section, setting
from abm.studies.settings import StudySettings

SOURCE = "van der Werff (2025)"
SIZED_FOR_KWH_PER_DAY = 2500 / 365


def community_battery(daily_kwh: float) -> tuple[float, float]:
    """Return kWh and kW per home by the source's rule: 1.1 days of load, to be delivered in four hours."""
    return 1.1 * daily_kwh, 1.1 * daily_kwh / 4


_RULE_KWH, _RULE_KW = community_battery(SIZED_FOR_KWH_PER_DAY)


class Record(Section):
    """The many weather years, which stand beside the typical one."""

    files: str = setting("", "A glob of one site's weather files. Empty: all years of weather.file", GLOB)
    missing_share: float = setting(
        0.0, "Steps blanked in 2-hour gaps, and handled as in the listing. The source has 0.0126", "share", (0, 0.2)
    )


class Homes(Section):
    """Every home repeats one home's year, shifted in time and with noise."""

    small: int = setting(30, "Homes in the small microgrid", "", (2, 300), SOURCE)
    large: int = setting(300, "Homes in the large microgrid", "", (3, 2000), SOURCE)
    base: int | None = setting(
        None, "Which home lends its year. Not set: that with the median ratio of peak to mean", "", (1, 2000)
    )
    individual: bool = setting(False, "Give each home a year of its own, as far as there are any")
    demand_kwh: float = setting(4300.0, "Use of each home, without heating", "kWh/year", (500, 20_000), SOURCE)
    noise_share: float = setting(0.1, "Largest noise on a step, up or down", "share", (0, 1), SOURCE)
    shift_steps: int = setting(8, "Largest shift of a home, either way", "quarter-hours", (0, 48), SOURCE)
    pv_kwp: float = setting(4.0, "PV of each home, facing south at 30 degrees", "kWp", (0, 50), SOURCE)
    performance_ratio: float = setting(0.85, "Of that PV", "share", (0.3, 1), ASSUMED)

    @model_validator(mode="after")
    def _consistent(self) -> "Homes":
        if self.small >= self.large:
            raise ValueError("homes.small must be below homes.large")
        if self.individual and self.base:
            raise ValueError("homes.base picks one year for all homes, and homes.individual one each. Set only one")
        return self


class Heat(Section):
    """The heat pump, which follows the outdoor temperature at once."""

    indoor_c: float = setting(18.0, "Indoor temperature", "°C", (10, 25), SOURCE)
    loss_kw_per_k: float = setting(0.285, "Heat loss of a home", "kW/K", (0.01, 2), SOURCE)
    cop_at_zero: float = setting(3.5, "Heat per kWh at 0 °C", "factor", (1.5, 8), SOURCE)
    cop_per_degree: float = setting(0.07, "Its change per degree; see corrected.cop_slope", "1/K", (0, 0.2), SOURCE)
    limit_kw: float = setting(7.5, "Highest power drawn", "kW", (0.1, 50), SOURCE)


class Battery(Section):
    """The batteries, per home. Capacities are usable."""

    home_kwh: float = setting(8.8, "Capacity of a home battery", "kWh", (0, 200), SOURCE)
    home_kw: float = setting(5.0, "Its power", "kW", (0, 50), SOURCE)
    community_kwh: float = setting(round(_RULE_KWH, 2), "Capacity of the community battery", "kWh", (0, 200), SOURCE)
    community_kw: float = setting(round(_RULE_KW, 2), "Its power", "kW", (0, 50), SOURCE)
    efficiency: float = setting(0.95, "Of both; see corrected.round_trip", "share", (0.3, 1), SOURCE)


class Corrected(Section):
    """The source's errors. Each is kept as published unless switched on."""

    cop_slope: bool = setting(False, "A heat pump does better in mild air, not in cold")
    round_trip: bool = setting(False, "The efficiency is that of a round trip, not of each way")
    own_temperature: bool = setting(False, "Each year of the record heats at its own temperature, not at that of 2023")
    new_year: bool = setting(False, "Batteries and spells of import carry on over the new year")
    last_hour: bool = setting(False, "A spell ends with its last import, not an hour later")
    pv_peaks: bool = setting(False, "The typical year keeps its PV above 0.88 kW per kWp, as the record does")


class Settings(StudySettings):
    """The factorial of heating, weather, battery and size."""

    repeats: int = setting(10, "Runs of each case, with fresh noise and shifts", "", (1, 100), SOURCE)
    record: Record = Record()
    homes: Homes = Homes()
    heat: Heat = Heat()
    battery: Battery = Battery()
    corrected: Corrected = Corrected()
