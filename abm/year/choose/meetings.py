"""Communities meet to buy shared kit and to vote on their connection. They go by last year's hours."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from abm.agents.community import Community, Motion
from abm.agents.groups import Deciders
from abm.arrays import Bools, Floats
from abm.inputs.homes import Homes
from abm.state.block import BlockState
from abm.state.commons import ISLAND, OWN
from abm.technologies.backup import BACKUP
from abm.year.choose.shared_kit import Plan, best_plan, pv_buyers
from abm.year.choose.view import View
from abm.year.choose.votes import vote
from abm.year.conditions.rules import Rules
from abm.year.conditions.stage import Conditions
from abm.year.homes import customers_of
from abm.year.operate.operation import Operation

_MOTION_TO_BUY = {"pv": "shared_pv", "battery": "battery"}


class CarriedOut(NamedTuple):
    """What came of the plans."""

    motions: list[Motion]
    investment_eur: Floats  # [neighbourhood], as is the next
    changed_mode: Bools


def hold_meetings(now: Conditions, view: View, deciders: Deciders) -> tuple[dict[int, Plan], list[Motion]]:
    """Let each community that is due weigh its options. Return the plans by its row, and the votes that were held."""
    settings = now.settings.community
    meets = view.sample.luck_of_neighbourhoods("meeting", now.year) < settings.meeting_share
    plans = {}
    motions = []
    for row, community in enumerate(deciders.communities):
        homes = view.sample.homes.neighbourhoods[row]
        last = view.last.places[row]
        mode = int(view.state.commons.mode[row])
        is_due = community.retire_worn() or meets[row]
        may_buy = settings.batteries or settings.shared_roofs or mode != OWN
        holds_vote = bool(view.last.agenda.voting[row] and view.last.connected[homes].any())
        plan = None
        if last.members_kwh is not None and ((is_due and may_buy) or holds_vote):
            plan = best_plan(now, view, row, mode, view.customers.member[homes], last.members_kwh)
        if holds_vote:
            plan, votes = vote(now, view, row, community, deciders.households[homes], plan)
            motions += votes
        if plan:
            plans[row] = plan
    return plans, motions


def carry_out(now: Conditions, view: View, communities: Sequence[Community], plans: Mapping[int, Plan]) -> CarriedOut:
    """Carry out the plans, with the homes that are members once the households have decided."""
    state = view.state
    mode_before = state.commons.mode.copy()
    for row, plan in plans.items():
        communities[row].change_mode(plan.mode)
    is_member = customers_of(now, view.sample, state).member

    motions = []
    investment_eur = np.zeros(len(communities))
    for row, plan in plans.items():
        community = communities[row]
        homes = view.sample.homes.neighbourhoods[row]
        buyers = {"pv": pv_buyers(state.kit, homes, is_member[homes]), "battery": is_member[homes]}
        weights = _stake_weights(now, view.loads.demand_kwh[homes])
        for technology, motion in _MOTION_TO_BUY.items():
            buys = bool(plan.bought[technology] > 0 and buyers[technology].any())
            if buys:
                price_eur = plan.price_eur[technology]
                community.buy(technology, plan.bought[technology], price_eur, buyers[technology], weights)
                investment_eur[row] += price_eur
            if best := plan.best_addition.get(technology):
                motions.append(Motion(community.number, motion, best.price_eur, best.npv_eur, float(buys), buys))

    # A microgrid that everyone has left goes back to the DSO.
    deserted = np.bincount(view.sample.homes.neighbourhood, state.kit.connected) == 0
    state.commons.mode[deserted] = OWN
    return CarriedOut(motions, investment_eur, changed_mode=(state.commons.mode != mode_before) & ~deserted)


def secure_islands(
    rules: Rules, homes: Homes, state: BlockState, communities: Sequence[Community], operation: Operation
) -> Floats:
    """Give each island the generator that carries the worst hour of the year, and return what each one pays."""
    cost = BACKUP.shared_cost(rules.settings, rules.year)
    investment_eur = np.zeros(len(communities))
    for row in np.flatnonzero(state.commons.mode == ISLAND).tolist():
        has_kw = state.commons.devices["backup"].size.item(row)
        needs_kw = ceil(rules.settings.microgrid.peak_factor * operation.places[row].pooled_peak_kw)
        if needs_kw > has_kw:
            own = homes.neighbourhoods[row]
            investment_eur[row] = price_eur = float(cost.price_eur(needs_kw) - cost.price_eur(has_kw))
            weights = _stake_weights(rules, operation.loads.demand_kwh[own])
            communities[row].buy("backup", needs_kw - has_kw, price_eur, state.kit.connected[own], weights)
    return investment_eur


def _stake_weights(rules: Rules, demand_kwh: Floats) -> Floats:
    return demand_kwh if rules.settings.community.split == "demand" else np.ones(len(demand_kwh))
