"""The terms that go by the year in which PV was installed."""

from collections.abc import Mapping
from functools import lru_cache
from math import fsum
from typing import Any

import numpy as np

from abm.arrays import ratio
from abm.economics.bills import PvTerms
from abm.scenario.fields import YearTable
from abm.scenario.settings import PRICE_YEAR
from abm.scenario.timeline import Timeline
from abm.state.totals import PvBases
from abm.year.conditions.customers import Customers
from abm.year.conditions.rules import Rules


def pv_terms(rules: Rules, customers: Customers, years_ahead: int = 0) -> PvTerms:
    """Return some meters' terms in a year, as they are known now. A home's first and later panels weigh by size."""
    timeline = rules.timeline
    if not timeline.goes_by_year:
        shape = np.shape(customers.first_pv_year) or (1,)
        return PvTerms(*(np.full(shape, value) for value in _terms_of(timeline, rules.year, rules.year, years_ahead)))
    pv_years = np.broadcast_arrays(customers.first_pv_year, customers.later_pv_year)
    distinct, index = np.unique(pv_years, return_inverse=True)
    rows = [_terms_of(timeline, since, rules.year, years_ahead) for since in distinct.tolist()]
    table = np.reshape(rows, (-1, len(PvTerms._fields)))
    first_row, later_row = index.reshape(2, -1)
    first = table[first_row].T
    later = table[later_row].T
    return PvTerms(*(later + customers.first_pv_share * (first - later)))


def mean_terms(rules: Rules, by_pv_year: Mapping[int, PvBases], years_ahead: int = 0) -> PvTerms:
    """Return the nation's mean terms, each weighed by what it is charged on."""
    terms = _of_each_year(rules, by_pv_year, years_ahead)
    bases = list(by_pv_year.values())

    def mean(term: str, base: str) -> float:
        values = [getattr(each, term) for each in terms]
        weights = [getattr(each, base) for each in bases]
        least = min(values)  # so that one value for all comes back exactly
        excess = fsum((value - least) * weight for value, weight in zip(values, weights, strict=True))
        return float(least + ratio(excess, fsum(weights)))

    return PvTerms(
        net_metering_share=mean("net_metering_share", "nettable_kwh"),
        network_netted_share=mean("network_netted_share", "nettable_kwh"),
        prosumer_eur_per_kwp=mean("prosumer_eur_per_kwp", "prosumer_kwp"),
        prosumer_fee_eur=mean("prosumer_fee_eur", "prosumers"),
        network_export_eur_per_kwh=mean("network_export_eur_per_kwh", "network_export_kwh"),
        throttle_discount_eur=terms[0].throttle_discount_eur,
    )


def most_netted(rules: Rules, by_pv_year: Mapping[int, PvBases], years_ahead: int) -> PvTerms:
    """Return terms with the highest shares of netting that any panels have, and nothing else."""
    terms = _of_each_year(rules, by_pv_year, years_ahead)
    return PvTerms(
        net_metering_share=max(each.net_metering_share for each in terms),
        network_netted_share=max(each.network_netted_share for each in terms),
    )


def _of_each_year(rules: Rules, by_pv_year: Mapping[int, Any], years_ahead: int) -> list[PvTerms]:
    timeline = rules.timeline
    if not timeline.goes_by_year:
        return [_terms_of(timeline, rules.year, rules.year, years_ahead)] * len(by_pv_year)
    return [_terms_of(timeline, since, rules.year, years_ahead) for since in by_pv_year]


@lru_cache(maxsize=4096)
def _terms_of(timeline: Timeline, since: int, now: int, years_ahead: int) -> PvTerms:
    """Return the terms for PV of the year `since`."""

    def kept(key: str) -> float:
        return _value_for_owner(timeline, key, since, now, years_ahead)

    year = now + years_ahead

    def granted(pay: YearTable, years: float, erosion_share: float) -> float:
        """Return what is left of a pay that was fixed in euros. A term may end within a year."""
        running_share = min(max(years - (year - since), 0), 1)
        real_share = (1 + erosion_share) ** (max(since, PRICE_YEAR) - year)
        return pay.at(since) * running_share * real_share

    # What the state grants is that of the year of installation, whatever came after.
    then = timeline.at(since, known_in=min(since, now)) if since >= timeline.scenario.start_year else timeline.scenario
    export = then.export
    support = then.support
    tariff_eur_per_kwh = granted(
        export.feed_in_tariff_eur_per_kwh, export.feed_in_tariff_years, export.feed_in_tariff_erosion_share
    )
    generation_eur_per_kwh = granted(
        support.generation_eur_per_kwh, support.generation_years.at(since), support.generation_erosion_share
    )
    net_metering_share = kept("export.net_metering_share")
    return PvTerms(
        net_metering_share=net_metering_share,
        network_netted_share=net_metering_share * kept("network.netted_share"),
        limit_kw_per_kwp=kept("export.limit_kw_per_kwp"),
        unpaid_negative_share=1 - kept("export.pay_at_negative_prices"),
        prosumer_fee_eur=kept("network.prosumer_fee_eur"),
        network_export_eur_per_kwh=kept("network.export_eur_per_kwh"),
        feed_in_tariff_share=float(tariff_eur_per_kwh > 0),
        feed_in_tariff_eur_per_kwh=tariff_eur_per_kwh,
        prosumer_eur_per_kwp=kept("network.prosumer_eur_per_kwp"),
        generation_eur_per_kwh=generation_eur_per_kwh,
        throttle_discount_eur=_throttle_discount_eur(timeline, now, years_ahead),
    )


def _throttle_discount_eur(timeline: Timeline, now: int, years_ahead: int) -> float:
    """It is given only in a year in which the DSO may throttle."""
    year = now + min(years_ahead, timeline.scenario.behaviour.foresight_years)
    settings = timeline.at(year, known_in=now)
    return settings.network.throttle_discount_eur.at(year) if settings.grid.throttle_kw else 0.0


def _value_for_owner(timeline: Timeline, key: str, since: int, now: int, years_ahead: int) -> float:
    """Return a setting for PV of one year. An owner who is spared by a policy keeps the value of the year before it."""
    scenario = timeline.scenario
    year = now + min(years_ahead, scenario.behaviour.foresight_years)
    touching = {
        number: policy
        for number, policy in enumerate(scenario.policy)
        if key in policy.changes and policy.weight(year) and (policy.announced_year or now) <= now
    }
    spared = tuple(number for number, policy in touching.items() if policy.spares(since, now + years_ahead))
    if spared and all(number in spared for number in touching if number > min(spared)):
        year = min(touching[number].from_year for number in spared) - 1
    return float(timeline.value(key, year, now, spared))
