"""The report of a ranking."""

from math import isnan

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.ranking.tables import FIRST_MEASURE, RankingTables
from abm.inputs.boundaries import Boundaries
from abm.inputs.places import FEWEST_SURVEYED_HOMES
from abm.inputs.tables import shipped_figures
from abm.reports.charts.of_places import MAIN, WORDINGS, place_maps
from abm.reports.charts.static import draw_map
from abm.reports.one_line import counted
from abm.reports.page import Image, Page, Section
from abm.reports.style import panels
from abm.reports.wording import Finding, percent
from abm.results.intervals import CONFIDENCE

_NAMED, _LISTED = 3, 15
_FEWEST_TO_CORRELATE = 5
_FIRM_AGREEMENT = 0.85
_TRAITS = {
    "house_share": "Houses",
    "owner_share": "Owners",
    "district_heat_share": "District heat",
    "income_eur": "Income",
    "demand_kwh": "Use today",
}


def _written(row: pd.Series, measure: str) -> str:
    write = WORDINGS[measure].write
    low, high = row[f"{measure}_low"], row[f"{measure}_high"]
    return write(row[measure]) + (
        "" if isnan(low) else f" ({write(low).rstrip(' kW%')} to {write(high).rstrip(' kW%')})"
    )


def _leaders(result: RankingTables, measure: str) -> str:
    first = result.places.sort_values([measure, FIRST_MEASURE], ascending=False).head(_NAMED)
    return "; ".join(f"{row.place}, {_written(row, measure)}" for _, row in first.iterrows())


def _firmness(result: RankingTables) -> Finding:
    agreement = result.agreement(FIRST_MEASURE)
    if isnan(agreement) or len(result.places) < _FEWEST_TO_CORRELATE:
        return Finding("There are too few seeds or places to tell how firm the order is.", "")
    repeated = 2 * max(agreement, 0) / (1 + max(agreement, 0))  # Spearman and Brown's rule for twice the seeds
    halves = (
        f"Two halves of the seeds give orders of the peak's growth that correlate at {agreement:.2f}, so the whole "
        f"would agree with as many new seeds at about {repeated:.2f}."
    )
    if repeated < _FIRM_AGREEMENT:
        return Finding("Luck has a large part in this order.", f"{halves} Run more seeds, or take a later year.")
    return Finding(
        "The broad order follows from the table, not from the seed.",
        f"{halves} Places whose intervals overlap may still change places.",
    )


def ranking_findings(result: RankingTables) -> list[Finding]:
    """Return who leads on each measure, how firm that is, and who was left out."""
    whole, year, places = result.whole, result.year, result.places

    def overall(measure: str) -> str:
        return _written(whole, measure)

    findings = [
        Finding(
            f"By {year} the peak per home grows most in {places.place.iloc[0].rstrip('.')}.",
            f"The first are {_leaders(result, FIRST_MEASURE)}. Over all homes it grows by {overall(FIRST_MEASURE)}, "
            f"from {whole.start_peak_kw_per_home:.2f} kW in {result.scenario.start_year}.",
        ),
        _firmness(result),
        Finding(
            f"In {(places.overload_chance > 0.5).sum():,} of {counted(len(places), 'place')}, a transformer is more "
            f"likely than not to have been overloaded by {year}.",
            f"Over all homes the chance is {overall('overload_chance')}.",
        ),
        Finding(
            f"{WORDINGS['pv_share'].write(whole.pv_share)} of homes have PV in {year}.",
            f"With what they had at the start, the most are in {_leaders(result, 'pv_share')}. Of all homes, "
            f"{overall('heat_pump_share')} have gained a heat pump and {overall('car_share')} a car to charge.",
        ),
        Finding(
            f"{percent(whole.energy_poverty_share).capitalize()} of homes are energy poor.",
            f"The most are in {_leaders(result, 'energy_poverty_share')}.",
        ),
    ]
    if len(result.left_out):
        share = percent(result.left_out.homes.sum() / result.given.homes.sum())
        cause = f"fewer than {FEWEST_SURVEYED_HOMES} homes" + ", or no run that finished" * bool(len(result.failures))
        findings.append(
            Finding(
                f"The ranking leaves out {counted(len(result.left_out), 'place')}, with {share} of the homes.",
                f"Each has {cause}. left_out.csv names them.",
            )
        )
    return findings


def _maps(result: RankingTables, boundaries: Boundaries) -> Figure:
    """Maps of the growth of the peak, the chance of overload, adoption and energy poverty."""
    maps = place_maps(boundaries, result.ranked(boundaries.level), list(WORDINGS), result.year)
    figure, axes = panels(2, len(maps) // 2)
    for panel, each in zip(axes, maps, strict=True):
        draw_map(panel, each)
    return figure


def _table(ranked: pd.DataFrame, name: str) -> pd.DataFrame:
    rows = {
        f"{row['rank']}. {row[name]}": {"Homes": f"{row.homes:,.0f}"}
        | {wording.label: _written(row, measure) for measure, wording in WORDINGS.items() if measure in MAIN}
        for _, row in ranked.head(_LISTED).iterrows()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(name.capitalize())


def _causes(result: RankingTables) -> pd.DataFrame:
    """Return how each measure goes with the table's traits, and with itself on other seeds."""
    traits = result.places.filter(list(_TRAITS))
    table = result.places[list(WORDINGS)].join(traits).corr(method="spearman").loc[list(WORDINGS), traits.columns]
    table["Other seeds"] = [result.agreement(measure) for measure in WORDINGS]
    table = table.rename(index={measure: each.label for measure, each in WORDINGS.items()}, columns=_TRAITS)
    return table.map(lambda value: "" if isnan(value) else f"{value:+z.2f}").rename_axis("Rank correlation with")


def _data_and_luck(result: RankingTables) -> list[str | pd.DataFrame]:
    low_kw, high_kw = shipped_figures(result.scenario.country, "grid")["design_kw_per_home"]
    given_share = result.runs.rating_is_given.mean()
    parts: list[str | pd.DataFrame] = [
        "The peak, adoption and energy poverty follow from the table of homes, through the model's behaviour and the "
        "scenario's paths of heat pumps and cars. Who lives in each home is drawn, and the intervals show that luck. "
        "Cars go to richer owners of houses first, whether or not they have a driveway, so in a city centre they stand "
        "for charging that would be in the street. Shops, offices and other public chargers are missing."
    ]
    if given_share:
        parts.append(
            f"The rating is given for {given_share:.0%} of the simulated transformers. Their chance of overload is the "
            "part of the seeds on which they overload."
        )
    if given_share < 1:
        drawn = result.agreement("overloaded")
        parts.append(
            "Where the table gives no rating, nothing is known of the real transformer. Its chance of overload is then "
            f"taken over all that the model could draw: standard sizes, designed for {low_kw:g} to {high_kw:g} kW a "
            "home. So the order of the chances follows from the peak, and their level from that assumption. "
            + f"Going by the one transformer that each run drew, two halves of the seeds correlate at {drawn:.2f}. "
            * (not isnan(drawn))
            + "Fill in transformers and transformer_kva where you know them. Cables are not counted."
        )
    return [*parts, _causes(result)] if len(result.places) >= _FEWEST_TO_CORRELATE else parts


def ranking_page(result: RankingTables) -> Page:
    """Return the report."""
    sections = []
    if result.boundaries:
        level = result.boundaries.level.removesuffix("_code")
        legend = f"Each outline is a {level}, and north is up. The colours are fifths of the values that occur."
        sections.append(Section("On the map", [Image.of(_maps, result, result.boundaries), legend]))
    for name, ranked in (("place", result.places), ("district", result.districts)):
        if len(ranked):
            about = f"By the growth of the peak. {name}s.csv has all {len(ranked):,}."
            sections.append(Section(f"The first {name}s", [about, _table(ranked, name)]))
    sections.append(Section("What follows from the data, and what is drawn", _data_and_luck(result)))
    return Page(
        f"The neighbourhoods of {result.scenario.name} in {result.year}",
        f"{counted(len(result.places), 'place')} with {result.places.homes.sum():,} homes, each simulated on "
        f"{counted(len(result.seeds), 'seed')}. Intervals in brackets are at {CONFIDENCE:.0%}, over the seeds.",
        ranking_findings(result),
        sections,
        result.warnings,
    )
