"""Settings for PV, batteries and backup. Prices are installed and include any VAT."""

from typing import Literal, Self

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, Section, Yearly, setting

LITJENS = "Litjens (2018)"
UPKEEP = "share of the price/year"
_LEARNING = "If set, the price of each {} falls by this with every doubling of all that was made, from the start year's"
_GROWTH = "Yearly growth of all that was made"


class PvSettings(Section):
    """Rooftop PV."""

    price_eur_per_kwp: Yearly = setting(
        {2026: 750, 2035: 600, 2050: 480},
        "Price of each kWp",
        "EUR/kWp",
        (0, 20_000),
        "line through Milieu Centraal's prices of October 2026; the fall is an assumption",
    )
    fixed_price_eur: Yearly = setting(570, "Price of a job of any size", "EUR", (0, 20_000), "the same line")
    learning_rate: float | None = setting(None, _LEARNING.format("kWp"), "share", (0, 0.6))
    world_growth_share: Yearly = setting({2026: 0.2, 2035: 0.08, 2050: 0.04}, _GROWTH, "per year", (0, 2), ASSUMED)
    upkeep_share: float = setting(
        0.015, "Upkeep and new inverters", UPKEEP, (0, 0.2), f"{LITJENS}: 1 %, and an inverter in year 15"
    )
    life_years: float = setting(30.0, "Mean life; it varies by a fifth", "years", (2, 50), LITJENS)
    ageing_share: float = setting(0.005, "Loss of output", "share/year", (0, 0.05), LITJENS)
    performance_ratio: float = setting(0.85, "Of a new system facing south", "share", (0.3, 1), LITJENS)
    kwp_per_m2: float = setting(0.2, "Panel power on usable roof", "kWp/m2", (0.05, 0.5), LITJENS)
    flat_roof_tilt_deg: float | None = setting(None, "Tilt on flat roofs. Unset: the country's own", "degrees", (0, 90))
    flat_roof_azimuth_deg: float | None = setting(None, "The way they face; 180 is south", "degrees", (0, 360))
    flat_roof_two_sided: bool = setting(False, "Half of them face the other way. At azimuth 90 that is east-west")
    averaged_sun: bool = setting(
        False, "All panels lie flat and lose nothing, under a sun as smooth as a 15-year mean", source="Waleson (2017)"
    )
    curtails: bool = setting(True, "A home stops its export in hours when export would cost it money", source=ASSUMED)


class BalconySettings(Section):
    """Plug-in PV for homes without the use of a roof. The occupier buys it, renter or not, and export is unpaid."""

    allowed: bool = setting(False, "Whether households may buy it")
    homes_share: float = setting(0.5, "Such homes that have a sunny balcony", "share", (0, 1), ASSUMED)
    kwp: float = setting(0.8, "Size of a set", "kWp", (0.1, 2), "Germany's limit for the inverter")
    price_eur: Yearly = setting(450, "Price of a set", "EUR", (0, 20_000), ASSUMED)


class BatterySettings(Section):
    """Home batteries."""

    price_eur_per_kwh: Yearly = setting(
        {2026: 450, 2035: 270, 2050: 180},
        "Price of each kWh",
        "EUR/kWh",
        (0, 20_000),
        "Ampeer (2026): 675 EUR/kWh all in, taken at 6.7 kWh; the fall is an assumption",
    )
    fixed_price_eur: Yearly = setting(
        {2026: 1500, 2035: 1100, 2050: 900}, "Price of a job of any size", "EUR", (0, 20_000), ASSUMED
    )
    learning_rate: float | None = setting(
        None, _LEARNING.format("kWh"), "share", (0, 0.6), "Schram (2015): 0.18 to 0.30 for packs"
    )
    world_growth_share: Yearly = setting({2026: 0.3, 2035: 0.12, 2050: 0.05}, _GROWTH, "per year", (0, 2), ASSUMED)
    upkeep_share: float = setting(0.01, "Upkeep", UPKEEP, (0, 0.2), LITJENS)
    life_years: float = setting(15.0, "Mean life; it varies by a fifth", "years", (2, 50), LITJENS)
    fade_share: float = setting(
        0.023,
        "Loss of capacity",
        "share/year",
        (0, 0.2),
        f"{ASSUMED}: 250 full cycles a year, in the formula of {LITJENS}. His own result is 0.014 to 0.020",
    )
    efficiency: float = setting(0.925, "Efficiency each way, inverter included", "share", (0.5, 1), LITJENS)
    usable_share: float = setting(0.9, "Usable part of the capacity", "share", (0.1, 1), ASSUMED)
    kw_per_kwh: float = setting(0.5, "Power limit, both ways", "kW/kWh", (0.05, 5), LITJENS)
    control: Literal["prices", "forecast", "plain", "predictive"] = setting(
        "prices",
        "prices: it answers those that vary, with perfect foresight. forecast: it plans each day on the published "
        "prices, and on the sun and load of the last week. plain: it only stores surplus. predictive: it "
        "also keeps room for the PV that a clear sky and last week's demand put above the export limit",
        source=f"predictive: {LITJENS}",
    )
    wear_eur_per_kwh: float = setting(
        0.0, "What a battery that answers prices must earn on each kWh, beyond its losses", "EUR/kWh", (0, 1)
    )
    needs_roof: bool = setting(True, "Only a home with the use of a roof may buy one")
    grid_charging: bool = setting(True, "A battery that answers prices may charge from the grid")
    grid_export: bool = setting(True, "And may feed the grid, where export is paid by the hour")

    @property
    def answers_prices(self) -> bool:
        """Whether the control does."""
        return self.control in ("prices", "forecast")


class ReserveSettings(Section):
    """What connected home batteries earn by also balancing the grid. Their own use goes first, and is not changed."""

    eur_per_kw: Yearly = setting(
        0.0, "Net gain while the market takes every offer", "EUR/kW/year", (0, 5000), f"{LITJENS}: 56 in 2012-2016"
    )
    saturating_mw: Yearly = setting(
        120,
        "Battery power that fills the market. Beyond it, all share that income",
        "MW",
        (1, 1_000_000),
        f"{LITJENS}: 72,000 homes in 2014, at an assumed 1.7 kW",
    )
    expected_fade_share: float = setting(
        0.0, "Part of that income which buyers expect to go each year, as the fleet grows", "per year", (0, 1)
    )


class BackupSettings(Section):
    """The gas generator of a home off the grid. With a heat efficiency it is a micro-CHP."""

    price_eur_per_kw: Yearly = setting(600, "Price of each electric kW", "EUR/kW", (0, 20_000), ASSUMED)
    fixed_price_eur: Yearly = setting(
        3000, "Price of a job of any size, island controls included", "EUR", (0, 50_000), ASSUMED
    )
    upkeep_share: float = setting(0.04, "Upkeep", UPKEEP, (0, 0.2), ASSUMED)
    life_years: float = setting(15.0, "Mean life; it varies by a fifth", "years", (2, 50), "Waleson (2017)")
    electric_efficiency: float = setting(0.2, "Power out per gas in", "share", (0.05, 0.7), "Waleson (2017)")
    heat_efficiency: float = setting(0.0, "Heat recovered per gas in", "share", (0, 0.9), "Waleson (2017)")
    heat_used_share: float = setting(0.8, "Recovered heat that spares the boiler", "share", (0, 1), ASSUMED)
    peak_factor: float = setting(
        1.5,
        "Rated power over the highest hourly mean it can carry",
        "factor",
        (1, 5),
        "Liander's Zonnedael homes: quarter-hour peak over hourly peak",
    )

    @model_validator(mode="after")
    def _conserves_energy(self) -> Self:
        if self.electric_efficiency + self.heat_efficiency > 1:
            raise ValueError("electric_efficiency and heat_efficiency together cannot exceed 1")
        return self
