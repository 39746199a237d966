"""The settings that the page lets a visitor move, in the words and units of its controls."""

import re
from typing import NamedTuple

from abm.errors import InputError
from abm.scenario.fields import About
from abm.scenario.settings import Scenario

Value = float | bool
_ABOUT: dict[str, About] = {key: about for key, _, about in Scenario().walk()}


class Scale(NamedTuple):
    """How a slider shows a setting. Its top and its step are in the unit that it shows."""

    prefix: str
    suffix: str
    factor: float
    top: float
    step: float


_PER_CENT = Scale("", "%", 100, top=100, step=5)
_CENTS = Scale("", " ct/kWh", 100, top=30, step=0.5)


class Lever(NamedTuple):
    """A slider or, without a scale, a switch."""

    key: str
    label: str
    scale: Scale | None = None

    @property
    def description(self) -> str:
        """The setting's own."""
        return _ABOUT[self.key].description

    def written(self, value: Value) -> str:
        """Return a value of the setting as the control shows it."""
        if not self.scale:
            return "on" if value else "off"
        return f"{self.scale.prefix}{round(self.scale.factor * value, 1):,.10g}{self.scale.suffix}"

    def checked(self, value: object) -> Value:
        """Return a value of the setting, or say in the control's units why it cannot be one."""
        if not self.scale:
            if not isinstance(value, bool):
                raise InputError(f"{self.label} must be on or off.")
            return value
        low, high = _ABOUT[self.key].bounds or (0, self.scale.top / self.scale.factor)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"{self.label} must be from {self.written(low)} to {self.written(high)}.")
        return float(value)

    def alike(self, one: Value, other: Value) -> bool:
        """Tell whether the control would stand at the same place for both."""
        return abs(one - other) * self.scale.factor < self.scale.step / 2 if self.scale else one == other


# Together these raise at most the whole network cost.
NETWORK_SHARES = (
    Lever("network.volumetric_share", "Per kWh", _PER_CENT),
    Lever("network.time_of_use_share", "Time of use", _PER_CENT),
    Lever("network.peak_share", "On the peak", _PER_CENT),
)
GROUPS = {
    "Network tariff": (
        *NETWORK_SHARES,
        Lever("network.prosumer_fee_eur", "Prosumer fee", Scale("€", " a year", 1, top=500, step=10)),
        Lever("network.exit_fee_eur", "Exit fee", Scale("€", "", 1, top=10_000, step=250)),
    ),
    "Export and tax": (
        Lever("export.net_metering_share", "Net metering", _PER_CENT),
        Lever("export.feed_in_tariff_eur_per_kwh", "Feed-in tariff", _CENTS),
        Lever("export.limit_kw_per_kwp", "Feed-in limit", _PER_CENT._replace(suffix="% of kWp")),
        Lever("tax.energy_eur_per_kwh", "Energy tax", _CENTS),
    ),
    "Support": (
        Lever("support.pv_share", "PV subsidy", _PER_CENT),
        Lever("support.battery_share", "Battery subsidy", _PER_CENT),
        Lever("support.landlord_share", "Subsidy for landlords", _PER_CENT),
        Lever("support.social_discount_share", "Social tariff", _PER_CENT),
        Lever("balcony.allowed", "Balcony PV"),
    ),
    "Neighbourhoods": (
        Lever("p2p.enabled", "Local markets"),
        Lever("p2p.energy_tax_share", "Tax on shared power", _PER_CENT),
        Lever("community.batteries", "Community batteries"),
        Lever("community.shared_roofs", "Shared roofs"),
        Lever("microgrid.pooling", "Pooled connections"),
        Lever("microgrid.islanding", "Islands"),
    ),
}
LEVERS = {lever.key: lever for group in GROUPS.values() for lever in group}
_ANY_KEY = re.compile("|".join(rf"\b{re.escape(key)}\b" for key in LEVERS))


def lever_of(key: str) -> Lever:
    """Return the lever of a key that may be a visitor's."""
    if key not in LEVERS:
        raise InputError(f"There is no lever '{key[:60]}'.")
    return LEVERS[key]


def in_words(message: str) -> str:
    """Return a message of the model with the levers' labels in place of their keys."""
    return _ANY_KEY.sub(lambda found: f"“{LEVERS[found[0]].label}”", message)
