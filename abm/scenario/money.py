"""Settings for markets, tariffs and taxes. Prices exclude VAT unless they say otherwise."""

from typing import Self

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, ByHour, Section, Yearly, setting

PER_KWH = "EUR/kWh"
PER_YEAR = "EUR/year"
OF_PRICE = "share of the price"
ACM_DRAFT = "DRAFT: the regulator ACM, October 2026"
TAX_OFFICE = "Belastingdienst, 2026"


class WholesaleSettings(Section):
    """The hourly market on which suppliers buy and sell."""

    level_eur_per_kwh: Yearly = setting(
        0.089,
        "Mean price if solar capacity stayed as in 2024; more PV lowers it",
        PER_KWH,
        (0.005, 1),
        "the Dutch day-ahead mean of 2025; that it stays is an assumption",
    )
    other_pv_gwp: Yearly = setting(
        {2026: 18, 2035: 27, 2050: 33},
        "Solar capacity outside homes",
        "GWp",
        (0, 500),
        "CBS: 16.4 GWp in 2024; the growth is an assumption",
    )
    absorbed_pv_share: float = setting(
        0.5, "Solar growth since 2024 that new demand and storage take up", "share", (0, 1), ASSUMED
    )
    fleet_effect: Yearly = setting(
        0.0,
        "How far the homes' new batteries, cars and heat pumps move the hours' prices; 1 is by their whole load",
        "factor",
        (0, 5),
    )


class SupplySettings(Section):
    """Suppliers price at cost, each from its own customers."""

    suppliers: int = setting(3, "Number of suppliers", "", (1, 10), ASSUMED)
    known_years: int = setting(
        1, "Years from the start in which prices are given, not worked out", "years", (1, 200), "published prices"
    )
    known_price_eur_per_kwh: Yearly = setting(
        0.121, "Supply price in those years", PER_KWH, (0.001, 2), "CBS, January to October 2026"
    )
    new_contract_premium_eur_per_kwh: Yearly = setting(
        0.0,
        "What a new contract costs in those years beyond that price. Buyers go by it under behaviour.shock_years",
        PER_KWH,
        (-2, 2),
    )
    known_feed_in_charge_eur_per_kwh: Yearly = setting(
        0.1083,
        "Feed-in charge in those years, while net metering is in full force",
        PER_KWH,
        (0, 1),
        "Greenchoice, May 2026: 0.131 with VAT",
    )
    fixed_eur: Yearly = setting(91.66, "Fixed supply charge", PER_YEAR, (0, 2000), "CBS: 89.25 in 2025")
    markup_eur_per_kwh: Yearly = setting(
        0.025,
        "Hedging, overhead and margin on each kWh delivered",
        PER_KWH,
        (0, 1),
        "the 2026 supply price less the modelled cost of buying",
    )
    export_cost_eur_per_kwh: Yearly = setting(
        0.025, "Imbalance and handling of each kWh taken back", PER_KWH, (0, 1), "assumption: as the markup"
    )
    feed_in_charge_share: Yearly = setting(
        1.0,
        "Part of the loss on exports that is charged to exporters; all customers pay the rest",
        "share",
        (0, 1),
        ASSUMED,
    )
    dynamic_contracts: bool = setting(True, "Suppliers also offer contracts at each hour's wholesale price")
    start_dynamic_share: float = setting(
        0.07, "Homes on such a contract at the start", "share", (0, 1), "Solar Magazine: 573,000 in January 2026"
    )
    dynamic_markup_eur_per_kwh: Yearly = setting(
        0.02, "Overhead and margin on each of its kWh", PER_KWH, (0, 1), "assumption: the markup, less hedging"
    )
    switch_share: float = setting(0.15, "Chance that a home compares contracts", "per year", (0, 1), ASSUMED)
    switch_effort_eur: float = setting(40.0, "Mean gain that makes a switch worthwhile", PER_YEAR, (0, 5000), ASSUMED)
    dynamic_premium_eur: float = setting(
        60.0, "Mean further gain asked for taking on hourly prices", PER_YEAR, (0, 5000), ASSUMED
    )


class ExportSettings(Section):
    """The law on power fed back."""

    net_metering_share: Yearly = setting(
        {2026: 1, 2027: 0},
        "Part of the year's export, up to its import, that is set against import",
        "share",
        (0, 1),
        "Staatsblad 2025 no. 17",
    )
    minimum_pay_share: Yearly = setting(
        {2026: 0, 2027: 0.5, 2029: 0.5, 2030: 0},
        "Lowest export pay, before any feed-in charge",
        "share of the supply price",
        (0, 1),
        "Rijksoverheid",
    )
    lowest_net_pay_eur_per_kwh: Yearly = setting(
        0.0,
        "Lowest export pay after the feed-in charge",
        PER_KWH,
        (-1, 1),
        "assumption: large suppliers' offers for 2027 stay just above zero",
    )
    market_price: bool = setting(False, "Export that is not netted gets each hour's wholesale price, on any contract")
    feed_in_tariff_eur_per_kwh: Yearly = setting(
        0.0, "State-guaranteed pay, by year of installation; past years in their own euros", PER_KWH, (0, 2)
    )
    feed_in_tariff_years: int = setting(20, "How long it is paid", "years", (1, 50), "Germany's EEG")
    feed_in_tariff_erosion_share: float = setting(
        0.02, "Inflation, against which it is not protected", "per year", (0, 0.2), ASSUMED
    )
    limit_kw_per_kwp: Yearly = setting(
        1.0, "Most that a home may feed back; 1 is no limit", "kW/kWp", (0, 1), "none is in force"
    )
    pay_at_negative_prices: bool = setting(True, "Fixed pay goes on while the wholesale price is negative")


class NetworkSettings(Section):
    """The distribution system operator (DSO) recovers its cost from those who are connected."""

    cost_eur_per_household: Yearly = setting(
        {2026: 394.11, 2040: 690},
        "Cost base while every home is connected; see also grid.modelled_growth_share",
        PER_YEAR,
        (1, 10_000),
        "CBS, 2026; the government's 2025 review (IBO): up to 1,100 in 2040, "
        "read as nominal and with VAT; level after that by assumption",
    )
    volumetric_share: Yearly = setting(
        0.0, "Part of the revenue raised per kWh drawn", "share", (0, 1), "the tariff in force is flat"
    )
    netted_share: Yearly = setting(
        0.0, "How far net metering also spares that price of a kWh; 1 is a meter that runs backwards", "share", (0, 1)
    )
    time_of_use_share: Yearly = setting(0.0, "Part raised per kWh at rates that follow the clock", "share", (0, 1))
    winter_hours: ByHour = setting(
        {0: 0.11, 1: 0.08, 15: 0.11, 17: 0.17, 22: 0.11},
        "Those rates outside the summer, from each local hour on. Only their ratios count",
        source=ACM_DRAFT,
    )
    summer_hours: ByHour = setting({0: 0.08, 3: 0.05, 10: 0, 17: 0.05, 19: 0.11}, "And in the summer", source=ACM_DRAFT)
    summer_first_month: int = setting(4, "The summer's first month", "", (1, 12), ACM_DRAFT)
    summer_last_month: int = setting(9, "Its last month", "", (1, 12), ACM_DRAFT)
    peak_share: Yearly = setting(
        0.0, "Part raised on the mean of a home's twelve monthly peak hours. The rest is a fixed fee", "share", (0, 1)
    )
    export_eur_per_kwh: Yearly = setting(0.0, "Charge on each kWh fed back", PER_KWH, (0, 2))
    prosumer_fee_eur: Yearly = setting(
        0.0, "Fee for a home with rooftop PV, for the grid as its backup", PER_YEAR, (0, 10_000)
    )
    prosumer_eur_per_kwp: Yearly = setting(0.0, "The same, for each kWp on its roof", "EUR/kWp/year", (0, 2000))
    exit_fee_eur: Yearly = setting(0.0, "Fee for leaving the grid, beyond the work; with VAT", "EUR", (0, 1_000_000))
    max_rise_share: float | None = setting(
        None, "Most that the tariff may rise in a year, in real terms. The DSO carries the rest", "share", (0, 10)
    )
    price_cap_years: int | None = setting(
        None,
        "Period of a price cap. Within it the tariff does not answer what homes do, and the DSO bears the loss. "
        "Unset: the DSO's revenue is guaranteed",
        "years",
        (1, 100),
    )
    write_off_share: float = setting(
        0.0, "Part of the stranded cost that each review of that cap leaves with the DSO's owners", "share", (0, 1)
    )
    held_level: float | None = setting(
        None,
        "Hold the tariff at this many times its level without feedback, whatever it raises. The revenue curve does",
        "factor",
        (0.1, 50),
    )
    throttle_discount_eur: Yearly = setting(
        0.0,
        "Off the bill of a home whose charger or heat pump may be throttled (grid.throttle_kw)",
        PER_YEAR,
        (0, 2000),
    )
    subsidy_share: Yearly = setting(0.0, "Part of the DSO's cost that is paid from tax", "share", (0, 1))
    avoidable_cost_share: float = setting(
        0.1, "Part of a home's cost that goes when it leaves", "share", (0, 1), ASSUMED
    )
    correction_share: float = setting(
        1.0, "Part of the DSO's deficit or surplus that enters next year's tariff", "share", (0, 1), ASSUMED
    )
    disconnection_fee_eur: Yearly = setting(
        650, "Removing a connection, with VAT", "EUR", (0, 100_000), "300 to 1,000 [R]"
    )
    connection_fee_eur: Yearly = setting(
        1050, "A new connection, with VAT", "EUR", (0, 100_000), "Liander: 769.56 in 2017"
    )

    @model_validator(mode="after")
    def _can_be_raised(self) -> Self:
        shares = (self.volumetric_share, self.time_of_use_share, self.peak_share)
        for year in sorted({year for share in shares for year in share.years}) or [0]:
            if sum(share.at(year) for share in shares) > 1 + 1e-9:
                when = f" in {year}" if year else ""
                raise ValueError(f"volumetric_share, time_of_use_share and peak_share add up to more than 1{when}")
        if not any([*self.winter_hours.values(), *self.summer_hours.values()]):
            raise ValueError("winter_hours and summer_hours hold nothing but zeros")
        if self.summer_last_month < self.summer_first_month:
            raise ValueError("summer_last_month lies before summer_first_month")
        return self


class SupportSettings(Section):
    """What the government pays towards kit and bills. Subsidies add up, to the whole price at most."""

    pv_share: Yearly = setting(0.0, "Subsidy on a home's rooftop PV", OF_PRICE, (0, 1))
    battery_share: Yearly = setting(0.0, "Subsidy on a home battery", OF_PRICE, (0, 1))
    landlord_share: Yearly = setting(0.0, "Further subsidy on both, for landlords", OF_PRICE, (0, 1))
    balcony_share: Yearly = setting(0.0, "Subsidy on balcony PV", OF_PRICE, (0, 1))
    generation_eur_per_kwh: Yearly = setting(
        0.0,
        "Pay for each kWh that a home's rooftop PV generates, by year of installation; past years in their own euros",
        PER_KWH,
        (0, 2),
    )
    generation_years: Yearly = setting(
        20, "How long it is paid, by year of installation", "years", (0, 50), "Flanders' certificates until 2012"
    )
    generation_erosion_share: float = setting(
        0.02, "Inflation, against which that pay is not protected", "per year", (0, 0.2), ASSUMED
    )
    heat_pump_eur: Yearly = setting(
        2575.0, "Subsidy on a heat pump that a home chooses", "EUR", (0, 100_000), "ISDE, 2026: for 6 kW and label A+++"
    )
    loan_share: Yearly = setting(0.0, "Part of what is left that a household may borrow cheaply", "share", (0, 1))
    loan_rate: float = setting(0.0, "Real rate of that loan", "per year", (0, 0.3), ASSUMED)
    market_rate: float = setting(
        0.05, "Real rate of an ordinary loan; the state pays the gap", "per year", (0, 0.3), ASSUMED
    )
    loan_years: int = setting(10, "Term of the loan", "years", (1, 40), ASSUMED)
    social_discount_share: Yearly = setting(
        0.0,
        "Social tariff: the state's part of what poor homes pay for supply, network and energy tax",
        "share",
        (0, 1),
    )
    social_homes_share: Yearly = setting(0.2, "The poorest homes, which get it", "share", (0, 1), ASSUMED)


class TaxSettings(Section):
    """Taxes on electricity."""

    energy_eur_per_kwh: Yearly = setting(0.09161, "Energy tax, first bracket", PER_KWH, (0, 2), TAX_OFFICE)
    rebate_eur: Yearly = setting(519.80, "Rebate per connection", PER_YEAR, (0, 5000), TAX_OFFICE)
    vat_share: Yearly = setting(0.21, "VAT on every part of the bill", "share", (0, 1), TAX_OFFICE)


class GasSettings(Section):
    """Gas fuels the backup and the boilers. Its bill counts for energy poverty and in the choice of a heat pump."""

    price_eur_per_m3: Yearly = setting(1.337, "Price with tax and VAT", "EUR/m3", (0, 20), "CBS, 2026")
    fixed_eur: Yearly = setting(361, "Fixed charges with VAT", PER_YEAR, (0, 5000), "CBS, 2025 and 2026")


class FeedbackSettings(Section):
    """The three channels of the loop."""

    network: bool = setting(True, "The DSO spreads its cost over the kWh and connections that remain")
    supply: bool = setting(True, "Suppliers reprice as their customers' import and export change")
    tax: bool = setting(False, "The government raises the energy tax to recover what it loses")
    price_ceiling: float = setting(
        5.0,
        "Highest price, over the price without feedback. It is only a cap; reaching it sets network_collapsed",
        "factor",
        (1.01, 100),
        ASSUMED,
    )


class IndicatorSettings(Section):
    """These shape the reported figures and no decision."""

    grid_co2_kg_per_kwh: Yearly = setting(
        {2024: 0.202, 2035: 0.05, 2050: 0},
        "Mean emission of grid power",
        "kg/kWh",
        (0, 2),
        "Nationaal Energie Dashboard, 2024; the fall is an assumption",
    )
    pv_co2_kg_per_kwp: float = setting(
        1590.0, "Emitted in making PV", "kg/kWp", (0, 10_000), "Litjens (2018), made in China; today's is less"
    )
    battery_co2_kg_per_kwh: float = setting(
        172.0, "Emitted in making a battery", "kg/kWh", (0, 2000), "Litjens (2018): 110, and 124 a kW for the inverter"
    )
    heat_pump_eur: Yearly = setting(
        500, "What a heat pump on a fixed path costs beyond a boiler, less the subsidy", PER_YEAR, (0, 10_000), ASSUMED
    )
    gas_eur_per_m3: Yearly = setting(
        0.65,
        "What gas for heating counts for in the system cost, where prices move homes off the path of heat pumps",
        "EUR/m3",
        (0, 20),
        "assumption: 0.50 for supply without tax, and its CO2 at 80 EUR a tonne, which the price of power holds too",
    )
    poverty_income_share: float = setting(
        0.1, "A home is energy poor when power and gas cost more than this", "share of income", (0, 1), "[R]"
    )
    capital_rate: float = setting(
        0.03, "Real rate at which kit is turned into a yearly cost", "per year", (0, 0.3), "Waleson (2017)"
    )
