"""The Mesa model: one step is one year, in six stages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import networkx as nx
import pandas as pd

from abm.agents.community import Community
from abm.agents.dso import Dso
from abm.agents.government import Government
from abm.agents.groups import PriceSetters
from abm.agents.household import Household
from abm.agents.landlord import Landlord
from abm.agents.rules import DecisionRule, own_rules
from abm.agents.supplier import Supplier
from abm.agents.tariff_rules import CostRecovery, TariffRule
from abm.errors import warn
from abm.interface.arguments import check_household_class, check_number, check_rule, chosen_scenario
from abm.interface.base import MesaModel
from abm.interface.collector import YearlyCollector
from abm.interface.fixed import FixedList, SetOnce
from abm.interface.forking import copy_of, scenario_from_year
from abm.interface.members import make_landlords, move_in
from abm.interface.space import network_space
from abm.reports.results import Results
from abm.results.recorder import Recorder
from abm.sample.drawing import draw_sample
from abm.sample.sample import Sample
from abm.scenario.country import country_scenario, takes_prices
from abm.scenario.idle import idle_settings
from abm.scenario.loading import DEFAULT_SCENARIO, load_scenario
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.state.nation import State
from abm.state.totals import Outturn
from abm.totals import total
from abm.year.block import Block
from abm.year.conditions.markets import Markets
from abm.year.conditions.rules import Rules
from abm.year.conditions.stage import Conditions, conditions
from abm.year.conditions.tariffs import Quote
from abm.year.record.hours import LastYear, home_hours, transformer_hours
from abm.year.record.nation import yearly_figures
from abm.year.reprice.stage import close_plain_books, set_prices
from abm.year.settle.books import write_ledger
from abm.year.start import Zone, check_rule_fits, start

# Results do not depend on this. Each block costs some time of its own, and a smaller one needs less memory at once.
HOMES_PER_BLOCK = 50_000


class SpiralModel(MesaModel):
    """A sample of a country's households, their landlords and communities, the DSO, the suppliers and the government.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a `Scenario`. The default is ``nl-baseline``.
    rule : DecisionRule
        Decides on the kit, for owners and landlords alike. The default is the scenario's own.
    household_class : type
        `Household`, or your own subclass of it.
    tariff_rule : TariffRule
        Turns the DSO's allowed revenue into prices. The default is `CostRecovery`.
    agent_reporters : dict
        What `datacollector` records of every household each year, as Mesa's `DataCollector` takes it.
    rng : int or numpy.random.Generator
        Mesa's name for the seed. Without it or `seed`, the scenario's own seed holds.
    **kwargs
        Settings by their keys, such as ``households=500``, ``seed=3`` or ``**{"network.volumetric_share": 1}``.

    Attributes
    ----------
    year, running, settings
        The year that the next `step` simulates, whether there is one, and the `Scenario`.
    households, communities, landlords, dso, suppliers, government
        The agents. Households and communities stand at the place of their number.
    figures, datacollector
        The last year's row of the yearly table, and Mesa's collector of all those rows.
    graph, grid
        Who keeps an eye on whom, as a networkx graph and as a Mesa network space.

    Raises
    ------
    InputError
        If a setting, a file or a rule cannot be used.

    Examples
    --------
    >>> import abm
    >>> model = abm.SpiralModel("spiral-stress", households=30, end_year=2028, **{"loads.shapes": 4})
    >>> model.run_model()
    >>> model.datacollector.get_model_vars_dataframe().year.tolist()
    [2026, 2027, 2028]
    """

    running: bool
    households = SetOnce[list[Household]]("Pass households= or household_class= to SpiralModel.")
    communities = SetOnce[list[Community]]("There is one for each neighbourhood.")
    landlords = SetOnce[list[Landlord]]("Set a landlord's rule instead.")
    dso = SetOnce[Dso]("Pass tariff_rule= to SpiralModel.")
    suppliers = SetOnce[list[Supplier]]("Change the settings of [supply] instead.")
    government = SetOnce[Government]("Change the settings of [tax] instead.")

    def __init__(
        self,
        scenario: str | Path | Scenario | None = None,
        rule: DecisionRule | None = None,
        *,
        household_class: type[Household] = Household,
        tariff_rule: TariffRule | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        rng: Any = None,
        **kwargs: Any,  # Mesa 3.3's browser server accepts them under no other name
    ) -> None:
        check_rule("rule", rule, "choose")
        check_rule("tariff_rule", tariff_rule, "prices")
        check_household_class(household_class)
        scenario = chosen_scenario(scenario, kwargs, rng)
        super().__init__(scenario.seed)
        self._state = State(year=scenario.start_year)
        self._recorder = Recorder()
        self._graph: nx.Graph | None = None
        self._grid: Any = None
        self._faced: dict[int, Sequence[Quote]] = {}  # other prices for households to go by, in a trial of `spiral`

        self.dso = Dso(self, self._state, CostRecovery() if tariff_rule is None else tariff_rule)
        self.government = Government(self, self._state)
        self.suppliers = FixedList(Supplier(self, self._state, number) for number in range(scenario.supply.suppliers))
        self._setters = PriceSetters(self.dso, self.suppliers, self.government)
        self._country: SpiralModel | None = None  # it runs alongside an area that takes its prices
        with self._recorder.noting_warnings():
            self._sample, self._series = draw_sample(scenario)
            if takes_prices(scenario):
                around = country_scenario(scenario)
                self._country = SpiralModel(around, rule, household_class=household_class, tariff_rule=tariff_rule)
            self._blocks = [Block(part, scenario) for part in self._sample.split(HOMES_PER_BLOCK)]
            self._follow(scenario)
            self._start = start(self._timeline, self._state, self._blocks, self._setters, self._markets, self._zone)

        owners_rule, landlords_rule = own_rules(scenario) if rule is None else (rule, rule)
        self.landlords = FixedList(make_landlords(self, landlords_rule))
        deciders = move_in(self, self._blocks, household_class, owners_rule, self.landlords)
        self.households = FixedList(deciders.households)
        self.communities = FixedList(deciders.communities)
        self.datacollector = YearlyCollector(self._start.yearly_columns, agent_reporters)
        self._recorder.note_code(owners_rule, tariff_rule, None if household_class is Household else household_class)

    def step(self) -> None:
        """Simulate one year. Every sum over the nation is a `total` below; blocks never see each other."""
        if not self.running:
            raise RuntimeError(f"the run ended with {self.settings.end_year}; fork it with a later end_year to go on")
        state, blocks, setters, markets = self._state, self._blocks, self._setters, self._markets

        # 1. The world moves: this year's rules and tariffs, and those that households expect.
        now = self._now = self._conditions()
        if self._country:
            with self._recorder.noting_warnings():
                self._country.step()

        # 2. All choose, and then all commit.
        state.earlier_stock = state.stock
        state.stock = total(block.choose(now) for block in blocks)

        # 3. The year runs hour by hour, at the wholesale prices that all this kit gives.
        market = markets.clear(now, self._zone.state.stock)
        volumes = total(block.operate(now, market) for block in blocks)

        # 4. Everybody pays.
        transfers = total(block.settle(now, market) for block in blocks)
        upstream = state.outturn.coming_upstream
        ledger = write_ledger(now, transfers, volumes, upstream, setters)
        self.dso.close_year(ledger.net_eur(now.year, self.dso.account))

        # 5. The year is recorded.
        record = total(block.record(now) for block in blocks)
        figures = yearly_figures(now, market, volumes, upstream, ledger, record, setters, self._start.standard_home)
        self._recorder.add_year(figures, record.rows, ledger, self.dso.warnings)

        # 6. The DSO reinforces, and all set next year's prices. Feedback is what the counterfactual lacks.
        requests = total(block.plan_works(now) for block in blocks)
        granted = self.dso.grant(now.settings, now.year, requests, state.stock.neighbourhoods)
        grid_costs = total(block.build(now, granted) for block in blocks)
        state.outturn = Outturn(volumes, grid_costs, upstream.after(volumes), market.mean_eur_per_kwh)
        if self._country:
            state.take_prices(self._country._state)
        else:
            plain_upstream = state.counterfactual.coming_upstream
            state.counterfactual = self._start.counterfactual.step(now, markets, state.counterfactual)
            close_plain_books(now, self.dso, state.counterfactual.volumes, plain_upstream)
            set_prices(now.next_year, state, setters)

        state.year += 1
        self.running = state.year <= self.settings.end_year
        self.datacollector.collect(self)

    def fork(self, overrides: Mapping[str, Any] | None = None) -> Self:
        """Return an independent copy, on which changed settings apply from the next simulated year.

        Nobody foresaw the changes. The copy's `settings` hold them as a policy, and give the very same run from the
        start. Rules and agents are copied too, with all that you have stored on them.

        Parameters
        ----------
        overrides : dict
            Settings that a policy may change, by their keys. It may also hold ``end_year``, ``name``,
            ``description``, a policy's timing such as ``phase_in_years``, and a list of further ``policy`` tables.

        Raises
        ------
        InputError
            If a setting cannot change during a run, or a rule or an agent cannot be copied.

        Examples
        --------
        >>> import abm
        >>> model = abm.SpiralModel(households=30, end_year=2028, **{"loads.shapes": 4})
        >>> model.step()
        >>> reform = model.fork({"network.volumetric_share": 1})
        >>> reform.run_model()
        >>> (reform.results().yearly.network_fixed_eur > 0).tolist(), model.year
        ([True, False, False], 2027)
        """
        return self._forked(overrides, shared=())

    def results(self) -> Results:
        """Return the `Results` of the years simulated so far."""
        self._check_stepped()
        tables = self._recorder.tables(
            scenario=load_scenario(self.settings, {"end_year": self.year - 1}),
            cables=total(block.cable_rows() for block in self._blocks),
            neighbours=self._sample.neighbours.edges,
            weight=self._sample.homes.weight,
            input_sha256=self._series.input_sha256,
        )
        return Results.of(tables)

    def home_hours(self, household: int) -> pd.DataFrame:
        """Return one home's hours in the last simulated year. ``docs/outputs.md`` explains the columns.

        Parameters
        ----------
        household : int
            Its number.

        Returns
        -------
        pandas.DataFrame
            A row for each hour in UTC: its loads, PV, battery and exchange with the grid [kWh].

        Examples
        --------
        >>> import abm
        >>> model = abm.SpiralModel(households=30, **{"loads.shapes": 4})
        >>> model.step()
        >>> len(model.home_hours(7))
        8760
        """
        check_number("household", household, len(self.households))
        return home_hours(self._last_year(lambda part: part.first_home <= household), household)

    def transformer_hours(self, neighbourhood: int) -> pd.DataFrame:
        """Return one transformer's hours in the last simulated year. ``docs/outputs.md`` explains the columns.

        Parameters
        ----------
        neighbourhood : int
            Its number.

        Returns
        -------
        pandas.DataFrame
            The sum of its connected homes' `home_hours`, what shared kit adds, and what the transformer carries [kWh].

        Examples
        --------
        >>> import abm
        >>> model = abm.SpiralModel(households=30, **{"loads.shapes": 4})
        >>> model.step()
        >>> bool(model.transformer_hours(0).transformer_kwh.max() > 0)
        True
        """
        check_number("neighbourhood", neighbourhood, len(self.communities))
        return transformer_hours(self._last_year(lambda part: part.first_neighbourhood <= neighbourhood), neighbourhood)

    @property
    def year(self) -> int:
        """The year that is being simulated, or that the next `step` will simulate."""
        return self._state.year

    @property
    def settings(self) -> Scenario:
        """The scenario, which Mesa keeps the name `scenario` from. Only a `fork` can change it."""
        return self._timeline.scenario

    @property
    def figures(self) -> dict[str, Any]:
        """The last simulated year's row of the yearly table. It is empty before the first step."""
        return self._recorder.latest_figures()

    @property
    def graph(self) -> nx.Graph:
        """Who keeps an eye on whom. Nodes are household numbers."""
        if self._graph is None:
            self._graph = self._sample.neighbours.graph(self._sample.homes.neighbourhood)
        return self._graph

    @property
    def grid(self) -> Any:
        """The `graph` as a Mesa network space, with a household in each cell. It is built when first asked for."""
        if self._grid is None:
            self._grid = network_space(self.graph, self.households, self._sample.homes.neighbourhoods, self.random)
        return self._grid

    @property
    def _zone(self) -> Zone:
        """Where prices are set: in this model, or in the country around it."""
        return self._country._zone if self._country else Zone(self._state, self._setters)

    def _conditions(self) -> Conditions:
        return conditions(self._timeline, *self._zone, self._markets, self._faced.get(self.year))

    def _check_stepped(self) -> None:
        if self.year == self.settings.start_year:
            raise RuntimeError("no year has been simulated yet: call step() first")

    def _last_year(self, begins_before: Callable[[Sample], bool]) -> LastYear:
        """Return that of the last block that begins before some home or neighbourhood."""
        self._check_stepped()
        block = next(block for block in reversed(self._blocks) if begins_before(block.sample))
        return LastYear(block.sample, block.operation, self.settings.battery.efficiency)

    def _forked(self, overrides: Mapping[str, Any] | None, shared: Sequence[Any]) -> Self:
        fork = copy_of(self, shared)
        if overrides:
            with fork._recorder.noting_warnings():
                fork._follow(scenario_from_year(self.settings, self.year, overrides))
                fork._prepare_again()
        return fork

    def _follow(self, scenario: Scenario) -> None:
        """Take a scenario for the years to come."""
        timeline = self._timeline = Timeline(scenario)
        check_rule_fits(timeline, has_kit=bool(self._sample.starting_kit.any.any()))
        for message in idle_settings(timeline):
            warn(message)
        if self._country:
            self._country._follow(country_scenario(scenario))
            self._markets: Markets = self._country._markets
        else:
            any_tariff = type(self.dso.rule) is not CostRecovery
            self._markets = Markets.of(timeline, self._series, self._sample, any_tariff)
        self._recorder.make_room(scenario.households * len(scenario.years))
        self.running = self.year <= scenario.end_year

    def _prepare_again(self) -> None:
        """The last step looked ahead under the old scenario: to what it metered, who will vote, and the new prices."""
        state, blocks, markets = self._state, self._blocks, self._markets
        if self._country:
            self._country._prepare_again()
        if self.year == self.settings.start_year:
            self._start = start(self._timeline, state, blocks, self._setters, markets, self._zone)
            return
        last = replace(self._now, timeline=self._timeline)
        market = markets.clear(last, self._zone.state.stock)
        volumes = total(block.operate_again(last, market) for block in blocks)
        state.outturn = replace(state.outturn, volumes=volumes)
        if self._country:
            state.take_prices(self._country._state)
            return
        state.counterfactual = self._start.counterfactual.meter_again(last, markets, state.counterfactual)
        set_prices(Rules(self.year, self._timeline), state, self._setters)


def run(
    scenario: str | Path | Scenario = DEFAULT_SCENARIO,
    overrides: Mapping[str, Any] | None = None,
    *,
    rule: DecisionRule | None = None,
    tariff_rule: TariffRule | None = None,
    household_class: type[Household] = Household,
) -> Results:
    """Run a scenario from its first year to its last.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a `Scenario`.
    overrides : dict
        Settings by their dotted keys, which replace the scenario's.
    rule : DecisionRule
        Decides on the kit, for owners and landlords alike. The default is the scenario's own.
    tariff_rule : TariffRule
        Turns the DSO's allowed revenue into prices. The default is `CostRecovery`.
    household_class : type
        `Household`, or your own subclass of it.

    Returns
    -------
    Results
        The tables, which `save` writes with a report.

    Raises
    ------
    InputError
        If a setting, a file or a rule cannot be used.

    Examples
    --------
    >>> import abm
    >>> abm.run("nl-baseline", {"households": 30, "end_year": 2027, "loads.shapes": 4})
    <Results of 'nl-baseline': 30 households, 2026-2027>
    """
    settings = load_scenario(scenario, overrides)
    model = SpiralModel(settings, rule, household_class=household_class, tariff_rule=tariff_rule)
    while model.running:
        model.step()
    return model.results()
