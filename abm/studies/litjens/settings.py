"""The parameters of Litjens (2018). Sizes are per MWh of a building's yearly demand."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, FILE, GLOB, Section, setting
from abm.scenario.files import FileOptions, LoadFiles, Pointer
from abm.studies.settings import StudySettings

_SOURCE = "Litjens (2018)"


class Pv(Section):
    """The reference PV system."""

    kwp_per_mwh: float = setting(1.0, "Size", "kWp/MWh", (0.1, 5), _SOURCE)
    performance_ratio: float = setting(0.85, "Yield over light received, from chapter 3 on", "", (0.5, 1), _SOURCE)
    ageing_share: float = setting(0.005, "Yearly loss, of the first year's output", "", (0, 0.015), _SOURCE)
    limit_kw_per_kwp: float = setting(0.5, "The feed-in limit, where one applies", "kW/kWp", (0.05, 1), _SOURCE)
    eur_per_kwp: float = setting(1200.0, "Price for a home", "EUR/kWp", (100, 10_000), _SOURCE)
    made_in: Literal["china", "europe"] = setting("china", "Where the panels are made", source=_SOURCE)


class Battery(Section):
    """The reference battery."""

    kwh_per_mwh: float = setting(1.0, "Size", "kWh/MWh", (0.1, 5), _SOURCE)
    kw_per_kwh: float = setting(0.5, "Power", "kW/kWh", (0.05, 2), _SOURCE)
    efficiency: float = setting(0.925, "Of cells and inverter together, each way", "", (0.7, 1), _SOURCE)
    usable_share: float = setting(0.8, "Of the capacity, in chapters 3 and 7. Others use all", "", (0.3, 1), _SOURCE)
    calendar_life_years: float = setting(15.0, "Until 80 % is left, if never used", "years", (3, 100), _SOURCE)
    cycle_life: float = setting(5000.0, "Full cycles until 80 % is left", "", (1000, 100_000), _SOURCE)
    depth_exponent: float = setting(1.0, "A cycle counts as its depth to this power", "", (1, 5), ASSUMED)
    eur_per_kwh: float = setting(200.0, "Price of the pack", "EUR/kWh", (10, 5000), _SOURCE)
    eur_per_kw: float = setting(300.0, "Price of the rest, for a home", "EUR/kW", (0, 5000), _SOURCE)


class Money(Section):
    """The prices of homes in chapters 5 and 7, in the first year."""

    power_eur_per_kwh: float = setting(0.176, "Consumption tariff", "EUR/kWh", (0.01, 2), _SOURCE)
    gas_eur_per_gj: float = setting(21.84, "Gas tariff", "EUR/GJ", (1, 200), _SOURCE)
    growth_share: float = setting(0.005, "Yearly rise of both", "", (-0.05, 0.1), _SOURCE)
    discount_rate: float = setting(0.02, "Of homes, in chapter 4 too", "", (0, 0.2), _SOURCE)
    net_metering_ends: int = setting(2020, "The first year without net metering", "", (2018, 2100), _SOURCE)


class Orientation(Section):
    """Chapter 2."""

    step_deg: Literal[1, 2, 5, 10] = setting(10, "Between simulated planes. A spline gives those between", "degrees")
    performance_ratio: float = setting(0.91, "Yield over light received", "", (0.5, 1), _SOURCE)


class Forecast(Section):
    """Chapter 3."""

    export_price_share: float = setting(0.5, "Feed-in tariff over consumption tariff", "", (0, 1), _SOURCE)
    error_sd: float = setting(
        0.2, "Of the stand-in for a weather service, as a share of clear sky", "", (0, 1), ASSUMED
    )


class Reserve(Section):
    """Chapter 4."""

    levy_eur_per_kwh: float = setting(0.0, "Tax and fees on power drawn as reserve", "EUR/kWh", (0, 1), _SOURCE)
    power_eur_per_kwh: float = setting(0.178, "Consumption tariff of homes", "EUR/kWh", (0.01, 2), _SOURCE)
    export_eur_per_kwh: float = setting(0.11, "Feed-in tariff of homes", "EUR/kWh", (0, 2), _SOURCE)


class Heat(Section):
    """Chapter 5."""

    pump_eur: float = setting(14_000.0, "A ground-source heat pump, installed", "EUR", (5000, 50_000), _SOURCE)
    subsidy_share: float = setting(0.2, "Of that price", "", (0, 0.6), _SOURCE)
    grid_kg_per_kwh: float = setting(
        0.49, "CO2 of grid power in 2016, zero by 2050; chapter 6 too", "kg/kWh", (0.01, 1.5), _SOURCE
    )


class City(Section):
    """Chapter 6."""

    roofs_file: str = setting("", "A table of roofs. Empty: made-up roofs of Utrecht's published size", FILE)
    neighbourhoods_file: str = setting("", "A table of the addresses, demand and cars of their neighbourhoods", FILE)
    roof_share: float = setting(0.5, "Of each roof that holds panels", "", (0.05, 1), _SOURCE)
    solar_charging_share: float = setting(0.25, "Of cars that charge on surplus PV", "", (0, 1), _SOURCE)

    @model_validator(mode="after")
    def _both_files(self) -> Self:
        if bool(self.roofs_file) != bool(self.neighbourhoods_file):
            raise ValueError("give both city.roofs_file and city.neighbourhoods_file, or neither")
        return self


class Commercial(LoadFiles):
    """The commercial buildings of chapters 2, 3, 4 and 7."""

    section: ClassVar[str] = "commercial"

    files: str = setting("", "A glob of their load files. Empty: BDEW's profile G25, a stand-in", GLOB)


class _SeriesFile(Pointer):
    file: str = setting("", "The series; docs/studies/litjens.md gives its form. Empty: a stand-in", FILE)


class SeriesFile(FileOptions, _SeriesFile):
    """A series that we lack, and how to read it."""


class DutchPrices(SeriesFile):
    """The Dutch day-ahead prices of chapter 2."""

    section: ClassVar[str] = "dutch_prices"


class GermanPrices(SeriesFile):
    """The German day-ahead prices of chapter 2."""

    section: ClassVar[str] = "german_prices"


class WeatherForecast(SeriesFile):
    """The radiation that a weather service expected a day ahead, for chapter 3."""

    section: ClassVar[str] = "weather_forecast"


class ReservePrices(SeriesFile):
    """The prices of upward and downward reserve, for chapter 4."""

    section: ClassVar[str] = "reserve_prices"


class Settings(StudySettings):
    """Litjens (2018), chapters 2 to 7."""

    chapter: int | None = setting(None, "The one chapter to run. Unset: all", "", (2, 7))
    homes: int = setting(48, "Generated homes, where loads.files is empty", "", (2, 500), _SOURCE)
    other_years: bool = setting(True, "Also use the three years on each side of weather.year that its file holds")
    pv: Pv = Pv()
    battery: Battery = Battery()
    money: Money = Money()
    orientation: Orientation = Orientation()
    forecast: Forecast = Forecast()
    reserve: Reserve = Reserve()
    heat: Heat = Heat()
    city: City = City()
    commercial: Commercial = Commercial()
    dutch_prices: DutchPrices = DutchPrices()
    german_prices: GermanPrices = GermanPrices()
    weather_forecast: WeatherForecast = WeatherForecast()
    reserve_prices: ReservePrices = ReservePrices()

    @model_validator(mode="after")
    def _files_agree(self) -> Self:
        if self.loads.files and self.homes != type(self).model_fields["homes"].default:
            raise ValueError("homes counts generated homes, but loads.files gives measured ones. Set only one")
        if self.weather_forecast.file and not self.weather.file:
            raise ValueError("weather_forecast.file needs weather.file, which holds the weather that came")
        if self.weather_forecast.file and self.forecast.error_sd != Forecast().error_sd:
            raise ValueError("forecast.error_sd is the stand-in's, which weather_forecast.file replaces. Set only one")
        return self
