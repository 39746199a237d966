"""Write scenarios/waleson-2017.toml: the parameters of `study waleson`, as settings of the agent model.

Run it from the project's root: python -m tools.write_waleson
"""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from abm.economics.cash_flows import price_path
from abm.scenario.writing import toml_value
from abm.studies.waleson.bottom_up import YEARS, demand_factors, kit_prices_eur
from abm.studies.waleson.settings import FIRST_YEAR, LAST_YEAR, Settings
from abm.studies.waleson.top_down import tariff_of
from tools.histories import nl, real

PATH = Path(__file__).resolve().parents[1] / "scenarios" / "waleson-2017.toml"
TO_REAL = float(real.real_factors(nl.YEARS, nl.INFLATION)[nl.YEARS.index(FIRST_YEAR)])


def _table(values: ArrayLike, factor: float = TO_REAL) -> str:
    """Write a number, or one for each year from the first."""
    rounded = [real.rounded(factor * value, 5) for value in np.atleast_1d(values)]
    return toml_value(dict(enumerate(rounded, FIRST_YEAR)) if len(rounded) > 1 else rounded[0])


def waleson_toml() -> str:
    """Return the scenario file."""
    thesis = Settings()
    pv, battery, chp, prices, trends = thesis.pv, thesis.battery, thesis.chp, thesis.prices, thesis.base
    elapsed = np.arange(len(YEARS) + thesis.horizon_years)
    pv_eur, battery_eur = kit_prices_eur(thesis, trends, elapsed)
    tariffs = [tariff_of(year, 0.0, prices, trends) for year in YEARS.tolist()]
    fee_eur = price_path(prices.grid_fee_eur, prices.grid_income_change_share, YEARS - FIRST_YEAR)
    efficiency, chp_efficiency = battery.round_trip_share**0.5, chp.efficiency.at(LAST_YEAR)
    return f"""\
# Written by tools/write_waleson.py. The thesis's euros of 2017 are multiplied by {TO_REAL:.4f}.
description = "The agent model under the rules and the base scenario of Waleson (2017): homes only stay or leave."
start_year = {FIRST_YEAR}
end_year = {LAST_YEAR}

[loads]
averaged = true
demand_index = {_table(demand_factors(thesis.demand), 1)}

[stock]
as_published = true
demand_spread = 0
income_spread = 0
roof_spread = 0
house_roof_share = 1
flat_roof_share = 1

[start]
pv_share = 0
battery_share = 0

[behaviour]
rule = "parity"
margin_share = {thesis.leaving.owner_margin_share}
reconsider_share = {thesis.leaving.owner_rate_share}
neighbour_pull = 0
national_pull = 0
discount_rate = {thesis.discount_rate}
horizon_years = {thesis.horizon_years}

[landlords]
margin_share = {thesis.leaving.renter_margin_share}
may_leave_grid = true

[pv]
averaged_sun = true
price_eur_per_kwp = {_table(pv_eur)}
fixed_price_eur = 0
upkeep_share = {pv.upkeep_share}
life_years = {pv.life_years}
ageing_share = 0
kwp_per_m2 = {pv.kwp_per_m2}

# The thesis loses all on the way in. Here the loss is the same each way, so the usable part is that much larger.
[battery]
price_eur_per_kwh = {_table(battery_eur)}
fixed_price_eur = 0
upkeep_share = {battery.upkeep_share}
life_years = {battery.life_years}
fade_share = 0
efficiency = {efficiency:.5f}
usable_share = {battery.usable_share / efficiency:.5f}
kw_per_kwh = 5

# At the efficiency that the CHP reaches in 2022, long before anyone leaves. The thesis prices it per kW of gas.
[backup]
price_eur_per_kw = {_table(chp.price_eur_per_kw / chp_efficiency)}
fixed_price_eur = 0
upkeep_share = {chp.upkeep_share}
life_years = {chp.life_years}
electric_efficiency = {chp_efficiency}
peak_factor = 1

[gas]
price_eur_per_m3 = {_table(price_path(chp.gas_eur_per_m3, trends.gas_share, elapsed))}

[supply]
known_years = {len(YEARS)}
known_price_eur_per_kwh = {_table([tariff.supply.price_eur_per_kwh for tariff in tariffs])}
fixed_eur = {_table(prices.supply_fixed_eur)}
dynamic_contracts = false
switch_share = 0

[network]
cost_eur_per_household = {_table(fee_eur)}
avoidable_cost_share = 0
correction_share = 0
disconnection_fee_eur = 0

[grid]
modelled_growth_share = 0
build_limit_share = 0

[tax]
energy_eur_per_kwh = {_table([tariff.taxes.energy_eur_per_kwh for tariff in tariffs])}
rebate_eur = {_table(prices.rebate_eur)}

[indicators]
grid_co2_kg_per_kwh = {_table(price_path(thesis.grid_co2_kg_per_kwh, trends.grid_co2_share, YEARS - FIRST_YEAR), 1)}
"""


if __name__ == "__main__":
    PATH.write_text(waleson_toml(), encoding="utf-8")
