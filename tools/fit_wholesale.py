"""Fit a country's wholesale.toml to one year of day-ahead prices and weather.

Usage: python tools/fit_wholesale.py DATA_FOLDER OUT [--zone ZONE ...]
"""

import argparse
import json
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit, lsq_linear
from scipy.special import ndtr

from abm.arrays import Floats
from abm.errors import InputError
from abm.inputs.reading.prices import PRICE, read_prices
from abm.inputs.reading.weather_year import read_weather
from abm.inputs.wholesale import PriceDrivers
from abm.scenario.files import FileOptions

SMARD_TIMEZONE = "Europe/Berlin"
# The shares of hours at which the curve has a knot: close together where it bends.
KNOT_SHARES = np.array([0.5, 1.5, 3, 5, 7, 10, 14, 20, 30, 50, 70, 85, 93, 97, 99, 99.7, 99.95]) / 100
HEADER = """\
# Written by tools/fit_wholesale.py; docs/weather-and-prices.md gives the method.
# Fitted to the day-ahead prices of {year} for {zone} (Bundesnetzagentur, SMARD.de), in euros of that year,
# and to the hourly weather in KNMI's {weather}.
# Solar capacity: {pv_source}.
"""


class Market(NamedTuple):
    """What to fit. Files are relative to the data folder, and the defaults give data/nl/wholesale.toml."""

    zone: str = "Niederlande"
    year: int = 2024
    prices: str = "prices/Gro_handelspreise_202401010000_202501010000_Stunde.csv.gz"
    weather: str = "knmi/uurgeg_260_2021-2030.zip"
    timezone: str = "Europe/Amsterdam"
    pv_gwp: float = 26.35
    pv_source: str = "the mean of 24.712 and 27.980 GWp, at the ends of 2023 and 2024 (CBS 85005NED)"


HELP = {
    "zone": "the start of a column's name in the SMARD export",
    "year": "the year to fit",
    "prices": "an hourly SMARD export",
    "weather": "a KNMI hourly file",
    "timezone": "the market's local clock",
    "pv_gwp": "its mean solar capacity in that year",
    "pv_source": "where that figure comes from",
}


def smard_eur_per_mwh(path: Path, zone: str) -> pd.Series:
    """Return one zone's prices from a SMARD export, by the start of their hour in UTC."""
    return read_prices(path, FileOptions(column=zone, timezone=SMARD_TIMEZONE)).frame[PRICE]


def fit(drivers: PriceDrivers, real_eur_per_mwh: Floats, pv_gwp: float) -> dict[str, Any]:
    """Return the coefficients whose expected price lies closest to the real one. NaN hours are left out.

    For any weights and noise, the curve is the one that gives the real distribution of prices. So least
    squares chooses the index, and does not flatten the peaks and troughs.
    """
    known = np.isfinite(real_eur_per_mwh)
    real = real_eur_per_mwh[known]
    # The few deep troughs would otherwise become the price of every sunny hour once there is more PV.
    floor = real[real < 0].mean()
    time_of_year = np.linspace(-0.5, 0.5, len(known))[known]
    # The search works in units that grow with the market, so that one start and one step suit any size.
    unit_gw = max(round(pv_gwp / 25), 1)
    step_gw = 0.1 * unit_gw

    def unpacked(guess: Floats) -> tuple[dict[str, Any], Floats, Floats]:
        noise_gw, trend, hour_share, day_share = guess[:4]
        load_gw, slots_gw = np.split(guess[4:], [len(drivers.load)])
        slots_gw = np.append(0, slots_gw)  # The curve takes up any constant.
        weights: dict[str, Any] = {
            "reference_pv_gwp": pv_gwp,
            "hour_gw": {"workday": slots_gw[:24], "weekend": slots_gw[24:]},
            "load_gw": dict(zip(drivers.load, load_gw, strict=True)),
            "sun_share": {
                "hour": hour_share,
                "day": (1 - hour_share) * day_share,
                "year": (1 - hour_share) * (1 - day_share),
            },
        }
        index_gw = (drivers.load_gw(weights) - pv_gwp * drivers.solar_gw_per_gwp(weights))[known]
        # Gas grew dearer during the year. That is no season, so it is fitted and then left behind.
        steady = np.where(real > 0, real * np.exp(-trend * time_of_year), real)
        weights["curve"] = {
            "index_gw": _noisy_quantiles(*_on_grid(index_gw, step_gw), noise_gw),
            "price_eur_per_mwh": np.maximum(np.quantile(steady, KNOT_SHARES), floor),
        }
        return weights, index_gw, steady

    def misses(guess: Floats) -> Floats:
        weights, index_gw, steady = unpacked(guess)
        grid_gw, _ = _on_grid(index_gw, step_gw)
        knots_gw, knots_eur = weights["curve"].values()
        # Straight lines would not do: a price spike that passes a corner jolts the search.
        return CubicSpline(grid_gw, _expected(grid_gw, knots_gw, knots_eur, guess[0]))(index_gw) - steady

    free = len(drivers.load) + 47
    bounds = np.array([[0.1, -2, 0, 0] + [-np.inf] * free, [10, 2, 1, 1] + [np.inf] * free])
    units = np.array([unit_gw, 1, 1, 1] + [unit_gw] * free)

    start = np.array([2, 0, 0.3, 0.5] + [0] * free)
    best = units * _settled(lambda guess: misses(units * guess), start, bounds)
    weights, index_gw, steady = unpacked(best)
    knots_gw, knots_eur = weights["curve"].values()
    rising = knots_eur >= knots_eur[knots_eur > floor][0]
    unexplained_gw = np.interp(steady, knots_eur[rising], knots_gw[rising]) - index_gw
    return weights | {"noise": _noise(unexplained_gw, best[0])}


def _settled(misses: Callable[[Floats], Floats], guess: Floats, bounds: Floats) -> Floats:
    """Return the point from which a Gauss-Newton step leads nowhere.

    The quantiles of the prices leave ripples in the sum of squares. A search that compares sums stops in one of
    them, and rounding decides which. This one only follows slopes, taken wide enough to span the ripples.
    """
    for _ in range(100):
        slopes = [(misses(guess + nudge) - misses(guess - nudge)) / 0.04 for nudge in 0.02 * np.eye(len(guess))]
        step = lsq_linear(np.transpose(slopes), -misses(guess), tuple(bounds - guess), "bvls").x
        guess = guess + step
        if np.abs(step).max() < 1e-5:
            return guess
    raise RuntimeError("the fit did not converge")


def _on_grid(index_gw: Floats, step_gw: float) -> tuple[Floats, Floats]:
    """Return points that cover the index, and their shares of the hours. Each hour is split between two."""
    below = np.floor(index_gw / step_gw).astype(int)
    part, first, points = index_gw / step_gw - below, below.min(), np.ptp(below) + 2
    hours = np.bincount(below - first, 1 - part, points) + np.bincount(below - first + 1, part, points)
    return step_gw * (first + np.arange(points)), hours / len(index_gw)


def _noisy_quantiles(grid_gw: Floats, shares: Floats, noise_gw: float) -> Floats:
    """Return the quantiles of the index plus normal noise, without drawing any."""
    tried_gw = np.linspace(grid_gw[0] - 3 * noise_gw, grid_gw[-1] + 4 * noise_gw, 40)
    knots_gw = np.interp(KNOT_SHARES, ndtr((tried_gw[:, None] - grid_gw) / noise_gw) @ shares, tried_gw)
    for _ in range(3):  # Newton's method
        past = (knots_gw[:, None] - grid_gw) / noise_gw
        knots_gw -= noise_gw * (ndtr(past) @ shares - KNOT_SHARES) / (_bell(past) @ shares)
    return knots_gw


def _expected(grid_gw: Floats, knots_gw: Floats, knots_eur: Floats, noise_gw: float) -> Floats:
    """Return the curve's mean under normal noise. The curve is a sum of ramps, one from each knot."""
    bends = np.diff(np.diff(knots_eur) / np.diff(knots_gw), prepend=0, append=0)
    past = (grid_gw[:, None] - knots_gw) / noise_gw
    return knots_eur[0] + noise_gw * (past * ndtr(past) + _bell(past)) @ bends


def _bell(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


def _noise(unexplained_gw: Floats, sd_gw: float) -> dict[str, Floats]:
    """Split the noise into a brief and a lasting part, to match a week of autocorrelation."""

    def decay(lag: Floats, brief_share: float, brief_hours: float, lasting_hours: float) -> Floats:
        return brief_share * np.exp(-lag / brief_hours) + (1 - brief_share) * np.exp(-lag / lasting_hours)

    lags = np.arange(1, 169)
    seen = [pd.Series(unexplained_gw).autocorr(lag) for lag in lags]
    (share, *memory_hours), _ = curve_fit(decay, lags, seen, [0.5, 4, 48], bounds=([0, 0.5, 12], [1, 12, 500]))
    return {"sd_gw": sd_gw * np.sqrt([share, 1 - share]), "memory_hours": np.array(memory_hours)}


def fit_to_files(folder: Path, market: Market) -> dict[str, Any]:
    """Return the coefficients for a market's two files in `folder`."""
    weather = read_weather(folder / market.weather, market.year)
    prices = smard_eur_per_mwh(folder / market.prices, market.zone).reindex(weather.times)
    if prices.isna().mean() > 0.05 or not (prices < 0).any():
        raise InputError(f"{folder / market.prices}: the fit needs all of {market.year}, with some negative prices.")
    return fit(PriceDrivers.of(weather, weather.times.tz_convert(market.timezone)), prices.to_numpy(), market.pv_gwp)


def _toml(coefficients: dict[str, Any]) -> str:
    """Return the file's text, with a series on a line or two where a TOML writer would take one per value."""
    lines = []
    for name, entry in coefficients.items():
        if isinstance(entry, dict):
            lines.append(f"\n[{name}]\n{_toml(entry)}")
        else:
            line = f"{name} = {json.dumps((np.round(entry, 3) + 0.0).tolist())}"
            lines.append(textwrap.fill(line, 110, subsequent_indent="    "))
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data_folder", type=Path, help="holds the price and weather files")
    parser.add_argument("out", type=Path, help="the wholesale.toml to write")
    for name, default in Market._field_defaults.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default, help=HELP[name])
    options = vars(parser.parse_args())
    folder, target = options.pop("data_folder"), options.pop("out")
    market, usual = Market(**options), Market()
    if market.zone != usual.zone and (market.pv_gwp == usual.pv_gwp or market.pv_source == usual.pv_source):
        parser.error("another --zone needs its own --pv-gwp and --pv-source")
    try:
        coefficients = fit_to_files(folder, market)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    header = HEADER.format(**options | {"weather": Path(market.weather).name})
    target.write_text(f"{header}{_toml(coefficients)}\n", encoding="utf-8")
    print(f"Wrote {target}", file=sys.stderr)


if __name__ == "__main__":
    main()
