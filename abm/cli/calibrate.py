"""The command that fits behaviour to observed adoption."""

from pathlib import Path
from typing import Annotated, Any

import typer

from abm.cli import options
from abm.experiments.arguments import naming_flags

_OBSERVED = (
    "A CSV of year, systems_thousand and, if known, pv_mwp, batteries_thousand and balcony_thousand. "
    "Give one for each scenario, the checked ones last. Default: the country's own."
)
_PROVINCES = "A CSV of year, province and systems_thousand, to check against."


@naming_flags()
def calibrate(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Shipped names or TOML files. Default: nl-history."),
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Fit up to this year, and hold out the rest.")
    ] = None,
    observed: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=_OBSERVED)] = None,
    provinces: Annotated[Path | None, typer.Option(metavar="FILE", help=_PROVINCES)] = None,
    fit: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A setting to fit, in place of the usual ones. Repeatable.")
    ] = None,
    apart: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A fitted setting that may differ by scenario. Repeatable.")
    ] = None,
    check: Annotated[
        list[str] | None, typer.Option(metavar="SCENARIO", help="A history to try the fit on, unfitted. Repeatable.")
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, max=100, help="Hundreds of populations behind each step of the fit.")
    ] = 1,
    rounds: Annotated[int, typer.Option(metavar="N", min=1, max=100, help="Most steps of each descent.")] = 8,
    starts: Annotated[int, typer.Option(metavar="N", min=1, max=100, help="Points from which the fit sets out.")] = 1,
    assignments: options.Set = None,
    households: options.Households = None,
    seed: options.Seed = None,
    out: options.Out = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
    quiet: options.Quiet = False,
) -> None:
    """Fit how households behave to observed adoption."""
    chosen = [options.chosen_scenario(each, assignments, households, seed) for each in scenarios or ["nl-history"]]
    checked = [options.chosen_scenario(each, assignments, households, seed) for each in check or []]
    target = options.Target(out, f"calibrate-{chosen[0].name}")

    from abm.cli.terminal import print_findings, reporting
    from abm.experiments.calibration.report import calibration_findings, error_table
    from abm.experiments.calibration.run import calibrate
    from abm.scenario.loading import KEYS

    # The scenarios hold these already. The fit must still know which of its settings the user gave.
    given = {key: value for key, value in KEYS.parse(assignments or []).items() if key.startswith("behaviour.")}
    design: dict[str, Any] = {
        "observed": observed or None,
        "fit": fit,
        "apart": apart,
        "check": checked,
        "until_year": until,
        "seeds": seeds,
    }
    identity = {"command": "calibrate", "scenario": chosen, **design}
    with target.runner(identity, scheduler, workers) as runner, reporting("Steps, at most", quiet) as progress:
        result = calibrate(
            chosen,
            given,
            **design,
            provinces=provinces,
            rounds=rounds,
            starts=starts,
            workers=runner,
            progress=progress,
        )
        saved = result.save(target.folder)
    if not quiet:
        print_findings(calibration_findings(result), saved, error_table(result))
