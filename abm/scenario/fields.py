"""What a setting is: a default with a unit, bounds, a description and a source."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    field_validator,
)
from pydantic.fields import FieldInfo

FIRST_YEAR, LAST_YEAR = 1950, 2150
ASSUMED = "assumption"
FILE, GLOB = "path", "glob"  # the units of settings that point to a user's files


@dataclass(frozen=True)
class YearTable:
    """A number over time: straight lines between the listed years, and level before and after them."""

    years: tuple[int, ...]  # empty for a constant
    values: tuple[float, ...]

    def at(self, year: int) -> float:
        """Return the value in a year."""
        after = bisect_right(self.years, year)
        if after == 0 or after == len(self.years):
            return self.values[0 if after == 0 else -1]
        (first, last), (low, high) = self.years[after - 1 : after + 1], self.values[after - 1 : after + 1]
        return low + (high - low) * (year - first) / (last - first)

    def plain(self) -> float | dict[str, float]:
        """Return the form that a scenario file holds."""
        return dict(zip(map(str, self.years), self.values, strict=True)) if self.years else self.values[0]

    @classmethod
    def parse(cls, given: object) -> "YearTable":
        """Read a constant or a ``{year = value}`` table."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            return cls((), (_number(given),))
        points = {_year(year): _number(value) for year, value in given.items()}
        if not points or len(points) < len(given):
            raise ValueError("a table needs at least one year, and each year once")
        return cls(tuple(sorted(points)), tuple(points[year] for year in sorted(points)))


def _number(given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) < 1e300:
        raise ValueError(f"must be a number or a table such as {{2026 = 1, 2030 = 0.5}}, got {given!r}")
    return float(given)


def _year(given: object) -> int:
    if not (str(given).isdecimal() and FIRST_YEAR <= int(str(given)) <= LAST_YEAR):
        raise ValueError(f"the keys of a table are years from {FIRST_YEAR} to {LAST_YEAR}, got {given!r}")
    return int(str(given))


Yearly = Annotated[YearTable, PlainValidator(YearTable.parse), PlainSerializer(YearTable.plain)]


def _hour_table(given: object) -> dict[str, float]:
    is_table = isinstance(given, Mapping) and all(str(hour).isdecimal() and int(hour) < 24 for hour in given)
    steps = {int(hour): _number(value) for hour, value in given.items()} if is_table else {}  # type: ignore[attr-defined]
    if 0 not in steps or min(steps.values()) < 0:
        raise ValueError(f"must give values of zero or more from hours 0 to 23, as in {{0 = 1, 17 = 2}}, got {given!r}")
    return {str(hour): steps[hour] for hour in sorted(steps)}


# Each value holds from its hour of the local clock until the next one.
ByHour = Annotated[dict[str, float], PlainValidator(_hour_table), PlainSerializer(dict)]


@dataclass(frozen=True)
class About:
    """All that help, the reference page and sliders need to know of a setting."""

    description: str
    unit: str
    bounds: tuple[float, float] | None
    source: str


def setting(
    default: object,
    description: str,
    unit: str = "",
    bounds: tuple[float, float] | None = None,
    source: str = "",
) -> Any:
    """Declare a setting. The bounds are inclusive, and hold for every year of a table."""
    field: Any = Field(default, description=description)
    field.metadata.append(About(description, unit, bounds, source))
    return field


def _about(field: FieldInfo) -> About | None:
    return next((item for item in field.metadata if isinstance(item, About)), None)


class Section(BaseModel):
    """A group of settings. Unknown keys, wrong types and values out of bounds are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, validate_default=True)

    @field_validator("*", mode="before")
    @classmethod
    def _whole_floats_are_integers(cls, value: object) -> object:
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value

    @field_validator("*")
    @classmethod
    def _within_bounds(cls, value: Any, info: ValidationInfo) -> Any:
        about = _about(cls.model_fields[str(info.field_name)])
        if about and about.bounds and value is not None:
            low, high = about.bounds
            for number in value.values if isinstance(value, YearTable) else [value]:
                if not low <= number <= high:
                    unit = f" ({about.unit})" if about.unit else ""
                    raise ValueError(f"must be from {low:,} to {high:,}{unit}, got {number:,}")
        return value

    def changed(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with other values for some dotted keys. They are not checked."""
        copy = self
        for key, value in values.items():
            name, _, rest = key.partition(".")
            copy = copy.model_copy(update={name: getattr(copy, name).changed({rest: value}) if rest else value})
        return copy

    def walk(self, prefix: str = "") -> Iterator[tuple[str, Any, About]]:
        """Yield each setting's dotted key, value and description, in the order of declaration."""
        for name, field in type(self).model_fields.items():
            value, about = getattr(self, name), _about(field)
            if about:
                yield prefix + name, value, about
            elif isinstance(value, Section):
                yield from value.walk(f"{prefix}{name}.")
