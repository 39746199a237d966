"""Settings for what happens within a neighbourhood: its cables, its new load, its market and its shared kit."""

from typing import Literal, Self

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, Section, Yearly, setting

ETM = "Quintel's Energy Transition Model"


class GridSettings(Section):
    """The low-voltage grid under each neighbourhood, and how the DSO strengthens it."""

    voltage_change_share: float = setting(
        0.04,
        "Most that the voltage may rise or drop along a feeder",
        "share",
        (0.005, 0.1),
        "assumption: the rest of the legal 10 % goes to the transformer and the grid above it",
    )
    build_limit_share: Yearly = setting(
        0.05, "Neighbourhoods that the DSO can reinforce", "share/year", (0, 1), ASSUMED
    )
    spare_share: float = setting(0.25, "Spare capacity after a reinforcement", "share", (0, 2), ETM)
    cable_eur_per_m: float = setting(135.0, "Laying a cable", "EUR/m", (0, 5000), "70 to 200 [R]")
    transformer_fixed_eur: float = setting(
        50_000.0, "Enlarging a substation by any amount", "EUR", (0, 5_000_000), "a new one: 50,000 to 250,000 [R]"
    )
    transformer_eur_per_kva: float = setting(200.0, "Each kVA added", "EUR/kVA", (0, 5000), ETM)
    life_years: float = setting(40.0, "Time over which cables and transformers are paid", "years", (1, 100), ASSUMED)
    capital_rate: float = setting(0.03, "The DSO's real cost of capital", "per year", (0, 0.3), ASSUMED)
    modelled_growth_share: float = setting(
        0.15,
        "Part of the growth in network.cost_eur_per_household that stands for low-voltage reinforcement. "
        "It is taken out, and what the model builds is put in",
        "share",
        (0, 1),
        ASSUMED,
    )
    upstream_eur_per_kw: float = setting(
        0.0,
        "Investment above the transformers, for each kW by which the homes' joint peak passes its record",
        "EUR/kW",
        (0, 20_000),
        f"{ETM}: 1,304 for medium and high voltage",
    )
    upstream_growth_share: float = setting(
        0.0, "Part of the same growth that stands for that investment, and is taken out too", "share", (0, 1), ASSUMED
    )
    counts_overload: bool = setting(False, "The harm of overload, and the works that wait, enter the system cost")
    emergency_load_share: float = setting(
        1.5,
        "Load that a transformer or a feeder can bear for a while, over its limit. What lies above counts as lost",
        "factor",
        (1, 5),
        "IEC 60076-7, for distribution transformers [R]; for feeders an assumption",
    )
    lost_load_eur_per_kwh: float = setting(
        20.0,
        "Value of that lost load",
        "EUR/kWh",
        (0, 1000),
        "Ecorys for ACM (2022): the lowest of all sectors, since much of it could wait. The Dutch mean is 69",
    )
    throttle_kw: float | None = setting(
        None,
        "Power to which the DSO may throttle a charger or a heat pump while its grid is full. Unset: it may not",
        "kW",
        (0.5, 100),
        "4.2 under § 14a EnWG",
    )
    connection_kw: float | None = setting(
        None,
        "Most that a home can draw. Load above it waits, and a battery charges within it. Unset: no limit",
        "kW",
        (5, 1000),
        "3 x 25 A is 17.25 kW",
    )
    batteries: bool = setting(False, "The DSO buys a battery where that costs less than a larger transformer")
    battery_spare_share: float = setting(0.1, "Growth that such a battery is sized for", "share", (0, 2), ASSUMED)

    @model_validator(mode="after")
    def _growth_is_taken_out_once(self) -> Self:
        if self.modelled_growth_share + self.upstream_growth_share > 1 + 1e-9:
            raise ValueError("modelled_growth_share and upstream_growth_share together cannot exceed 1")
        return self


class HeatPumpSettings(Section):
    """A heat pump replaces the gas boiler. Those that homes have at the start are part of their demand already."""

    share: Yearly = setting(0.0, "Homes that have gained one", "share", (0, 1))
    uptake: Literal["path", "choice"] = setting(
        "path",
        "path: the share holds whatever the prices. choice: owners and landlords weigh one when their boiler wears "
        "out, and the share holds only at the four path_ prices",
    )
    price_eur: Yearly = setting(9098.0, "Installed price", "EUR", (0, 100_000), f"{ETM}: air to water")
    boiler_price_eur: Yearly = setting(2200.0, "Installed price of a new gas boiler", "EUR", (0, 100_000), "[R]")
    life_years: int = setting(15, "Life of a boiler, and of a heat pump", "years", (2, 50), ETM)
    taste_eur: float = setting(
        6000.0,
        "Spread between homes in all else that counts, such as insulation, radiators and conviction",
        "EUR",
        (100, 1_000_000),
        ASSUMED,
    )
    path_power_eur_per_kwh: Yearly = setting(
        0.26, "Price of a kWh at which the share holds, with tax and VAT", "EUR/kWh", (0, 5), "that of 2026"
    )
    path_gas_eur_per_m3: Yearly = setting(1.337, "The same for gas", "EUR/m3", (0, 20), "that of 2026")
    path_extra_price_eur: Yearly = setting(
        6898.0, "The same for a heat pump's price less a boiler's", "EUR", (-100_000, 100_000), "that of 2026"
    )
    path_support_eur: Yearly = setting(2575.0, "The same for its subsidy", "EUR", (0, 100_000), "that of 2026")
    smart_share: Yearly = setting(0.0, "Heat pumps that heat ahead and time their tank", "share", (0, 1))
    comfort_band_c: float = setting(1.5, "How far those may heat a home above its setting", "°C", (0, 5), ASSUMED)
    booster_below_c: float | None = setting(
        None, "Below this, a plain electric booster adds what the pump lacks. Unset: no booster", "°C", (-30, 10)
    )
    source: Literal["air", "ground"] = setting(
        "air", "air, as the settings below describe it, or ground, with a steady COP", source="ground: Litjens (2018)"
    )
    cop_at_zero: float = setting(
        3.5, "Heat per kWh for space heating, at 0 °C outside", "factor", (1.5, 8), "van der Werff (2025)"
    )
    cop_per_degree: float = setting(
        0.07, "Its rise with each degree outside", "per °C", (0, 0.3), "van der Werff (2025), with the sign corrected"
    )
    water_cop: float = setting(1.9, "Heat per kWh for hot water", "factor", (1, 8), "Litjens (2018)")
    water_share: float = setting(0.17, "Part of the heat that is hot water", "share", (0, 1), "Litjens (2018)")


class CarSettings(Section):
    """Electric cars charged at home. Those that are not smart, flat or solar charge on arrival in the evening."""

    share: Yearly = setting(0.0, "Homes that have gained one", "share", (0, 1))
    charged_kwh: float = setting(
        2200.0,
        "Mean charged at home",
        "kWh/year",
        (100, 10_000),
        "Litjens (2018): 2,930 kWh in all; three quarters at home by assumption",
    )
    charger_kw: float = setting(11.0, "Power of a charger", "kW", (2, 22), "Litjens (2018)")
    smart_share: Yearly = setting(
        0.0, "Cars that charge in the cheapest hours of their stay, and slowly under a peak tariff", "share", (0, 1)
    )
    stagger_eur_per_kwh: float = setting(
        0.002,
        "How much smart chargers differ in their liking for an hour. At 0 all start in the first cheap one",
        "EUR/kWh",
        (0, 0.1),
        ASSUMED,
    )
    flat_share: Yearly = setting(0.0, "Of the others, those that charge evenly over the day", "share", (0, 1))
    solar_share: Yearly = setting(0.0, "Of the others, those that charge when the sun shines", "share", (0, 1))

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        years = [0, *self.flat_share.years, *self.solar_share.years]
        if any(self.flat_share.at(year) + self.solar_share.at(year) > 1 + 1e-9 for year in years):
            raise ValueError("flat_share and solar_share together cannot exceed 1")
        return self


class P2pSettings(Section):
    """Peer-to-peer trade: each neighbourhood's market, cleared every hour."""

    enabled: bool = setting(False, "Households may join a local market")
    pricing: Literal["mid_market", "supply_demand_ratio", "fixed"] = setting(
        "mid_market", "The price: mid_market, supply_demand_ratio or fixed"
    )
    fixed_price_eur_per_kwh: Yearly = setting(
        0.07, "The fixed price, as far as both sides gain at it", "EUR/kWh", (0, 2), ASSUMED
    )
    energy_tax_share: Yearly = setting(1.0, "Part of the energy tax due on a shared kWh", "share", (0, 1), "[R]")
    network_share: Yearly = setting(1.0, "Part of the flat network rate due on a shared kWh", "share", (0, 1), ASSUMED)
    fee_eur: Yearly = setting(20.0, "The platform's fee for each member", "EUR/year", (0, 1000), ASSUMED)
    fee_eur_per_kwh: Yearly = setting(0.005, "Its fee on each kWh bought", "EUR/kWh", (0, 1), ASSUMED)
    reconsider_share: float = setting(
        0.15, "Chance that an outsider looks at the market unprompted", "per year", (0, 1), ASSUMED
    )
    effort_eur: float = setting(15.0, "Mean gain that makes joining worth the bother", "EUR/year", (0, 5000), ASSUMED)


class CommunitySettings(Section):
    """What the members of a market or a microgrid may buy together. Life and upkeep are those of a home's kit."""

    batteries: bool = setting(False, "A community may buy a battery")
    shared_roofs: bool = setting(False, "A community may put PV on shared roofs, for members who have none")
    operation: Literal["self_consumption", "peak_shaving"] = setting(
        "self_consumption", "The battery's job: self_consumption, or peak_shaving as well, with precharging"
    )
    double_tax: bool = setting(
        True, "The battery pays energy tax on what it takes in", source="Energy Storage NL, for small connections"
    )
    split: Literal["equal", "demand"] = setting("equal", "Members' stakes in cost and earnings: equal, or by demand")
    meeting_share: float = setting(0.2, "Chance that a community weighs new kit", "per year", (0, 1), ASSUMED)
    discount_rate: float = setting(0.04, "Real rate at which it borrows", "per year", (0, 0.3), ASSUMED)
    battery_price_eur_per_kwh: Yearly = setting(
        {2026: 350, 2035: 210, 2050: 140}, "Price of each kWh, for the DSO too", "EUR/kWh", (0, 20_000), ASSUMED
    )
    battery_fixed_price_eur: Yearly = setting(15_000, "Price of a battery of any size", "EUR", (0, 1_000_000), ASSUMED)
    pv_price_eur_per_kwp: Yearly = setting(
        {2026: 700, 2035: 560, 2050: 450}, "Price of each kWp", "EUR/kWp", (0, 20_000), ASSUMED
    )
    pv_fixed_price_eur: Yearly = setting(3000, "Price of a PV job of any size", "EUR", (0, 1_000_000), ASSUMED)
    roof_m2_per_flat: float = setting(8.0, "Shared roof for each flat without its own", "m2", (0, 100), ASSUMED)
    other_roof_m2: float = setting(300.0, "Schools, sheds and the like", "m2", (0, 100_000), ASSUMED)


class MicrogridSettings(Section):
    """A neighbourhood that takes over its own cables. Dutch law does not allow that for homes [R]."""

    pooling: bool = setting(False, "A neighbourhood may pool behind one connection")
    islanding: bool = setting(False, "A neighbourhood may leave the grid together")
    vote_share: float = setting(0.05, "Chance that a neighbourhood holds a vote", "per year", (0, 1), ASSUMED)
    majority_share: float = setting(0.7, "Votes needed for a change", "share", (0.5, 1), ASSUMED)
    effort_eur: float = setting(60.0, "Mean gain that wins a household's vote", "EUR/year", (0, 5000), ASSUMED)
    kw_per_connection: float = setting(
        4.0,
        "A pool pays one fixed network fee for each such part of its peak",
        "kW",
        (0.1, 100),
        "the capacity at which a Dutch home is billed [R]",
    )
    keeps_rebate: bool = setting(True, "Homes in a pool keep their tax rebate", source=ASSUMED)
    running_eur: Yearly = setting(120, "Upkeep, metering and management per home", "EUR/year", (0, 5000), ASSUMED)
    change_eur: Yearly = setting(60_000, "Switchgear and legal work for each change", "EUR", (0, 10_000_000), ASSUMED)
    backup_price_eur_per_kw: Yearly = setting(600, "An island's gas generator", "EUR/kW", (0, 20_000), ASSUMED)
    backup_fixed_price_eur: Yearly = setting(30_000, "Price of a generator of any size", "EUR", (0, 1_000_000), ASSUMED)
    backup_efficiency: float = setting(0.33, "Its power out per gas in", "share", (0.05, 0.7), ASSUMED)
    peak_factor: float = setting(
        1.25,
        "Its rated power over the highest hourly mean",
        "factor",
        (1, 5),
        "Liander's Zonnedael homes together: quarter-hour peak over hourly peak",
    )

    @property
    def allowed(self) -> bool:
        """Whether a neighbourhood may become a microgrid of either kind."""
        return self.pooling or self.islanding
