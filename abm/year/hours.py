"""The hourly series that a bill is summed under, and what they ask of batteries and inverters."""

from typing import Any, NamedTuple

import numpy as np

from abm.arrays import Floats, Ints
from abm.clock import local_times, month_edges
from abm.economics.bills import Hourly, Tariff, Usage, rates
from abm.energy.control import Control, Signal
from abm.scenario.money import Network
from abm.scenario.settings import Scenario

# Homes whose prices agree to this share one signal, so that they can share the kernel's lanes.
_SIGNAL_DECIMALS = 2


def time_of_use_weights(network: Network, timezone: str) -> Floats:
    """Return each hour's network rate over the highest."""
    clock, seasons = local_times(timezone), []
    for steps in (network.winter_hours, network.summer_hours):
        seasons.append(np.array(list(steps.values()))[np.searchsorted(list(map(int, steps)), clock.hour, "right") - 1])
    summer = (network.summer_first_month <= clock.month) & (clock.month <= network.summer_last_month)
    return np.where(summer, seasons[1], seasons[0]) / np.max(seasons)


class Hours(NamedTuple):
    """One year's series. Those that a scenario never bills on are left out, which saves their sums."""

    wholesale_eur_per_kwh: Floats
    timed: Floats | None
    counts_negative: bool

    def weights(self, bought: Any = 0.0, sold: Any = 0.0, shared_network_share: float = 1.0) -> tuple[Floats, Floats]:
        """Return the rows under which to sum import, and those for export, where these parts are traded locally."""
        price = self.wholesale_eur_per_kwh
        on_import, on_export = [price * (1 - bought)], [price * (1 - sold)]
        if self.timed is not None:
            on_import.append(self.timed * (1 - (1 - shared_network_share) * bought))
        if self.counts_negative:
            on_export.append((price < 0) * (1.0 - sold))
        return np.array(on_import, np.float32), np.array(on_export, np.float32)

    @staticmethod
    def read(drawn: Floats, fed: Floats, peak_kw: Floats) -> Hourly:
        """Name the sums under `weights`."""
        return Hourly(drawn[1:].sum(axis=0), peak_kw, drawn[0], fed[0], fed[1:].sum(axis=0))

    def control(self, scenario: Scenario, tariff: Tariff) -> tuple[Control, Ints]:
        """Return the signals that homes on this tariff answer, and each home's among them or -1 for none."""
        rate = Usage(*rates(tariff).T)
        buy = rate.import_kwh + rate.network_kwh + rate.taxed_kwh
        sell = -(rate.export_kwh + rate.nettable_kwh + rate.network_export_kwh + rate.supported_kwh)
        terms = [buy, rate.timed_kwh, rate.market_import_eur, sell, -rate.market_export_eur, -rate.negative_export_kwh]
        table = np.column_stack([*terms, rate.peak_kw / (len(month_edges()) - 1)])
        answers = table[:, [1, 2, 4, 5, 6]].any(axis=1) | (sell < -1e-9)
        _, first, group = np.unique(
            table[answers].round(_SIGNAL_DECIMALS), return_index=True, return_inverse=True, axis=0
        )
        signal_of_home = np.full(len(table), -1)
        signal_of_home[answers] = group.ravel()
        signals = [self._signal(scenario, *row) for row in table[answers][first].round(9)]
        return Control.of(
            signals, month_edges(), scenario.battery.efficiency, curtails=scenario.pv.curtails
        ), signal_of_home

    def _signal(self, scenario: Scenario, *terms: float) -> Signal:
        buy, timed, hourly_buy, sell, hourly_sell, negative, peak = terms
        price = self.wholesale_eur_per_kwh
        return Signal(
            buy + hourly_buy * price + (0.0 if self.timed is None else timed * self.timed),
            (sell + hourly_sell * price + negative * (price < 0)).round(8),
            peak,
            scenario.battery.grid_charging,
            bool(scenario.battery.grid_export and hourly_sell),
            scenario.battery.control == "prices",
        )
