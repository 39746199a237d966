"""A chart as the options of Apache ECharts. They are plain JSON, and hold no markup and no code."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from abm.reports.charts.chart import STACKED, Chart, Mark, Series
from abm.reports.palette import GREY, INK

_LINE_TYPES = {"line": "solid", "dashed": [7, 4], "dotted": [2, 3]}
_FEWEST_FOR_A_BARE_LINE = 3
_MOST_FOR_A_THICK_LINE = 100
_DIGITS = 6
_QUIET = "#5b6470"

Json = dict[str, Any]


def options(chart: Chart) -> Json:
    """Return the plot. The title, the unit and the legend are left to the page around it."""
    slots = _slots(chart)
    return {
        "animation": False,
        "grid": {"left": 6, "right": 16, "top": 12, "bottom": 24 if chart.x_label else 4, "containLabel": True},
        "xAxis": _x_axis(chart, slots),
        "yAxis": _y_axis(chart),
        "tooltip": {"trigger": "axis", "confine": True},
        "series": [*(_series(series, slots) for series in chart.series), _marks(chart, slots)],
    }


def _slots(chart: Chart) -> list[float] | None:
    """Return the places of an axis of categories, on which alone ECharts stacks. None stands for one of numbers."""
    xs = {x for series in chart.series for x in series.x}
    if chart.x_kind == "number":
        return sorted(xs) if any(series.kind in STACKED for series in chart.series) else None
    ends = [*xs, *(chart.x_range or ())] or [0]
    return list(range(int(min(ends)), int(max(ends)) + 1))


def _x_axis(chart: Chart, slots: list[float] | None) -> Json:
    axis: Json = {
        "name": chart.x_label,
        "nameLocation": "middle",
        "nameGap": 26,
        "nameTextStyle": {"color": _QUIET},
        "axisLine": {"onZero": False, "lineStyle": {"color": GREY}},
        "axisLabel": {"color": _QUIET, "hideOverlap": True},
        "splitLine": {"show": False},
    }
    if slots is None:
        low, high = chart.x_range or ("dataMin", "dataMax")
        # The ends of a range are odd numbers, which ECharts would label.
        axis["axisLabel"] |= {"showMinLabel": not chart.x_range, "showMaxLabel": not chart.x_range}
        return axis | {"type": "log" if chart.log_x else "value", "logBase": 2, "min": low, "max": high}
    # `ticks` is no option of ECharts: the page labels these slots, and no others.
    ticks = {str(_nearest(slots, tick.at)): tick.label for tick in chart.x_ticks} or _round_ticks(chart, slots)
    labels = [f"{slot:g}" for slot in slots]
    return axis | {"type": "category", "data": labels, "axisTick": {"alignWithLabel": True}, "ticks": ticks}


def _round_ticks(chart: Chart, slots: list[float]) -> dict[str, str]:
    steps = (1, 3, 6, 24) if chart.x_kind == "hour" else (1, 2, 5, 10, 25)
    step = next((step for step in steps if len(slots) <= 8 * step), steps[-1])
    return {str(place): f"{slot:g}" for place, slot in enumerate(slots) if chart.x_kind == "number" or slot % step == 0}


def _y_axis(chart: Chart) -> Json:
    axis: Json = {
        "type": "log" if chart.log_y else "value",
        "splitNumber": 4,
        "axisLine": {"show": False},
        "axisTick": {"show": False},
        "axisLabel": {"color": _QUIET},
        "splitLine": {"lineStyle": {"color": "#e9ecef"}},
    }
    if chart.y_range:
        # ECharts would label the ends, however odd they are.
        axis["min"], axis["max"] = (float(f"{end:.3g}") for end in chart.y_range)
        axis["axisLabel"] |= {"showMinLabel": axis["min"] == 0, "showMaxLabel": False}
    return axis


def _series(series: Series, slots: list[float] | None) -> Json:
    common: Json = {"name": series.label, "note": series.note, "color": series.colour, "emphasis": {"disabled": True}}
    points = _points(series.x, series.y, slots)
    bare_line: Json = {"type": "line", "showSymbol": False, "symbol": "circle", "data": points}
    match series.kind:
        case "bar":
            return common | {"type": "bar", "stack": "bars", "barCategoryGap": "18%", "data": points}
        case "area":
            fill: Json = {"stack": "areas", "areaStyle": {"opacity": 0.85}, "lineStyle": {"width": 0}, "step": "middle"}
            return common | bare_line | fill
        case "band":
            outline = points + _points(series.x, series.y_high, slots)[::-1]
            fill = {"data": outline, "areaStyle": {"opacity": 0.18}, "lineStyle": {"width": 0}, "symbol": "none"}
            return common | bare_line | fill
        case "points":
            names = series.names or [""] * len(points)
            data = [{"value": point, "name": name} for point, name in zip(points, names, strict=True)]
            label = {"show": True, "position": "top", "formatter": "{b}", "color": INK}
            return common | {"type": "scatter", "data": data, "symbolSize": 11, "label": label, "z": 5}
    few = slots is not None and sum(map(math.isfinite, series.y)) < _FEWEST_FOR_A_BARE_LINE
    width = 2.2 if len(points) <= _MOST_FOR_A_THICK_LINE else 1.2
    look = {"lineStyle": {"type": _LINE_TYPES[series.kind], "width": width}, "showSymbol": few, "z": 4}
    symbol = {"symbol": "emptyCircle" if series.kind == "dotted" else "circle", "symbolSize": 7, "showAllSymbol": True}
    return common | bare_line | look | symbol


def _points(xs: Iterable[float], ys: Iterable[float], slots: list[float] | None) -> list[list[float | None]]:
    """JSON has no NaN, and ECharts takes null for a gap."""
    places = {slot: place for place, slot in enumerate(slots or ())}
    return [
        [x if slots is None else places[x], float(f"{y:.{_DIGITS}g}") if math.isfinite(y) else None]
        for x, y in zip(xs, ys, strict=True)
    ]


def _marks(chart: Chart, slots: list[float] | None) -> Json:
    """Return a series without a name, so that the marks stay when others are switched off."""

    def line(mark: Mark, place: Json, position: str) -> Json:
        label = {"formatter": "{b}", "position": position, "color": _QUIET, "fontSize": 11, "distance": [2, 2]}
        halo = {"textBorderColor": "white", "textBorderWidth": 3}
        return place | {"name": mark.label, "label": label | halo}

    marks = [mark for mark in chart.marks if slots is None or slots[0] <= mark.at <= slots[-1]]
    places = [mark.at if slots is None else _nearest(slots, mark.at) for mark in marks]
    lines = [line(mark, {"xAxis": place}, "end") for mark, place in zip(marks, places, strict=True)]
    lines += [line(level, {"yAxis": level.at}, "insideStartTop") for level in chart.levels]
    look = {"symbol": "none", "silent": True, "lineStyle": {"color": _QUIET, "type": "dashed", "width": 1}}
    # Unseen points keep the levels within the axis.
    first_x = 0 if slots is not None else min((x for series in chart.series for x in series.x), default=0)
    reach = [[first_x, level.at] for level in chart.levels]
    return {"type": "scatter", "data": reach, "symbolSize": 0, "silent": True, "markLine": look | {"data": lines}}


def _nearest(slots: Sequence[float], x: float) -> int:
    return min(range(len(slots)), key=lambda place: abs(slots[place] - x))
