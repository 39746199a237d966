"""A grid or a Latin hypercube over some settings."""

import itertools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.stats import qmc

from abm.errors import InputError
from abm.experiments.arguments import check_count, named
from abm.experiments.batch import Batch, check_size
from abm.experiments.curve.design import CurveDesign
from abm.experiments.curve.run import revenue_curves
from abm.experiments.curve.tables import Curve
from abm.experiments.outputs import Output
from abm.experiments.runner import Failure, Progress, Runner, Workers, runner_on
from abm.experiments.space import Point, Space, Vary, described
from abm.experiments.sweep.result import Sweep
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

DEFAULT_STEPS = 5
_OF_THE_CURVE = ["verdict", "tipping_year", "settles_level", "loop_gain", "headroom_share", "peak_level"]


def sweep(
    scenario: str | Path | Scenario,
    overrides: Mapping[str, Any] | None = None,
    *,
    vary: Vary,
    steps: int | None = None,
    samples: int | None = None,
    from_year: int | None = None,
    seeds: int = 1,
    curves: bool = True,
    levels: Iterable[float] | None = None,
    curve_households: int | None = None,
    workers: Workers = 0,
    progress: Progress | None = None,
) -> Sweep:
    """Run a scenario over a grid of settings, and map where the loop runs away.

    Every point meets the same people with the same luck. Mixes that cannot exist, such as tariff shares that add up
    to more than 1, are left out with a warning.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a loaded scenario.
    overrides : dict, optional
        Settings to change in every run, by dotted key, such as ``{"households": 500}``.
    vary : dict
        The settings to vary, by dotted key and each in its own unit. A tuple ``(low, high)`` is a range. A list or an
        array holds the values to try, which may be words or switches.
    steps : int, default 5
        How many evenly spaced values of each range the grid takes.
    samples : int, optional
        Run a Latin hypercube of this many points in place of a grid.
    from_year : int, optional
        Apply the varied settings as a policy from this year on. By default they hold for the whole run.
    seeds : int, default 1
        How many seeds each point is run on, from the scenario's own on.
    curves : bool, default True
        Trace each point's revenue curve, which tells whether its tariff settles. It takes seven to nine more runs for
        each point and seed.
    levels, curve_households : optional
        The curves' levels and their most households, as for `spiral`.
    workers : int or None, default 0
        How many processes make the runs: 0 makes them in this one, and None starts one for each core. A script that
        starts workers must make this call under ``if __name__ == "__main__":``.
    progress : callable, optional
        Is called with the number of finished runs and their total.

    Returns
    -------
    Sweep
        A row for each point in `points`, their revenue `curves`, and every year of every run in `runs`.

    Raises
    ------
    InputError
        If a setting is unknown or out of bounds, or both `steps` and `samples` are given.
    ChildProcessError
        If so many runs fail that too few are left. Fewer failures give an `InputWarning`, and stand in `failures`.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> vary = {"network.volumetric_share": (0, 1), "p2p.enabled": [False, True]}
    >>> result = abm.sweep("nl-baseline", tiny, vary=vary, steps=2, curves=False)
    >>> result.points[["network.volumetric_share", "p2p.enabled", "runs"]]
       network.volumetric_share  p2p.enabled  runs
    0                       0.0        False     1
    1                       0.0         True     1
    2                       1.0        False     1
    3                       1.0         True     1
    """
    space = Space(load_scenario(scenario, overrides), vary, from_year)
    seeds = check_count("seeds", seeds, least=1)
    if not curves and (levels is not None or curve_households is not None):
        raise InputError(f"{named('levels')} and {named('curve_households')} shape the curves, which are switched off.")
    curve_design = CurveDesign.of(levels, seeds, curve_households)
    if samples is None:
        steps = None if steps is None else check_count("steps", steps, least=2)
        points = _grid(space, steps or DEFAULT_STEPS, seeds)
    elif steps is None:
        samples = check_count("samples", samples, least=2)
        points = _hypercube(space, samples, seeds)
    else:
        raise InputError(
            f"{named('steps')} makes a grid, and {named('samples')} a Latin hypercube. Give one of the two."
        )

    batch = Batch(space, seeds)
    faults = [space.fault(point) for point in points]
    found = list(filter(None, faults))
    if len(found) == len(points):
        raise InputError(f"{named('vary')}: no point can be run: {found[0]}")
    if found:
        batch.note(f"{len(found):,} of {len(points):,} points cannot exist and are left out: {found[0]}")
    with runner_on(workers) as runner:
        batch.add([point for point, fault in zip(points, faults, strict=True) if not fault], runner, progress)
        traced = _traced(batch, curve_design, runner, progress) if curves else {}

    design: dict[str, Any] = {"steps": steps, "samples": samples, "seeds": seeds}
    table = _uplifts(batch)
    if curves:
        design |= {"levels": curve_design.levels, "curve_households": curve_design.households}
        table = table.join(_verdicts(traced), on="point")
    return Sweep(batch, design, table, is_grid=samples is None, curves=_last_curves(traced))


def _grid(space: Space, steps: int, seeds: int) -> list[Point]:
    check_size(steps)
    axes = [varied.steps(steps) for varied in space.varied]
    check_size(seeds * math.prod(map(len, axes)))
    return [dict(zip(space.keys, values, strict=True)) for values in itertools.product(*axes)]


def _hypercube(space: Space, samples: int, seeds: int) -> list[Point]:
    check_size(seeds * samples)
    places = qmc.LatinHypercube(len(space.keys), seed=space.scenario.seed).random(samples)
    return [space.point(place) for place in places]


def _traced(batch: Batch, design: CurveDesign, runner: Runner, progress: Progress | None) -> dict[int, Curve | None]:
    """Return the curve of each point that ran. One that fails is noted and left out."""
    numbers = sorted(set(batch.runs.point))
    before = len(batch.points) * len(batch.seeds)
    counted = progress and (lambda done, total: progress(before + done, before + total))
    scenarios = [batch.space.at(batch.points[number]) for number in numbers]
    traced = {}
    for number, curve in zip(numbers, revenue_curves(scenarios, design, runner, progress=counted), strict=True):
        if isinstance(curve, Failure):
            batch.note(
                f"There is no verdict at {described(batch.points[number])}, as its curve failed: {curve.message}"
            )
        else:
            traced[number] = curve
    return traced


def _verdicts(traced: Mapping[int, Curve | None]) -> pd.DataFrame:
    """A point without feedback has no curve, and its tariff is the plain one."""
    rows = {
        number: {**curve.outlook.iloc[-1], "tipping_year": curve.tipping_year}
        if curve
        else {"verdict": "damped", "settles_level": 1.0}
        for number, curve in traced.items()
    }
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=_OF_THE_CURVE)
    return table.astype({"tipping_year": "Int64", **dict.fromkeys(_OF_THE_CURVE[2:], float)})


def _last_curves(traced: Mapping[int, Curve | None]) -> pd.DataFrame:
    """Return each point's curve in its last year."""
    tables = [
        curve.points[curve.points.year == curve.last_year].assign(point=number)
        for number, curve in traced.items()
        if curve
    ]
    return pd.concat(tables).set_index("point").reset_index() if tables else pd.DataFrame()


def _uplifts(batch: Batch) -> pd.DataFrame:
    """Return, for each point, how far the tariff rises, and how often and how soon it reaches its ceiling."""
    runs = batch.runs
    collapsed = Output("network_collapsed", "max").of(runs).groupby("point")
    table = {
        "runs": collapsed.count(),
        "collapsed_share": collapsed.mean(),
        "first_collapse_year": runs[runs.network_collapsed].groupby("point").year.min().astype("Int64"),
        "peak_uplift_share": Output("network_uplift_share", "max").of(runs).groupby("point").mean(),
    }
    return batch.settings.join(pd.DataFrame(table), how="inner").reset_index()
