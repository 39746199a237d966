"""A user's own tree of cables becomes a `Network`."""

from typing import Any

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.grid.cables import Cable, Layout, Names, Network, usual_cable

# Maps hold links without length, and the power flow cannot solve those.
_SHORTEST_M = 0.1
_SCHEME_STEP_M = 10.0


def own_network(tree: pd.DataFrame, kind: str, figures: dict[str, Any]) -> Network:
    """Build the grid of one table of `read_network`. Cables of unknown make are the usual ones of this kind."""
    joints, homes = tree[tree.kind == "joint"], tree[tree.kind == "home"]
    parent_joint, joint_of_home = joints.index.get_indexer(joints.parent), joints.index.get_indexer(homes.parent)
    length_m, usual = np.maximum(joints.length_m.to_numpy(), _SHORTEST_M), usual_cable(kind, figures)

    # A feeder is reinforced as a whole, so what some stretches have beyond its fewest cables counts as a thicker one.
    first, side_by_side = parent_joint < 0, joints.cables.to_numpy()
    cables = np.minimum.reduceat(side_by_side, np.flatnonzero(first))
    thicker = side_by_side / cables[np.cumsum(first) - 1]
    ohm, reactance, amperes = (joints[name].fillna(getattr(usual, name)).to_numpy() for name in Cable._fields[:-1])
    cable = Cable(ohm / thicker, reactance / thicker, amperes * thicker, usual.volts)

    xy_m = tree[["x_m", "y_m"]] - tree[["x_m", "y_m"]].iloc[0]
    if xy_m.isna().any(axis=None):
        joint_xy_m, home_xy_m = _scheme(parent_joint, length_m, joint_of_home)
    else:
        joint_xy_m, home_xy_m = xy_m.loc[joints.index].to_numpy(), xy_m.loc[homes.index].to_numpy()
    names, service_m = Names(tree.index[0], list(joints.index), list(homes.index)), homes.length_m.to_numpy()
    layout = Layout(kind, cable, joint_of_home, parent_joint, length_m, joint_xy_m, home_xy_m, service_m, names)
    return Network(layout, float(tree.rating_kva.iloc[0]), tuple(cables.astype(int).tolist()))


def _scheme(parent_joint: Ints, length_m: Floats, joint_of_home: Ints) -> tuple[Floats, Floats]:
    """Place joints at their distance along the cables, each branch on a line of its own, and homes beside them."""
    x_m = length_m.copy()
    for joint, parent in enumerate(parent_joint.tolist()):
        x_m[joint] += x_m[parent] if parent >= 0 else 0.0
    line = np.cumsum(parent_joint != np.arange(len(x_m)) - 1)
    joint_xy_m = np.column_stack([x_m, 4 * _SCHEME_STEP_M * (line[-1] / 2 - line)])
    rank = np.arange(len(joint_of_home)) - np.searchsorted(joint_of_home, joint_of_home)
    back_m = length_m[joint_of_home] * (rank // 2) / ((np.bincount(joint_of_home)[joint_of_home] + 1) // 2)
    return joint_xy_m, joint_xy_m[joint_of_home] + np.column_stack([-back_m, _SCHEME_STEP_M * (1 - 2 * (rank % 2))])
