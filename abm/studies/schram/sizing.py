"""The battery with the highest NPV for each home, what predicts it, and what a larger one costs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.arrays import Floats
from abm.economics.appraisal import npv_eur
from abm.economics.cash_flows import price_path
from abm.energy.net_load import Batteries
from abm.energy.sizing import cheapest
from abm.studies.schram.settings import Settings

SIZE_STEP_KWH = 0.5
EXTRA_KWH = SIZE_STEP_KWH * np.arange(1, 9)


def batteries(settings: Settings, usable_kwh: ArrayLike) -> Batteries:
    """Return the study's batteries in these sizes."""
    battery = settings.battery
    return Batteries(usable_kwh, battery.power_kw, battery.round_trip**0.5, settings.step_minutes / 60)


def saving_years(settings: Settings) -> float:
    """Return the present value of a saving that is one euro in the first year and grows with the price gap."""
    growth = price_path(1.0, settings.money.gap_growth, np.arange(settings.battery.life_years))
    return float(npv_eur(0, growth, settings.money.discount_rate))


def printed_saving_years(settings: Settings) -> tuple[float, float]:
    """Return that value by the printed equation, which also counts a year zero. And with its second discount."""
    money, life = settings.money, settings.battery.life_years
    from_zero = 1 + (1 + money.gap_growth) * saving_years(settings)
    return from_zero, from_zero / (1 + money.discount_rate) ** life


def appraised(
    need_kwh: Floats, sizes_kwh: Floats, settings: Settings, years: float | None = None
) -> tuple[Floats, Floats]:
    """Return the yearly yield and the NPV of each size, as [home, size]. `years` replaces `saving_years`."""
    yield_kwh = batteries(settings, sizes_kwh).totals(need_kwh).discharge_kwh
    worth_eur_per_kwh = settings.money.gap_eur_per_kwh * (saving_years(settings) if years is None else years)
    return yield_kwh, worth_eur_per_kwh * yield_kwh - settings.battery.eur_per_kwh * sizes_kwh


class Optimum(NamedTuple):
    """Each home's best battery. Zero is none."""

    size_kwh: Floats
    yield_kwh: Floats
    npv_eur: Floats


def optimum(need_kwh: Floats, settings: Settings, years: float | None = None) -> Optimum:
    """Return the size with the highest NPV. A tie goes to the smaller."""
    battery = settings.battery
    sizes_kwh = np.append(0.0, np.arange(battery.smallest_kwh, battery.largest_kwh + 1e-9, SIZE_STEP_KWH))
    yields_kwh, npvs_eur = appraised(need_kwh, sizes_kwh, settings, years)
    return Optimum(*map(cheapest(-npvs_eur).of, (sizes_kwh, yields_kwh, npvs_eur)))


def oversizing_loss_eur(need_kwh: Floats, best: Optimum, settings: Settings) -> Floats:
    """Return the mean NPV that owners lose with each of `EXTRA_KWH` on top of their best size."""
    _, npvs_eur = appraised(need_kwh, best.size_kwh[:, None] + EXTRA_KWH, settings)
    return (best.npv_eur[:, None] - npvs_eur)[best.size_kwh > 0].mean(axis=0)


def oversizing_costs(loss_eur: ArrayLike) -> pd.DataFrame:
    """Return what a third party pays for extra capacity, if it makes good the owners' loss."""
    loss_eur = np.asarray(loss_eur, float)
    columns = {
        "loss_eur": loss_eur,
        "average_eur_per_kwh": loss_eur / EXTRA_KWH,
        "incremental_eur_per_kwh": np.diff(loss_eur, prepend=0) / SIZE_STEP_KWH,
    }
    return pd.DataFrame(columns, index=pd.Index(EXTRA_KWH, name="extra_kwh"))


class Regression(NamedTuple):
    """A least-squares fit. The constant comes first."""

    coefficients: Floats
    errors: Floats
    adjusted_r2: float

    @classmethod
    def of(cls, outcome: ArrayLike, *predictors: ArrayLike) -> "Regression | None":
        """Fit the outcome, or return nothing if the homes are too few or too alike."""
        values = np.asarray(outcome, float)
        design = np.column_stack([np.ones(len(values)), *predictors])
        freedom = len(values) - design.shape[1]
        if freedom < 1 or not np.ptp(values) or np.linalg.matrix_rank(design) < design.shape[1]:
            return None
        inverse = np.linalg.pinv(design)
        variance = np.sum((values - design @ inverse @ values) ** 2) / freedom
        return cls(inverse @ values, np.sqrt(variance * (inverse**2).sum(axis=1)), 1 - variance / values.var(ddof=1))


def rule_of_thumb_kwh(net_kwh: ArrayLike, pv_kwp: ArrayLike) -> Floats:
    """Return the size by Schram's published regression, which holds at his prices only. No PV, no battery."""
    size_kwh = 0.45 - 2.47e-4 * np.asarray(net_kwh, float) + 1.24 * np.asarray(pv_kwp, float)
    return np.where(np.greater(pv_kwp, 0), size_kwh.clip(0), 0.0)
