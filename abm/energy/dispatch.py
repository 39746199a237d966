"""A year of PV, battery and backup, step by step, for many systems at once.

One rule serves homes on and off the grid. What PV and the battery leave uncovered is the deficit: a
connected home imports it, and a home off the grid runs its backup up to that unit's power. The surplus is
exported, or spilled. Batteries neither charge from the grid nor feed it, unless a `Control` gives
them prices to answer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.arrays import Floats, Ints
from abm.energy.control import Control
from abm.energy.kernels import kernel, rows
from abm.energy.kernels.loads import summed_load
from abm.energy.profiles import Profiles
from abm.threads import in_threads

_HOMES_PER_JOB = 32


class Sites(NamedTuple):
    """Where each home points. Its load is a sum of scaled shapes, so these two are [home] or [home, part]."""

    load_row: Ints
    load_kwh: Floats
    pv_row: Ints
    signal: Ints | None = None  # in a `Control`; -1 for none

    def take(self, homes: Ints | slice) -> "Sites":
        """Return the sites of some homes."""
        return Sites(*(field if field is None else field[homes] for field in self))  # type: ignore[arg-type]


class Systems(NamedTuple):
    """Kit as it performs, after ageing. The fields broadcast against each other."""

    pv_kwp: ArrayLike
    usable_kwh: ArrayLike = 0.0
    power_kw: ArrayLike = np.inf  # on the house side, both ways
    supply_limit_kw: ArrayLike = np.inf  # the backup's power off the grid
    export_limit_kw: ArrayLike = np.inf
    start_share: ArrayLike = 0.0  # of the usable capacity; a steered battery always starts empty
    import_limit_kw: ArrayLike = np.inf  # the connection; load above it waits. A home's candidates share the first's
    turn_share: ArrayLike = 0.0  # from 0 to 1: when a battery that plans daily takes one of several equal hours

    def take(self, homes: Any) -> "Systems":
        """Return the systems of some homes."""
        return Systems(*(field[homes] if np.ndim(field) else field for field in self))  # type: ignore[index]


class Flows(NamedTuple):
    """Each system's totals. Battery flows are on the house side."""

    deficit_kwh: Floats
    surplus_kwh: Floats
    charge_kwh: Floats
    discharge_kwh: Floats
    unserved_kwh: Floats  # the part of the deficit above the supply limit
    unserved_hours: Floats
    left_kwh: Floats  # what the battery could still deliver at the end
    spilled_kwh: Floats  # curtailed at the export limit or at a negative price; no part of the surplus


class Weights(NamedTuple):
    """Series under which to sum each step's deficit or surplus, such as prices."""

    series: Floats  # [set, kind, step]
    on_surplus: tuple[bool, ...]  # [kind]
    set_of_home: Ints  # -1 for none


def pv_yield_kwh(profiles: Profiles, pv_row: Any, systems: Systems) -> Floats:
    """Return what the PV of some systems can give in a year, before any curtailment."""
    return np.multiply(systems.pv_kwp, profiles.yield_kwh_per_kwp[pv_row])


def simulate_options(
    profiles: Profiles, sites: Sites, systems: Systems, efficiency: float, control: Control | None = None
) -> Flows:
    """Run several candidate systems for each home, on all cores. Systems and flows are [home, candidate].

    `efficiency` is the battery's, each way.
    """
    return weigh_options(profiles, sites, systems, efficiency, control=control)[0]


def weigh_options(
    profiles: Profiles,
    sites: Sites,
    systems: Systems,
    efficiency: float,
    weights: Weights | None = None,
    control: Control | None = None,
) -> tuple[Flows, Floats, Floats]:
    """As `simulate_options`. Also return the weighted sums as [kind, home, candidate], and the mean peak in kW.

    That is the mean over the control's periods of the highest deficit in each.
    """
    homes = len(sites.pv_row)
    weights = weights or Weights(np.zeros((0, 0, profiles.load.shape[1])), (), np.full(homes, -1))
    shape = (homes, np.broadcast_shapes((homes, 1), *map(np.shape, systems))[1])
    task = _task(profiles, sites, systems, shape, efficiency, control)
    series, sets = np.ascontiguousarray(weights.series, np.float32), np.ascontiguousarray(weights.set_of_home, np.int64)
    signs = np.where(weights.on_surplus, -1, 1).astype(np.float32)
    fits = series.shape[1:] == (len(signs), profiles.load.shape[1]) and sets.shape == (homes,)
    if not fits or ((sets < -1) | (sets >= len(series))).any():
        raise ValueError("the weights do not match the homes or the steps")
    totals = np.empty((rows.TOTALS + len(signs), task.systems.shape[1]))

    def run(first: int) -> None:
        kernel.run_options(task, first, min(first + _HOMES_PER_JOB, homes), series, signs, sets, totals)

    in_threads(run, range(0, homes, _HOMES_PER_JOB))
    by_home = totals.reshape(len(totals), *shape)
    peak_kw = by_home[rows.PEAKS] / profiles.step_hours / (len(task.period_edges) - 1)
    return _flows(by_home, profiles.step_hours), by_home[rows.TOTALS :], peak_kw


def simulate_homes(
    profiles: Profiles, sites: Sites, systems: Systems, efficiency: float, control: Control | None = None
) -> tuple[Flows, Floats]:
    """Run one system for each home. Also return deficit minus surplus, in kWh, as [home, step]."""
    homes = HomeDispatch(profiles, sites, systems, efficiency, control)
    exchange_kwh = homes.run(slice(None))
    return homes.flows(), exchange_kwh


def hourly_load_kwh(profiles: Profiles, sites: Sites, import_limit_kw: ArrayLike = np.inf) -> Floats:
    """Return each home's whole load, as [home, step]."""
    shapes, scales, _ = _pointers(profiles, sites)
    load_kwh = np.empty((len(shapes), profiles.load.shape[1]), np.float32)
    limits_kwh = np.minimum(np.multiply(import_limit_kw, profiles.step_hours), rows.UNLIMITED, dtype=np.float32)
    limits_kwh = np.broadcast_to(limits_kwh, len(shapes))
    no_sun = profiles.pv_kwh_per_kwp[0], np.float32(0)
    for own_kwh, own_shapes, own_scales, limit_kwh in zip(load_kwh, shapes, scales, limits_kwh, strict=True):
        summed_load(own_kwh, profiles.load, profiles.more_load, own_shapes, own_scales, limit_kwh, *no_sun)
    return load_kwh


def without_curtailing(sites: Sites, control: Control) -> tuple[Sites, Control]:
    """Return sites and a control under which batteries act as before, and inverters let all surplus out.

    The kernel multiplies the export limit by `may_export`. Homes without a signal get one that steers nothing.
    """

    def with_idle_signal(table: Any) -> Any:
        return np.concatenate([table, np.zeros((1, *table.shape[1:]), table.dtype)])

    free = control._replace(
        acts=with_idle_signal(control.acts),
        guides=with_idle_signal(control.guides),
        terms=with_idle_signal(control.terms),
        may_export=np.full_like(with_idle_signal(control.may_export), rows.UNLIMITED),
    )
    signal = np.asarray(sites.signal)
    return sites._replace(signal=np.where(signal < 0, len(control.terms), signal)), free


class HomeDispatch:
    """`simulate_homes` a part at a time, because its table is large. Threads may run different parts."""

    def __init__(
        self, profiles: Profiles, sites: Sites, systems: Systems, efficiency: float, control: Control | None = None
    ) -> None:
        self._task = _task(profiles, sites, systems, (len(sites.pv_row),), efficiency, control)
        self._totals, self._step_hours = np.zeros((rows.TOTALS, len(sites.pv_row))), profiles.step_hours

    def run(self, part: slice) -> Floats:
        """Return the deficit minus surplus of a range of homes, in kWh, as [home, step]."""
        first, last, _ = part.indices(self._totals.shape[1])
        exchange_kwh = np.empty((last - first, self._task.loads.shape[1]), np.float32)
        kernel.run_homes(self._task, first, self._totals, exchange_kwh)
        return exchange_kwh

    def flows(self) -> Flows:
        """Return the totals of all homes, once every part has run."""
        return _flows(self._totals, self._step_hours)


def _task(
    profiles: Profiles,
    sites: Sites,
    systems: Systems,
    shape: tuple[int, ...],
    efficiency: float,
    control: Control | None,
) -> kernel.Task:
    shapes, scales, planes = _pointers(profiles, sites)
    control, signals = _signals(profiles, sites, control)
    expected = profiles.forecast
    nothing = profiles.load[:0]
    return kernel.Task(
        loads=profiles.load,
        more_loads=profiles.more_load,
        pv=profiles.pv_kwh_per_kwp,
        expected_loads=expected.load if expected else nothing,
        more_expected_loads=expected.more_load if expected else nothing,
        expected_pv=expected.pv_kwh_per_kwp if expected else nothing,
        day_steps=profiles.day_steps,
        load_rows=shapes,
        load_kwh=scales,
        pv_rows=planes,
        signals=signals,
        systems=_packed(systems, shape, efficiency, profiles.step_hours),
        round_trip=np.float32(efficiency**2),
        **control._asdict(),
    )


def _signals(profiles: Profiles, sites: Sites, control: Control | None) -> tuple[Control, Ints]:
    steps, homes = profiles.load.shape[1], len(sites.pv_row)
    control = control or Control.of([], np.array([0, steps]), 1.0)
    signals = np.full(homes, -1) if sites.signal is None else np.ascontiguousarray(sites.signal, np.int64)
    if (
        control.period_edges[-1] != steps
        or signals.shape != (homes,)
        or ((signals < -1) | (signals >= len(control.terms))).any()
    ):
        raise ValueError("the control does not match the homes or the steps")
    return control, signals


def _pointers(profiles: Profiles, sites: Sites) -> tuple[Ints, Floats, Ints]:
    """Return the sites as the kernel wants them. It checks no index itself."""
    shapes = np.ascontiguousarray(np.column_stack([sites.load_row]), np.int64)
    scales = np.ascontiguousarray(np.column_stack([sites.load_kwh]), np.float32)
    planes = np.ascontiguousarray(sites.pv_row, np.int64)
    if shapes.shape != scales.shape or len(shapes) != len(planes):
        raise ValueError("load_row, load_kwh and pv_row must describe the same homes")
    first_parts = (shapes[:, :1], len(profiles.load))
    for index, count in (first_parts, (shapes, profiles.shapes), (planes, len(profiles.pv_kwh_per_kwp))):
        if ((index < 0) | (index >= count)).any():
            raise ValueError("a home points outside the library of profiles")
    if not np.isfinite(scales).all():
        raise ValueError("load_kwh must be finite")
    return shapes, scales, planes


def _packed(systems: Systems, shape: tuple[int, ...], efficiency: float, step_hours: float) -> Floats:
    """Return the systems in the kernel's rows, with powers as energy in a step."""
    if not 0 < efficiency <= 1:
        raise ValueError(f"efficiency must be above 0 and at most 1, got {efficiency}")
    packed = np.empty((len(systems), *shape), np.float32)
    for row, field, factor, most in (
        (rows.CAPACITY, systems.usable_kwh, efficiency, rows.UNLIMITED),
        (rows.POWER, systems.power_kw, step_hours, rows.UNLIMITED),
        (rows.EXPORT_LIMIT, systems.export_limit_kw, step_hours, rows.UNLIMITED),
        (rows.SUPPLY_LIMIT, systems.supply_limit_kw, step_hours, rows.UNLIMITED),
        (rows.PV, systems.pv_kwp, 1.0, rows.UNLIMITED),
        (rows.START, systems.start_share, 1.0, 1.0),
        (rows.IMPORT_LIMIT, systems.import_limit_kw, step_hours, rows.UNLIMITED),
        (rows.TURN, systems.turn_share, 1.0, 1.0),
    ):
        packed[row] = np.minimum(np.multiply(field, factor), most)
    if not (packed >= 0).all():
        raise ValueError("sizes and powers must be numbers of zero or more")
    return packed.reshape(len(systems), -1)


def _flows(totals: Floats, step_hours: float) -> Flows:
    flows = Flows(*np.maximum(totals[: len(Flows._fields)], 0.0))  # rounding can leave a trace below zero
    return flows._replace(unserved_hours=flows.unserved_hours * step_hours)
