"""The small microgrid under other readings of the source, and on other homes' years. One repeat each."""

from typing import Any

import numpy as np
import pandas as pd

from abm.studies.van_der_werff.factorial import cases_of, effects_percent, run_cases
from abm.studies.van_der_werff.inputs import STEP_HOURS, Inputs
from abm.studies.van_der_werff.microgrid import heated_at_c, heating_kw
from abm.studies.van_der_werff.settings import Corrected, Settings, community_battery

AS_RUN, CORRECTED, WITH_GAPS = "As run", "Every correction", "With the source's gaps in the record"
INDIVIDUAL, EQUAL_KIT = "Each home its own year", "Community battery as large as the homes'"
PV_PEAKS = "Typical year's PV peaks kept"
EVERY_CORRECTION = {f"corrected.{name}": True for name in Corrected.model_fields} | {"record.missing_share": 0.0}
_SOURCE_MISSING_SHARE = 0.0126
_OTHER_BASES = 50


def _changes(settings: Settings, with_record: bool) -> dict[str, dict[str, Any]]:
    def community(usable_kwh: float, power_kw: float) -> dict[str, float]:
        return {"battery.community_kwh": usable_kwh, "battery.community_kw": power_kw}

    of_record = {
        "Each year's own temperature": {"corrected.own_temperature": True},
        "No break at the new year": {"corrected.new_year": True},
    }
    return {
        AS_RUN: {},
        "COP rises in mild air": {"corrected.cop_slope": True},
        "Efficiency is the round trip": {"corrected.round_trip": True},
        "No extra hour on a spell": {"corrected.last_hour": True},
        PV_PEAKS: {"corrected.pv_peaks": True},
        **(of_record if with_record else {}),
        CORRECTED: EVERY_CORRECTION,
        **({WITH_GAPS: {"record.missing_share": _SOURCE_MISSING_SHARE}} if with_record else {}),
        "Community battery sized on the real load": community(*community_battery(settings.homes.demand_kwh / 365)),
        EQUAL_KIT: community(settings.battery.home_kwh, settings.battery.home_kw),
        "Half the heat loss": {"heat.loss_kw_per_k": settings.heat.loss_kw_per_k / 2},
        INDIVIDUAL: {"homes.individual": True},
    }


def by_reading(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    """Return each case's maxima, and its heat pump's yearly use, with one change at a time."""
    cases, tables = cases_of(inputs, ["small"]), {}
    for name, values in _changes(settings, bool(inputs.record)).items():
        own = settings.changed(values | {"repeats": 1})
        heat_kwh = [
            np.mean([heating_kw(temp_c, own).sum() for temp_c in heated_at_c(inputs, case.weather, own).values()])
            * STEP_HOURS
            if case.heating == "heat_pump"
            else 0.0
            for case in cases
        ]
        tables[name] = run_cases(cases, inputs, own).maxima.assign(heat_pump_kwh=heat_kwh)
    return pd.concat(tables, names=["reading"])


def by_year(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    """Return each case's maxima with each year of the record in turn as the typical one."""
    own, cases = settings.changed({"repeats": 1}), cases_of(inputs._replace(record={}), ["small"])
    tables = {
        number: run_cases(cases, inputs._replace(typical=year), own).maxima for number, year in inputs.record.items()
    }
    return pd.concat(tables, names=["year"]).droplevel("weather")


def by_base_home(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    """Return the effects in the typical year, with each of the first homes in turn as the one that all repeat."""
    own, typical = settings.changed({"repeats": 1, "homes.individual": False}), inputs._replace(record={})
    cases = cases_of(typical, ["small"])
    tables = {
        base + 1: effects_percent(run_cases(cases, typical._replace(base=base), own).maxima)
        for base in range(min(_OTHER_BASES, len(inputs.shapes)))
    }
    return pd.concat(tables, names=["base"])
