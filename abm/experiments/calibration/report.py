"""The report of a calibration."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.experiments.calibration.estimates import PINNED_FACTOR
from abm.experiments.calibration.tables import CalibrationTables
from abm.reports.page import Image, Page, Section
from abm.reports.style import GREY, lines, panels
from abm.reports.wording import Finding, percent

_ERRORS = {
    "homes": "Homes with PV",
    "bass": "Homes with PV, by a Bass curve",
    "added": "PV homes added each year",
    "bass_added": "PV homes added each year, by a Bass curve",
    "mwp": "Installed power",
    "provinces": "Homes with PV, by province",
    "batteries": "Homes with a battery",
    "bass_batteries": "Homes with a battery, by a Bass curve",
    "balcony": "Balcony sets",
}
_SERIES = {
    "systems_thousand": "Homes with PV",
    "batteries_thousand": "Homes with a battery",
    "balcony_thousand": "Balcony sets",
}


def error_table(result: CalibrationTables) -> pd.DataFrame:
    """Return the mean errors, written out."""
    rows = {}
    for scenario in result.scenarios:
        spans = {f"Fitted, to {result.until_year}": False, "Held out": True}
        errors = {title: result.errors(held_out, scenario.name) for title, held_out in spans.items()}
        whose = f"{scenario.name}: " if len(result.scenarios) > 1 else ""
        for name, label in _ERRORS.items():
            if cells := {title: percent(each[name]) for title, each in errors.items() if name in each}:
                rows[whose + label] = cells
    table = pd.DataFrame(rows.values(), index=list(rows))
    return table.sort_index(axis=1).fillna("").rename_axis("Mean error")


def calibration_findings(result: CalibrationTables) -> list[Finding]:
    """Return each history's error and last figures, and what the data leave open."""
    findings = []
    for scenario in result.scenarios:
        findings += [_verdict(result, scenario.name), _last_year(result, scenario.name)]
    loose = result.settings[~result.settings.pinned]
    if len(loose):
        names = [
            f"{row.key}{f' of {row.scenario}' if row.scenario else ''}"
            + (f" (which {row.trades_with} can make up for)" if row.trades_with else "")
            for row in loose.itertuples()
        ]
        findings.append(
            Finding(
                f"The data do not pin {len(loose)} of the {len(result.settings)} fitted values within a factor of "
                f"{PINNED_FACTOR:g}.",
                f"Those are {', '.join(names)}.",
            )
        )
    return findings


def _verdict(result: CalibrationTables, name: str) -> Finding:
    held_out = result.errors(True, name)
    errors = held_out if "homes" in held_out else result.errors(False, name)
    missed = f"the model misses the number of PV homes in {name} by {percent(errors['homes'])}"
    if "batteries" in errors:
        missed += f", and that of batteries by {percent(errors['batteries'])}"
    if name in result.checked:
        return Finding(f"Without any fit to it, {missed}.", "Settings that differ by scenario got their mean.")
    if errors is not held_out:
        return Finding(
            f"On the years it was fitted to, {missed}.",
            "No year was held out, so this says nothing of how well it predicts.",
        )
    bass = " and ".join(percent(errors[each]) for each in ("bass", "bass_batteries") if each in errors)
    return Finding(
        f"On the years after {result.until_year}, which the fit never saw, {missed}.",
        f"A Bass curve fitted on the same years misses by {bass}.",
    )


def _last_year(result: CalibrationTables, name: str) -> Finding:
    table = result.backcast_of(name)
    last = table.iloc[-1]
    systems = max(last.systems_thousand, 1e-9)
    return Finding(
        f"In {table.index[-1]}, {name} has {_homes(last.systems_thousand)} PV homes, against "
        f"{_homes(last.observed_systems_thousand)} observed.",
        f"The mean system has {last.pv_mwp / systems:.1f} kWp, owner-occupiers have "
        f"{last.owned_thousand / systems:.0%} of them, and {_homes(last.batteries_thousand)} homes have a battery.",
    )


def _homes(thousands: float) -> str:
    return f"{float(f'{1000 * thousands:.3g}'):,.0f}"


def backcast_figure(result: CalibrationTables, name: str) -> Figure:
    """Observed and modelled stocks, and what each year added. The years that the fit did not see are shaded."""
    table = result.backcast_of(name)
    shown = [series for series in _SERIES if f"observed_{series}" in table]
    figure, axes = panels(2, len(shown))
    for series, left, right in zip(shown, axes[::2], axes[1::2], strict=True):
        stock = stocks_of(table, series)
        lines(left, _SERIES[series], "thousands", dict(stock))
        lines(right, "Added in the year", "thousands", dict(yearly_additions(stock)))
        # A line needs two points, and a series may have been counted only once.
        left.plot(stock.observed.dropna(), "o", color=left.lines[0].get_color(), markersize=3)
    for panel in axes:
        shade_held_out(panel, result, name)
    return figure


def stocks_of(table: pd.DataFrame, series: str) -> pd.DataFrame:
    """Return one series of a backcast as the columns observed, model and, if there is one, bass."""
    columns = {f"observed_{series}": "observed", series: "model", f"bass_{series}": "bass"}
    return table.filter(list(columns)).rename(columns=columns)


def yearly_additions(stock: pd.DataFrame) -> pd.DataFrame:
    """Return the growth since the row before, for each year that lies between them."""
    return stock.diff().div(stock.index.to_series().diff(), axis=0)


def shade_held_out(panel: Axes, result: CalibrationTables, name: str) -> None:
    """Shade the years of a scenario that the fit did not see."""
    years = result.backcast_of(name).index
    first = years[0] if name in result.checked else result.until_year + 1
    if first <= years[-1]:
        panel.axvspan(first - 0.5, years[-1] + 0.5, color=GREY, alpha=0.15, lw=0)


def settings_shown(result: CalibrationTables) -> pd.DataFrame:
    """Return the fitted settings, written out."""
    settings = result.settings
    titles = {
        "start": "Start",
        "fitted": "Fitted",
        "from_other_start": "From another start",
        "uncertainty_factor": "Within a factor",
    }
    table = settings.filter(list(titles)).rename(columns=titles).map("{:.3g}".format)
    labels = settings.key + settings.scenario.map(lambda name: f", {name}" if name else "")
    return table.set_axis(labels).rename_axis("Setting")


def calibration_page(result: CalibrationTables) -> Page:
    """Return the report."""
    text = (
        "The last column is the factor, up or down, within which the data pin a setting; for a share it holds for the "
        f"odds. A setting with a factor near 25 is only its start. The fit's cost is {result.cost:.1f}. The saved "
        "scenarios hold the fitted values, and draws.csv holds other sets of them that fit about as well."
    )
    names = [scenario.name for scenario in result.scenarios]
    return Page(
        f"Calibration of {', '.join(names)}",
        f"The model's figures are means over three seeds that the fit did not use, of {result.scenario.households:,} "
        "households each.",
        calibration_findings(result),
        [
            Section("The errors", [error_table(result)]),
            *(Section(f"The backcast of {name}", [Image.of(backcast_figure, result, name)]) for name in names),
            Section("The fitted settings", [settings_shown(result), text]),
        ],
    )
