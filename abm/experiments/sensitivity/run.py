"""Which settings matter: Morris's screening and Sobol's indices, through SALib."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from SALib.analyze import morris, sobol
from SALib.sample import morris as morris_sample
from SALib.sample import sobol as sobol_sample

from abm.arrays import Floats
from abm.errors import InputError
from abm.experiments.arguments import check_count, named
from abm.experiments.batch import Batch, check_size
from abm.experiments.outputs import Output
from abm.experiments.runner import Progress, Workers, runner_on
from abm.experiments.sensitivity.result import Sensitivity
from abm.experiments.space import Space, Varied, Vary
from abm.results.intervals import CONFIDENCE
from abm.scenario.loading import load_scenario
from abm.scenario.settings import Scenario

DEFAULT_OUTPUTS = ("pv_share", "network_uplift_share:max", "system_cost_eur:mean")
DEFAULT_SAMPLES = {"morris": 10, "sobol": 64}
_LEVELS, _RESAMPLES, _FEWEST_SAMPLES = 4, 1000, 2
# Each index's name here, and in SALib.
_INDICES = {"morris": {"mu_star": "mu_star", "mu": "mu", "sigma": "sigma"}, "sobol": {"total": "ST", "first": "S1"}}
_COLUMNS = ["output", "setting", "index", "value", "low", "high"]


def sensitivity(
    scenario: str | Path | Scenario,
    overrides: Mapping[str, Any] | None = None,
    *,
    vary: Vary,
    outputs: str | Sequence[str] | None = None,
    method: str = "morris",
    samples: int | None = None,
    from_year: int | None = None,
    seeds: int = 1,
    workers: Workers = 0,
    progress: Progress | None = None,
) -> Sensitivity:
    """Tell which settings matter most for some outputs.

    Parameters
    ----------
    scenario : str, Path or Scenario
        A shipped name, a TOML file or a loaded scenario.
    overrides : dict, optional
        Settings to change in every run, by dotted key, such as ``{"households": 500}``.
    vary : dict
        The settings to vary, by dotted key and each in its own unit. A tuple ``(low, high)`` is a range. A list or an
        array holds the values to try, which may be words or switches.
        Every mix of them must be able to exist.
    outputs : str or list of str, optional
        Columns of the yearly table, each taken in the last year. Add ``:mean``, ``:max`` or a year, as in
        ``"pv_share:2030"``, to take it otherwise. By default they are the share with PV, the highest uplift of the
        network tariff and the mean system cost.
    method : {"morris", "sobol"}, default "morris"
        Morris's screening ranks k settings in k + 1 runs a sample, and takes no list of more than two values.
        Sobol's indices split the variance in k + 2 runs a sample.
    samples : int, optional
        By default 10 for Morris and 64 for Sobol, which needs a power of two.
    from_year : int, optional
        Apply the varied settings as a policy from this year on. By default they hold for the whole run.
    seeds : int, default 1
        How many seeds each point is run on, from the scenario's own on. Its output is their mean.
    workers : int or None, default 0
        How many processes make the runs: 0 makes them in this one, and None starts one for each core. A script that
        starts workers must make this call under ``if __name__ == "__main__":``.
    progress : callable, optional
        Is called with the number of finished runs and their total.

    Returns
    -------
    Sensitivity
        Each setting's `indices` for each output, and every year of every run in `runs`.

    Raises
    ------
    InputError
        If a setting or an output is unknown, a mix cannot exist, or the method cannot take these arguments.
    ChildProcessError
        If so many runs fail that too few are left. Fewer failures give an `InputWarning`, and stand in `failures`.

    Examples
    --------
    >>> import abm
    >>> tiny = {"households": 40, "end_year": 2027, "loads.shapes": 4}
    >>> vary = {"tax.vat_share": (0.1, 0.3), "behaviour.patience": (1.5, 1.6)}
    >>> result = abm.sensitivity("nl-baseline", tiny, vary=vary, outputs="standard_bill_eur", samples=2)
    >>> effects = result.indices.query("index == 'mu_star'").set_index("setting")
    >>> effects.value.idxmax()
    'tax.vat_share'
    """
    space = Space(load_scenario(scenario, overrides), vary, from_year)
    outputs = DEFAULT_OUTPUTS if outputs is None else outputs
    outputs = [outputs] if isinstance(outputs, str) else list(outputs)
    seeds = check_count("seeds", seeds, least=1)
    samples = None if samples is None else check_count("samples", samples, least=_FEWEST_SAMPLES)
    design = {"outputs": outputs, "method": method, "samples": samples, "seeds": seeds}
    _check_design(space, outputs, method, samples)
    samples = samples or DEFAULT_SAMPLES[method]
    count = len(space.keys)
    check_size(samples * seeds * (count + (2 if method == "sobol" else 1)))
    chosen = list(dict.fromkeys(Output.read(text, space.scenario) for text in outputs))
    # SALib takes a seed of 0 for none.
    seed = 1 + space.scenario.seed % 2**31
    problem = {"num_vars": count, "names": space.keys, "bounds": [[0, 1]] * count}
    if method == "sobol":
        places = sobol_sample.sample(problem, samples, calc_second_order=False, seed=seed)
    else:
        places = morris_sample.sample(problem, samples, num_levels=_LEVELS, seed=seed)
    points = [space.point(place) for place in places]
    if fault := next(filter(None, map(space.fault, points)), None):
        raise InputError(f"{named('vary')}: the indices need every mix of the ranges, so narrow them: {fault}")
    batch = Batch(space, seeds)
    with runner_on(workers) as runner:
        batch.add(points, runner, progress)

    # A sample is a block of points that are set against each other, so one failed run takes its whole block.
    whole = ~np.isin(np.arange(len(points)), batch.failures.point).reshape(samples, -1).any(axis=1)
    if whole.sum() < _FEWEST_SAMPLES:
        raise batch.too_few()
    if not whole.all():
        batch.note(
            f"The indices rest on the {whole.sum():,} of {samples:,} samples without a failed run. They are biased if "
            "runs fail in one part of the ranges."
        )
    kept, runs, rows = np.flatnonzero(np.repeat(whole, len(points) // samples)), batch.runs, []
    for output in chosen:
        values = output.of(runs).groupby("point").mean().loc[kept].to_numpy()
        if not np.allclose(values, values[0], rtol=1e-12, atol=1e-12):
            for key, name, *sizes in _indices(method, problem, places[kept], values, seed):
                factor = _step_factor(space.varied[space.keys.index(key)]) if method == "morris" else 1
                rows.append((str(output), key, name, *(factor * size for size in sizes)))
    return Sensitivity(batch, design, method, int(whole.sum()), chosen, pd.DataFrame(rows, columns=_COLUMNS))


def _check_design(space: Space, outputs: Sequence[str], method: str, samples: int | None) -> None:
    """Refuse what the method cannot take."""
    if not outputs or not all(isinstance(output, str) for output in outputs):
        raise InputError(f"{named('outputs')} must name one or more columns, such as 'pv_share:max'; got {outputs}.")
    if method not in _INDICES:
        raise InputError(f"{named('method')} must be morris or sobol, got {method!r}.")
    if method == "sobol" and samples and samples.bit_count() != 1:
        raise InputError(f"{named('samples')} must be a power of two for sobol, such as {2 ** samples.bit_length()}.")
    if years := {"start_year", "end_year"}.intersection(space.keys):
        raise InputError(f"{named('vary')} {min(years)}: outputs must cover the same years in every run.")
    if method == "morris" and (lists := [own.key for own in space.varied if len(own.values) > 2]):
        raise InputError(
            f"{named('vary')} {lists[0]}: morris takes a range or two values. Use {named('method')} sobol for a list."
        )


def _step_factor(varied: Varied) -> float:
    """SALib scales an effect as if each step were two thirds of the range. That of a switch is all of it."""
    if varied.is_range and not varied.is_whole:
        return 1.0
    levels, half = np.linspace(0, 1, _LEVELS), _LEVELS // 2
    values = np.array([varied.at(level) for level in levels]) if varied.is_range else levels.round()
    return float(levels[half] * (values[-1] - values[0]) / np.mean(values[half:] - values[:half]))


def _indices(method: str, problem: dict[str, Any], places: Floats, values: Floats, seed: int) -> list[tuple[Any, ...]]:
    options = {"num_resamples": _RESAMPLES, "conf_level": CONFIDENCE, "seed": seed}
    if method == "sobol":
        with np.errstate(invalid="ignore", divide="ignore"):
            found = sobol.analyze(problem, values, calc_second_order=False, **options)
    else:
        found = morris.analyze(problem, places, values, num_levels=_LEVELS, **options)
    rows = []
    for name, own in _INDICES[method].items():
        halves = found.get(f"{own}_conf", np.full(problem["num_vars"], np.nan))
        for key, value, half in zip(problem["names"], map(float, found[own]), halves, strict=True):
            rows.append((key, name, value, value - half, value + half))
    return rows
