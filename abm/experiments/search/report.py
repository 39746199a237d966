"""The report of a search."""

from itertools import combinations
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.outputs import LABELS, amount, scale
from abm.experiments.search.tables import SearchTables
from abm.experiments.space import described
from abm.reports.page import Image, Page, Section
from abm.reports.style import BLUE, GREY, INK, RED, panels
from abm.reports.wording import Finding

_MEASURES = {
    "system_cost_eur": "Cost is the real cost of all homes' power, as the mean over the years. Taxes and subsidies are "
    "transfers, so a lever that the state pays for looks free.",
    "cross_subsidy_eur": "Fairness is the size of the cross-subsidy, as the mean over the years: what a home without "
    "PV pays, or saves, because others have it.",
    "energy_poverty_share": "Fairness is the share of homes in energy poverty, as the mean over the years.",
    "network_uplift_share": "Stability is the peak uplift: the most by which the network tariff ever exceeds the one "
    "that the same costs would give if every home had kept its starting kit. A cap on the tariff lowers it and leaves "
    "a deficit, which is not counted.",
}
_LABEL_SHARE = 0.08  # of a panel, each way


def search_findings(result: SearchTables) -> list[Finding]:
    """Return how many tariffs no other beats, and the best on each measure."""
    columns, name = [measure.column for measure in result.measures], result.batch.space.scenario.name
    tariffs, front = result.tariffs.set_index("point"), result.front.set_index("point")

    def scores(point: Any) -> str:
        cost, fairness, uplift = (amount(column, tariffs[column][point]) for column in columns)
        tipped = " Its tariff reaches the ceiling on at least one seed." if tariffs.collapsed_share[point] else ""
        unfair = f"{LABELS[columns[1]].lower()} at {fairness}"
        return f"It costs {cost} a year, with {unfair} and a peak uplift of {uplift}.{tipped}"

    def named(point: Any) -> str:
        return f"tariff {point} ({described(result.batch.points[point])})" if point else f"{name} as it is"

    verdict = ""
    if 0 in tariffs.index:
        gaps = tariffs[columns] - tariffs.loc[0, columns].astype(float)
        better = int(((gaps <= 0).all(axis=1) & (gaps < 0).any(axis=1)).sum())
        verdict = f"{better or 'None'} of those tried beat{'s' * (better < 2)} {name} as it is. {scores(0)}"
    found = [
        Finding(
            f"Of the {len(tariffs):,} tariffs tried, {len(front):,} {'is' if len(front) == 1 else 'are'} unbeaten on "
            "cost, fairness and stability together.",
            verdict,
        )
    ]
    span = front[columns].max() - front[columns].min()
    shortfall = ((front[columns] - front[columns].min()) / span.where(span > 0, 1)).max(axis=1)
    rankings = [*(front[column] for column in columns), shortfall]
    titles: dict[Any, list[str]] = {}
    for title, values in zip(("cheapest", "fairest", "most stable", "best balanced"), rankings, strict=True):
        titles.setdefault(values.idxmin(), []).append("joint " * int((values == values.min()).sum() > 1) + title)
    return found + [
        Finding(f"The {' and '.join(own)} is {named(point)}.", scores(point)) for point, own in titles.items()
    ]


def _front(result: SearchTables) -> Figure:
    """All tariffs tried, on each pair of measures, with the unbeaten ones marked, and numbered where there is room."""
    figure, axes = panels(3)
    figure.set_figheight(4.2)
    tariffs, front = result.tariffs, result.front
    groups: list[tuple[str, pd.DataFrame, dict[str, Any]]] = [
        ("Beaten", tariffs[~tariffs.on_front], {"color": GREY, "s": 16}),
        ("Unbeaten", front, {"color": BLUE, "s": 36}),
        ("The scenario as it is", tariffs[tariffs.point == 0], {"edgecolors": RED, "color": "none", "s": 130}),
    ]
    for panel, (across, up) in zip(axes, combinations([measure.column for measure in result.measures], 2), strict=True):
        (x, x_unit), (y, y_unit) = scale(across, tariffs[across]), scale(up, tariffs[up])
        for label, rows, look in groups:
            panel.scatter(x * rows[across], y * rows[up], label=label, **look)
        for _, row in front.loc[_with_room(front[[across, up]], tariffs[[across, up]])].iterrows():
            place = (x * row[across], y * row[up])
            panel.annotate(f"{row.point}", place, (4, 4), textcoords="offset points", color=INK, fontsize=8)
        panel.set(xlabel=f"{LABELS[across]}, {x_unit}", ylabel=f"{LABELS[up]}, {y_unit}")
        panel.locator_params(axis="x", nbins=4)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _with_room(places: pd.DataFrame, drawn: pd.DataFrame) -> list[Any]:
    """Return the rows whose labels do not run into an earlier one's, on a panel that spans `drawn`."""
    room, kept = _LABEL_SHARE * (drawn.max() - drawn.min()), list[Any]()
    for row, place in places.iterrows():
        if ((places.loc[kept] - place).abs() > room).any(axis=1).all():
            kept.append(row)
    return kept


def _table(result: SearchTables) -> pd.DataFrame:
    rows = {}
    for point, row in result.front.set_index("point").iterrows():
        rows[point] = {"Settings": described(result.batch.points[int(str(point))]) or "The scenario as it is"}
        for name in (measure.column for measure in result.measures):
            half = f" ± {amount(name, row[f'{name}_high'] - row[name], True)}" if f"{name}_high" in row else ""
            rows[point][LABELS[name]] = (amount(name, row[name]) + half).replace(" ", "\N{NO-BREAK SPACE}")
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Tariff")


def search_page(result: SearchTables) -> Page:
    """Return the report."""
    batch = result.batch
    front = (
        "A tariff is beaten when another is at least as good on all three measures, and better on one. Lower is "
        "better. The best balanced has the smallest worst shortfall, each measure scaled to its span on the front."
    )
    limits = (
        "The front holds the best of those tried, and better tariffs may exist. All met the same people and luck, and "
        "some owe their place to that luck: confirm a choice with the compare command on other seeds."
    )
    if len(batch.seeds) > 1:
        limits += (
            " Intervals are Student's, at 95%, on each level. All tariffs share much of that luck, so the differences "
            "between them are often surer."
        )
    return Page(
        f"The best tariffs for {batch.space.scenario.name}",
        batch.about,
        search_findings(result),
        [
            Section("The front", [front, Image.of(_front, result), _table(result), limits]),
            Section("The three measures", [_MEASURES[measure.column] for measure in result.measures]),
        ],
        batch.warnings,
    )
