"""Settings for who lives where, what they start with and how they decide."""

from typing import Literal

from abm.scenario.fields import ASSUMED, FILE, Section, Yearly, setting
from abm.scenario.files import LoadFiles

SIGMA = "sigma of the log"
FITTED = "fitted to Dutch PV alone; the baselines have the fit of the backcast"


class LoadSettings(LoadFiles):
    """Each home's hourly demand is a shape from a library, scaled to its yearly demand."""

    shapes: int = setting(256, "Number of generated shapes", "", (1, 2048), ASSUMED)
    averaged: bool = setting(False, "Every home has the mean shape, like a standard profile", source="Waleson (2017)")
    demand_index: Yearly = setting(1.0, "Factor on every home's demand", "factor", (0.1, 10), ASSUMED)
    price_elasticity: float = setting(
        0.0,
        "Change in a home's own demand for each percent that its kWh is dearer than the usual price",
        "percent",
        (-1, 0),
        "-0.1 to -0.3 in the short run [R]",
    )
    usual_eur_per_kwh: float = setting(
        0.26, "That usual price, with tax and VAT", "EUR/kWh", (0.01, 5), "the Dutch price of 2026"
    )


class StockSettings(Section):
    """Which homes there are, and how they spread around the mean of their type."""

    file: str = setting("", "A table of your own area's homes, or of its types. Empty: the country's stock", FILE)
    grid_file: str = setting(
        "", "That area's network, as GraphML or as JSON of pandapower or power-grid-model. Empty: a generated one", FILE
    )
    open_lines: str = setting("", "Lines of that network to take as open, by name and with commas between them")
    boundaries_file: str = setting("", "The outlines of that area's places or districts, as GeoJSON, for maps", FILE)
    price_taker: bool = setting(False, "That area pays the prices of a run of the country, and does not move them")
    country_households: int = setting(2000, "Households in that run of the country", "", (1, 1_000_000), ASSUMED)
    survey_from: int | None = setting(
        None,
        "Take one transformer of each place in turn, from this one on, and no sample by size. `rank` sets it",
        "",
        (0, 1_000_000),
    )
    as_published: bool = setting(False, "Take the country's household types as published, not fitted to today's totals")
    demand_spread: float = setting(0.38, "Spread of demand within a type", SIGMA, (0, 1), ASSUMED)
    income_spread: float = setting(
        0.5, "Spread of income within a type", SIGMA, (0, 1), "assumption, from the 2023 deciles [R]"
    )
    roof_spread: float = setting(0.25, "Spread of usable roof area within a type", SIGMA, (0, 1), ASSUMED)
    house_roof_share: float = setting(0.9, "Houses whose roof can take PV", "share", (0, 1), ASSUMED)
    flat_roof_share: float = setting(0.15, "Flats with the use of a roof", "share", (0, 1), ASSUMED)
    homes_per_neighbourhood: int = setting(
        175, "Mean homes per transformer; sizes vary by a seventh", "homes", (10, 1000), "Liander: 150-200"
    )
    neighbours: int = setting(6, "Homes that each household keeps an eye on", "homes", (2, 20), ASSUMED)

    @property
    def is_own_area(self) -> bool:
        """Whether a user's files give the homes."""
        return bool(self.file or self.grid_file)


class StartSettings(Section):
    """What households own on the eve of the start year. The defaults are those of the end of 2025."""

    pv_share: float = setting(0.3676, "Homes with PV", "share", (0, 1), "CBS: 3,042,000 of 8,274,000 homes")
    pv_mean_kwp: float = setting(3.974, "Mean size of a PV system", "kWp", (0.5, 20), "CBS: 12,090 MWp")
    battery_share: float = setting(
        0.018, "Homes with a battery", "share", (0, 1), "assumption: twice CBS's 76,000 of the end of 2024"
    )
    battery_kwh: float = setting(5.3, "Size of those batteries", "kWh", (1, 50), "CBS: 400 MWh in 2024")
    battery_age_years: int = setting(2, "Their mean age in the start year", "years", (1, 20), ASSUMED)
    keenness_correlation: float = setting(
        0.95,
        "How closely the homes with PV are those that it suits best; the rest is luck",
        "correlation",
        (0, 1),
        ASSUMED,
    )
    new_pv_share: float = setting(
        0.0, "Homes that got PV in the year before, up to pv_share, for behaviour.sales_pull", "share", (0, 1)
    )
    new_battery_share: float = setting(0.0, "The same for batteries", "share", (0, 1))

    @property
    def kit(self) -> dict[str, float]:
        """What households own, without the settings for who they are and for last year's sales."""
        return self.model_dump(exclude={"keenness_correlation", "new_pv_share", "new_battery_share"})


class BehaviourSettings(Section):
    """How owners come to a decision."""

    rule: Literal["payback", "parity"] = setting(
        "payback",
        "payback: weigh every kind of kit. parity: only stay or leave, on cost alone",
        source="parity: Waleson (2017)",
    )
    margin_share: float = setting(
        0.1, "Under parity, what leaving must save", "share of the bill", (0, 1), "Waleson (2017)"
    )
    reconsider_share: float = setting(0.01288, "Chance that a home reconsiders unprompted", "per year", (0, 1), FITTED)
    neighbour_pull: float = setting(
        0.3788, "Extra chance to reconsider when all neighbours are a step ahead", "per year", (0, 1), FITTED
    )
    national_pull: float = setting(
        1.086, "The same when the whole country is a step ahead; it moves landlords too", "per year", (0, 5), FITTED
    )
    sales_pull: float = setting(
        0.0, "Homes that installers reach for each home that they served last year", "homes", (0, 100)
    )
    rush: float = setting(
        0.0,
        "Rise in the chance to look at PV, for each percent of its earnings that a year's wait is known to lose",
        "percent",
        (0, 50),
    )
    rush_cut_share: float = setting(1.0, "A greater loss than this brings no greater rush", "share", (0, 1), ASSUMED)
    alarm: float = setting(
        0.0,
        "How much cheaper kit feels, for each percent that a published supply price lies above its usual level",
        "percent",
        (0, 10),
    )
    balcony_weight: float = setting(
        1.0,
        "How far a home without a roof counts: its PV as an example, and itself as a buyer",
        "share",
        (0, 1),
        ASSUMED,
    )
    enthusiast_share: float = setting(
        0.0, "Households that want a battery for their PV even if it does not pay", "share", (0, 1)
    )
    enthusiast_discount: float = setting(
        0.9, "Part of a first battery's cost that they do not ask to earn back", "share", (0, 1), ASSUMED
    )
    neighbour_discount: float = setting(
        0.15,
        "Mean felt discount on a step that all neighbours took",
        "share of the price",
        (0, 0.5),
        "Muaafa et al. (2017)",
    )
    patience: float = setting(
        1.612, "Factor on the paybacks that owners accept in US surveys (dGen)", "factor", (0.1, 10), FITTED
    )
    discount_rate: float = setting(0.04, "Mean real discount rate", "per year", (0, 0.3), ASSUMED)
    budget_income_share: float = setting(
        0.1232, "Mean amount an owner can invest at once", "years of income", (0, 10), FITTED
    )
    independence_eur: float = setting(
        60.0, "Mean worth of drawing nothing from the grid", "EUR/year", (0, 5000), ASSUMED
    )
    outage_hours: float = setting(
        12.0, "Mean time a home off the grid accepts to be short of power", "hours/year", (0, 500), ASSUMED
    )
    horizon_years: int = setting(20, "Years over which an option is valued", "years", (1, 40), ASSUMED)
    foresight_years: int = setting(5, "How long ahead a change in rules or taxes is known", "years", (0, 40), ASSUMED)
    foresees_tables: bool = setting(
        True, "Tables of years are known that long ahead too. If not, only announced policies are", source=ASSUMED
    )
    shock_years: int | None = setting(
        None,
        "Years in which a published supply price is expected to return to the median of the last five. "
        "Unset: it is expected to stay",
        "years",
        (1, 20),
    )
    trend_years: int = setting(
        5, "How long the network tariff's recent trend is expected to last", "years", (0, 20), ASSUMED
    )


class LandlordSettings(Section):
    """Landlords decide on the roofs of rented homes."""

    rent_share: float = setting(
        0.7, "Most of the tenant's saving that may be added to the rent", "share", (0, 1), ASSUMED
    )
    social_discount_rate: float = setting(
        0.02, "Real discount rate of housing associations", "per year", (0, 0.3), ASSUMED
    )
    private_discount_rate: float = setting(
        0.06, "Real discount rate of private landlords", "per year", (0, 0.3), ASSUMED
    )
    social_payback_years: float = setting(
        12.0, "Mean of the longest payback a housing association accepts", "years", (0, 40), ASSUMED
    )
    private_payback_years: float = setting(
        6.0, "Mean of the longest payback a private landlord accepts", "years", (0, 40), ASSUMED
    )
    margin_share: float = setting(
        0.5, "Under parity, what leaving must save a rented home", "share of the bill", (0, 1), "Waleson (2017)"
    )
    may_leave_grid: bool = setting(False, "Whether a rented home may be taken off the grid", source=ASSUMED)
