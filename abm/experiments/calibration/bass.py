"""The curve of Bass (1969): the usual forecast of adoption, which knows nothing of prices."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares

from abm.arrays import Floats

LEAST_YEARS = 3
_YEARS_SINCE_LAUNCH = np.arange(1, 6)


def bass_curve(stock: pd.Series, most: float) -> Callable[[Floats], Floats]:
    """Fit it to a stock by year, in which small early values weigh less. Its market is at most `most`.

    Sales may have begun before the counting did, so the year of their launch is fitted too.
    """
    most = max(most, 1.01 * stock.max())
    bounds = ([stock.max(), 1e-6, 0], [most, 1, 2])

    def fitted(launch_year: int) -> OptimizeResult:
        def misses(guess: Floats) -> Floats:
            return ((_stock(stock.index.to_numpy() - launch_year, *guess) - stock) / np.sqrt(stock)).to_numpy()

        return least_squares(misses, [(most + stock.max()) / 2, 0.01, 0.3], bounds=bounds, x_scale=[most, 0.01, 0.1])

    fits = {year: fitted(year) for year in stock.index[0] - _YEARS_SINCE_LAUNCH}
    launch_year = min(fits, key=lambda year: fits[year].cost)
    return lambda years: _stock(years - launch_year, *fits[launch_year].x)


def _stock(years_since_launch: Floats, market: float, innovation: float, imitation: float) -> Floats:
    left = np.exp(-(innovation + imitation) * np.maximum(years_since_launch, 0))
    return market * (1 - left) / (1 + imitation / innovation * left)
