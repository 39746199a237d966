"""A user's own tree of cables becomes a `Network`."""

from typing import Any

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.energy.other_loads import PROFILES
from abm.grid.cables import Cable, Layout, Names, Network, Others, usual_cable

# Maps hold links without length, and the power flow cannot solve those.
_SHORTEST_M = 0.1
_SCHEME_STEP_M = 10.0


def own_network(tree: pd.DataFrame, kind: str, figures: dict[str, Any]) -> Network:
    """Build the grid of one table of `read_network`. Cables of unknown make are the usual ones of this kind."""
    hub = tree.iloc[0]
    joints = tree[tree.kind == "joint"]
    ends = tree[tree.kind.isin(["home", "other"])]
    parent_joint = joints.index.get_indexer(joints.parent)
    joint_of_end = joints.index.get_indexer(ends.parent)
    length_m, usual = np.maximum(joints.length_m.to_numpy(), _SHORTEST_M), usual_cable(kind, figures)

    # A feeder is reinforced as a whole, so what some stretches have beyond its fewest cables counts as a thicker one.
    first, side_by_side = parent_joint < 0, joints.cables.to_numpy()
    cables = np.minimum.reduceat(side_by_side, np.flatnonzero(first))
    thicker = side_by_side / cables[np.cumsum(first) - 1]
    ohm, reactance, amperes = (joints[name].fillna(getattr(usual, name)).to_numpy() for name in Cable._fields[:-1])
    volts = usual.volts if np.isnan(hub.volts) else float(hub.volts)
    cable = Cable(ohm / thicker, reactance / thicker, amperes * thicker, volts)

    xy_m = tree[["x_m", "y_m"]] - tree[["x_m", "y_m"]].iloc[0]
    if xy_m.isna().any(axis=None):
        joint_xy_m, end_xy_m = _scheme(parent_joint, length_m, joint_of_end)
    else:
        joint_xy_m, end_xy_m = xy_m.loc[joints.index].to_numpy(), xy_m.loc[ends.index].to_numpy()

    is_home = (ends.kind == "home").to_numpy()
    layout = Layout(
        kind=kind,
        cable=cable,
        joint_of_home=joint_of_end[is_home],
        parent_joint=parent_joint,
        length_m=length_m,
        joint_xy_m=joint_xy_m,
        home_xy_m=end_xy_m[is_home],
        service_m=ends.length_m.to_numpy()[is_home],
        names=Names(tree.index[0], list(joints.index), list(ends.index[is_home])),
        others=None if is_home.all() else _others(ends[~is_home], joint_of_end[~is_home], end_xy_m[~is_home]),
    )
    return Network(layout, float(hub.rating_kva), tuple(cables.astype(int).tolist()))


def _others(rows: pd.DataFrame, joint: Ints, xy_m: Floats) -> Others:
    profile = np.array([PROFILES.index(name) for name in rows.profile])
    return Others(list(rows.index), joint, profile, rows.size_kw.to_numpy(), xy_m, rows.length_m.to_numpy())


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
