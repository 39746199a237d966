"""The scale on which a behavioural setting is fitted and drawn."""

from math import exp, log

from scipy.special import expit, logit

Bounds = tuple[float, float]
_SHARE: Bounds = (0, 1)


def unbounded(value: float, bounds: Bounds) -> float:
    """Return the logit of a setting whose bounds are 0 and 1, and the log of any other.

    Zero gives minus infinity, and a share of one gives infinity. So no finite shift moves those.
    """
    if tuple(bounds) == _SHARE:
        return float(logit(value))
    return log(value) if value else float("-inf")


def bounded(x: float, bounds: Bounds) -> float:
    """Return the setting whose `unbounded` value is `x`, held within its bounds."""
    if tuple(bounds) == _SHARE:
        return float(expit(x))
    low, high = bounds
    return float(high if x >= log(high) else max(exp(x), low))
