"""The parameters of Waleson (2017), in euros of 2017. Where the thesis disagrees with itself, its tables lead."""

from typing import Literal

from pydantic import ValidationInfo, field_validator

from abm.scenario.fields import Section, Yearly, setting
from abm.studies.settings import StudySettings

FIRST_YEAR, LAST_YEAR = 2017, 2050
LAST_LEVY_YEAR = 2023  # the last for which the thesis gives the renewables levy
SCENARIOS = {"base": "Base", "green_tech": "Green tech", "slow_change": "Slow change"}
_CHANGE = ("share/year", (-0.3, 0.3))


class Sample(Section):
    """What stands in for the thesis's averaged data, and for real homes."""

    averaged_years: int = setting(
        15,
        "Years in the averages. Generated load is drawn anew for each; for the sun, nearby days stand in",
        "",
        (1, 61),
    )
    homes_per_year: int = setting(40, "Generated homes in each of those years", "", (2, 200))
    homes_per_type: int = setting(2, "Individual homes that each type is split into", "", (1, 20))


class Demand(Section):
    """How every type's demand changes."""

    change_share: float = setting(-0.005, "Change until 2030", "share/year", (-0.1, 0.1))
    reading: Literal["program", "text"] = setting(
        "program", "program: twelve changes, from 2017 on. text: thirteen, from 2018 to 2030"
    )


class Pv(Section):
    """Panels that lie flat and lose nothing."""

    hardware_eur_per_kwp: float = setting(1460.0, "Hardware in 2017", "EUR/kWp", (0, 10_000))
    installation_eur_per_kwp: float = setting(400.0, "Installation in 2017", "EUR/kWp", (0, 10_000))
    upkeep_share: float = setting(0.005, "Upkeep", "share/year", (0, 0.2))
    life_years: int = setting(10, "Time between replacements", "years", (1, 100))
    replaced_share: float = setting(
        1.0, "Part bought again. The program buys all of it; the text, only the inverter", "share", (0, 1)
    )
    kwp_per_m2: float = setting(0.143, "Power of a square metre of roof", "kWp/m²", (0.01, 0.5))


class Battery(Section):
    """A battery without a power limit, which starts the year full."""

    hardware_eur_per_kwh: float = setting(430.0, "Hardware in 2017", "EUR/kWh", (0, 5000))
    installation_eur_per_kwh: float = setting(100.0, "Installation in 2017", "EUR/kWh", (0, 5000))
    upkeep_share: float = setting(0.005, "Upkeep", "share/year", (0, 0.2))
    life_years: int = setting(10, "Time between replacements", "years", (1, 100))
    usable_share: float = setting(0.8, "Usable part of the capacity", "share", (0.1, 1))
    round_trip_share: float = setting(
        0.85, "Part of a surplus that is stored. All of that comes back", "share", (0.1, 1)
    )
    largest_kwh: float = setting(20.0, "The largest of eleven evenly spaced sizes", "kWh", (0, 500))


class Chp(Section):
    """The gas micro-CHP that covers what is left. Its heat earns nothing."""

    price_eur_per_kw: float = setting(1230.0, "Price", "EUR/kW", (0, 50_000))
    priced_on: Literal["gas_input", "electric_output"] = setting("gas_input", "The kW that the price is paid on")
    upkeep_share: float = setting(0.01, "Upkeep", "share/year", (0, 0.2))
    life_years: int = setting(15, "Time between replacements", "years", (1, 100))
    efficiency: Yearly = setting(
        {2017: 0.15, 2022: 0.2}, "Electric efficiency, by year of purchase", "share", (0.05, 1)
    )
    gas_eur_per_m3: float = setting(0.65, "Gas in 2017", "EUR/m³", (0, 10))
    gas_changes_until: int = setting(2150, "The gas price is level after this year", "", (FIRST_YEAR, 2150))


class Prices(Section):
    """The grid's prices in 2017, without VAT."""

    wholesale_eur_per_kwh: float = setting(0.05387, "Wholesale price", "EUR/kWh", (0.001, 2))
    wholesale_change_share: float = setting(0.025, "Its change", *_CHANGE)
    energy_tax_eur_per_kwh: float = setting(0.1013, "Energy tax", "EUR/kWh", (0, 2))
    levy_eur_per_kwh: float = setting(0.0074, "Renewables levy", "EUR/kWh", (0, 2))
    levy_2023_eur_per_kwh: float = setting(0.027, "That levy in 2023. It moves in a straight line", "EUR/kWh", (0, 2))
    supply_fixed_eur: float = setting(35.99, "Fixed supply charge", "EUR/year", (0, 2000))
    grid_fee_eur: float = setting(188.08, "Grid fee", "EUR/year", (0, 5000))
    grid_income_change_share: float = setting(0.02, "Change in the DSOs' total income", *_CHANGE)
    rebate_eur: float = setting(154.27, "Tax rebate: the half that is not set against gas", "EUR/year", (0, 2000))
    vat_share: float = setting(0.21, "VAT", "share", (0, 1))
    vat_on_fixed: bool = setting(True, "The fixed parts bear VAT, as in the price table but not in the equations")
    extra_fixed_eur: float = setting(
        0.0, "Added after VAT. The thesis's prices per type imply 34.7 more than its table", "EUR/year", (0, 2000)
    )


class Leaving(Section):
    """Who leaves the grid."""

    owner_margin_share: float = setting(0.1, "How far below the price the LCOE must be for owners", "share", (0, 1))
    renter_margin_share: float = setting(0.5, "The same for renters", "share", (0, 1))
    owner_rate_share: float = setting(0.025, "Connected owners who then leave", "share/year", (0, 0.5))
    renter_rate_share: float = setting(0.025, "Connected renters who then leave", "share/year", (0, 0.5))
    feedback: bool = setting(True, "Those who stay take over the leavers' grid fees")


class Trends(Section):
    """What sets the three scenarios apart."""

    pv_hardware_share: float = setting(-0.09, "Change in the price of PV hardware", *_CHANGE)
    pv_installation_share: float = setting(-0.02, "Change in the price of installing PV", *_CHANGE)
    battery_hardware_share: float = setting(-0.08, "Change in the price of battery hardware", *_CHANGE)
    battery_installation_share: float = setting(-0.02, "Change in the price of installing a battery", *_CHANGE)
    gas_share: float = setting(0.01, "Change in the price of gas", *_CHANGE)
    grid_co2_share: float = setting(-0.0118, "Change in the grid's emission factor", *_CHANGE)
    levy_rises_until: int = setting(2023, "The levy keeps its slope until this year", "", (FIRST_YEAR, LAST_YEAR))


class Settings(StudySettings):
    """Waleson (2017)."""

    discount_rate: float = setting(0.03, "Discount rate", "per year", (0, 0.3))
    horizon_years: int = setting(30, "Years in an LCOE", "years", (1, 60))
    grid_co2_kg_per_kwh: float = setting(0.42, "The grid's emission factor in 2017", "kg/kWh", (0, 2))
    sample: Sample = Sample()
    demand: Demand = Demand()
    pv: Pv = Pv()
    battery: Battery = Battery()
    chp: Chp = Chp()
    prices: Prices = Prices()
    leaving: Leaving = Leaving()
    base: Trends = Trends()
    green_tech: Trends = Trends(
        pv_hardware_share=-0.12,
        pv_installation_share=-0.05,
        battery_hardware_share=-0.12,
        battery_installation_share=-0.05,
        gas_share=0.02,
        grid_co2_share=-0.025,
        levy_rises_until=LAST_YEAR,
    )
    slow_change: Trends = Trends(
        pv_hardware_share=-0.05,
        pv_installation_share=-0.01,
        battery_hardware_share=-0.05,
        battery_installation_share=-0.01,
        grid_co2_share=-0.0075,
    )

    @field_validator("green_tech", "slow_change", mode="before")
    @classmethod
    def _keep_the_other_trends(cls, given: object, info: ValidationInfo) -> object:
        """Without this, setting one trend would put the others back to those of the base."""
        default = cls.model_fields[str(info.field_name)].default
        return default.model_dump() | given if isinstance(given, dict) else given
