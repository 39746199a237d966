"""Some whole neighbourhoods, which go through a year without seeing any others."""

from collections.abc import Collection
from copy import deepcopy
from dataclasses import replace

import pandas as pd

from abm.agents.dso import Request
from abm.agents.groups import Deciders
from abm.sample.boilers import starting_heat_pumps
from abm.sample.sample import Sample
from abm.scenario.settings import Scenario
from abm.state.block import BlockState, Statements
from abm.state.commons import Commons
from abm.state.totals import GridCosts, Stock, Volumes
from abm.year.choose.meetings import secure_islands
from abm.year.choose.membership import agenda
from abm.year.choose.running_costs import Memos
from abm.year.choose.stage import Choices, choose, keep_kit
from abm.year.choose.view import View
from abm.year.conditions.markets import Market
from abm.year.conditions.rules import Rules
from abm.year.conditions.stage import Conditions
from abm.year.conditions.tariffs import Tariffs
from abm.year.grid_costs import grid_costs
from abm.year.homes import customers_of, stock_of
from abm.year.loads import loads_of, owners_of
from abm.year.operate.operation import Operation
from abm.year.operate.stage import operate
from abm.year.operate.volumes import volumes_of
from abm.year.record.neighbourhoods import cable_rows
from abm.year.record.stage import Record, record
from abm.year.reprice.works import Upgrade, starting_networks, upgrades
from abm.year.settle.stage import Payments, settle
from abm.year.settle.transfers import Transfers, transfers_of


class Block:
    """A part of the sample, with its state and its agents.

    Each stage takes plain values that hold for the nation, and returns sums for `abm.totals.total`. A block of the
    counterfactual has no `deciders`.
    """

    # What the stages hand on to each other.
    operation: Operation
    _outlook: Operation  # the same year in typical weather, which the next year's choices go by
    _choices: Choices
    _payments: Payments
    _upgrades: dict[int, Upgrade]

    def __init__(self, sample: Sample, scenario: Scenario) -> None:
        self.sample = sample
        self.state = BlockState(
            year=scenario.start_year,
            kit=deepcopy(sample.starting_kit),
            heat_pumps=starting_heat_pumps(scenario, sample),
            path_heat_pumps=starting_heat_pumps(scenario, sample),
            commons=Commons.empty(scenario, len(sample.networks), len(sample.homes)),
            networks=list(sample.networks),
        )
        self.deciders: Deciders | None = None
        self._memos = Memos(len(sample.homes))

    def start(self, rules: Rules, market: Market) -> Volumes:
        """Fit the grids to the starting kit, and run the eve: the start year with that kit and without prices."""
        self.state.networks = list(self.sample.networks)
        as_drawn = operate(rules, market, None, self.sample, self.state)
        self.state.networks = starting_networks(rules.settings, as_drawn, self.sample.has_given_rating)
        self._choices = Choices.none(self.state)
        return self.run_eve(rules, market, None)

    def run_eve(self, rules: Rules, market: Market, tariffs: Tariffs | None) -> Volumes:
        """Run the eve's hours. The start year's own choices go by them."""
        coming = agenda(rules, self.sample, self.state)
        self.operation = self._outlook = operate(rules, market, tariffs, self.sample, self.state, coming)
        return volumes_of(rules, self.sample.homes, self.state, self.operation)

    def stock(self, rules: Rules, tariffs: Tariffs | None) -> Stock:
        """Return what the block owns, and how much of it answers these tariffs."""
        return stock_of(rules, tariffs, self.sample, self.state)

    def view(self, now: Conditions, state: BlockState) -> View:
        """Let the kit of a state grow older until this year, and return what its deciders then see."""
        state.advance_to(now.year)
        loads = loads_of(now, self.sample, owners_of(now, self.sample, state))
        return View(self.sample, state, loads, customers_of(now, self.sample, state), self._outlook)

    def choose(self, now: Conditions) -> Stock:
        """Stage 2. Kit grows a year older, and then all decide."""
        view = self.view(now, self.state)
        if self.deciders:
            self._choices = choose(now, view, self.deciders, self._memos)
        else:
            keep_kit(now, view)
        return self.stock(now, now.tariffs)

    def operate(self, now: Conditions, market: Market) -> Volumes:
        """Stage 3. An island buys the generator that a typical year's worst hour asks for."""
        self._run_typical_hours(now, market, self.state)
        if self.deciders:
            generators_eur = secure_islands(
                now, self.sample.homes, self.state, self.deciders.communities, self._outlook
            )
            self._choices = replace(
                self._choices, shared_investment_eur=self._choices.shared_investment_eur + generators_eur
            )
        return self._run_real_hours(now, market, self.state)

    def operate_again(self, last: Conditions, market: Market) -> Volumes:
        """Run the last year's hours once more, on the grids that it had, to meter what a changed future goes by."""
        state = replace(self.state, networks=self.operation.networks)
        self._run_typical_hours(last, market, state)
        return self._run_real_hours(last, market, state)

    def settle(self, now: Conditions, market: Market) -> Transfers:
        """Stage 4."""
        paid = settle(now, market.reserve_eur_per_kwh, self.sample, self.state, self._choices, self.operation)
        usage = self.operation.homes.usage
        self._payments = paid
        loads = self.operation.loads
        self.state.statements = Statements(
            paid.bill_eur, usage.import_kwh, usage.export_kwh, loads.demand_kwh, loads.appliance_kwh
        )
        return transfers_of(self.sample, self.operation.homes.customers.supplier, now.settings.supply.suppliers, paid)

    def record(self, now: Conditions) -> Record:
        """Stage 5."""
        return record(now, self.sample, self.state, self._choices, self.operation, self._payments)

    def plan_works(self, rules: Rules) -> list[Request]:
        """Stage 6. Return the reinforcements that must wait for the DSO's builders."""
        self._upgrades = upgrades(rules, self.state.commons.mode, self.operation)
        first = self.sample.first_neighbourhood
        stress = self.operation.grid_stress
        return [Request(first + row, stress.item(row)) for row, each in self._upgrades.items() if each.must_queue]

    def build(self, rules: Rules, granted: Collection[int]) -> GridCosts:
        """Stage 6. Carry out the granted works and those that need not wait, and return next year's cost."""
        networks = self.state.networks
        for row, network in enumerate(networks):
            backlog_eur = 0.0
            if upgrade := self._upgrades.get(row):
                if upgrade.must_queue and self.sample.first_neighbourhood + row not in granted:
                    backlog_eur = upgrade.price_eur
                else:
                    network = upgrade.network
            networks[row] = replace(network, backlog_eur=backlog_eur)
        return grid_costs(rules.settings.grid, rules.year + 1, self.state, self.sample.homes.weight)

    def cable_rows(self) -> list[pd.DataFrame]:
        """Return the nodes of each grid, as it stood in the last simulated year."""
        return cable_rows(self.sample, self.operation)

    def without_deciders(self, scenario: Scenario) -> "Block":
        """Return this block's twin for the counterfactual. Call it at the start."""
        twin = Block(self.sample, scenario)
        twin.state.networks = list(self.state.networks)
        twin._outlook = self._outlook
        return twin

    def _run_typical_hours(self, now: Conditions, market: Market, state: BlockState) -> None:
        coming = agenda(now.next_year, self.sample, state) if self.deciders else None
        self._outlook = operate(now, market.typical or market, now.tariffs, self.sample, state, coming)

    def _run_real_hours(self, now: Conditions, market: Market, state: BlockState) -> Volumes:
        """They are the typical ones, unless the weather varies."""
        self.operation = operate(now, market, now.tariffs, self.sample, state) if market.typical else self._outlook
        return volumes_of(now, self.sample.homes, state, self.operation)
