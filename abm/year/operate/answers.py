"""How homes answer their tariff: people use less or more, appliances shift, and batteries get their signal."""

import numpy as np

from abm.arrays import Bools, Ints
from abm.economics.bills import Tariff
from abm.energy.control import Control
from abm.state.commons import ISLAND
from abm.state.kit import Kit
from abm.year.conditions.hours import Hours
from abm.year.conditions.rules import Rules
from abm.year.conditions.signals import NO_SIGNAL, control_for, mean_eur_per_kwh, signals_of, steering_only
from abm.year.loads import Loads, at_price
from abm.year.smart_loads import NO_GRID, answering


def answer_tariff(
    rules: Rules, hours: Hours, tariff: Tariff, kind: Ints, loads: Loads, kit: Kit, mode: Ints, has_battery: Bools
) -> tuple[Loads, Control]:
    """Return the loads, whose sites name each home's signal in the control. `kind` is its place in the tariff."""
    settings = rules.settings
    on_public_grid = kit.connected & (mode != ISLAND)
    if settings.loads.price_elasticity:
        eur_per_kwh = mean_eur_per_kwh(tariff, hours, loads.library.mean_shape)[kind]
        # Off the grid, a home bought its kit for its usual demand.
        loads = at_price(rules, loads, np.where(on_public_grid, eur_per_kwh, settings.loads.usual_eur_per_kwh))

    signals, signal = signals_of(settings, tariff, hours)
    all_homes = np.arange(len(kind))
    loads = answering(loads, all_homes, signals, np.where(on_public_grid, signal[kind], NO_GRID), kit.pv_kwp)

    signals = steering_only(signals, signal[kind[has_battery]])
    control, answered = control_for(settings, signals, signal)
    sites = loads.sites._replace(signal=np.where(on_public_grid, answered[kind], NO_SIGNAL))
    return loads._replace(sites=sites), control
