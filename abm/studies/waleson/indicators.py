"""Affordability, reliability and emissions. A leaver keeps the system, and the LCOE, of the year in which it left."""

import numpy as np
import pandas as pd

from abm.arrays import Floats, ratio
from abm.economics.cash_flows import price_path
from abm.energy.backup import GAS_CO2_KG_PER_M3, GAS_KWH_PER_M3
from abm.studies.waleson.bottom_up import YEARS, OffGrid
from abm.studies.waleson.settings import FIRST_YEAR, Settings, Trends
from abm.studies.waleson.top_down import TENURES, Spiral


def yearly_indicators(
    types: pd.DataFrame, systems: OffGrid, near_peak_hours: Floats, spiral: Spiral, settings: Settings, trends: Trends
) -> pd.DataFrame:
    """Return one row a year. Means over off-grid households are empty until there are any."""
    demand_kwh, connected = systems.demand_kwh, spiral.connected
    income_eur = types[[f"{tenure}_income_eur" for tenure in TENURES]].to_numpy(float).T[..., None]
    grid_kg_per_kwh = price_path(settings.grid_co2_kg_per_kwh, trends.grid_co2_share, YEARS - FIRST_YEAR)

    def total(values: Floats) -> Floats:
        return values.sum(axis=(0, 1))

    def of_leavers(by_purchase_year: Floats | float) -> Floats:
        return (spiral.leavers * by_purchase_year).cumsum(axis=-1)

    def burnt_mt(gas_m3: Floats) -> Floats:
        return total(of_leavers(gas_m3 / demand_kwh) * demand_kwh) * GAS_CO2_KG_PER_M3 / 1e9

    on_grid, off_grid = total(connected), total(of_leavers(1.0))
    grid_mt, spared_mt = (total(homes * demand_kwh) * grid_kg_per_kwh / 1e9 for homes in (connected, of_leavers(1.0)))
    # The thesis's program takes the CHP's electricity for the gas that it burns.
    chp_mt, program_mt = burnt_mt(systems.gas_m3), burnt_mt(systems.chp_kwh / GAS_KWH_PER_M3)
    bills_eur, own_eur = connected * spiral.price_eur_per_kwh, of_leavers(systems.lcoe_eur_per_kwh)
    columns = {
        "connected_households": on_grid,
        "offgrid_households": off_grid,
        "grid_fee_eur": spiral.grid_fee_eur,
        "mean_price_eur_per_kwh": total(bills_eur) / on_grid,
        "mean_lcoe_eur_per_kwh": systems.lcoe_eur_per_kwh.mean(axis=0),
        "connected_cost_share": total(bills_eur * demand_kwh / income_eur) / on_grid,
        "offgrid_cost_share": ratio(total(own_eur * demand_kwh / income_eur), off_grid, np.nan),
        "near_peak_hours": ratio(total(of_leavers(near_peak_hours)), off_grid, np.nan),
        "grid_co2_mt": grid_mt,
        "offgrid_co2_mt": chp_mt,
        "avoided_co2_mt": spared_mt - chp_mt,
        "avoided_co2_as_programmed_mt": spared_mt - program_mt,
        # The printed equation forgets that those who stay still emit.
        "avoided_co2_as_printed_mt": grid_mt + spared_mt - program_mt,
    }
    return pd.DataFrame(columns, index=pd.Index(YEARS, name="year"))
