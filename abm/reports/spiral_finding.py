"""What one run shows of the spiral. It tells how large the effect was; only `spiral` can tell whether it settles."""

from typing import Any

import pandas as pd

from abm.reports.wording import Finding, cents, euros, percent, times
from abm.results.tables import RunTables
from abm.scenario.country import takes_prices
from abm.scenario.settings import Scenario
from abm.scenario.timeline import Timeline

# A few reinforcements more or fewer move the tariff by this much, so less is not worth a regulator's attention.
_NOTABLE_UPLIFT_SHARE = 0.03
_LARGE_UPLIFT_SHARE = 0.15
_RUNAWAY_LEVEL = 4
_NOTABLE_SHORTFALL_SHARE = 0.1
_NOTABLE_EUR_PER_KWH = 0.001
_LAST_YEARS = 3  # one year's revenue also makes up for the year before
ASK_SPIRAL = "The command `spiral` tells whether it would settle."


def spiral_findings(results: RunTables) -> list[Finding]:
    """Return the headline, and any one assumption that it rests on."""
    last = results.yearly.iloc[-1]
    headline, detail = _of_the_network(results.yearly, results.scenario)
    if last.supply_uplift_eur_per_kwh >= _NOTABLE_EUR_PER_KWH:
        detail += (
            f" Suppliers' loss on exported power adds {cents(last.supply_uplift_eur_per_kwh)} to everyone's kWh in "
            f"{last.year}, before VAT."
        )
    return [Finding(headline, detail.strip()), *rebate_finding(last, Timeline(results.scenario).at(last.year))]


def rebate_finding(last: Any, settings: Scenario) -> list[Finding]:
    """Name the assumption behind pools, if a run's last year has any."""
    if not (last.pool_share and settings.microgrid.keeps_rebate and last.tax_rebate_eur):
        return []
    return [
        Finding(
            "What pools do to the tariff rests on one assumption: that their homes keep the tax rebate.",
            f"{percent(last.pool_share).capitalize()} of homes are in a pool, and each keeps "
            f"{euros(last.tax_rebate_eur)} a year that goes with a connection of its own. Try "
            "microgrid.keeps_rebate=false before you quote this.",
        )
    ]


def _of_the_network(yearly: pd.DataFrame, scenario: Scenario) -> Finding:
    last = yearly.iloc[-1]
    if takes_prices(scenario):
        return Finding(
            "This area pays the country's tariff, and does not move it.",
            f"In {last.year} that stands at {times(1 + last.network_uplift_share)} its level without feedback. The "
            f"area pays {euros(last.network_revenue_eur)} for a grid that costs {euros(last.network_cost_eur)}.",
        )
    if not any(Timeline(scenario).ever("feedback.network")):
        return Finding("The network's feedback is switched off in this run.", _losses(last))
    if len(yearly) == 1:
        return Finding("One year cannot show a spiral.", "Tariffs answer a year later.")

    # A ceiling or a cap only moves the burden from the tariff to a shortfall, so the two are read together.
    lately = yearly.tail(_LAST_YEARS)
    cover_share = lately.network_revenue_eur.sum() / max(lately.network_cost_eur.sum(), 1)
    level = 1 + last.network_uplift_share
    stands = f"In {last.year} it stands at {times(level)} its level without feedback"
    ceiling = ""
    if yearly.network_collapsed.any():
        ceiling = f" A price of it reaches the ceiling in {yearly.year[yearly.network_collapsed].iloc[0]}."
    if held_level := Timeline(scenario).at(last.year).network.held_level:
        cut = " That is less than network.held_level asks, because of feedback.price_ceiling."
        return Finding(
            f"The network tariff is held at {times(level)} its level without feedback.",
            f"At the end it raises {cover_share:.0%} of the grid's cost." + cut * bool(level < 0.999 * held_level),
        )
    if level >= _RUNAWAY_LEVEL * cover_share:
        short = f", and raises {cover_share:.0%} of the grid's cost" if cover_share < 0.95 else ""
        gone = f" {percent(last.offgrid_share).capitalize()} of homes have left the grid." * bool(last.offgrid_share)
        return Finding(
            "The network tariff shows every sign of a runaway.", f"{stands}{short}.{gone}{ceiling} {ASK_SPIRAL}"
        )
    if cover_share < 1 - _NOTABLE_SHORTFALL_SHARE:
        return Finding(
            f"The network tariff falls behind: it raises only {cover_share:.0%} of the grid's cost at the end.",
            f"{stands}.{ceiling} {_losses(last)} {ASK_SPIRAL}",
        )
    headline, detail = _by_size(yearly)
    return Finding(headline, detail + ceiling)


def _by_size(yearly: pd.DataFrame) -> Finding:
    last = yearly.iloc[-1]
    peak = yearly.loc[yearly.network_uplift_share.idxmax()]
    size_share, when = last.network_uplift_share, f"in {last.year}"
    against = "That is against a world in which every home keeps its starting kit and contract."
    if peak.network_uplift_share >= size_share + _NOTABLE_UPLIFT_SHARE:
        against += f" By {last.year} it is back at {size_share:z.0%}."
        size_share, when = peak.network_uplift_share, f"at its highest, in {peak.year}"
    if size_share >= _LARGE_UPLIFT_SHARE:
        headline = f"Households' choices push up the network tariff by {size_share:.0%} {when}."
        return Finding(headline, f"{against} {ASK_SPIRAL}")
    if size_share >= _NOTABLE_UPLIFT_SHARE:
        return Finding(f"Households' choices add a little to the network tariff: {size_share:.0%} {when}.", against)
    by_use = yearly.network_eur_per_kwh.any() or yearly.network_peak_eur_per_kw.any()
    flat = "" if by_use else " The fee is flat, so PV cannot avoid it."
    most = f"more than {peak.network_uplift_share:.1%}" if peak.network_uplift_share >= 0.0005 else "to it"
    change = f"Households' choices change it by {last.network_uplift_share:+z.1%} in {last.year}"
    return Finding("No spiral takes hold in the network tariff.", f"{change}, and never add {most}.{flat}")


def _losses(last: Any) -> str:
    owners_eur = last.get("network_owners_loss_eur", 0)  # earlier formats lack it
    if owners_eur > 0:
        return f"Under the price cap, the grid operator's owners have lost {euros(owners_eur)} by {last.year}."
    return f"The grid operator ends {last.year} with a deficit of {euros(last.network_deficit_eur)}."
