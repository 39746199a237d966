"""Every home's offers in every year of a history, priced once so that a replay can look them up."""

from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from abm.arrays import Bools, Floats, Ints, joined
from abm.errors import InputError
from abm.model import HOMES_PER_BLOCK, SpiralModel
from abm.sample.sample import Sample
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline
from abm.state.kit import Devices, Kit, Vintages
from abm.technologies.pv import PV
from abm.threads import in_threads
from abm.year.choose.attention import buys_without_roof
from abm.year.choose.offers import batches_of
from abm.year.choose.payback_offers import PaybackOffers
from abm.year.choose.running_costs import Memos
from abm.year.choose.view import View
from abm.year.conditions.cues import Steps, coming_cut_share
from abm.year.conditions.stage import Conditions
from abm.year.homes import customers_of

# A home's standing is what it owns. After these two comes PV of the first few years, of the next few, and so on.
NO_KIT, STARTING_PV = range(2)
_COHORT_YEARS = 3
_USUAL_KWP_PER_MWH = 1.4
_RATES = 10


class Listed(NamedTuple):
    """Offers end to end. The fields are those of `Offers`, and the present values are by discount rate."""

    bought_pv_kwp: Floats
    battery_kwh: Floats
    investment_eur: Floats
    cash_eur: Floats
    savings_eur: Floats  # [offer, year]
    self_sufficiency_share: Floats
    first_battery_eur: Floats
    first_battery_cost_eur: Floats  # [offer, rate], as is the next
    npv_eur: Floats


class ListedYear(NamedTuple):
    """One year's offers, and what else its choices go by."""

    offers: Listed
    first_offer: Ints  # [standing, home], as is the next
    counts: Ints
    new_standing: int  # of a home that gets PV in this year
    imitates: Bools
    cut_share: float
    shock_factor: float


class PriceList(NamedTuple):
    """The sample, the discount rates at which its offers were valued, and the offers by year."""

    sample: Sample
    rates: Floats
    years: dict[int, ListedYear]


def price_list(scenario: Scenario) -> PriceList:
    """Run a history, and on each year's tariffs price the offers of every home in every standing."""
    if scenario.households > HOMES_PER_BLOCK:
        raise InputError(f"a fit can take an area of at most {HOMES_PER_BLOCK:,} simulated homes. Lower households.")
    model = SpiralModel(scenario)
    (block,) = model._blocks
    sample = block.sample
    rates = np.unique(np.quantile(sample.residents.investors.discount_rate, (np.arange(_RATES) + 0.5) / _RATES))
    without_pv, with_pv = Memos(len(sample.homes)), Memos(len(sample.homes))
    years = {}
    for year in scenario.years:
        now = model._conditions()
        view = block.view(now, deepcopy(block.state))
        without_roof = buys_without_roof(now.settings, sample)
        parts = [_priced(now, view, None, sample.has_roof | without_roof, rates, without_pv)]
        for pv_year in _pv_years(now.timeline, sample, year):
            parts.append(_priced(now, view, pv_year, sample.has_roof | without_roof, rates, with_pv))
        counts = np.array([each for _, each in parts])
        years[year] = ListedYear(
            offers=joined([listed for listed, _ in parts]),
            first_offer=counts.cumsum().reshape(counts.shape) - counts,
            counts=counts,
            new_standing=_standing(now.timeline, year),
            imitates=sample.homes.owned | without_roof,
            cut_share=coming_cut_share(now, now.tariffs),
            shock_factor=now.cues.shock_factor,
        )
        if year < scenario.end_year:
            model.step()
    return PriceList(sample, rates, years)


def _standing(timeline: Timeline, pv_year: int) -> int:
    """Where no terms go by the year of installation, all PV is alike."""
    if not timeline.goes_by_year:
        return STARTING_PV
    return STARTING_PV + 1 + (pv_year - timeline.scenario.start_year) // _COHORT_YEARS


def _pv_years(timeline: Timeline, sample: Sample, year: int) -> list[Ints]:
    """Return each home's year of installation, for each standing with PV that there can be by now."""
    earlier = range(timeline.scenario.start_year, year)
    cohorts: dict[int, list[int]] = {}
    for pv_year in earlier if timeline.goes_by_year else ():
        cohorts.setdefault(_standing(timeline, pv_year), []).append(pv_year)
    spread_over_homes = [np.resize(cohort, len(sample.homes)) for cohort in cohorts.values()]
    return [sample.starting_kit.vintages.first_year, *spread_over_homes]


def _priced(
    now: Conditions, view: View, pv_year: Ints | None, may_buy: Bools, rates: Floats, memos: Memos
) -> tuple[Listed, Ints]:
    """Return the offers on the grid, and how many each home has. One with PV is offered only a battery."""
    sample = view.sample
    state = replace(view.state, kit=_kit(now.settings, view, pv_year))
    view = view._replace(state=state, customers=customers_of(now, sample, state))
    homes = np.flatnonzero(may_buy)
    if not len(homes):
        raise InputError(f"no home of '{now.settings.name}' can buy PV in {now.year}, so there is nothing to fit.")
    nobody = np.zeros(len(sample.homes))
    pricing = PaybackOffers(now, view, homes, Steps(nobody, nobody, nobody), nobody.astype(bool), memos)
    parts = in_threads(partial(_batch, pricing, rates, state.kit.pv_kwp[homes], pv_year is None), batches_of(homes))
    counts = np.zeros(len(sample.homes), int)
    counts[homes] = joined([each for _, each in parts])
    return joined([listed for listed, _ in parts]), counts


def _batch(
    pricing: PaybackOffers, rates: Floats, own_kwp: Floats, may_add_pv: bool, batch: slice
) -> tuple[Listed, Ints]:
    offers, counts, values = pricing.at_rates(batch, rates)
    bought_pv_kwp = offers.pv_kwp - own_kwp[batch].repeat(counts)
    kept = offers.connected & (may_add_pv | (bought_pv_kwp == 0))
    columns = {"bought_pv_kwp": bought_pv_kwp, **values._asdict()}
    listed = (columns[name] if name in columns else getattr(offers, name) for name in Listed._fields)
    kept_counts = np.add.reduceat(kept.astype(int), counts.cumsum() - counts)
    return Listed(*(column[kept].astype(np.float32) for column in listed)), kept_counts


def _kit(settings: Scenario, view: View, pv_year: Ints | None) -> Kit:
    """Return every home without kit, or with PV of a usual size from these years. Contracts stay as they are."""
    homes = view.sample.homes
    kit = view.state.kit
    devices = {
        name: replace(Devices.none(len(homes), 0), life_years=own.life_years) for name, own in kit.devices.items()
    }
    if pv_year is not None:
        roof_kwp = np.minimum(_USUAL_KWP_PER_MWH * homes.demand_kwh / 1000, homes.roof_m2 * settings.pv.kwp_per_m2)
        devices["pv"].size[:] = np.where(view.sample.has_roof, PV.for_sale(roof_kwp), settings.balcony.kwp)
    first_year = kit.vintages.first_year if pv_year is None else pv_year
    vintages = Vintages(first_year, first_kwp=devices["pv"].size, later_year=first_year.astype(float))
    return replace(kit, devices=devices, connected=np.ones(len(homes), bool), vintages=vintages)
