"""The hours of what a network serves beside its homes: shops, heat pumps on a meter of their own, generators."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from abm.arrays import Floats, ratio

Profile = Literal["business", "household", "heat_pump", "car", "pv", "generator"]
PROFILES: tuple[Profile, ...] = get_args(Profile)


def other_shapes(loads: dict[Profile, Floats], pv_kwh_per_kwp: Floats) -> Floats:
    """Return the kW for each kW of size, as [profile, hour], import positive. A load's size is its yearly peak."""
    shapes = {profile: ratio(load, load.max()) for profile, load in loads.items()}
    shapes["pv"] = -pv_kwh_per_kwp
    shapes["generator"] = -np.ones(len(pv_kwh_per_kwp))
    return np.array([shapes[profile] for profile in PROFILES], float)


class OtherFlows(NamedTuple):
    """What other loads draw and other generators feed in, as [feeder, hour]. Neither is ever negative."""

    drawn_kwh: Floats
    fed_kwh: Floats

    @classmethod
    def of(cls, size_kw: Floats, shapes: Floats) -> "OtherFlows":
        """Return them for a table of [feeder, profile]."""
        return cls(size_kw @ np.maximum(shapes, 0), size_kw @ np.maximum(-shapes, 0))
