"""One description, two renderers: both must draw the same numbers."""

import json
import math

import pandas as pd
import pytest

from abm.reports import figures, style
from abm.reports.charts import of_run
from abm.reports.charts.chart import Chart, Mark, Series
from abm.reports.charts.common import bar_chart, on_one_scale
from abm.reports.charts.echarts import options
from abm.reports.palette import BLUE, RED, SERIES

PARTS = {"supply": pd.Series({2026: 3.0, 2027: -1.0}), "network": pd.Series({2026: 2.0, 2027: -4.0})}


def axes_of(chart):
    with style.styled():
        figure = style.figure_of([chart])
        style.data_uri(figure)
    return figure.axes[0]


def test_bars_stack_gains_upward_and_losses_downward():
    chart = bar_chart("Bill", "euros", PARTS | {"vat": 0 * PARTS["supply"]}, total=True)
    assert [series.label for series in chart.series] == ["Supply", "Network", "Total"]
    spans = [tuple(path.get_extents().intervaly) for path in axes_of(chart).collections[1].get_paths()]
    assert spans == [(3, 5), (-5, -1)]
    supply, network, total, _marks = options(chart)["series"]
    assert supply["stack"] == network["stack"] and total["data"] == [[0, 5], [1, -5]]
    assert on_one_scale([bar_chart("Bill", "euros", PARTS)])[0].y_range == pytest.approx((-5.25, 5.25))


def test_a_curve_over_any_numbers_has_its_band_points_and_marks_in_both():
    x = [0.5, 1, 4]
    series = (
        Series.of("Revenue", RED, x, [1, 2, math.nan]),
        Series.of("Revenue", RED, x, [0.5, 1, 2], "band", y_high=[2, 3, 4]),
        Series.of("This run", BLUE, [1], [2], "points", names=["<b>now</b>"]),
        Series.of("Cost", BLUE, x, [2, 2, 2], "dashed"),
    )
    chart = Chart("Curve", "euros", series, "number", "price", log_x=True, marks=(Mark(2, "Peak"),))
    axes = axes_of(chart)
    assert axes.get_xscale() == "log" and {"<b>now</b>", "Peak"} <= {text.get_text() for text in axes.texts}
    assert [text.get_text() for text in axes.get_legend().texts] == ["Revenue", "This run", "Cost"]
    plot = json.loads(json.dumps(options(chart), allow_nan=False))
    line, band, points, _cost, marks = plot["series"]
    assert plot["xAxis"]["type"] == "log" and line["data"] == [[0.5, 1], [1, 2], [4, None]]
    assert band["data"] == [[0.5, 0.5], [1, 1], [4, 2], [4, 4], [1, 3], [0.5, 2]]
    assert points["data"] == [{"value": [1, 2], "name": "<b>now</b>"}]
    assert [(mark["xAxis"], mark["name"]) for mark in marks["markLine"]["data"]] == [(2, "Peak")]


def test_a_mark_stands_at_its_year_on_an_axis_that_is_longer_than_the_series():
    line = Series.of("PV", RED, [2027], [1])
    plot = options(Chart("PV", "%", (line,), x_range=(2026, 2050), marks=(Mark(2030, "Lever"),)))
    years = plot["xAxis"]["data"]
    assert years[plot["series"][0]["data"][0][0]] == "2027"
    assert years[plot["series"][1]["markLine"]["data"][0]["xAxis"]] == "2030"


def test_series_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="one value for each"):
        Series.of("PV", RED, [1, 2], [1, 2], "band", y_high=[3])
    with pytest.raises(ValueError, match="same x values"):
        Chart("PV", "%", (Series.of("A", RED, [1], [1], "bar"), Series.of("B", RED, [2], [1], "bar")))


def test_the_parts_add_up_to_the_tables(baseline):
    assert of_run.mean_bill(baseline).series[-1].y == pytest.approx(baseline.yearly.mean_bill_eur.tolist())
    assert of_run.kwh_price(baseline).series[-1].y == pytest.approx((100 * baseline.yearly.retail_eur_per_kwh).tolist())
    reconsidered = sum(sum(series.y) for series in of_run.outcomes(baseline).series)
    assert reconsidered == pytest.approx(100 * len(baseline.decisions) / baseline.scenario.households)


def test_off_the_grid_and_over_a_limit_differ_in_colour():
    assert SERIES["over_limit"][1] not in {SERIES[key][1] for key in ("off_grid", "island", "heat_pump")}


def test_the_report_shows_a_transformers_worst_day_for_import(baseline):
    with style.styled():
        titles = [axes.get_title(loc) for axes in figures.winter_day(baseline).axes for loc in ("left", "center")]
    assert f"Worst day for import in {baseline.scenario.end_year}, by hour" in titles
