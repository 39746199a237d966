"""A meter sees only the exchange with the grid. This splits that into demand and PV, so that the two add up to it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import label
from scipy.optimize import brentq

from abm.arrays import Floats, Ints
from abm.errors import InputError, warn
from abm.inputs.reading.meter import read_meter
from abm.inputs.reading.model_year import on_model_year, year_window
from abm.scenario.files import MeterOptions

# Assumptions. Less export than this in a year is a meter's noise.
_TRACE_KWH = 20.0
_LEAST_IMPORT_KWH = 50.0
_BRIGHTEST_HOURS = 200
_MOST_EXPORTED_SHARE = 0.95
_MOST_KW_PER_KWP = 1.1
_MOST_DARK_EXPORT_SHARE = 0.05
_DAYS_ALIKE = 14
_USUAL_CONNECTION_KW = 3 * 25 * 0.230
_SILENT_DAY_KWH, _SILENT_DAYS = 0.05, 10


class Measured(NamedTuple):
    """A meter's year, on the hours of the model's year."""

    path: Path
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    hours: pd.DataFrame  # import_kwh, export_kwh and perhaps production_kwh

    @property
    def exports(self) -> bool:
        """Whether the home feeds power back."""
        return bool(self.hours.export_kwh.sum() > _TRACE_KWH)

    @property
    def logs_pv(self) -> bool:
        """Whether the file also holds the output of PV."""
        return "production_kwh" in self.hours and bool(self.hours.production_kwh.sum() > _TRACE_KWH)


class Behind(NamedTuple):
    """What lies behind the meter. Each hour's demand less its PV is its import less its export."""

    pv_kwp: float
    demand_kwh: Floats
    pv_kwh_per_kwp: Floats


def read_measured(path: Path, options: MeterOptions | None, timezone: str) -> Measured:
    """Read the last whole year of a meter's export."""
    series = read_meter(path, options, timezone, one_year=True).warn()
    hours = on_model_year(series).filter(["import_kwh", "export_kwh", "production_kwh"])
    if hours.import_kwh.sum() < _LEAST_IMPORT_KWH:
        raise InputError(
            f"{path}: draws only {hours.import_kwh.sum():.3g} kWh in a year, which is no home. Check --unit and "
            "--column."
        )
    if (large_hours := int((hours.import_kwh > _USUAL_CONNECTION_KW).sum())) > 0:
        warn(
            f"{path}: draws over {_USUAL_CONNECTION_KW:.0f} kW in {large_hours:,} hour(s), and up to "
            f"{hours.import_kwh.max():.0f} kW. That takes more than a usual connection of 3 x 25 A, so the real "
            "network fee may be much higher than the one in the bills."
        )
    first, end = (edge.tz_convert(series.zone) for edge in year_window(series))
    return Measured(path, first, end - pd.Timedelta(seconds=1), hours)


def sunny_days_matched(hours: pd.DataFrame, sun_kwh_per_kwp: Floats) -> pd.DataFrame:
    """Reorder the days within each fortnight, so that those of most export fall on the sunniest of another year.

    Prices follow that other year's sun. Without this, the home would export at the prices of cloudy days.
    """
    exported, drawn, sun = (
        np.reshape(values, (-1, 24)).sum(axis=1)
        for values in (hours.export_kwh.to_numpy(), hours.import_kwh.to_numpy(), sun_kwh_per_kwp)
    )
    fortnight = np.arange(len(sun)) // _DAYS_ALIKE
    day: Ints = np.empty(len(sun), int)
    day[np.lexsort((sun, fortnight))] = np.lexsort((-drawn, exported, fortnight))
    return hours.iloc[(24 * day[:, None] + np.arange(24)).ravel()].set_axis(hours.index)


def pv_size_kwp(measured: Measured, sun_kwh_per_kwp: Floats, given_kwp: float | None) -> float:
    """Return the size of the home's PV. `sun_kwh_per_kwp` is what its roof would yield in each hour."""
    _check_against_the_sun(measured, sun_kwh_per_kwp, given_kwp)
    if given_kwp or not (measured.exports or measured.logs_pv):
        return given_kwp or 0.0
    hours = measured.hours
    # In the hours of most export, PV is at its best and the home uses about what it does at night.
    seen_kwh = hours.production_kwh if measured.logs_pv else hours.export_kwh
    unseen_kw = 0.0 if measured.logs_pv else hours.import_kwh[sun_kwh_per_kwp == 0].median()
    running = ~_silent_spells(hours).astype(bool) | (not measured.exports)
    kwp = (_brightest_kw(seen_kwh.to_numpy()) + unseen_kw) / _brightest_kw(running * sun_kwh_per_kwp)
    least_kwp = seen_kwh.sum() / (running * sun_kwh_per_kwp).sum()
    return max(round(float(max(kwp, least_kwp)), 1), 0.1)


def with_pv_running(measured: Measured, sun_kwh: Floats) -> Measured:
    """Return the year as it would have been had the PV never been off. `sun_kwh` is what it can make in each hour.

    New panels would otherwise be credited with the work of those that were broken, or not yet there.
    """
    hours = measured.hours.copy()
    spell = _silent_spells(hours) * measured.exports
    # A dull winter exports nothing either, but then the home draws more by day than its PV could make.
    was_off = np.bincount(spell, sun_kwh) > np.bincount(spell, hours.import_kwh * (sun_kwh > 0))
    off = was_off[spell] & (spell > 0)
    if off.any():
        first, last = hours.index[off][[0, -1]]
        warn(
            f"{measured.path}: nothing is fed back on {off.sum() // 24} days between {first:%d %B} and {last:%d %B}, "
            f"when the PV should have made about {sun_kwh[off].sum():,.0f} kWh. It seems to have been off. The bills "
            "are for the year as measured; the offers take the PV as running all year."
        )
        net_kwh = (hours.import_kwh - hours.export_kwh - sun_kwh)[off]
        hours.loc[off, "import_kwh"], hours.loc[off, "export_kwh"] = net_kwh.clip(lower=0), (-net_kwh).clip(lower=0)
        if measured.logs_pv:
            hours.loc[off, "production_kwh"] += sun_kwh[off]
    return measured._replace(hours=hours)


def behind_meter(measured: Measured, sun_kwh_per_kwp: Floats, pv_kwp: float) -> Behind:
    """Estimate the hours of PV and demand."""
    hours, yearly_kwh_per_kwp = measured.hours, sun_kwh_per_kwp.sum()
    export_kwh, net_kwh = hours.export_kwh.to_numpy(), (hours.import_kwh - hours.export_kwh).to_numpy()
    if not pv_kwp:
        return Behind(0.0, np.maximum(net_kwh, 0), sun_kwh_per_kwp)
    if measured.logs_pv:
        pv_kwh = np.maximum(hours.production_kwh.to_numpy(), export_kwh)
    else:
        # No hour made less than it exported. The rest of the year's yield follows the sun.
        def output_kwh(kwp: float) -> Floats:
            return np.maximum(export_kwh, kwp * sun_kwh_per_kwp)

        total_kwh = max(pv_kwp * yearly_kwh_per_kwp, export_kwh.sum() / _MOST_EXPORTED_SHARE)
        pv_kwh = output_kwh(
            brentq(lambda kwp: output_kwh(kwp).sum() - total_kwh, 0, 2 * total_kwh / yearly_kwh_per_kwp)
        )
    return Behind(pv_kwp, net_kwh + pv_kwh, pv_kwh / pv_kwp)


def _brightest_kw(hourly_kwh: Floats) -> float:
    return float(np.sort(hourly_kwh)[-_BRIGHTEST_HOURS:].mean())


def _silent_spells(hours: pd.DataFrame) -> Ints:
    """Number the long spells of days without export, for each hour. Other hours get zero."""
    spell, _ = label(hours.export_kwh.to_numpy().reshape(-1, 24).sum(axis=1) < _SILENT_DAY_KWH)
    return np.repeat(spell * (np.bincount(spell)[spell] >= _SILENT_DAYS), 24)


def _check_against_the_sun(measured: Measured, sun_kwh_per_kwp: Floats, pv_kwp: float | None) -> None:
    path, export_kwh = measured.path, measured.hours.export_kwh.to_numpy()
    brightest_kw = _brightest_kw(export_kwh)
    has_pv = measured.exports or measured.logs_pv
    if has_pv and pv_kwp is not None and (not pv_kwp or brightest_kw > _MOST_KW_PER_KWP * pv_kwp):
        raise InputError(
            f"--pv-kwp {pv_kwp:g} is too small for {path}, which shows PV and often exports {brightest_kw:.1f} kW. "
            "Correct it, or leave it out."
        )
    if pv_kwp and not has_pv:
        warn(f"{path}: shows no export, so all that the {pv_kwp:g} kWp make is taken as used at home.")
    dark_kwh = export_kwh[sun_kwh_per_kwp == 0].sum()
    if measured.exports and dark_kwh > _MOST_DARK_EXPORT_SHARE * export_kwh.sum():
        warn(
            f"{path}: {dark_kwh / export_kwh.sum():.0%} of the export falls in the dark. If the home has a battery or "
            "a generator, only the bills hold. Otherwise check --timezone and --column."
        )
