"""Experience curves: a price falls by the same share with each doubling of all that was ever made."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats


def price_left(learning_rate: ArrayLike, doublings: ArrayLike) -> Floats:
    """Return the share of a price that is left after some doublings of cumulative production."""
    rate = np.asarray(learning_rate, float)
    if not (rate < 1).all():
        raise ValueError(f"a learning rate is a share below 1, got {rate}")
    return (1 - rate) ** np.asarray(doublings, float)


def doublings_after(growth_share: ArrayLike, years: ArrayLike) -> Floats:
    """Return how often cumulative production doubles, if it grows by this share each year."""
    return np.asarray(years, float) * np.log2(1 + np.asarray(growth_share, float))


class ExperienceCurve(NamedTuple):
    """Price as ``first_price * made ** exponent``, in the units of the data that it was fitted to."""

    first_price: float
    exponent: float
    exponent_error: float  # the standard error
    r_squared: float  # of the logarithms

    @classmethod
    def fit(cls, made: ArrayLike, price: ArrayLike) -> "ExperienceCurve":
        """Fit the log of price to the log of cumulative production, by least squares."""
        from scipy.stats import linregress  # slow to import, and a run never fits

        points = np.array([made, price], float)
        if not (np.isfinite(points) & (points > 0)).all() or len(np.unique(points[0])) < 3:
            raise ValueError("an experience curve needs positive prices at three or more positive levels of production")
        line = linregress(*np.log(points))
        return cls(*map(float, (np.exp(line.intercept), line.slope, line.stderr, line.rvalue**2)))

    @property
    def learning_rate(self) -> float:
        """The share by which the price falls with each doubling."""
        return 1 - 2**self.exponent

    def price(self, made: ArrayLike) -> Floats:
        """Return the price at a cumulative production."""
        return self.first_price * price_left(self.learning_rate, np.log2(np.asarray(made, float)))
