"""The report of a sensitivity analysis."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.outputs import Output, amount, scale
from abm.experiments.sensitivity.tables import SensitivityTables
from abm.reports.page import Image, Page, Section
from abm.reports.style import BLUE, GREY, ORANGE, panels
from abm.reports.wording import Finding
from abm.results.intervals import CONFIDENCE

# The first of each method ranks the settings.
_NAMES = {
    "morris": {"mu_star": "Size of the effect", "mu": "Mean effect", "sigma": "Its spread"},
    "sobol": {"total": "With interactions", "first": "Alone"},
}
_METHODS = {
    "morris": "Morris's method moves one setting at a time, from many starting points. An effect is the change in the "
    "output, scaled to the setting's whole range. Its size (mu*) ranks the settings, its mean (mu) gives the "
    "direction, and a large spread (sigma) means that it depends on where the settings stand.",
    "sobol": "Sobol's method splits the variance of an output among the settings, each drawn evenly from its range. "
    "The first-order index is the part that a setting explains alone, and the total index adds its interactions. "
    "Estimates below 0% or above 100% mean that more samples are needed.",
}


def _ranked(result: SensitivityTables, output: Output) -> dict[str, pd.DataFrame]:
    """Return each index by setting, the weightiest setting first."""
    rows = result.indices[result.indices.output == str(output)].set_index("setting")
    tables = {name: rows[rows["index"] == name] for name in _NAMES[result.method]}
    order = next(iter(tables.values())).sort_values("value", ascending=False, kind="stable").index
    return {name: table.loc[order] for name, table in tables.items()}


def _written(result: SensitivityTables, output: Output, row: pd.Series) -> str:
    def write(value: float) -> str:
        return f"{round(100 * value)}%" if result.method == "sobol" else amount(output.column, value, change=True)

    return write(row.value) + ("" if np.isnan(row.high) else f" ± {write(row.high - row.value)}")


def _finding(result: SensitivityTables, output: Output) -> Finding:
    ranks = next(iter(_ranked(result, output).values()))
    if ranks.empty:
        return Finding(f"{output.label}: none of these settings matters.", "It is the same at every point.")
    top, size = ranks.index[0], _written(result, output, ranks.iloc[0])
    detail = (
        f"It has a part in {size} of the variance."
        if result.method == "sobol"
        else f"Over its range, it moves this by {size}."
    )
    if len(ranks) > 1:
        detail += f" Next comes {ranks.index[1]}, with {_written(result, output, ranks.iloc[1])}."
    if len(ranks) > 1 and not ranks.low.iloc[0] > ranks.high.iloc[1:].max():
        return Finding(f"{output.label}: {top} seems to matter most.", f"{detail} The intervals leave the order open.")
    return Finding(f"{output.label}: {top} matters{' most' * (len(ranks) > 1)}.", detail)


def sensitivity_findings(result: SensitivityTables) -> list[Finding]:
    """Return what matters most for each output."""
    return [_finding(result, output) for output in result.outputs]


def _bars(result: SensitivityTables, output: Output) -> Figure:
    """How much each setting matters, with intervals."""
    figure, (panel,) = panels(1)
    drawn = {name: rows for name, rows in _ranked(result, output).items() if name not in ("mu", "sigma")}
    sizes = pd.concat(rows.value for rows in drawn.values())
    factor, unit = (100, "% of the variance") if result.method == "sobol" else scale(output.column, sizes)
    for number, (name, rows) in enumerate(drawn.items()):
        height = 0.8 / len(drawn)
        places = np.arange(len(rows)) - 0.4 + height * (number + 0.5)
        look: dict[str, Any] = {"color": (BLUE, ORANGE)[number], "label": _NAMES[result.method][name]}
        panel.barh(places, factor * rows.value, height, xerr=factor * (rows.high - rows.value), **look)
    panel.set(yticks=range(len(rows)), yticklabels=rows.index, ylim=(len(rows) - 0.5, -0.5))
    panel.set_xlabel("points" if unit == "%" else unit)
    panel.axvline(0, color=GREY, lw=0.8)
    panel.grid(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.set_figheight(1.2 + 0.45 * len(rows))
    return figure


def _table(result: SensitivityTables, output: Output) -> pd.DataFrame:
    columns = {
        _NAMES[result.method][name]: {key: _written(result, output, row) for key, row in rows.iterrows()}
        for name, rows in _ranked(result, output).items()
    }
    return pd.DataFrame(columns).rename_axis("Setting")


def sensitivity_page(result: SensitivityTables) -> Page:
    """Return the report."""
    batch, varying = result.batch, set(result.indices.output)
    limits = (
        f"Intervals are at {CONFIDENCE:.0%}, by bootstrap over the {result.samples:,} samples. They cover neither the "
        "luck of the seeds nor the choice of ranges: a wider range makes a setting matter more."
    )
    sections = [
        Section(output.label, [Image.of(_bars, result, output), _table(result, output)])
        for output in result.outputs
        if str(output) in varying
    ]
    return Page(
        f"What matters in {batch.space.scenario.name}",
        batch.about,
        sensitivity_findings(result),
        [*sections, Section("How to read this", [_METHODS[result.method], limits])],
        batch.warnings,
    )
