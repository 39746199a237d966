"""Checking what users pass to the model."""

import inspect
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from abm.agents.household import Household
from abm.errors import InputError
from abm.scenario.loading import DEFAULT_SCENARIO, load_scenario
from abm.scenario.settings import Scenario


def chosen_scenario(source: str | Path | Scenario | None, settings: Mapping[str, Any], rng: Any) -> Scenario:
    """Return the scenario with these settings on top. Mesa's tools pass None for a seed that the user left open."""
    overrides = plain_values(settings)
    if overrides.get("seed", 0) is None:
        del overrides["seed"]
    if rng is not None:
        if "seed" in overrides:
            raise InputError("give seed or rng, not both.")
        overrides["seed"] = _seed_from(rng)
    return load_scenario(DEFAULT_SCENARIO if source is None else source, overrides)


def plain_values(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with Python's numbers for NumPy's, as `np.arange` gives them to a batch run."""
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in settings.items()}


def _seed_from(rng: Any) -> int:
    if isinstance(rng, int | np.integer):
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise InputError(f"rng must be a whole number, a NumPy generator or a seed sequence, got {rng!r}.") from None


def check_rule(argument: str, rule: Any, method: str) -> None:
    """Refuse a rule that cannot be called, before the run begins."""
    if rule is None:
        return
    if not callable(getattr(rule, method, None)):
        raise InputError(f"{argument} must be an object with a method `{method}`, got {rule!r}.")
    if isinstance(rule, type) and inspect.isfunction(inspect.getattr_static(rule, method)):
        raise InputError(f"{argument} must be an object and not a class: pass {rule.__name__}().")


def check_household_class(household_class: Any) -> None:
    """Refuse anything but `Household` and its subclasses."""
    if not (isinstance(household_class, type) and issubclass(household_class, Household)):
        raise InputError(f"household_class must be a subclass of abm.Household, got {household_class!r}.")


def check_number(name: str, number: Any, count: int) -> None:
    """Refuse what is not the number of one of so many households or neighbourhoods."""
    if not isinstance(number, Integral) or isinstance(number, bool) or not 0 <= int(number) < count:
        raise InputError(f"{name} must be a whole number from 0 to {count - 1}, got {number!r}.")
