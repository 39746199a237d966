"""The offers of the payback rule: every candidate system, valued against staying as it is."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from abm.agents.offers import Offers, Purchase
from abm.arrays import Bools, Floats, Ints, ratio
from abm.economics.appraisal import annuity_years, loan_gift_share, npv_eur, payback_years
from abm.state.commons import ISLAND
from abm.technologies import EQUIPMENT
from abm.technologies.battery import BATTERY
from abm.technologies.equipment import Equipment
from abm.year.choose.candidates import Candidates, candidates
from abm.year.choose.running_costs import Memos, Running, RunningCosts
from abm.year.choose.view import View
from abm.year.conditions.cues import Steps
from abm.year.conditions.stage import Conditions

# Enthusiasm stretches to a battery of the usual size. German ones have averaged 7 to 9 kWh since 2013.
_USUAL_BATTERY_KWH = 10.0


class _KitCosts(NamedTuple):
    """What the candidates cost in one technology, as [home, candidate]."""

    price_eur: Floats
    support_eur: Floats  # grants, and the worth of a cheap loan
    cash_eur: Floats  # what neither a grant nor that loan covers
    upkeep_eur: Floats


class _Flows(NamedTuple):
    """The candidates' money before any discounting, as [home, candidate]."""

    options: Candidates
    running: Running
    costs: dict[str, _KitCosts]
    outlay_eur: Floats
    cash_eur: Floats
    savings_eur: Floats  # [home, candidate, year]
    first_battery_share: Floats  # the part of the battery's price that an enthusiast may overlook


class Values(NamedTuple):
    """The fields of `Offers` that depend on the discount rate."""

    npv_eur: Floats
    first_battery_cost_eur: Floats


class PaybackOffers:
    """Prices the offers of some homes, a batch at a time. `seen` is the share of neighbours who took each step."""

    def __init__(self, now: Conditions, view: View, homes: Ints, seen: Steps, failing: Bools, memos: Memos) -> None:
        self._now = now
        self._view = view
        self._homes = homes
        self._seen = seen
        self._failing = failing
        self._demand_kwh = view.loads.demand_kwh
        self._running_costs = RunningCosts(now, view, homes, memos)

    def of(self, batch: slice) -> tuple[Offers, Ints]:
        """Return these homes' offers end to end, and how many each has."""
        return self._offers(self._homes[batch], self._flows(batch))

    def at_rates(self, batch: slice, rates: Floats) -> tuple[Offers, Ints, Values]:
        """Return the same, with what the offers would be worth at each of some discount rates, as [offer, rate]."""
        homes = self._homes[batch]
        flows = self._flows(batch)
        offered = self._offered(homes, flows.options, flows.running)
        by_rate = [self._values(homes, flows, rate) for rate in rates]
        values = Values(*(np.stack(field, axis=-1)[offered] for field in zip(*by_rate, strict=True)))
        return *self._offers(homes, flows), values

    def _flows(self, batch: slice) -> _Flows:
        now = self._now
        sample = self._view.sample
        kit = self._view.state.kit
        homes = self._homes[batch]
        off_grid_loads = self._running_costs.off_grid_loads
        options = candidates(now.settings, sample, kit, self._view.loads, off_grid_loads, homes, self._failing)
        running = self._running_costs.of(batch, options)
        costs = {kind.name: self._kit_costs(kind, homes, options) for kind in EQUIPMENT}
        all_kit = _KitCosts(*(reduce(np.add, field) for field in zip(*costs.values(), strict=True)))

        was_connected = kit.connected[homes, None]
        fees_eur = now.connection_fee_eur(was_connected, options.connected)
        fees_eur += now.exit_fee_eur(was_connected, options.connected)
        return _Flows(
            options=options,
            running=running,
            costs=costs,
            outlay_eur=all_kit.price_eur - all_kit.support_eur + fees_eur,
            cash_eur=all_kit.cash_eur + fees_eur,
            savings_eur=self._savings_eur(homes, options, running, all_kit.upkeep_eur),
            first_battery_share=self._first_battery_share(homes, options, costs["battery"].price_eur),
        )

    def _values(self, homes: Ints, flows: _Flows, rate: Floats) -> Values:
        renewal_eur = {kind.name: self._renewal_eur(kind, homes, flows.options, rate) for kind in EQUIPMENT}
        battery = flows.costs["battery"]
        battery_eur = battery.price_eur - battery.support_eur + renewal_eur["battery"]
        present_cost_eur = flows.outlay_eur + reduce(np.add, renewal_eur.values())
        return Values(
            npv_eur=npv_eur(_extra(present_cost_eur), flows.savings_eur, rate),
            first_battery_cost_eur=flows.first_battery_share * np.maximum(battery_eur, 0),
        )

    def _offers(self, homes: Ints, flows: _Flows) -> tuple[Offers, Ints]:
        kit = self._view.state.kit
        options = flows.options
        rate = self._view.sample.residents.investors.discount_rate[homes, None]
        values = self._values(homes, flows, rate)
        drawn_share = flows.running.drawn_kwh / self._demand_kwh[homes, None]
        battery = flows.costs["battery"]
        alarm_share = self._now.cues.alarm_share(self._now.settings.behaviour)

        offered = self._offered(homes, options, flows.running)
        counts = offered.sum(axis=1)
        investment_eur = _extra(flows.outlay_eur)[offered]
        savings_eur = flows.savings_eur[offered]
        purchases = {
            name: Purchase(
                before=kit.devices[name].size[homes].repeat(counts),
                after=options.size[name][offered],
                bought=options.bought[name][offered],
                price_eur=cost.price_eur[offered],
                support_eur=cost.support_eur[offered],
            )
            for name, cost in flows.costs.items()
        }
        offers = Offers.of(
            purchases,
            was_connected=kit.connected[homes].repeat(counts),
            connected=options.connected[offered],
            investment_eur=investment_eur,
            cash_eur=_extra(flows.cash_eur)[offered],
            savings_eur=savings_eur,
            npv_eur=values.npv_eur[offered],
            payback_years=payback_years(investment_eur, savings_eur),
            self_sufficiency_share=1 - np.minimum(drawn_share[offered], 1),
            neighbour_share=self._neighbour_share(homes, options)[offered],
            annuity_years=annuity_years(rate, self._now.settings.behaviour.horizon_years).repeat(counts),
            first_battery_eur=(flows.first_battery_share * (battery.price_eur - battery.support_eur))[offered],
            first_battery_cost_eur=values.first_battery_cost_eur[offered],
            alarm_share=(alarm_share * self._view.sample.own_kit[homes]).repeat(counts),
        )
        return offers, counts

    def _first_battery_share(self, homes: Ints, options: Candidates, price_eur: Floats) -> Floats:
        """A battery that follows a worn one counts as a first one too."""
        has_rooftop_pv = (options.size["pv"] > 0) & self._view.sample.has_roof[homes, None]
        is_first = has_rooftop_pv & options.connected & (options.kept["battery"] == 0)
        usual_eur = BATTERY.cost(self._now.settings, self._now.year).price_eur(_USUAL_BATTERY_KWH)
        return is_first * ratio(np.minimum(price_eur, usual_eur), price_eur)

    def _kit_costs(self, kind: Equipment, homes: Ints, options: Candidates) -> _KitCosts:
        settings = self._now.settings
        year = self._now.year
        sample = self._view.sample
        on_roof = sample.has_roof[homes, None]
        own_kit = sample.own_kit[homes, None]
        cost = kind.cost(settings, year, on_roof)
        bought = options.bought[kind.name]
        price_eur = cost.price_eur(bought)

        support = settings.support
        granted_eur = kind.subsidy_share(settings, year, on_roof, by_landlord=~own_kit) * price_eur
        lent_share = (own_kit & kind.cheap_loan_applies) * support.loan_share.at(year)
        lent_eur = lent_share * (price_eur - granted_eur)
        gift_share = loan_gift_share(support.loan_rate, support.market_rate, support.loan_years)

        return _KitCosts(
            price_eur=price_eur,
            support_eur=granted_eur + lent_eur * gift_share,
            cash_eur=price_eur - granted_eur - lent_eur,
            upkeep_eur=cost.upkeep_eur(options.size[kind.name]),
        )

    def _renewal_eur(self, kind: Equipment, homes: Ints, options: Candidates, rate: Floats) -> Floats:
        """Return the present cost of keeping each candidate's kit of one technology in service until the horizon."""
        settings = self._now.settings
        cost = kind.cost(settings, self._now.year, self._view.sample.has_roof[homes, None])
        devices = self._view.state.kit.devices[kind.name]
        return cost.renewal_eur(
            options.size[kind.name],
            years_left=devices.years_left(homes[:, None], options.kept[kind.name], options.bought[kind.name]),
            life_years=devices.life_years[homes, None],
            rate=rate,
            horizon=settings.behaviour.horizon_years,
        )

    def _savings_eur(self, homes: Ints, options: Candidates, running: Running, upkeep_eur: Floats) -> Floats:
        """Return the investor's savings, as [home, candidate, year].

        A landlord pays all of the upkeep and keeps the reserve income, but sees only its share of what a tenant saves.
        """
        own_kit = self._view.sample.own_kit[homes, None]
        on_public_grid = options.connected & (self._view.customers.mode[homes, None] != ISLAND)
        reserve_eur = self._now.reserve_eur_per_kwh * options.size["battery"] * on_public_grid
        savings_eur = running.cost_eur[:, :1] - running.cost_eur
        savings_eur *= np.where(own_kit, 1.0, self._now.settings.landlords.rent_share)[..., None]
        savings_eur -= _extra(upkeep_eur - reserve_eur)[..., None]
        if fade_share := self._now.settings.reserve.expected_fade_share:
            gone_share = 1 - (1 - fade_share) ** np.arange(savings_eur.shape[-1])
            savings_eur -= _extra(reserve_eur)[..., None] * gone_share
        return savings_eur

    def _offered(self, homes: Ints, options: Candidates, running: Running) -> Bools:
        """Return which candidates become offers. Candidate 0 always does."""
        sample = self._view.sample
        reliable = running.unserved_hours <= sample.residents.investors.outage_hours[homes, None]
        offered = options.distinct & reliable & (options.connected | options.may_leave[:, None])
        offered[:, 0] = True
        return offered

    def _neighbour_share(self, homes: Ints, options: Candidates) -> Floats:
        """Return the share of neighbours who took the furthest step of each candidate."""
        seen = self._seen
        leaves = self._view.state.kit.connected[homes, None] & ~options.connected
        return np.select(
            [leaves, options.bought["battery"] > 0, options.bought["pv"] > 0],
            [seen.leaving[homes, None], seen.battery[homes, None], seen.pv[homes, None]],
        )


def _extra(values: Floats) -> Floats:
    """Return each candidate's value beyond that of candidate 0. What a home already owns drops out here."""
    return values - values[:, :1]
