"""The fitted behaviour, as the shipped scenarios hold it."""

from abm.inputs.behaviour_file import FIT, read_draws
from abm.shipped import DATA

_WHAT_IS_KNOWN = """\
# Households know a later year's rules only through the announced policies below.
[behaviour]
foresees_tables = false
shock_years = 3  # assumption
"""


def behaviour_toml(country: str, is_history: bool = True) -> str:
    """Return the lines of a country's section [behaviour]. Only a history has published prices to be alarmed at."""
    fitted = read_draws(DATA / "behaviour_draws.csv")[country].loc[FIT]
    if not is_history:
        fitted = fitted.drop("behaviour.alarm")
    lines = [
        "# Fitted to Dutch and German PV and batteries up to 2025: see docs/backcast.md.",
        *(f"{str(key).removeprefix('behaviour.')} = {value:g}" for key, value in fitted.items()),
        "national_pull = 0",
        "rush_cut_share = 0.2  # the fitted years hold no greater cut",
    ]
    return "\n".join(lines)


def history_section(country: str) -> str:
    """Return the whole section [behaviour] of a country's history."""
    return _WHAT_IS_KNOWN + behaviour_toml(country)
