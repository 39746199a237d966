"""A spiral that can be solved on paper: a flat fee, and homes that are off the grid while it is above their limit."""

import numpy as np

from abm.probes import faced_quotes

FREE_TO_LEAVE = {
    "stock.flat_roof_share": 1,
    "stock.house_roof_share": 1,
    "landlords.may_leave_grid": True,
    "behaviour.reconsider_share": 1,
    "network.avoidable_cost_share": 0,
    "network.cost_eur_per_household": 400,
}
TOY_GRID = {"network.correction_share": 0, "grid.build_limit_share": 0, "supply.dynamic_contracts": False}
# For tests of `spiral` that are not about its curve.
LEAST_CURVE = {"seeds": 1, "levels": [1, 2, 3], "curve_households": 20}


class LeaveAbove:
    """Home i is off the grid whenever the fixed fee is above its own threshold."""

    def __init__(self, thresholds_eur):
        self.thresholds_eur = thresholds_eur

    def choose(self, household, offers):
        stays = faced_quotes(household.model)[0].network.fixed_eur <= self.thresholds_eur[household.number]
        return int(np.flatnonzero(offers.connected == stays)[0])


NOBODY_LOOKS = {f"behaviour.{key}": 0 for key in ("reconsider_share", "neighbour_pull", "national_pull", "sales_pull")}
