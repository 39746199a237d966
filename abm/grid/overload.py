"""What import above a limit does: it wears the transformer, and far above the limit it cannot be served."""

import numpy as np

from abm.arrays import Floats

# IEC 60076-7, for an oil-filled distribution transformer in a steady state. Rises are those at rated load.
_OIL_RISE_C, _OIL_EXPONENT = 55.0, 0.8
_WINDING_RISE_C, _WINDING_EXPONENT = 23.0, 1.6
_LOSS_RATIO = 5.0  # load losses over no-load losses
_NORMAL_HOT_SPOT_C = 98.0
_DOUBLING_C = 6.0
_LIFE_HOURS = 180_000  # of the insulation, at the normal hot spot


def ageing_rate(load_share: Floats | float, air_c: Floats | float) -> Floats:
    """Return the hours of life that a transformer uses in an hour, at a load over its rating."""
    losses = (1 + _LOSS_RATIO * np.square(load_share)) / (1 + _LOSS_RATIO)
    oil_c = air_c + _OIL_RISE_C * losses**_OIL_EXPONENT
    hot_spot_c = oil_c + _WINDING_RISE_C * np.power(load_share, _WINDING_EXPONENT)
    return 2 ** ((hot_spot_c - _NORMAL_HOT_SPOT_C) / _DOUBLING_C)


def worn_life_share(load_share: Floats, air_c: Floats, emergency_share: float) -> float:
    """Return the part of its life that a transformer loses to hours above its rating, beyond what the rating takes.

    Load above `emergency_share` is lost, so it heats nothing.
    """
    over = load_share > 1
    borne_share = np.minimum(load_share[over], emergency_share)
    return float((ageing_rate(borne_share, air_c[over]) - ageing_rate(1.0, air_c[over])).sum()) / _LIFE_HOURS


def lost_load_kwh(
    transformer_kwh: Floats, rating_kw: float, feeder_kwh: Floats, feeder_limit_kw: Floats, emergency_share: float
) -> float:
    """Return the import that lies too far above a limit. What a feeder drops also relieves the transformer.

    The transformer's flow is by hour, and the feeders' by [feeder, hour].
    """
    at_transformer_kwh = np.maximum(transformer_kwh - emergency_share * rating_kw, 0)
    in_feeders_kwh = np.maximum(feeder_kwh - emergency_share * feeder_limit_kw[:, None], 0).sum(axis=0)
    return float(np.maximum(at_transformer_kwh, in_feeders_kwh).sum())
