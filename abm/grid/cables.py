"""A neighbourhood's radial low-voltage grid: a transformer, feeders, joints, and homes on the joints."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Floats, Ints
from abm.energy.other_loads import PROFILES
from abm.unchanging import Unchanging

# A battery that holds a limit holds it to the last digit, which is no overload.
OVER_LIMIT = 1 + 1e-9
_HOMES_PER_JOINT = 6
# Streets run east and west from a lane through the substation, this many home frontages apart.
_STREET_GAP_HOMES = 5
_SERVICE_CABLE_M = 10.0


class Cable(NamedTuple):
    """One three-phase cable: numbers, or arrays over the joints that such cables lead to."""

    ohm_per_km: Any
    reactance_ohm_per_km: Any
    amperes: Any
    volts: Any


class Names(NamedTuple):
    """What a user calls the nodes. Those without a name go by their number."""

    transformer: str = ""
    joints: Sequence[str] = ()
    homes: Sequence[str] = ()


_NO_NAMES = Names()


class Others(NamedTuple):
    """The loads and generators that are not homes. Arrays are over them."""

    names: Sequence[str]
    joint: Ints
    profile: Ints  # in `PROFILES`
    size_kw: Floats
    xy_m: Floats
    service_m: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the cables lie. Each feeder is a tree of joints, and serves a home or another load.

    Joints are numbered feeder by feeder, each after its parent, and homes joint by joint.
    """

    kind: str
    cable: Cable
    joint_of_home: Ints
    parent_joint: Ints  # -1 for the transformer
    length_m: Floats  # of the cable that leads to each joint
    joint_xy_m: Floats
    home_xy_m: Floats
    service_m: Floats | float = _SERVICE_CABLE_M  # from its joint to each home
    names: Names = _NO_NAMES
    others: Others | None = None

    @cached_property
    def first_joint(self) -> Ints:
        """Each feeder's first joint."""
        return np.flatnonzero(self.parent_joint < 0)

    @cached_property
    def feeder_of_joint(self) -> Ints:
        """Each joint's feeder."""
        return np.cumsum(self.parent_joint < 0) - 1

    @cached_property
    def feeder_edges(self) -> Ints:
        """Feeder ``f`` serves the homes from ``edges[f]`` up to ``edges[f + 1]``."""
        return np.append(np.searchsorted(self.joint_of_home, self.first_joint), len(self.joint_of_home))

    @cached_property
    def cable_table(self) -> Floats:
        """The fields of the `Cable` that leads to each joint, as [field, joint]."""
        return np.array([np.broadcast_to(field, len(self.length_m)) for field in self.cable], float)

    @cached_property
    def reach_ohm(self) -> Floats:
        """The resistance from the transformer to the farthest end that lies beyond each joint."""
        return self._reach(self.cable.ohm_per_km)

    @cached_property
    def reach_impedance_ohm(self) -> Floats:
        """The same for the size of the impedance, of which reactance is a part."""
        return self._reach(np.hypot(self.cable.ohm_per_km, self.cable.reactance_ohm_per_km))

    def _reach(self, ohm_per_km: Floats | float) -> Floats:
        ohm = ohm_per_km * self.length_m / 1000
        fed = [(joint, parent) for joint, parent in enumerate(self.parent_joint.tolist()) if parent >= 0]
        for joint, parent in fed:
            ohm[joint] += ohm[parent]
        for joint, parent in reversed(fed):
            ohm[parent] = max(ohm[parent], ohm[joint])
        return ohm

    @cached_property
    def feeder_m(self) -> Floats:
        """Each feeder's length, with all its branches."""
        return np.add.reduceat(self.length_m, self.first_joint)

    @cached_property
    def other_kw(self) -> Floats:
        """The summed sizes of the `Others`, as [joint, profile]."""
        size_kw = np.zeros((len(self.length_m), len(PROFILES)))
        if self.others:
            np.add.at(size_kw, (self.others.joint, self.others.profile), self.others.size_kw)
        return size_kw

    @cached_property
    def _first_homes(self) -> Ints:
        return np.unique(self.joint_of_home, return_index=True)[1]

    def by_joint(self, of_homes: Floats) -> Floats:
        """Sum a table of [home, hour] over each joint's homes. A joint may have none."""
        sums = np.zeros((len(self.length_m), of_homes.shape[1]))
        sums[self.joint_of_home[self._first_homes]] = np.add.reduceat(of_homes, self._first_homes, dtype=float)
        return sums


def usual_cable(kind: str, figures: dict[str, Any]) -> Cable:
    """Return the cable of a kind of neighbourhood. `figures` is a country's ``grid.toml``."""
    street = figures["kinds"][kind]
    return Cable(street["ohm_per_km"], street["reactance_ohm_per_km"], street["amperes"], figures["volts"])


def lay_out(homes: int, kind: str, figures: dict[str, Any]) -> Layout:
    """Lay the cables of a neighbourhood. `figures` is a country's ``grid.toml``."""
    street = figures["kinds"][kind]
    frontage_m, feeders = street["street_m_per_home"], max(round(homes / street["homes_per_feeder"]), 1)
    gap_m, rows = _STREET_GAP_HOMES * frontage_m, (feeders + 1) // 2
    joint_of_home, parent_joint, length_m, joint_xy, home_xy = [], [], [], [], []  # type: ignore[var-annotated]
    for feeder, served in enumerate(np.array_split(np.arange(homes), feeders)):
        side, y_m = 1 - 2 * (feeder % 2), gap_m * (feeder // 2 - (rows - 1) / 2)
        along_m = frontage_m * (2 + 2 * (np.arange(len(served)) // 2))  # homes face each other in pairs
        home_xy += [(side * x_m, y_m + gap_m * (0.22 - 0.44 * (home % 2))) for home, x_m in enumerate(along_m)]
        reached_m = -abs(y_m)
        for first in range(0, len(served), _HOMES_PER_JOINT):
            own_m = along_m[first : first + _HOMES_PER_JOINT]
            joint_of_home += [len(length_m)] * len(own_m)
            parent_joint.append(len(length_m) - 1 if first else -1)
            length_m.append(own_m.mean() - reached_m)
            reached_m = own_m.mean()
            joint_xy.append((side * reached_m, y_m))
    arrays: Any = map(np.array, (joint_of_home, parent_joint, length_m, joint_xy, home_xy))
    return Layout(kind, usual_cable(kind, figures), *arrays)


def kind_of(dwelling: pd.Categorical, figures: dict[str, Any]) -> str:
    """Return ``urban``, ``suburban`` or ``rural``, from a neighbourhood's dwellings."""
    if np.mean(dwelling == "flat") >= figures["urban_flat_share"]:
        return "urban"
    return "rural" if np.mean(dwelling == "detached") >= figures["rural_detached_share"] else "suburban"


def transformer_kva(needed_kw: float, sizes_kva: list[int]) -> float:
    """Return the smallest standard rating, of one unit or several, that carries this power."""
    whole, rest_kw = divmod(needed_kw, sizes_kva[-1])
    return float(whole * sizes_kva[-1] + (min(size for size in sizes_kva if size >= rest_kw) if rest_kw else 0))


class Work(NamedTuple):
    """A reinforcement, paid off in equal yearly sums."""

    first_year: int
    last_year: int
    investment_eur: float
    yearly_eur: float
    battery_kwh: float = 0.0


@dataclass(frozen=True, eq=False)
class Network(Unchanging):
    """A neighbourhood's grid as it is built."""

    layout: Layout
    transformer_kva: float
    cables: tuple[int, ...]  # side by side, in each feeder
    value_eur: float = 0.0  # of the grid at the start, as new
    works: tuple[Work, ...] = ()
    backlog_eur: float = 0.0  # the price of works that it needs, and that wait for builders

    def battery_kwh(self, year: int) -> float:
        """Return the DSO's storage at the transformer."""
        return sum((work.battery_kwh for work in self.works if work.first_year <= year <= work.last_year), 0.0)

    def works_eur(self, year: int) -> float:
        """Return what the reinforcements cost in a year."""
        return sum((work.yearly_eur for work in self.works if work.first_year <= year <= work.last_year), 0.0)

    def nodes(self, number: int, first_home: int, joints: dict[str, Floats]) -> pd.DataFrame:
        """Return a row for each node, with the cable to its parent. `joints` holds more columns, by joint."""
        layout, own = self.layout, self.layout.names
        hub, joint, homes = own.transformer or f"transformer_{number}", layout.joint_of_home, len(layout.joint_of_home)
        names = np.array([*(own.joints or (f"joint_{number}_{each}" for each in range(len(layout.length_m)))), hub])
        home_names = own.homes or [f"home_{first_home + home}" for home in range(homes)]
        joints = dict(zip(Cable._fields[:-1], layout.cable_table, strict=False)) | joints
        x_m, y_m = np.vstack([[0.0, 0.0], layout.joint_xy_m, layout.home_xy_m]).T
        table = pd.DataFrame(
            {
                "neighbourhood": np.int32(number),
                "node": [hub, *names[:-1].tolist(), *home_names],
                "kind": np.repeat(["transformer", "joint", "home"], [1, len(names) - 1, homes]),
                "parent": ["", *names[layout.parent_joint].tolist(), *names[joint].tolist()],
                "feeder": np.r_[-1, layout.feeder_of_joint, layout.feeder_of_joint[joint]].astype(np.int16),
                "household": np.r_[np.full(len(names), -1), first_home + np.arange(homes)].astype(np.int32),
                "x_m": x_m,
                "y_m": y_m,
                "rating_kva": np.r_[self.transformer_kva, np.zeros(len(names) - 1 + homes)],
                "volts": np.r_[layout.cable.volts, np.zeros(len(names) - 1 + homes)],
                "size_kw": 0.0,
                "profile": "",
                "length_m": np.r_[0.0, layout.length_m, np.broadcast_to(layout.service_m, homes)],
                "cables": np.r_[0, np.take(self.cables, layout.feeder_of_joint), np.ones(homes)].astype(np.int16),
                **{name: np.r_[0.0, values, np.zeros(homes)] for name, values in joints.items()},
            }
        )
        return _with_others(table, layout, names) if layout.others else table


def _with_others(table: pd.DataFrame, layout: Layout, joint_names: Any) -> pd.DataFrame:
    """Add their rows, which are like those of homes."""
    others = layout.others
    assert others
    like_a_home = table.iloc[[-1] * len(others.names)]
    rows = like_a_home.assign(
        node=others.names,
        kind="other",
        parent=joint_names[others.joint].tolist(),
        feeder=layout.feeder_of_joint[others.joint],
        household=-1,
        x_m=others.xy_m[:, 0],
        y_m=others.xy_m[:, 1],
        size_kw=others.size_kw,
        profile=[PROFILES[profile] for profile in others.profile],
        length_m=others.service_m,
    )
    return pd.concat([table, rows.astype(table.dtypes)], ignore_index=True)
