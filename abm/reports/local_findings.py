"""What happened in the neighbourhoods, in plain words."""

import pandas as pd

from abm.reports.wording import Finding, cents, euros, in_units, percent
from abm.results.intervals import CONFIDENCE, total_interval
from abm.results.tables import RunTables
from abm.scenario.timeline import Timeline

_FEW_NEIGHBOURHOODS = 20
_STRESS = {
    "import_kw_per_home": ("Highest import, kW a home", 2),
    "export_kw_per_home": ("Highest export, kW a home", 2),
    "import_ramp_kw_per_home": ("Steepest change in import, kW a home in an hour", 2),
    "export_ramp_kw_per_home": ("Steepest change in export, kW a home in an hour", 2),
    "deficit_kwh_per_home": ("Most drawn in one spell of import, kWh a home", 0),
    "import_spell_hours": ("Longest spell of import, hours", 0),
}


def stress_table(results: RunTables, years: list[int]) -> dict[str, list[str]]:
    """Return the six measures of stress in these years: the median neighbourhood, and the worst."""
    by_year = results.neighbourhoods.groupby("year")
    return {
        label: [
            f"{by_year[column].median()[year]:,.{digits}f} ({by_year[column].max()[year]:,.{digits}f})"
            for year in years
        ]
        for column, (label, digits) in _STRESS.items()
    }


def local_findings(results: RunTables) -> list[Finding]:
    """Return a finding for the grid, and one for each mechanism that the scenario switches on."""
    scenario = Timeline(results.scenario).at(results.scenario.end_year)
    last, meetings = results.yearly.iloc[-1], results.meetings
    found = [_grid(results.yearly), *_spread(results)]
    if scenario.p2p.enabled:
        found.append(_market(last))
    if last.shared_battery_mwh:
        found.append(
            Finding(f"Communities own {in_units(1e3 * last.shared_battery_mwh, 'Wh')} of batteries in {last.year}.", "")
        )
    elif scenario.community.batteries:
        found.append(_not_bought("No community has a battery at the end.", meetings[meetings.motion == "battery"]))
    if last.shared_pv_mwp:
        found.append(
            Finding(
                f"In {last.year}, {percent(last.shared_pv_owner_share)} of homes own a part of a shared roof.",
                f"Those roofs hold {in_units(1e3 * last.shared_pv_mwp, 'Wp')}.",
            )
        )
    elif scenario.community.shared_roofs:
        found.append(_not_bought("No shared roof has PV at the end.", meetings[meetings.motion == "shared_pv"]))
    for mode, allowed, what in (
        ("pool", scenario.microgrid.pooling, "behind a pooled connection"),
        ("island", scenario.microgrid.islanding, "in a neighbourhood that left the grid"),
    ):
        if allowed or last[f"{mode}_share"]:
            found.append(
                _microgrids(last[f"{mode}_share"], f"{what} in {last.year}", meetings[meetings.motion == mode])
            )
    places = results.neighbourhoods.neighbourhood.nunique()
    if places < _FEW_NEIGHBOURHOODS:
        headline = f"The sample has only {places} neighbourhood{'s' * (places > 1)}."
        found.append(Finding(headline, "What it says of the grid, of communities and of microgrids is very rough."))
    return found


def _grid(yearly: pd.DataFrame) -> Finding:
    if not yearly.over_limit_share.any():
        return Finding("The low-voltage grid stays within its limits.", "Nothing has to be reinforced.")
    worst, last = yearly.loc[yearly.over_limit_share.idxmax()], yearly.iloc[-1]
    batteries = (
        f" The grid operator has {in_units(1e3 * last.dso_battery_mwh, 'Wh')} of batteries in place of copper."
        * bool(last.dso_battery_mwh)
    )
    other_costs = ""
    if backlog_eur := last.get("reinforcement_backlog_eur", 0):  # earlier formats lack it
        other_costs = f" Works for {euros(backlog_eur)} more still wait for builders."
    if harm_eur := yearly.get("overload_cost_eur", pd.Series()).sum():
        other_costs += f" Overload does harm worth {euros(harm_eur)} in all."
    if upstream_eur := yearly.get("upstream_investment_eur", pd.Series()).sum():
        other_costs += f" The homes' joint peak asks {euros(upstream_eur)} above the transformers."
    return Finding(
        f"Reinforcing the low-voltage grid takes {euros(yearly.reinforcement_eur.sum())}.",
        f"That costs {euros(last.network_works_eur)} a year by {last.year}. In the worst year, {worst.year}, "
        f"{percent(worst.over_limit_share)} of homes are on a grid that is over a limit.{batteries}{other_costs}",
    )


def _spread(results: RunTables) -> list[Finding]:
    """Return how far the grid's results hang on the transformers that happened to be drawn."""
    places = results.neighbourhoods
    last = places[places.year == results.scenario.end_year].set_index("neighbourhood")
    need_eur = places.groupby("neighbourhood").reinforcement_eur.sum() + last.get("reinforcement_backlog_eur", 0)
    if len(last) < 2 or not need_eur.any():
        return []
    weight = results.manifest["household_weight"]
    low_kw, high_kw = last.import_kw_per_home.quantile([0.1, 0.9])
    detail = (
        f"It comes from {(need_eur > 0).sum()} of the {len(last)} neighbourhoods, and "
        f"{need_eur.max() / need_eur.sum():.0%} from the dearest alone. At the end, eight in ten transformers peak at "
        f"between {low_kw:.1f} and {high_kw:.1f} kW a home."
    )
    headline = f"Built or waiting, the works in low voltage come to {euros(weight * need_eur.sum())}"
    if weight <= 1:  # an area that is simulated whole is no sample
        return [Finding(f"{headline}.", detail)]
    low_eur, high_eur = total_interval(weight * need_eur.to_numpy(), last.homes.to_numpy())
    advice = f"That range is a {CONFIDENCE:.0%} bootstrap interval."
    if high_eur > 2 * low_eur:
        advice += " Quote the mean of several seeds, as `compare` gives it, or run more households."
    return [
        Finding(
            f"{headline}. Other transformers could give {euros(low_eur)} to {euros(high_eur)}.", f"{detail} {advice}"
        )
    ]


def _market(last: pd.Series) -> Finding:
    if not last.traded_gwh:
        return Finding(
            f"Nobody trades with a neighbour in {last.year}.",
            "The gap between what a supplier charges and what it pays does not cover the fees and the bother.",
        )
    return Finding(
        f"{percent(last.p2p_share).capitalize()} of homes trade with their neighbours in {last.year}.",
        f"They meet {percent(last.bought_locally_gwh / last.demand_gwh)} of all demand locally. A kWh sold there "
        f"fetches {cents(last.local_sale_eur_per_kwh)}, against "
        f"{cents(last.export_pay_eur_per_kwh - last.feed_in_charge_eur_per_kwh)} from a supplier, before VAT.",
    )


def _not_bought(headline: str, motions: pd.DataFrame) -> Finding:
    if motions.empty:
        return Finding(headline, "No market had members who could weigh it.")
    best = motions.loc[motions.npv_eur.idxmax()]
    return Finding(
        headline,
        f"Of {len(motions)} proposals the best, in {best.year}, cost {euros(best.investment_eur)} and had a net "
        f"present value of {euros(best.npv_eur)}.",
    )


def _microgrids(share: float, where: str, motions: pd.DataFrame) -> Finding:
    headline = f"{percent(share).capitalize()} of homes are {where}." if share else f"No home is {where}."
    if motions.empty:
        return Finding(headline, "No neighbourhood held a vote.")
    return Finding(
        headline,
        f"Of {len(motions)} votes, {motions.carried.sum()} carried, with a mean support of "
        f"{motions.support_share.mean():.0%}. In {(motions.npv_eur > 0).sum()} the change paid for the neighbourhood "
        "as a whole.",
    )
