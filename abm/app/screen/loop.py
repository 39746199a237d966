"""The tab on the loop: the revenue curve, where the run stands on it, and whether it tips."""

from dataclasses import replace

from abm.app.screen.view import PINNED, Json, View, plot
from abm.app.tracer import DESIGN, Traced
from abm.experiments.curve import report
from abm.experiments.curve.run import keep
from abm.experiments.curve.tables import Curve
from abm.reports.charts import of_run
from abm.reports.charts.chart import Chart, Series
from abm.reports.charts.common import against
from abm.reports.palette import PURPLE


def loop(view: View) -> Json:
    """The curve of the year in view as far as it is traced, and its verdict once it is whole."""
    traced = view.traced or Traced()
    findings, charts = [], [view.over_the_years(of_run.network_uplift), view.over_the_years(of_run.network_accounts)]
    if view.curve:
        findings = report.curve_findings(view.curve)
        charts = [*_outlook(view, view.curve), *_by_level(view.curve)]
    elif traced.is_done and not traced.problem:
        findings = [report.NO_LOOP]
    return {
        "remark": view.pin_remark(),
        "loop": {
            "curve": plot(_curve_chart(view, traced.curve)) if traced.curve else None,
            "progress": _progress(traced, view.pinned_traced if view.pinned else traced),
            "problem": traced.problem,
            "findings": [finding._asdict() for finding in findings],
            "pinned_verdict": report.curve_findings(view.pinned_curve)[0].headline if view.pinned_curve else "",
            "method": report.METHOD,
            "sample": _sample(view),
        },
        "charts": charts,
    }


def _curve_chart(view: View, curve: Curve) -> Chart:
    chart = _with_the_run(view, curve)
    if not (view.pinned_curve and view.pinned_now):
        return chart
    pinned = report.curve_chart(view.pinned_curve, view.year)
    revenue = tuple(series for series in pinned.series if series.kind == "line")
    return against(chart, replace(pinned, series=revenue), PINNED)


def _with_the_run(view: View, curve: Curve) -> Chart:
    """Return the curve with a point for what the run's own tariff raised, which shows how well the two agree."""
    level = 1 + view.snapshot.figures(view.year).network_uplift_share
    chart = report.curve_chart(curve, view.year, level)
    own = keep(view.snapshot.results).years.set_index("year").loc[view.year]
    if min(own.revenue_eur, own.cost_eur) < 1:  # the state pays all, or nobody does
        return chart
    cover = 100 * own.revenue_eur / own.cost_eur
    point = Series.of("What this run raised", PURPLE, [level], [cover], "points")
    y_range = chart.y_range and (min(chart.y_range[0], 0.9 * cover), max(chart.y_range[1], 1.1 * cover))
    return replace(chart, series=(*chart.series, point), y_range=y_range)


def _outlook(view: View, curve: Curve) -> list[Json]:
    """Return the charts by year. The tipping year is among the marks that every such chart gets."""
    own = report.outlook_charts(curve, 1 + view.snapshot.results.yearly.set_index("year").network_uplift_share)
    if not (view.pinned and view.pinned_curve):
        return [view.marked(chart, None) for chart in own]
    pinned_level = 1 + view.pinned.results.yearly.set_index("year").network_uplift_share
    pinned = report.outlook_charts(view.pinned_curve, pinned_level)
    return [view.marked(*pair) for pair in zip(own, pinned, strict=True)]


def _by_level(curve: Curve) -> list[Json]:
    return [plot(report.answers_chart(curve)), plot(report.payers_chart(curve, "income"))]


def _progress(own: Traced, pinned: Traced | None) -> Json | None:
    for name, traced in (("the revenue curve", own), ("the pinned run's curve", pinned or Traced())):
        if not traced.is_done:
            text = f"Tracing {name}: run {traced.runs_done + 1} of {traced.runs}"
            return {"text": text, "share": traced.runs_done / traced.runs}
    return None


def _sample(view: View) -> str:
    households = DESIGN.households_of(view.recipe.scenario)
    return (
        f"To be quick, the curve is traced on {households:,} households. Near the tipping point, a larger sample "
        "may give another verdict. The run also met other tariffs on its way, so it need not lie on the "
        "curve. Before you quote a verdict, use the command “spiral”, which gives margins."
    )
