"""The nation's ledger of one year."""

from abm.agents.groups import PriceSetters
from abm.economics.ledger import Ledger
from abm.state.totals import Upstream, Volumes
from abm.year.conditions.rules import Rules
from abm.year.grid_costs import cost_base
from abm.year.settle.transfers import Transfers


def write_ledger(
    rules: Rules, transfers: Transfers, volumes: Volumes, upstream: Upstream, setters: PriceSetters
) -> Ledger:
    """Enter the homes' payments, and then what the DSO and the suppliers spent to serve them."""
    year = rules.year
    settings = rules.settings
    ledger = Ledger()
    for (payer, payee, item), eur in sorted(transfers.items()):
        ledger.book(year, payer, payee, item, eur)

    dso = setters.dso
    cost_eur = dso.cost_eur(settings, year, cost_base(rules, volumes, volumes.grid_costs, upstream))
    subsidy_eur = settings.network.subsidy_share.at(year) * cost_eur
    ledger.book(year, dso.account, "wholesale_market", "battery_power", volumes.dso_battery_eur)
    ledger.book(year, dso.account, "contractors", "network_cost", cost_eur)
    ledger.book(year, setters.government.account, dso.account, "network_subsidy", subsidy_eur)

    for supplier in setters.suppliers:
        book = volumes.book(supplier.number)
        account = supplier.account
        ledger.book(year, account, "wholesale_market", "wholesale_purchase", book.usage.market_import_eur)
        ledger.book(year, "wholesale_market", account, "wholesale_sale", book.usage.market_export_eur)
        ledger.book(year, account, "contractors", "supply_cost", supplier.operating_cost_eur(settings, year, book))
    return ledger
