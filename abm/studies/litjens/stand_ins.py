"""Made-up inputs for the data of Litjens (2018) that we lack. Their figures are assumptions, unless marked."""

import numpy as np
import pandas as pd

from abm.arrays import Floats
from abm.draws import Draws, spread
from abm.energy.lag import remembered
from abm.energy.weather import Weather
from abm.inputs.wholesale import WholesaleMarket
from abm.studies.inputs import timezone_of

_SOLAR_GWP = {"nl": 0.7, "de": 35.0}  # roughly those of 2013
_PRICE_LEVEL_EUR_PER_KWH = 0.05
# The grid's imbalance is a standard normal series. Outside a dead band it sets a price, steeper as it grows.
_IMBALANCE_MEMORY_HOURS, _DEAD_BAND, _MIDDLE_EUR_PER_KWH, _STEEPNESS = 0.75, 0.25, 0.04, 0.9
# Litjens (2018), chapter 6. Triples are the lowest, the mean and the highest of the neighbourhoods.
_NEIGHBOURHOODS, _ADDRESSES, _DEMAND_KWH = 88, 132_671, 466e6
_KWP_PER_MWH, _CARS, _KWP_PER_M2, _SHADED_SHARE = (0.11, 1.09, 1.80), (0.10, 0.61, 1.05), 0.1, 0.17
_ROOFS_EACH, _FLAT_SHARE, _TILTS_DEG = 60, 0.4, (20, 55)


def day_ahead_eur_per_kwh(country: str, hourly: Weather, draws: Draws) -> Floats:
    """Return the model's hourly prices, which are fitted to 2024, with the solar capacity of 2013."""
    market = WholesaleMarket(country, hourly, timezone_of(country), draws)
    return market.prices_eur_per_kwh(_PRICE_LEVEL_EUR_PER_KWH, _SOLAR_GWP[country])


def reserve_eur_per_kwh(steps: int, step_hours: float, draws: Draws) -> tuple[Floats, Floats]:
    """Return upward and downward prices, with NaN where that direction is not called. They are fitted to nothing."""
    kept = np.exp(-step_hours / _IMBALANCE_MEMORY_HOURS)
    shortage = remembered(np.sqrt(1 - kept**2) * draws.normal("imbalance", steps), kept)
    price = _MIDDLE_EUR_PER_KWH * (1 + np.sign(shortage) * np.expm1(_STEEPNESS * np.abs(shortage)))
    return np.where(shortage > _DEAD_BAND, price, np.nan), np.where(shortage < -_DEAD_BAND, price, np.nan)


def spread_between(lowest: float, mean: float, highest: float, count: int, rng: np.random.Generator) -> Floats:
    """Return values in a random order that have about this range and exactly this mean."""
    ranks = (rng.permutation(count) + 0.5) / count
    place = (mean - lowest) / (highest - lowest)
    values = lowest + (highest - lowest) * ranks ** (1 / place - 1)
    return values * mean / values.mean()


def utrecht(draws: Draws) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return neighbourhoods of one size and their roofs, with the published totals, means and ranges."""
    rng, count = draws.generator("made-up city"), _NEIGHBOURHOODS
    names, addresses = np.arange(1, count + 1).astype(str), _ADDRESSES / count
    neighbourhoods = pd.DataFrame({"neighbourhood": names, "addresses": addresses, "demand_kwh": _DEMAND_KWH / count})
    neighbourhoods["cars"] = addresses * spread_between(*_CARS, count, rng)
    area_m2 = _DEMAND_KWH / count / 1000 * spread_between(*_KWP_PER_MWH, count, rng) / _KWP_PER_M2
    faces = count * _ROOFS_EACH
    roofs = {
        "neighbourhood": names.repeat(_ROOFS_EACH),
        "area_m2": area_m2.repeat(_ROOFS_EACH) / _ROOFS_EACH,
        "tilt_deg": rng.uniform(*_TILTS_DEG, faces) * (rng.random(faces) > _FLAT_SHARE),
        "azimuth_deg": rng.uniform(0, 360, faces),
        "shaded_share": np.minimum(_SHADED_SHARE * spread(rng.standard_normal(count), 0.3), 1).repeat(_ROOFS_EACH),
    }
    return neighbourhoods, pd.DataFrame(roofs)
