"""The weather and the homes that a study runs on: the user's files, or the embedded data."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats
from abm.draws import Draws
from abm.inputs.chosen import measured_loads_kwh
from abm.inputs.load_generator import generate_load_shapes
from abm.inputs.tables import shipped_figures
from abm.studies.settings import StudySettings


def timezone_of(country: str) -> str:
    """Return the clock that a country's homes live by."""
    return shipped_figures(country, "climate")["timezone"]


def homes_kwh(settings: StudySettings, country: str, yearly_kwh: ArrayLike, step_minutes: int = 60) -> Floats:
    """Return load as [home, step]: the measured homes as they are, or else a generated one for each `yearly_kwh`."""
    if settings.loads.files:
        return measured_loads_kwh(settings.loads, timezone_of(country), step_minutes)
    sizes_kwh = np.asarray(yearly_kwh, np.float32)[:, None]
    draws = Draws(settings.seed)
    return sizes_kwh * generate_load_shapes(country, timezone_of(country), len(sizes_kwh), draws, step_minutes)


def data_sentence(settings: StudySettings) -> str:
    """Say which data a study ran on."""
    weather, loads = settings.weather, settings.loads
    sun = f"{Path(weather.file).name} {weather.year or ''}".strip() if weather.file else "the embedded reference year"
    files = Path(loads.files)
    # A pattern such as *.csv says nothing without its folder.
    named = Path(files.parent.name, files.name).as_posix() if set(files.name) & set("*?[") else files.name
    return f"Weather: {sun}. Load: {f'from {named}' if loads.files else 'generated'}."
