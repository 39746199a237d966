"""The parameters of Sabadini and Madlener (2021)."""

from typing import Literal

from pydantic import model_validator

from abm.scenario.fields import Section, setting
from abm.studies.settings import StudySettings

_PRICE = ("EUR/kWh", (0, 5))


class Search(Section):
    """The homes and the whole-number sizes that are tried."""

    homes_per_household: int = setting(5, "Loads tried for each household. The middle one is kept", "", (1, 15))
    largest_kwp: int = setting(150, "The largest PV system", "kWp", (1, 300))
    largest_kwh: int = setting(100, "The largest battery", "kWh", (1, 300))
    roof_kwp: int = setting(20, "What a roof holds. It limits only the results that say so", "kWp", (1, 300))


class Pv(Section):
    """Panels that face south."""

    tilt_deg: float = setting(30.0, "Tilt", "degrees", (0, 90))
    yield_kwh_per_kwp: float = setting(
        1022.3, "The weather's output is scaled to this, the paper's. 0: not scaled", "kWh/kWp", (0, 2500)
    )
    price_eur_per_kwp: float = setting(800.0, "Panels", "EUR/kWp", (0, 10_000))
    inverter_eur_per_kwp: float = setting(170.0, "Inverter", "EUR/kWp", (0, 10_000))
    ageing_share: float = setting(0.0005, "Loss of output. It comes off the sales", "share/year", (0, 0.03))


class Battery(Section):
    """A battery without a power limit."""

    price_eur_per_kwh: float = setting(800.0, "Price", "EUR/kWh", (0, 5000))
    round_trip_share: float = setting(0.95, "Efficiency, taken as that of the round trip", "share", (0.1, 1))
    usable_share: float = setting(0.7, "Usable part of the capacity: from 15 to 85 %", "share", (0.1, 1))
    start_kwh: float = setting(10.0, "Usable charge at the start of the year, if it fits", "kWh", (0, 150))
    life_years: int = setting(10, "Time between replacements", "years", (1, 100))
    replacement_share: float = setting(0.6, "Price of a replacement over the first price", "share", (0, 2))


class Prices(Section):
    """What a kWh is worth."""

    retail_eur_per_kwh: float = setting(0.2923, "Retail price", *_PRICE)
    own_use_eur_per_kwh: float = setting(0.2623, "Value of own use, after 40 % of the EEG surcharge", *_PRICE)
    feed_in_eur_per_kwh: float = setting(0.0891, "Feed-in tariff", *_PRICE)
    later_eur_per_kwh: float = setting(0.03, "Pay for the surplus once that tariff has ended (assumption)", *_PRICE)


class Accounting(Section):
    """The paper's accounting."""

    sold_share: float = setting(0.5, "Part of the surplus that is sold. The paper's tables imply half", "share", (0, 1))
    subtract_lcoe: bool = setting(True, "The LCOE comes off the saving, though the NPV holds the investment too")
    upkeep_share: float = setting(0.001, "Upkeep, as in its section 4.2.3", "share/year", (0, 0.2))
    tariff_years: int = setting(30, "Length of the feed-in tariff", "years", (0, 60))


class Corrected(Accounting):
    """The same, corrected."""

    sold_share: float = setting(1.0, "Part of the surplus that is sold", "share", (0, 1))
    subtract_lcoe: bool = setting(False, "The system is counted twice")
    upkeep_share: float = setting(0.025, "Upkeep, as in the paper's Table 1", "share/year", (0, 0.2))
    tariff_years: int = setting(20, "Length of the feed-in tariff, by law", "years", (0, 60))


class Market(Section):
    """The hourly market under one transformer. The parts of the retail price are recalled figures [R] for 2017."""

    homes: int = setting(70, "Homes in it, sellers included", "", (10, 500))
    demand_kwh: float = setting(3000.0, "Demand of each neighbour without PV (assumption)", "kWh/year", (100, 50_000))
    pricing: Literal["mid_market", "supply_demand_ratio"] = setting("mid_market", "How the gain of a trade is split")
    vat_share: float = setting(0.19, "VAT in the retail price", "share", (0, 1))
    network_eur_per_kwh: float = setting(0.075, "Network charge in the retail price, without VAT", *_PRICE)
    levies_eur_per_kwh: float = setting(0.114, "Taxes and levies in it, without VAT", *_PRICE)


class Settings(StudySettings):
    """Sabadini and Madlener (2021)."""

    discount_rate: float = setting(0.035, "Discount rate", "per year", (0, 0.3))
    horizon_years: int = setting(30, "Years in an NPV", "years", (1, 60))
    installation_share: float = setting(0.08, "Installation, on top of the system", "share", (0, 1))
    search: Search = Search()
    pv: Pv = Pv()
    battery: Battery = Battery()
    prices: Prices = Prices()
    published: Accounting = Accounting()
    corrected: Corrected = Corrected()
    market: Market = Market()

    @property
    def supply_eur_per_kwh(self) -> float:
        """The supplier's part of the retail price, without VAT."""
        market = self.market
        net_eur_per_kwh = self.prices.retail_eur_per_kwh / (1 + market.vat_share)
        return net_eur_per_kwh - market.network_eur_per_kwh - market.levies_eur_per_kwh

    @model_validator(mode="after")
    def _retail_price_holds_its_parts(self) -> "Settings":
        if self.supply_eur_per_kwh < 0:
            raise ValueError(
                "prices.retail_eur_per_kwh is less than market.network_eur_per_kwh and market.levies_eur_per_kwh "
                "with VAT. Lower those too"
            )
        return self
