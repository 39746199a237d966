"""Next year's prices, from this year's costs and volumes."""

from abm.agents.dso import Dso
from abm.agents.groups import PriceSetters
from abm.state.nation import State
from abm.state.totals import Upstream, Volumes
from abm.year.conditions.rules import Rules
from abm.year.conditions.terms import mean_terms
from abm.year.grid_costs import cost_base


def close_plain_books(rules: Rules, dso: Dso, volumes: Volumes, upstream: Upstream) -> None:
    """Carry forward what the plain tariff would have failed to raise in the counterfactual's year."""
    base = cost_base(rules, volumes, volumes.grid_costs, upstream)
    dso.close_plain_year(rules.settings, rules.year, base, volumes.dso_battery_eur)


def set_prices(coming: Rules, state: State, setters: PriceSetters) -> None:
    """Have the DSO, the government and the suppliers set the prices of the coming year."""
    settings = coming.settings
    base, plain_base = (
        cost_base(coming, last.volumes, last.coming_grid_costs, last.coming_upstream)
        for last in (state.outturn, state.counterfactual)
    )
    setters.dso.set_tariff(settings, coming.year, base, plain_base)

    supplied = state.priced_on(settings.feedback.supply)
    netted_share = mean_terms(coming, supplied.volumes.by_pv_year).net_metering_share
    setters.government.set_taxes(settings, coming.year, base.usage, plain_base.usage, netted_share)
    for supplier in setters.suppliers:
        book = supplied.volumes.book(supplier.number)
        supplier.set_prices(settings, coming.year, book, netted_share, supplied.wholesale_mean_eur_per_kwh)
