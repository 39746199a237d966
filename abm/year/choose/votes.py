"""A neighbourhood votes on how it is connected: each home by itself, as a pool, or as an island."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abm.agents.community import Community, Motion
from abm.agents.household import Household
from abm.arrays import Floats, Ints, ratio, rows_of
from abm.economics.appraisal import annuity_years, npv_eur
from abm.economics.bills import Hourly, Shared, Usage
from abm.state.commons import ISLAND, MODES, OWN, POOL
from abm.technologies.backup import island_fuel_eur_per_kwh
from abm.year.choose.shared_kit import Plan, best_plan
from abm.year.choose.view import View
from abm.year.conditions.stage import Conditions
from abm.year.grid_costs import microgrid_cost_eur
from abm.year.homes import roof_pv


class _Outlook(NamedTuple):
    """What each voter expects under one mode."""

    cost_eur: Floats  # [voter, year]
    drawn_share: Floats  # of its demand, from the public grid


def vote(
    now: Conditions, view: View, row: int, community: Community, households: Sequence[Household], standing: Plan | None
) -> tuple[Plan | None, list[Motion]]:
    """Put each other mode to the vote. Return the plan that carries, or else the `standing` one, and the motions."""
    settings = now.settings.microgrid
    homes = view.sample.homes.neighbourhoods[row]
    connected = view.state.kit.connected[homes]
    voters = np.flatnonzero(connected)  # within the neighbourhood
    rate = view.sample.residents.attitudes.discount_rate[homes][voters]
    years = annuity_years(rate, now.settings.behaviour.horizon_years)
    change_eur = settings.change_eur.at(now.year)
    standing_npv_eur = standing.npv_eur if standing else 0.0
    homes_kwh = view.last.places[row].homes_kwh
    present = int(view.state.commons.mode[row])
    as_it_is = _outlook(now, view, row, voters, present)

    allowed = {OWN: True, POOL: settings.pooling, ISLAND: settings.islanding}
    plans = {}
    for mode in (mode for mode in allowed if allowed[mode] and mode != present):
        is_microgrid = mode != OWN
        plan = best_plan(now, view, row, mode, connected & is_microgrid, homes_kwh * is_microgrid)
        changed = _outlook(now, view, row, voters, mode)
        joint_eur = change_eur + standing_npv_eur - plan.npv_eur
        outlay_eur = now.exit_fee_eur(present != ISLAND, mode != ISLAND) + joint_eur / len(voters)
        gain_eur = npv_eur(outlay_eur, as_it_is.cost_eur - changed.cost_eur, rate)
        support_share = community.support_share(
            [households[voter] for voter in voters.tolist()],
            gain_eur / years,
            as_it_is.drawn_share - changed.drawn_share,
            settings.effort_eur,
        )
        name = MODES[mode] if is_microgrid else "rejoin"
        investment_eur = change_eur + sum(plan.price_eur.values())
        plans[Motion(community.number, name, investment_eur, gain_eur.sum(), support_share, carried=False)] = plan

    winner = community.winner(list(plans), settings.majority_share)
    motions = [motion._replace(carried=motion is winner) for motion in plans]
    return (plans[winner] if winner else standing), motions


def _outlook(now: Conditions, view: View, row: int, voters: Ints, mode: int) -> _Outlook:
    """Shared kit trades at prices that leave a home no better or worse off, so it does not enter here."""
    last = view.last
    place = last.places[row]
    homes = view.sample.homes.neighbourhoods[row].start + voters
    member = view.customers.member[homes] & (mode == view.state.commons.mode[row] == OWN)
    if mode == OWN:
        shared = Shared(*(member * getattr(last.homes.usage, name)[homes] for name in Shared._fields))
    else:
        shared = rows_of(place.if_pooled, voters)
    hourly = rows_of(place.homes.hourly, voters)
    drawn_kwh = last.flows.deficit_kwh[homes]
    generated_kwh = last.pv_kwh[homes] - last.flows.spilled_kwh[homes]
    modes = np.full(len(voters), mode)
    usage = Usage.metered(
        connected=np.ones(len(voters), bool),
        drawn_kwh=drawn_kwh,
        fed_kwh=last.flows.surplus_kwh[homes],
        shared=shared,
        standing=now.standing(modes, member, rows_of(last.pooling, row), view.loads.appliances[homes] > 0),
        hourly=Hourly(timed_kwh=hourly.timed_kwh, peak_kw=hourly.peak_kw),
        roof=roof_pv(view.state.kit.pv_kwp[homes], generated_kwh, view.sample.has_roof[homes]),
    )
    rates = now.tariffs.expected_rates(view.customers.take(homes)._replace(mode=modes, dynamic=False, member=True))
    cost_eur = np.einsum("hf,hfy->hy", usage.table(), rates)
    if mode != OWN:
        cost_eur += microgrid_cost_eur(now, view.state, view.sample.homes.neighbourhood)[row]
    if mode == ISLAND:
        fuel_eur = (drawn_kwh - shared.bought_kwh) * island_fuel_eur_per_kwh(now.settings, now.year)
        return _Outlook(cost_eur + fuel_eur[:, None], drawn_share=np.zeros(len(voters)))
    return _Outlook(cost_eur, drawn_share=ratio(drawn_kwh, view.loads.demand_kwh[homes]))
