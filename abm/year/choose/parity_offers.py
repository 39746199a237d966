"""The offers of the parity rule (Waleson 2017): to stay, or the cheapest life off the grid.

The coming prices of kit and gas are known, and replacements are bought at them. The bill stays as it is this year.
"""

import numpy as np
from numpy.typing import ArrayLike

from abm.agents.offers import Offers, Purchase
from abm.arrays import Floats, Ints
from abm.economics.appraisal import annuity_years, npv_eur, payback_years
from abm.economics.bills import bill_eur
from abm.economics.cash_flows import lifetime_cost_eur
from abm.energy.sizing import backup_need, cheapest, size_grid
from abm.technologies import EQUIPMENT
from abm.technologies.backup import own_gas_m3_per_kwh
from abm.technologies.systems import lifetime_systems
from abm.year.choose.view import View
from abm.year.conditions.stage import Conditions
from abm.year.operate.bare import bare_usage
from abm.year.smart_loads import off_the_grid

_STEPS = np.linspace(0, 1, 11)  # of the roof, and of the largest battery
_LARGEST_BATTERY_KWH = 20.0


class ParityOffers:
    """Prices the offers of some homes, a batch at a time. A home that has left renews what wears out."""

    def __init__(self, now: Conditions, view: View, homes: Ints) -> None:
        self._now = now
        self._view = view
        self._homes = homes
        self._off_grid_loads = off_the_grid(view.loads, homes)
        last = view.last
        neighbourhood = view.sample.homes.neighbourhood
        mode = last.homes.customers.mode
        usage = bare_usage(now, last.hours, view.loads, mode, last.pooling, neighbourhood)
        self._bill_eur = bill_eur(now.tariffs.of(view.customers), usage)[homes]

        horizon = now.settings.behaviour.horizon_years
        known = {year: now.timeline.at(year, known_in=now.year) for year in range(now.year, now.year + horizon + 1)}
        self._cost_paths = {kind.name: [kind.cost(known[year], year) for year in known] for kind in EQUIPMENT}
        running_years = range(now.year, now.year + horizon)
        self._gas_eur_per_m3 = np.array([known[year].gas.price_eur_per_m3.at(year) for year in running_years])
        self._gas_fixed_eur = np.array([known[year].gas.fixed_eur.at(year) for year in running_years])

    def of(self, batch: slice) -> tuple[Offers, Ints]:
        """Return these homes' offers end to end, and how many each has."""
        now = self._now
        behaviour = now.settings.behaviour
        homes = self._homes[batch]
        kit = self._view.state.kit
        connected = kit.connected[homes]
        best_size, lifetime_eur = self._cheapest(homes)

        def pairs(stay: ArrayLike, leave: ArrayLike) -> Floats:
            return np.column_stack([np.broadcast_to(each, len(homes)) for each in (stay, leave)]).ravel()

        purchases = {}
        for name, devices in kit.devices.items():
            owned = devices.size[homes]
            worn = devices.worn[homes]
            best = best_size.get(name, 0.0)
            bought = pairs(0, np.where(connected, best, owned * worn))
            purchases[name] = Purchase(
                before=pairs(owned, owned),
                after=pairs(owned * ~worn, np.where(connected, best, owned)),
                bought=bought,
                price_eur=self._cost_paths[name][0].price_eur(bought),
                support_eur=pairs(0, 0),
            )
        fees_eur = now.connection_fee_eur(connected, False) + now.exit_fee_eur(connected, False)
        investment_eur = np.sum([each.price_eur for each in purchases.values()], axis=0) + pairs(0, fees_eur)
        savings_eur = np.outer(pairs(0, self._bill_eur[batch]), np.ones(behaviour.horizon_years))
        offers = Offers.of(
            purchases,
            was_connected=connected.repeat(2),
            connected=pairs(connected | kit.worn[homes], 0) > 0,
            investment_eur=investment_eur,
            cash_eur=investment_eur,
            savings_eur=savings_eur,
            npv_eur=npv_eur(pairs(0, lifetime_eur + fees_eur), savings_eur, behaviour.discount_rate),
            payback_years=payback_years(investment_eur, savings_eur),
            self_sufficiency_share=pairs(0, 1),
            **dict.fromkeys(
                ("neighbour_share", "alarm_share", "first_battery_eur", "first_battery_cost_eur"), pairs(0, 0)
            ),
            annuity_years=pairs(1, 1) * annuity_years(behaviour.discount_rate, behaviour.horizon_years),
        )
        may_leave = self._view.sample.own_kit[homes] | now.settings.landlords.may_leave_grid
        return offers.where(pairs(1, may_leave) > 0), 1 + may_leave

    def _cheapest(self, homes: Ints) -> tuple[dict[str, Floats], Floats]:
        """Return each home's cheapest sizes by technology, and their present cost over the horizon."""
        settings = self._now.settings
        sample = self._view.sample
        loads = self._off_grid_loads
        rate = settings.behaviour.discount_rate
        roof_kwp = sample.homes.roof_m2[homes, None] * settings.pv.kwp_per_m2
        pv_kwp, battery_kwh = np.broadcast_arrays(*size_grid(roof_kwp * _STEPS, _LARGEST_BATTERY_KWH * _STEPS))
        size = {"pv": pv_kwp, "battery": battery_kwh}
        systems = lifetime_systems(settings, size, True, sample.exposure.sun_factor[homes, None])
        backup_kwh, peak_kw = backup_need(
            loads.profiles,
            loads.sites.take(homes),
            systems._replace(start_share=1.0),
            settings.battery.efficiency,
        )
        size["backup"] = peak_kw * settings.backup.peak_factor

        has_boiler = loads.has_boiler[homes, None]
        cost_eur = backup_kwh * own_gas_m3_per_kwh(settings, has_boiler) * npv_eur(0, self._gas_eur_per_m3, rate)
        cost_eur += ~has_boiler * npv_eur(0, self._gas_fixed_eur, rate)
        for kind in (kind for kind in EQUIPMENT if kind.name in size):
            path = self._cost_paths[kind.name]
            prices_eur = np.array([(cost.fixed_eur, cost.eur_per_unit) for cost in path]).T
            life_years = round(kind.life_years(settings))
            fixed_eur, each_eur = lifetime_cost_eur(prices_eur, path[0].upkeep_share, life_years, rate)
            cost_eur += fixed_eur * (size[kind.name] > 0) + each_eur * size[kind.name]
        best = cheapest(cost_eur)
        return {name: best.of(sizes) for name, sizes in size.items()}, best.of(cost_eur)
