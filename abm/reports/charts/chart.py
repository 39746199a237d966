"""What a chart shows, in plain values that know nothing of how it is drawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal["line", "dashed", "dotted", "bar", "area", "band", "points"]
STACKED = ("bar", "area")


@dataclass(frozen=True)
class Series:
    """One named thing in a chart. A `y` that is NaN leaves a gap.

    Bars stack on each other, as do areas: gains upward and losses downward. A band fills from `y` up to `y_high`.
    Points may each have one of `names` beside them. Series of one label share their entry in the legend.
    """

    label: str
    colour: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    kind: Kind = "line"
    y_high: tuple[float, ...] = ()
    names: tuple[str, ...] = ()
    note: str = ""  # tells it from another series of its label, such as "pinned"

    def __post_init__(self) -> None:
        columns = [self.y, *([self.y_high] if self.kind == "band" else []), *([self.names] if self.names else [])]
        if any(len(column) != len(self.x) for column in columns):
            raise ValueError(f"the series '{self.label}' needs one value for each of its {len(self.x)} x values")

    @classmethod
    def of(
        cls,
        label: str,
        colour: str,
        x: Iterable[float],
        y: Iterable[float],
        kind: Kind = "line",
        *,
        y_high: Iterable[float] = (),
        names: Iterable[str] = (),
    ) -> "Series":
        """Return a series from arrays or columns."""
        return cls(label, colour, _floats(x), _floats(y), kind, _floats(y_high), tuple(names))


class Mark(NamedTuple):
    """A thin line across a chart, with a few words on it."""

    at: float
    label: str = ""


@dataclass(frozen=True)
class Chart:
    """A title over some series. The y axis includes zero, unless it is logarithmic or has a `y_range`."""

    title: str
    unit: str  # of the y axis
    series: tuple[Series, ...]
    x_kind: Literal["year", "hour", "number"] = "year"  # years and hours are whole numbers
    x_label: str = ""
    x_ticks: tuple[Mark, ...] = ()  # in place of the usual ones
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = False
    marks: tuple[Mark, ...] = ()  # vertical, at an x
    levels: tuple[Mark, ...] = ()  # horizontal, at a y
    note: str = ""  # stands in the plot, such as "None"

    def __post_init__(self) -> None:
        if len({series.x for series in self.series if series.kind in STACKED}) > 1:
            raise ValueError(f"the stacked series of '{self.title}' must have the same x values")


def _floats(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, values))
