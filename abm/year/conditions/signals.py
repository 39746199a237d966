"""What a tariff asks of batteries, inverters and appliances, hour by hour."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from abm.arrays import Floats, Ints
from abm.clock import month_edges
from abm.economics.bills import Tariff, Usage, rates
from abm.energy.control import Control, Signal
from abm.scenario.settings import Scenario
from abm.year.conditions.hours import Hours

NO_SIGNAL = -1
_MONTHS = 12


class _Margins(NamedTuple):
    """What one more kWh or kW costs or earns a meter, with all taxes."""

    buy_eur_per_kwh: Any
    sell_eur_per_kwh: Any
    sell_when_negative_eur_per_kwh: Any
    timed_eur_per_kwh: Any  # in the dearest hour
    buy_market_factor: Any  # on the hour's wholesale price
    sell_market_factor: Any
    peak_eur_per_kw: Any  # on each month's
    curtailing_eur_per_kwh: Any  # the support that a home loses on what it does not generate


def signals_of(settings: Scenario, tariff: Tariff, hours: Hours) -> tuple[list[Signal], Ints]:
    """Return the distinct signals that meters on this tariff face, and each meter's among them."""
    margins = _margins(tariff)
    shared = margins._replace(
        buy_eur_per_kwh=_coarse(margins.buy_eur_per_kwh),
        sell_eur_per_kwh=_coarse(margins.sell_eur_per_kwh),
        sell_when_negative_eur_per_kwh=_coarse(margins.sell_when_negative_eur_per_kwh),
        curtailing_eur_per_kwh=_coarse(margins.curtailing_eur_per_kwh),
    )
    distinct, index = np.unique(np.round(shared, 9).T, return_inverse=True, axis=0)
    return [_signal(settings, _Margins(*row), hours) for row in distinct], index.ravel()


def control_for(settings: Scenario, signals: Sequence[Signal], signal_of_meter: Ints) -> tuple[Control, Ints]:
    """Return the signals that batteries or inverters answer, and each meter's among those or `NO_SIGNAL`."""
    battery = settings.battery
    answered = [number for number, signal in enumerate(signals) if signal.varies or signal.sell_eur_per_kwh.min() < 0]
    control = Control.of(
        [signals[number] for number in answered],
        month_edges(),
        battery.efficiency,
        curtails=settings.pv.curtails,
        plans_daily=battery.control == "forecast",
        wear_eur_per_kwh=battery.wear_eur_per_kwh,
    )
    place = np.full(len(signals), NO_SIGNAL)
    place[answered] = np.arange(len(answered))
    return control, place[signal_of_meter]


def steering_only(signals: Sequence[Signal], numbers: Ints) -> list[Signal]:
    """Return the signals with only these left to steer batteries. Plans are slow to make, and most have no battery."""
    return [signal if number in numbers else signal._replace(steers=False) for number, signal in enumerate(signals)]


def mean_eur_per_kwh(tariff: Tariff, hours: Hours, shape: Floats) -> Floats:
    """Return what one more kWh costs each meter, if it is spread over the hours like a shape that sums to one."""
    margins = _margins(tariff)
    timed = 0.0 if hours.timed is None else np.sum(hours.timed * shape)
    wholesale_eur_per_kwh = np.sum(hours.wholesale_eur_per_kwh * shape)
    return (
        margins.buy_eur_per_kwh + margins.timed_eur_per_kwh * timed + margins.buy_market_factor * wholesale_eur_per_kwh
    )


def _margins(tariff: Tariff) -> _Margins:
    rate = Usage(*rates(tariff).T)
    sell = -(rate.export_kwh + rate.nettable_kwh + rate.network_export_kwh + rate.supported_kwh)
    may_cost = (np.minimum(sell, sell - rate.negative_export_kwh) < 0) | (rate.market_export_eur != 0)
    return _Margins(
        buy_eur_per_kwh=rate.import_kwh + rate.network_kwh + rate.taxed_kwh,
        sell_eur_per_kwh=sell,
        sell_when_negative_eur_per_kwh=sell - rate.negative_export_kwh,
        timed_eur_per_kwh=rate.timed_kwh,
        buy_market_factor=rate.market_import_eur,
        sell_market_factor=-rate.market_export_eur,
        peak_eur_per_kw=rate.peak_kw / _MONTHS,
        # Where export never costs, nobody curtails. Homes of all years can then share a signal.
        curtailing_eur_per_kwh=may_cost * -rate.generated_kwh,
    )


def _coarse(eur_per_kwh: Floats) -> Floats:
    """Round to a cent, so that homes can share a signal and with it the kernel's lanes.

    Near zero it is a tenth of a cent, since the sign decides whether a home curtails.
    """
    return np.where(abs(eur_per_kwh) < 0.01, eur_per_kwh.round(3), eur_per_kwh.round(2)) + 0.0


def _signal(settings: Scenario, margins: _Margins, hours: Hours) -> Signal:
    price = hours.wholesale_eur_per_kwh
    buy_eur_per_kwh = margins.buy_eur_per_kwh + margins.buy_market_factor * price
    if hours.timed is not None:
        buy_eur_per_kwh += margins.timed_eur_per_kwh * hours.timed
    sell_eur_per_kwh = np.where(price < 0, margins.sell_when_negative_eur_per_kwh, margins.sell_eur_per_kwh)
    sell_eur_per_kwh = sell_eur_per_kwh + margins.sell_market_factor * price
    # Export that costs less than the support on it is still worth generating.
    sell_eur_per_kwh = np.maximum(sell_eur_per_kwh, np.minimum(sell_eur_per_kwh + margins.curtailing_eur_per_kwh, 0))
    return Signal(
        buy_eur_per_kwh=buy_eur_per_kwh,
        sell_eur_per_kwh=sell_eur_per_kwh.round(8),
        peak_eur_per_kw=margins.peak_eur_per_kw,
        grid_charging=settings.battery.grid_charging,
        grid_export=bool(settings.battery.grid_export and margins.sell_market_factor),
        steers=settings.battery.answers_prices,
    )
