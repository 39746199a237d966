"""What some homes would be billed on under a tariff, with the kit that they have."""

import numpy as np

from abm.arrays import Floats, Ints, joined
from abm.clock import month_edges
from abm.economics.bills import Hourly, Standing, Tariff, Usage
from abm.energy import metering
from abm.energy.dispatch import HomeDispatch, pv_yield_kwh
from abm.state.commons import OWN
from abm.threads import in_threads
from abm.year.choose.view import View
from abm.year.conditions.signals import control_for, signals_of, steering_only
from abm.year.conditions.stage import Conditions
from abm.year.homes import roof_pv, systems_of
from abm.year.loads import Loads
from abm.year.smart_loads import answering

_HOMES_PER_JOB = 96


def usage_of(now: Conditions, view: View, loads: Loads, homes: Ints, tariff: Tariff, kind: Ints) -> Floats:
    """Return [home, field of `Usage`] at last year's wholesale prices. `kind` is each home's place in the tariff."""
    hours = view.last.hours
    kit = view.state.kit
    on_import, on_export = hours.weights()
    signals, signal_of_kind = signals_of(now.settings, tariff, hours)
    loads = answering(loads, homes, signals, signal_of_kind[kind], kit.pv_kwp[homes])
    systems = systems_of(now, view.sample, kit, view.customers).take(homes)
    has_battery = np.greater(systems.usable_kwh, 0)
    signals = steering_only(signals, signal_of_kind[kind[has_battery]])
    control, control_of_kind = control_for(now.settings, signals, signal_of_kind)
    sites = loads.sites.take(homes)._replace(signal=control_of_kind[kind])
    dispatch = HomeDispatch(loads.profiles, sites, systems, now.settings.battery.efficiency, control)

    def run(first: int) -> Hourly:
        exchange_kwh = dispatch.run(slice(first, first + _HOMES_PER_JOB))
        count = len(exchange_kwh)
        _, peaks_kw = metering.survey(exchange_kwh, np.array([0, count]), month_edges())
        drawn, fed = metering.weigh(exchange_kwh, np.ones(count, bool), on_import, on_export)
        return hours.read(drawn, fed, peaks_kw.mean(axis=1))

    hourly = joined(in_threads(run, range(0, len(homes), _HOMES_PER_JOB)))
    flows = dispatch.flows()
    generated_kwh = pv_yield_kwh(loads.profiles, sites.pv_row, systems) - flows.spilled_kwh
    roof = roof_pv(kit.pv_kwp[homes], generated_kwh, view.sample.has_roof[homes])
    standing = Standing(throttled=(view.customers.mode[homes] == OWN) & (loads.appliances[homes] > 0))
    return Usage.metered(
        True, flows.deficit_kwh, flows.surplus_kwh, standing=standing, hourly=hourly, roof=roof
    ).table()
