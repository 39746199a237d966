"""A block's part of the volumes that next year's prices are set from."""

from typing import Any

import numpy as np

from abm.arrays import Floats, Ints
from abm.clock import HOURS
from abm.economics.bills import Usage
from abm.inputs.homes import Homes
from abm.state.block import BlockState
from abm.state.commons import OWN
from abm.state.totals import PvBases, Volumes
from abm.totals import by_neighbourhood, by_neighbourhood_and_group
from abm.year.conditions.rules import Rules
from abm.year.grid_costs import grid_costs
from abm.year.operate.operation import Meters, Operation


def volumes_of(rules: Rules, homes: Homes, state: BlockState, operation: Operation) -> Volumes:
    """Return each neighbourhood's volumes, scaled to the nation."""
    suppliers = rules.settings.supply.suppliers
    placed = [(operation.homes, homes.neighbourhood)]
    placed += [(meters, np.arange(len(operation.places))) for meters in operation.shared_kit.values()]

    def by_supplier(usages: list[Usage], field: str) -> Floats:
        sums = [
            by_neighbourhood_and_group(place, meters.customers.supplier, suppliers, getattr(usage, field))
            for usage, (meters, place) in zip(usages, placed, strict=True)
        ]
        return homes.weight * sum(sums[1:], sums[0])

    whole = [meters.usage for meters, _ in placed]
    fixed = [_at_fixed_prices(meters) for meters, _ in placed]
    priced_fields = ("import_kwh", "nettable_kwh", "market_import_eur", "export_kwh", "market_export_eur")
    has_own_connection = state.kit.connected & (operation.homes.customers.mode == OWN)
    return Volumes(
        usage=Usage(*(by_supplier(whole, field) for field in Usage._fields)),
        at_fixed_prices=Usage(**{field: by_supplier(fixed, field) for field in priced_fields}),
        by_pv_year=_by_pv_year(operation.homes, homes.neighbourhood, homes.weight),
        customers=homes.weight * by_neighbourhood(homes.neighbourhood, has_own_connection),
        grid_costs=grid_costs(rules.settings.grid, rules.year, state, homes.weight),
        dso_battery_eur=homes.weight * np.array([place.dso_battery_eur for place in operation.places]),
        joint_flow_w=_joint_flow_w(operation),
    )


def _joint_flow_w(operation: Operation) -> Floats:
    """Return one row for the whole block. Whole numbers add up alike in any order, so blocks change nothing."""
    flow_w = np.zeros((1, HOURS))
    for place in operation.places:
        flow_w += np.rint(1000 * place.transformer_kwh)
    return flow_w


def _at_fixed_prices(meters: Meters) -> Usage:
    usage = meters.usage
    fixed_import = ~np.asarray(meters.customers.dynamic)
    fixed_export = ~meters.hourly_export
    return Usage(
        import_kwh=fixed_import * usage.import_kwh,
        nettable_kwh=fixed_import * usage.nettable_kwh,
        market_import_eur=fixed_import * usage.market_import_eur,
        export_kwh=fixed_export * usage.export_kwh,
        market_export_eur=fixed_export * usage.market_export_eur,
    )


def _by_pv_year(meters: Meters, neighbourhood: Ints, weight: float) -> dict[int, PvBases]:
    """A home counts under the years of its first and its later panels, by their size."""
    customers = meters.customers
    first_year = int(min(customers.first_pv_year.min(), customers.later_pv_year.min()))
    count = int(max(customers.first_pv_year.max(), customers.later_pv_year.max())) - first_year + 1

    def by_year(values: Any) -> Floats:
        first_values = values * customers.first_pv_share
        first = by_neighbourhood_and_group(neighbourhood, customers.first_pv_year - first_year, count, first_values)
        later_values = values - first_values
        later = by_neighbourhood_and_group(neighbourhood, customers.later_pv_year - first_year, count, later_values)
        return weight * (first + later).T

    sums = PvBases(*(by_year(getattr(meters.usage, field)) for field in PvBases._fields))
    years = np.union1d(customers.first_pv_year, customers.later_pv_year).tolist()
    return {year: PvBases(*(field[year - first_year] for field in sums)) for year in years}
