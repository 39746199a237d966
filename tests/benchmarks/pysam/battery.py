"""Battery flows beside Battwatts, which is told to follow the net load as our plain rule does."""

from functools import cache

import numpy as np
import pandas as pd
from PySAM import Battwatts

from abm.energy.dispatch import Systems, simulate_options
from tests.benchmarks.pysam.homes import DEMAND_KWH, PV_KWP, SITES, load_and_pv_kwh, profiles

SIZES_KWH, KW_PER_KWH = (2.5, 5, 10, 15), 0.5
# Battwatts fixes these: a state of charge of 15-95 % that starts at 50 %, and a converter of 96 % each way.
USABLE_SHARE, START_SHARE, EFFICIENCY = 0.8, (50 - 15) / 80, 0.96
NOMINAL_CELL_V = 3.6  # at which it counts the installed kWh


def battwatts(load_kwh, pv_kwh, size_kwh):
    model, pv_w = Battwatts.new(), (1000 * pv_kwh).tolist()
    battery = {"enable": 1, "kwh": size_kwh, "kw": KW_PER_KWH * size_kwh, "chemistry": 1, "dispatch": 2}
    model.Battery.assign({f"batt_simple_{key}": value for key, value in (battery | {"meter_position": 0}).items()})
    model.Battery.assign({"ac": pv_w, "dc": pv_w, "load": load_kwh.tolist(), "inverter_efficiency": 96})
    model.Battery.batt_custom_dispatch = (load_kwh - pv_kwh).tolist()
    model.Lifetime.assign({"analysis_period": 1, "system_use_lifetime_output": 0})
    model.execute()
    out = model.Outputs
    power_kw = np.array(out.batt_power)
    return {
        "installed_kwh": out.batt_bank_installed_capacity,  # it rounds to whole strings of cells
        "import_kwh": np.maximum(load_kwh - pv_kwh - power_kw, 0).sum(),
        "discharge_kwh": power_kw.clip(0).sum(),
        "round_trip": power_kw.clip(0).sum() / (-power_kw).clip(0).sum(),
        "capacity_share": np.mean(out.batt_capacity_percent) / 100,
        "cell_v": np.average(out.batt_voltage_cell, weights=power_kw.clip(0)),
    }


@cache
def theirs():
    """Return a row for each home and size."""
    homes = enumerate(zip(*load_and_pv_kwh(), strict=True))
    rows = [{"home": n, "size_kwh": size} | battwatts(*home, size) for n, home in homes for size in SIZES_KWH]
    return pd.DataFrame(rows)


def compared(their_losses=False, their_voltage=False):
    """Return both sides' flows. The switches hand our battery what Battwatts' cells turned out to do."""
    rows = []
    for case in theirs().itertuples():
        usable_kwh = USABLE_SHARE * case.installed_kwh * (case.capacity_share if their_losses else 1)
        efficiency = case.round_trip**0.5 if their_losses else EFFICIENCY
        if their_voltage:  # the voltage under load already holds the cells' loss on the way out
            usable_kwh *= case.cell_v / NOMINAL_CELL_V * EFFICIENCY / efficiency
        system = Systems(PV_KWP[case.home], usable_kwh, KW_PER_KWH * case.size_kwh, start_share=START_SHARE)
        flows = simulate_options(profiles(), SITES.take([case.home]), system, efficiency)
        ours, other = (100 - 100 * kwh / DEMAND_KWH[case.home] for kwh in (flows.deficit_kwh.item(), case.import_kwh))
        discharge_percent = 100 * (flows.discharge_kwh.item() / case.discharge_kwh - 1)
        rows.append((case.size_kwh, ours, other, ours - other, discharge_percent))
    return pd.DataFrame(rows, columns=["size_kwh", "ours_percent", "theirs_percent", "gap_points", "discharge_percent"])
