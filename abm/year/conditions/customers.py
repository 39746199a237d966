"""What decides a meter's tariff: its contract, its neighbourhood, and the years of its PV."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Ints, ratio, rows_of
from abm.state.commons import OWN
from abm.state.kit import Kit
from abm.year.conditions.rules import Rules


class Customers(NamedTuple):
    """Some meters. The fields broadcast."""

    supplier: Any
    mode: Any
    first_pv_year: Any
    later_pv_year: Any
    first_pv_share: Any = 1.0
    dynamic: Any = False
    member: Any = True  # a local market needs the export pay of a whole year
    social: Any = False

    @classmethod
    def plain(cls, supplier: Any, mode: Any, year: Any) -> "Customers":
        """Return meters on fixed prices, and on the terms for new PV."""
        return cls(supplier, mode, first_pv_year=year, later_pv_year=year)

    @classmethod
    def of_homes(cls, rules: Rules, kit: Kit, mode: Ints, income_rank: Any) -> "Customers":
        """Return homes as they stand now, each in a neighbourhood of this mode.

        In a microgrid everyone on its cables shares power. Those who share are on fixed prices.
        """
        settings = rules.settings
        member = kit.connected & ((kit.joined & settings.p2p.enabled) | (mode != OWN))
        has_pv = kit.pv_kwp > 0
        return cls(
            supplier=kit.supplier.copy(),
            mode=mode,
            first_pv_year=np.where(has_pv, kit.vintages.first_year, rules.year),
            later_pv_year=np.where(has_pv, np.rint(kit.vintages.later_year), rules.year).astype(int),
            first_pv_share=ratio(kit.vintages.first_kwp, kit.pv_kwp, 1.0),
            dynamic=kit.dynamic & ~member & settings.supply.dynamic_contracts,
            member=member,
            social=income_rank < settings.support.social_homes_share.at(rules.year),
        )

    def take(self, homes: Any) -> "Customers":
        """Return some of them."""
        return rows_of(self, homes)

    def kinds(self, rules: Rules) -> tuple["Customers", Ints]:
        """Return one meter for each tariff among them, and each one's kind. Tariffs are few, and slow to work out."""
        deciding = [self.supplier, self.mode, self.dynamic, self.member, self.social]
        if rules.timeline.goes_by_year:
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
