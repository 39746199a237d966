"""Who is on which terms: contracts, the social tariff, and what goes by the year in which PV was installed."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.economics.bills import PvTerms
from abm.scenario.policy import KEEPABLE
from abm.scenario.settings import PRICE_YEAR
from abm.scenario.timeline import Timeline


class Customers(NamedTuple):
    """What decides the tariff of each of some meters. The fields broadcast."""

    supplier: Any
    mode: Any
    first_pv_year: Any
    later_pv_year: Any
    first_pv_share: Any = 1.0
    dynamic: Any = False
    member: Any = True  # a local market needs the export pay of a whole year
    social: Any = False

    @classmethod
    def plain(cls, supplier: Any, mode: Any, year: int) -> "Customers":
        """Return meters on fixed prices, and on the terms for new PV."""
        return cls(supplier, mode, year, year)

    def take(self, homes: Any) -> "Customers":
        """Return some of them."""
        return Customers(*(field[homes] if np.ndim(field) else field for field in self))

    def kinds(self, timeline: Timeline) -> tuple["Customers", Ints]:
        """Return one meter for each tariff among them, and each one's kind. Tariffs are few, and slow to work out."""
        deciding = [self.supplier, self.mode, self.dynamic, self.member, self.social]
        if timeline.goes_by_year:
            deciding += [self.first_pv_year, self.later_pv_year, self.first_pv_share]
        key = np.zeros(len(self.first_pv_year), np.int64)
        for field in deciding:
            codes, values = pd.factorize(np.broadcast_to(field, key.shape), sort=True)
            key = key * len(values) + codes
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
        return self.take(first), kind

    def with_new_pv(self, year: int) -> "Customers":
        """Return the same customers, had all their PV come in this year."""
        years = np.full_like(self.first_pv_year, year)
        return self._replace(first_pv_year=years, later_pv_year=years)


def pv_terms(timeline: Timeline, customers: Customers, now: int, years_ahead: int = 0) -> PvTerms:
    """Return the terms of a year, as they are known now. A home's first and later panels weigh by their size."""
    if not timeline.goes_by_year:
        shape = np.shape(customers.first_pv_year) or (1,)
        return PvTerms(*(np.full(shape, value) for value in _terms_of(timeline, now, now, years_ahead)))
    years = np.broadcast_arrays(customers.first_pv_year, customers.later_pv_year)
    known, index = np.unique(years, return_inverse=True)
    table: Floats = np.array([_terms_of(timeline, int(since), now, years_ahead) for since in known]).reshape(
        -1, len(PvTerms._fields)
    )
    where: Ints = index.reshape(2, -1)
    first, later = table[where[0]].T, table[where[1]].T
    return PvTerms(*(later + customers.first_pv_share * (first - later)))


def _rule(timeline: Timeline, key: str, since: int, now: int, years_ahead: int) -> float:
    """Return a setting for PV of one year. An owner who is spared by a policy keeps the value of the year before it."""
    scenario = timeline.scenario
    year = now + min(years_ahead, scenario.behaviour.foresight_years)
    touching = {
        n: p
        for n, p in enumerate(scenario.policy)
        if key in p.changes and p.weight(year) and (p.announced_year or now) <= now
    }
    spared = tuple(number for number, policy in touching.items() if policy.spares(since, now + years_ahead))
    if spared and all(number in spared for number in touching if number > spared[0]):
        year = min(touching[number].from_year for number in spared) - 1
    return float(timeline.value(key, year, now, spared))


@lru_cache(maxsize=4096)
def _terms_of(timeline: Timeline, since: int, now: int, years_ahead: int) -> PvTerms:
    year = now + years_ahead
    netted, limit, paid, fee, charge = (_rule(timeline, key, since, now, years_ahead) for key in KEEPABLE)
    # A feed-in tariff is that of the year of installation, whatever came after.
    granted = (timeline.at(since) if since >= timeline.scenario.start_year else timeline.scenario).export
    tariff = granted.feed_in_tariff_eur_per_kwh.at(since) * (year - since < granted.feed_in_tariff_years)
    return PvTerms(
        net_metering_share=netted,
        limit_kw_per_kwp=limit,
        unpaid_negative_share=1 - paid,
        prosumer_fee_eur=fee,
        network_export_eur_per_kwh=charge,
        feed_in_tariff_share=float(tariff > 0),
        feed_in_tariff_eur_per_kwh=tariff
        * (1 + granted.feed_in_tariff_erosion_share) ** (max(since, PRICE_YEAR) - year),
    )
