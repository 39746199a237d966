"""The hours of a business."""

import pandas as pd
from demandlib import bdew

from abm.arrays import Floats
from abm.clock import local_times
from abm.reuse import reused


@reused(latest=2)
def business_kwh(timezone: str, step_minutes: int = 60) -> Floats:
    """Return a year of BDEW's standard profile of businesses, G25. It is smoother than any real one."""
    wall = local_times(timezone, step_minutes).tz_localize(None)
    every = pd.date_range(wall.min().floor("D"), wall.max().ceil("D"), freq=f"{step_minutes}min")
    return pd.Series(bdew.G25(every), every).reindex(wall).to_numpy()
