"""How findings and their numbers are written."""

from typing import NamedTuple

_MAGNITUDES = ("", "thousand ", "million ", "billion ")


class Finding(NamedTuple):
    """A statement, and the figures behind it."""

    headline: str
    detail: str


def euros(amount: float) -> str:
    """Write an amount as a reader would."""
    sign, size = "-" if amount <= -0.5 else "", abs(amount)
    if size >= 1e9:
        return f"{sign}€{size / 1e9:,.1f} bn"
    return f"{sign}€{size / 1e6:,.{int(size < 1e7)}f} m" if size >= 1e6 else f"{sign}€{size:,.0f}"


def signed_euros(value_eur: float) -> str:
    """Write a difference in money. One that rounds to zero gets no sign."""
    return f"+{euros(value_eur)}" if value_eur >= 0.5 else euros(value_eur)


def percent(share: float) -> str:
    """Write a share. One that is small but not zero never reads as zero."""
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def times(factor: float) -> str:
    """Write how many times as large something is."""
    digits = 2 if factor < 2 else 1 if factor < 10 else 0
    return f"{factor:.{digits}f} times"


def cents(eur_per_kwh: float) -> str:
    """Write a price per kWh."""
    return f"{100 * eur_per_kwh:.1f} ct"


def in_units(kilo: float, unit: str) -> str:
    """Write kWp or kWh in the unit that suits a country, or a street."""
    steps = sum(kilo >= 1000**step for step in (1, 2, 3))
    return f"{kilo / 1000**steps:.1f} {'kMGT'[steps]}{unit}"


def magnitude(largest: float, unit: str) -> tuple[float, str]:
    """Return the divisor and the unit in which to draw amounts, for a country or for a street."""
    steps = sum(abs(largest) >= 1000**step for step in (1, 2, 3))
    return 1000**steps, _MAGNITUDES[steps] + unit


def plain_unit(unit: str) -> tuple[float, str]:
    """Return the divisor that `magnitude` put into a unit, and the unit without it."""
    steps = max(step for step, word in enumerate(_MAGNITUDES) if unit.startswith(word))
    return 1000**steps, unit.removeprefix(_MAGNITUDES[steps])
