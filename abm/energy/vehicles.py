"""Three ways to charge a car. Each turns the need of each day into kWh by hour."""

import numpy as np

from abm.arrays import Floats, ratio

MONTH_FACTOR = np.array([1.2, 1.2, 1, 1, 1, 0.8, 0.8, 0.8, 1, 1, 1, 1.2])  # on a day's need (Litjens 2018)


def flat_charging_kwh(need_kwh: Floats) -> Floats:
    """Spread each day's need evenly over its hours."""
    return np.repeat(need_kwh / 24, 24)


def solar_charging_kwh(need_kwh: Floats, surplus_kwh: Floats, dark: Floats, charger_kw: float) -> Floats:
    """Take each day's need from the hourly surplus, and what is missing evenly from its dark hours (Litjens 2018)."""
    offered_kwh, night = np.clip(surplus_kwh, 0, charger_kw).reshape(-1, 24), dark.reshape(-1, 24).astype(float)
    night[~night.any(axis=1)] = 1.0  # under a midnight sun any hour will do
    taken_kwh = offered_kwh * np.minimum(ratio(need_kwh, offered_kwh.sum(axis=1)), 1)[:, None]
    missing_kwh = np.maximum(need_kwh - taken_kwh.sum(axis=1), 0)
    return (taken_kwh + night * (missing_kwh / night.sum(axis=1))[:, None]).ravel()


def arrival_charging_kwh(need_kwh: Floats, arrival_hour: Floats, charger_kw: float) -> Floats:
    """Charge at full power from each day's arrival, counted in hours from the start of the year, which wraps."""
    hours = 24 * len(need_kwh)
    slots = np.floor(arrival_hour)[:, None] + np.arange(np.ceil(need_kwh.max() / charger_kw) + 2)
    charged_kwh = np.clip((slots - arrival_hour[:, None]) * charger_kw, 0, need_kwh[:, None])
    return np.bincount(slots[:, :-1].astype(int).ravel() % hours, np.diff(charged_kwh).ravel(), hours) * 1.0
