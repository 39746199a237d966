"""What a home would pay, year by year, with each of its candidate systems."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from abm.arrays import Bools, Floats, Ints, ratio, rows_of
from abm.economics.bills import Hourly, Shared, Usage, rates
from abm.energy.dispatch import Systems, Weights, pv_yield_kwh, simulate_options, weigh_options
from abm.energy.memo import Memo, fingerprints
from abm.state.commons import ISLAND, OWN
from abm.technologies.backup import fuel_eur
from abm.technologies.systems import lifetime_systems
from abm.year.choose.candidates import OFF_GRID, ON_GRID, Candidates, may_leave_grid
from abm.year.choose.view import View
from abm.year.conditions.customers import Customers
from abm.year.conditions.signals import NO_SIGNAL, control_for, signals_of
from abm.year.conditions.stage import Conditions
from abm.year.conditions.terms import pv_terms
from abm.year.grid_costs import microgrid_cost_eur
from abm.year.homes import connection_kw, export_limit_kw, roof_pv
from abm.year.operate.trade import no_trade
from abm.year.smart_loads import NO_GRID, answering, off_the_grid

_NO_MARKET = -1
_NO_WEIGHTS = -1


class Running(NamedTuple):
    """Arrays of [home, candidate]."""

    drawn_kwh: Floats  # from the public grid
    unserved_hours: Floats
    cost_eur: Floats  # [home, candidate, year]: the expected bill, the fuel and a microgrid's cables


class _Simulated(NamedTuple):
    """What the kernel gives whatever the prices, as [home, candidate]."""

    deficit_kwh: Floats
    surplus_kwh: Floats
    unserved_kwh: Floats
    unserved_hours: Floats
    peak_kw: Floats
    generated_kwh: Floats


class Memos:
    """The simulated candidates of a block's homes, kept from year to year. They are made when first needed."""

    def __init__(self, homes: int) -> None:
        self._homes = homes

    @cached_property
    def on_grid(self) -> Memo:
        """Those on the grid."""
        return Memo(self._homes, (len(_Simulated._fields), ON_GRID.stop))

    @cached_property
    def off_grid(self) -> Memo:
        """Those off it."""
        return Memo(self._homes, (len(_Simulated._fields), OFF_GRID.stop - OFF_GRID.start))


class RunningCosts:
    """Prices the candidates of some homes, a batch at a time.

    They run on last year's wholesale prices, under the rules that are announced for most of their life. Panels that
    are kept keep their terms, and new ones get this year's.
    """

    def __init__(self, now: Conditions, view: View, homes: Ints, memos: Memos) -> None:
        self._now = now
        self._view = view
        self._homes = homes
        self._on_grid_memo = memos.on_grid
        self._off_grid_memo = memos.off_grid
        self._connection_kw = connection_kw(now, view.sample)
        self._cables_eur = microgrid_cost_eur(now, view.state, view.sample.homes.neighbourhood)

        # All that follows is by kind of tariff.
        kinds, self._kind = view.customers.take(homes).kinds(now)
        renewed = kinds.with_new_pv(now.year)
        tariffs = now.tariffs
        ahead = tariffs.level_from
        self._kept_rates = tariffs.expected_rates(kinds)
        self._new_rates = tariffs.expected_rates(renewed) if now.timeline.goes_by_year else None
        self._kept_limit_kw_per_kwp = pv_terms(now, kinds, ahead).limit_kw_per_kwp
        self._new_limit_kw_per_kwp = pv_terms(now, renewed, ahead).limit_kw_per_kwp
        settings = tariffs.quotes[ahead].settings
        signals, signal = signals_of(settings, tariffs.of(kinds, ahead), view.last.hours)
        self._control, answered = control_for(settings, signals, signal)
        self._signal = np.where(kinds.mode != ISLAND, answered, NO_SIGNAL)
        self._by_the_hour = self._billed_by_the_hour(kinds, renewed)
        self._has_appliance = view.loads.appliances > 0

        # On the grid, smart appliances answer the coming tariff and the PV that the home has now.
        kit = view.state.kit
        on_public_grid = kit.connected[homes] & (kinds.mode != ISLAND)[self._kind]
        signal_of_home = np.where(on_public_grid, signal[self._kind], NO_GRID)
        self._loads = answering(view.loads, homes, signals, signal_of_home, kit.pv_kwp[homes])
        self.off_grid_loads = off_the_grid(view.loads, homes[may_leave_grid(now.settings, view.sample)[homes]])

    def of(self, batch: slice, options: Candidates) -> Running:
        """Return the running of the candidates of a batch of the homes."""
        now = self._now
        sample = self._view.sample
        homes = self._homes[batch]
        kind = self._kind[batch]
        place = sample.homes.neighbourhood[homes]
        mode = self._view.customers.mode[homes, None]
        member = self._view.customers.member[homes]
        connected = options.connected

        simulated, shared, hourly = self._simulated(homes, kind, options, self._weights(place, member, kind))
        pooling = rows_of(self._view.last.pooling, place[:, None])
        usage = Usage.metered(
            connected=connected,
            drawn_kwh=simulated.deficit_kwh,
            fed_kwh=simulated.surplus_kwh,
            shared=shared,
            standing=now.standing(mode, member[:, None], pooling, self._has_appliance[homes, None]),
            hourly=hourly,
            roof=roof_pv(options.size["pv"], simulated.generated_kwh, sample.has_roof[homes, None]),
        )
        table = usage.table()
        cost_eur = table @ self._kept_rates[kind]
        if self._new_rates is not None:
            new_share = 1 - ratio(options.kept["pv"], options.size["pv"])
            cost_eur += new_share[..., None] * (table @ self._new_rates[kind] - cost_eur)

        on_public_grid = connected & (mode != ISLAND)
        backup_kwh = ~on_public_grid * (simulated.deficit_kwh - simulated.unserved_kwh - usage.bought_kwh)
        gas_eur = fuel_eur(now.settings, now.year, backup_kwh, connected, self._view.loads.has_boiler[homes, None])
        cables_eur = self._cables_eur[place, None] * (connected & (mode != OWN))
        cost_eur += (gas_eur + cables_eur)[..., None]
        return Running(on_public_grid * simulated.deficit_kwh, simulated.unserved_hours, cost_eur)

    def _billed_by_the_hour(self, kinds: Customers, renewed: Customers) -> Bools:
        """Sums under hourly prices take time, so a home gets them only if some tariff of its horizon bills on them."""
        hours = self._view.last.hours
        tariffs = self._now.tariffs
        by_the_hour = kinds.dynamic | (hours.timed is not None or hours.counts_negative)
        for customers in (kinds, renewed) if self._new_rates is not None else (kinds,):
            for ahead in (0, tariffs.level_from):
                by_the_hour = by_the_hour | (Usage(*rates(tariffs.of(customers, ahead)).T).market_export_eur != 0)
        return by_the_hour

    def _weights(self, place: Ints, member: Bools, kind: Ints) -> Weights:
        """Return the series under which to sum each home's hours: first on its import, then on its export.

        A member expects to find buyers and sellers as often as last year's hours did.
        """
        last = self._view.last
        has_market = np.array([last.places[number].trade_per_kwh is not None for number in place.tolist()])
        market = np.where(member & has_market, place, _NO_MARKET)
        by_the_hour = self._by_the_hour[kind]
        sets, set_of_home = np.unique(np.column_stack([market, by_the_hour]), axis=0, return_inverse=True)
        series = []
        for number, is_priced in sets.tolist():
            trade = None if number == _NO_MARKET else last.places[number].trade_per_kwh
            trade = trade or no_trade(len(last.hours.wholesale_eur_per_kwh))
            network_share = self._now.shared_network_share(self._view.state.commons.mode[number])
            priced_import, priced_export = last.hours.weights(trade.bought_kwh, trade.sold_kwh, network_share)
            on_import = [trade.bought_kwh, trade.bought_premium_kwh, *(is_priced * priced_import)]
            on_export = [trade.sold_kwh, trade.sold_premium_kwh, *(is_priced * priced_export)]
            series.append(on_import + on_export)
        return Weights(
            series=np.array(series, np.float32),
            on_surplus=(False,) * len(on_import) + (True,) * len(on_export),
            set_of_home=np.where((market != _NO_MARKET) | by_the_hour, set_of_home.ravel(), _NO_WEIGHTS),
        )

    def _systems(self, homes: Ints, kind: Ints, options: Candidates) -> Systems:
        sample = self._view.sample
        sun_factor = sample.exposure.sun_factor[homes, None]
        systems = lifetime_systems(self._now.settings, options.size, options.connected, sun_factor)
        allowed_kw = options.kept["pv"] * self._kept_limit_kw_per_kwp[kind, None]
        allowed_kw += options.bought["pv"] * self._new_limit_kw_per_kwp[kind, None]
        limit_kw = export_limit_kw(allowed_kw, options.size["pv"], sample.has_roof[homes, None])
        return systems._replace(
            export_limit_kw=limit_kw,
            import_limit_kw=np.broadcast_to(self._connection_kw[homes, None], limit_kw.shape),
            turn_share=np.broadcast_to(sample.controller_turn[homes, None], limit_kw.shape),
        )

    def _simulated(
        self, homes: Ints, kind: Ints, options: Candidates, weights: Weights
    ) -> tuple[_Simulated, Shared, Hourly]:
        """Run each candidate's year, unless a memo has it."""
        loads = self._loads
        efficiency = self._now.settings.battery.efficiency
        sites = loads.sites.take(homes)._replace(signal=self._signal[kind])
        systems = self._systems(homes, kind, options)
        on_grid = systems.take(np.s_[:, ON_GRID])
        leavers = np.flatnonzero(options.may_leave)
        off_grid = systems.take(np.s_[leavers, OFF_GRID])
        off_grid_sites = self.off_grid_loads.sites.take(homes[leavers])
        sums = np.zeros((len(weights.on_surplus), *options.connected.shape))

        def run_on_grid(rows: Ints) -> Floats:
            own_weights = weights._replace(set_of_home=weights.set_of_home[rows])
            own_systems = on_grid.take(rows)
            flows, sums[:, rows, ON_GRID], peak_kw = weigh_options(
                loads.profiles, sites.take(rows), own_systems, efficiency, own_weights, self._control
            )
            generated_kwh = pv_yield_kwh(loads.profiles, sites.pv_row[rows, None], own_systems) - flows.spilled_kwh
            figures = _Simulated(
                flows.deficit_kwh, flows.surplus_kwh, flows.unserved_kwh, flows.unserved_hours, peak_kw, generated_kwh
            )
            return np.stack(figures, axis=1)

        def run_off_grid(rows: Ints) -> Floats:
            profiles = self.off_grid_loads.profiles
            flows = simulate_options(profiles, off_grid_sites.take(rows), off_grid.take(rows), efficiency)
            unbilled = np.zeros_like(flows.deficit_kwh)
            figures = _Simulated(
                flows.deficit_kwh, flows.surplus_kwh, flows.unserved_kwh, flows.unserved_hours, unbilled, unbilled
            )
            return np.stack(figures, axis=1)

        ignores_prices = (self._signal[kind] == NO_SIGNAL) & (weights.set_of_home == _NO_WEIGHTS)
        figures = np.zeros((len(homes), len(_Simulated._fields), OFF_GRID.stop))
        # The rows of smart appliances move from year to year, so the memos go by what those answered.
        plain_sites = self._view.loads.sites.take(homes)
        on_grid_keys = fingerprints(plain_sites, on_grid, loads.answered[homes]) * ignores_prices
        off_grid_keys = fingerprints(plain_sites.take(leavers), off_grid, self.off_grid_loads.answered[homes[leavers]])
        figures[:, :, ON_GRID] = self._on_grid_memo.get(homes, on_grid_keys, run_on_grid)
        figures[leavers, :, OFF_GRID] = self._off_grid_memo.get(homes[leavers], off_grid_keys, run_off_grid)
        simulated = _Simulated(*figures.swapaxes(0, 1))
        on_export = np.array(weights.on_surplus)
        bought, bought_premium, *drawn = sums[~on_export]
        sold, sold_premium, *fed = sums[on_export]
        hourly = self._view.last.hours.read(np.array(drawn), np.array(fed), simulated.peak_kw)
        return simulated, Shared(bought, bought_premium, sold, sold_premium), hourly
