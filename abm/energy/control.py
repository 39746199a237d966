"""How batteries and inverters answer a tariff: hourly prices become signals for the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.arrays import Floats, Ints
from abm.energy.day_ahead import planned_hours
from abm.energy.kernels.levels import fill_plans
from abm.energy.kernels.trading import TRADES
from abm.reuse import reused

_MOST_LEVELS = 16
_MOST_LEVELS_OF_A_DAY = 12
# Prices within one tick count as equal. An assumption for daily plans: their controllers part ways on less than a cent.
_TICK_EUR_PER_KWH = 0.001
_DAILY_TICK_EUR_PER_KWH = 0.01


class Signal(NamedTuple):
    """What the next kWh costs and earns a home in each step, all taxes included."""

    buy_eur_per_kwh: Floats
    sell_eur_per_kwh: Floats
    peak_eur_per_kw: float = 0.0  # on the highest import of each period
    grid_charging: bool = True
    grid_export: bool = True
    steers: bool = True  # if not, only the inverter answers it

    @property
    def varies(self) -> bool:
        """Whether a battery can do better than to follow the home's own surplus and deficit."""
        return bool(self.peak_eur_per_kw or np.ptp(self.buy_eur_per_kwh) or np.ptp(self.sell_eur_per_kwh.clip(0)))


class Control(NamedTuple):
    """Signals in the kernel's form. `abm.energy.kernels.trading` explains the arrays, which gain a first axis here."""

    acts: Ints
    guides: Ints
    terms: Floats
    may_export: Floats  # [signal, step]; zero where a home curtails because export would cost it money
    period_edges: Ints
    plans_daily: bool

    @classmethod
    def of(
        cls,
        signals: Sequence[Signal],
        period_edges: Ints,
        efficiency: float,
        step_hours: float = 1.0,
        curtails: bool = True,
        plans_daily: bool = False,
        wear_eur_per_kwh: float = 0.0,
    ) -> "Control":
        """Prepare signals. Peaks are billed over the periods, whose edges run from zero to the number of steps.

        A battery that `plans_daily` goes by the published prices and a forecast. Any other knows all that will come.
        """
        steps = int(period_edges[-1])
        if period_edges[0] != 0 or (np.diff(period_edges) <= 0).any():
            raise ValueError("the edges of the periods must rise from zero")
        if plans_daily and step_hours != 1:
            raise ValueError("daily plans need steps of an hour")
        planned = planned_hours(steps) if plans_daily else np.arange(steps)[None]
        most_levels = _MOST_LEVELS_OF_A_DAY if plans_daily else _MOST_LEVELS
        plan = _daily_plans if plans_daily else _one_plan
        acts = np.zeros((len(signals), planned.size, most_levels), np.uint8)
        guides = np.zeros((len(signals), planned.size, TRADES), np.uint8)
        terms = np.zeros((len(signals), 4), np.float32)
        may_export = np.ones((len(signals), steps), np.float32)
        for number, signal in enumerate(signals):
            may_export[number] = (signal.sell_eur_per_kwh >= 0) | (not curtails)
            if signal.steers and signal.varies:
                prices = _trade_prices(signal, efficiency**2, wear_eur_per_kwh)
                is_open = [True, signal.grid_export, True, signal.grid_charging]
                levels, acts[number], guides[number] = plan(prices, is_open)
                # Taking a kW off the peak means passing a kW through the battery in each step above it.
                known_eur_per_kwh = signal.buy_eur_per_kwh[planned[0]].mean()
                loss_eur = max((known_eur_per_kwh * (1 / efficiency**2 - 1) + wear_eur_per_kwh) * step_hours, 1e-9)
                terms[number] = levels, signal.grid_charging, signal.grid_export, signal.peak_eur_per_kw / loss_eur
        return cls(acts, guides, terms, may_export, np.asarray(period_edges, np.int64), plans_daily)


class _Plans(NamedTuple):
    """One signal's part of a `Control`."""

    levels: int
    acts: Ints
    guides: Ints


@reused(latest=16)  # offers, contracts and the counterfactual often ask for the same
def _daily_plans(prices: Floats, is_open: list[bool]) -> _Plans:
    return _plans(prices[planned_hours(len(prices))], is_open, _DAILY_TICK_EUR_PER_KWH, _MOST_LEVELS_OF_A_DAY)


def _one_plan(prices: Floats, is_open: list[bool]) -> _Plans:
    return _plans(prices[None], is_open, _TICK_EUR_PER_KWH, _MOST_LEVELS)


def _plans(prices: Floats, is_open: list[bool], tick_eur_per_kwh: float, most_levels: int) -> _Plans:
    """`prices` is [plan, step, trade]. Only the trades that are open set the levels."""
    plans, steps, _ = prices.shape
    acts = np.zeros((plans * steps, most_levels), np.uint8)
    guides = np.zeros((plans * steps, TRADES), np.uint8)
    ticks = np.floor(prices[..., is_open] / tick_eur_per_kwh).reshape(plans, -1)
    levels = fill_plans(prices, np.sort(ticks), tick_eur_per_kwh, most_levels, acts, guides)
    return _Plans(levels, acts, guides)


def _trade_prices(signal: Signal, round_trip: float, wear_eur_per_kwh: float) -> Floats:
    """Return [step, trade]: what a stored kWh earns in the home and on the grid, and costs from PV and the grid."""
    # Export is curtailed before it costs money. Where it pays more than import costs, the battery cannot use that.
    buy = np.maximum(signal.buy_eur_per_kwh, 0)
    sell = np.clip(signal.sell_eur_per_kwh, 0, buy)
    return np.column_stack([buy - wear_eur_per_kwh, sell - wear_eur_per_kwh, sell / round_trip, buy / round_trip])
