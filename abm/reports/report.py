"""The self-contained HTML report of a run."""

from abm.reports import figures
from abm.reports.findings import findings, key_figures
from abm.reports.local_findings import stress_table
from abm.reports.page import Image, render
from abm.results.tables import RunTables
from abm.scenario.country import takes_prices
from abm.scenario.settings import Scenario
from abm.scenario.writing import toml_value

_SELF_EVIDENT = {"name", "description", "households", "seed", "start_year", "end_year"}


def report_html(results: RunTables) -> str:
    """Return the report. It needs no other file and no network."""
    drawn = [figures.adoption, figures.tariffs, figures.who_pays, figures.energy_poverty]
    drawn += [figures.network_accounts, figures.neighbourhood, figures.grid_stress, figures.emissions]
    drawn += [figures.sharing] if results.yearly.p2p_share.any() else []
    drawn += [figures.reliability] if results.yearly.offgrid_share.any() else []
    drawn += [figures.electrification] if results.yearly[["heat_pump_share", "car_share"]].any(axis=None) else []
    drawn += [figures.winter_day] if len(results.winter_days) else []
    images = {draw.__name__: Image.of(draw, results) for draw in drawn}
    changed = [
        (key, about, toml_value(value), toml_value(default))
        for (key, value, about), (_, default, _) in zip(results.scenario.walk(), Scenario().walk(), strict=True)
        if value != default and key not in _SELF_EVIDENT
    ]
    years, rows = key_figures(results)
    policies = [policy.model_dump().items() for policy in results.scenario.policy]
    return render(
        "report.html.j2",
        title=results.scenario.name,
        policies=[", ".join(f"{key} = {toml_value(value)}" for key, value in policy) for policy in policies],
        scenario=results.scenario,
        takes_prices=takes_prices(results.scenario),
        manifest=results.manifest,
        findings=findings(results),
        years=years,
        rows=rows,
        stress=stress_table(results, years),
        images=images,
        changed=changed,
    )
