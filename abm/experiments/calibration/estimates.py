"""What a fit says of each setting, as tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm.arrays import Floats
from abm.experiments.calibration.fit import Fitted
from abm.experiments.calibration.unknowns import Unknowns

# A setting counts as pinned if two standard errors stay within this factor.
PINNED_FACTOR = 2.0
_CLOSE_CORRELATION = 0.5


def settings_table(unknowns: Unknowns, fitted: Fitted, names: Sequence[str], other_end: Floats | None) -> pd.DataFrame:
    """Return a row for each unknown. `names` are those of the histories."""
    members = unknowns.members
    sigmas = np.sqrt(fitted.covariance.diagonal())
    closeness = np.abs(fitted.covariance / np.outer(sigmas, sigmas) - np.eye(len(members)))
    factors = np.exp(2 * sigmas)

    def values_at(point: Floats) -> list[float]:
        return [unknowns.values(point, member.history)[member.key] for member in members]

    table = {
        "key": [member.key for member in members],
        "start": [member.start for member in members],
        "fitted": values_at(fitted.point),
        "uncertainty_factor": factors,
        "scenario": ["" if member.history is None else names[member.history] for member in members],
        "pinned": factors < PINNED_FACTOR,
        "trades_with": [members[row.argmax()].key if row.max() > _CLOSE_CORRELATION else "" for row in closeness],
    }
    if other_end is not None:
        table["from_other_start"] = values_at(other_end)
    return pd.DataFrame(table)


def draws_table(unknowns: Unknowns, fitted: Fitted, history_of_country: Mapping[str, int | None]) -> pd.DataFrame:
    """Return each country's fit as draw 0, followed by the draws from its uncertainty."""
    return pd.DataFrame(
        {"country": country, "draw": number, **unknowns.values(point, history)}
        for country, history in history_of_country.items()
        for number, point in enumerate([fitted.point, *fitted.draws])
    )
