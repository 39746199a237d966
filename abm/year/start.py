"""The eve of the start year: the start year with the starting kit, from which the first prices are set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.agents.groups import PriceSetters
from abm.errors import InputError, warn
from abm.grid.cables import OVER_LIMIT
from abm.scenario.timeline import Timeline
from abm.state.nation import State
from abm.state.totals import Outturn, Upstream, Volumes
from abm.totals import total
from abm.year.block import Block
from abm.year.conditions.markets import Markets
from abm.year.conditions.rules import Rules
from abm.year.conditions.stage import conditions
from abm.year.counterfactual import Counterfactual
from abm.year.record.nation import yearly_figures
from abm.year.record.standard_home import StandardHome
from abm.year.reprice.stage import set_prices
from abm.year.settle.books import write_ledger

_ROUNDS_TO_SETTLE = 2  # each leaves about a tenth of the gap


class Start(NamedTuple):
    """What the eve leaves for the whole run."""

    counterfactual: Counterfactual
    standard_home: StandardHome
    yearly_columns: list[str]


class Zone(NamedTuple):
    """A tariff zone: the homes whose choices move the prices, and those who set them."""

    state: State
    setters: PriceSetters


def start(
    timeline: Timeline, state: State, blocks: Sequence[Block], setters: PriceSetters, markets: Markets, zone: Zone
) -> Start:
    """Run the eve, and set the start year's prices. If the `zone` is a country around these homes, take its prices."""
    scenario = timeline.scenario
    rules = Rules(scenario.start_year, timeline)
    state.stock = total(block.stock(rules, tariffs=None) for block in blocks)
    market = markets.clear_typical(rules, zone.state.stock)
    volumes = total(block.start(rules, market) for block in blocks)
    if scenario.stock.grid_file:
        _warn_of_overload(scenario.stock.grid_file, blocks)
    state.start_customers = volumes.customers

    def price_on(eve: Volumes) -> None:
        upstream = Upstream.at_start(eve, blocks[0].sample.homes.weight)
        state.outturn = state.counterfactual = Outturn(eve, eve.grid_costs, upstream, market.mean_eur_per_kwh)
        if zone.state is state:
            set_prices(rules, state, setters)
        else:
            state.take_prices(zone.state)

    price_on(volumes)
    standard_home = total(
        StandardHome.of(rules, markets.time_of_use, block.sample, block.operation) for block in blocks
    )

    # People answer the first tariff with their demand, and the DSO allows for that.
    for _ in range(_ROUNDS_TO_SETTLE if scenario.loads.price_elasticity else 0):
        tariffs = conditions(timeline, *zone, markets).tariffs
        volumes = total(block.run_eve(rules, market, tariffs) for block in blocks)
        price_on(volumes)

    # The eve is billed but not kept. Households then have a bill to show, and Mesa's charts know the columns.
    now = conditions(timeline, *zone, markets)
    upstream = state.outturn.coming_upstream
    ledger = write_ledger(now, total(block.settle(now, market) for block in blocks), volumes, upstream, setters)
    record = total(block.record(now) for block in blocks)
    figures = yearly_figures(now, market, volumes, upstream, ledger, record, setters, standard_home)
    return Start(Counterfactual(blocks, scenario), standard_home, list(figures))


def check_rule_fits(timeline: Timeline, has_kit: bool) -> None:
    """Refuse a start that the scenario's decision rule knows nothing of."""
    if timeline.scenario.behaviour.rule == "parity" and (has_kit or any(timeline.ever("balcony.allowed"))):
        raise InputError(
            "behaviour.rule: parity knows only connected homes without kit. Set start.pv_share and start.battery_share "
            "to 0, list no kit in stock.file, and leave balcony.allowed off."
        )


def _warn_of_overload(file: str, blocks: Sequence[Block]) -> None:
    stress = np.concatenate([block.operation.grid_stress for block in blocks])
    networks = [network for block in blocks for network in block.state.networks]
    if over := np.count_nonzero(stress > OVER_LIMIT):
        worst = networks[stress.argmax()].layout.names.transformer
        warn(
            f"{file}: {over} of {len(networks)} grids start over a limit, the worst under '{worst}' at "
            f"{stress.max():.0%} of it. They wait their turn for reinforcement (grid.build_limit_share)."
        )
