"""The run as it would be if no household changed its kit or its contract. Feedback is measured against it."""

from collections.abc import Sequence
from dataclasses import replace

from abm.agents.dso import Dso
from abm.scenario.settings import Scenario
from abm.state.totals import Outturn
from abm.totals import total
from abm.year.block import Block
from abm.year.conditions.markets import Markets
from abm.year.conditions.stage import Conditions


class Counterfactual:
    """The same blocks, without their agents.

    Every home keeps its starting kit and contract, and faces the plain network tariff. Its kit ages, its load grows and
    answers that tariff, it may take a heat pump, and the DSO reinforces.
    """

    def __init__(self, blocks: Sequence[Block], scenario: Scenario) -> None:
        self._blocks = [block.without_deciders(scenario) for block in blocks]

    def step(self, now: Conditions, markets: Markets, last: Outturn) -> Outturn:
        """Simulate one year, as far as next year's prices depend on it."""
        blocks = self._blocks
        now = replace(now, tariffs=now.plain)
        stock = total(block.choose(now) for block in blocks)
        market = markets.clear(now, stock)
        volumes = total(block.operate(now, market) for block in blocks)
        requests = total(block.plan_works(now) for block in blocks)
        granted = Dso.grant(now.settings, now.year, requests, stock.neighbourhoods)
        grid_costs = total(block.build(now, granted) for block in blocks)
        return Outturn(volumes, grid_costs, last.coming_upstream.after(volumes), market.mean_eur_per_kwh)

    def meter_again(self, last: Conditions, markets: Markets, outturn: Outturn) -> Outturn:
        """Return the last year's outturn, with all that these markets meter."""
        market = markets.clear(last, total(block.stock(last, last.plain) for block in self._blocks))
        volumes = total(block.operate_again(replace(last, tariffs=last.plain), market) for block in self._blocks)
        return replace(outturn, volumes=volumes)
