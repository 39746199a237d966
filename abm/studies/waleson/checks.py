"""The published numbers of Waleson (2017) beside ours."""

from collections.abc import Mapping

import pandas as pd

from abm.studies.checks import Check, arithmetic
from abm.studies.waleson.experiments import Run
from abm.studies.waleson.settings import FIRST_YEAR, LAST_LEVY_YEAR, LAST_YEAR, SCENARIOS, Settings
from abm.studies.waleson.top_down import TENURES, all_in_price_eur_per_kwh, stopping_margin_share, tariff_of

_PRICES_EUR_PER_KWH = {1500: 0.25302, 3000: 0.22486, 4500: 0.21548}
_LCOES_EUR_PER_KWH = {FIRST_YEAR: (0.565, 0.03, 0.557, 0.574), LAST_YEAR: (0.311, 0.06, 0.292, 0.330)}
_CONNECTED_MILLIONS = {"base": (6.4, 0.3), "green_tech": (5.8, 0.25), "slow_change": (7.07, 0.05)}
_STOPPING_MARGINS_PERCENT = {"owner": 39, "renter": 43}
_COST_PERCENT = {"base": 4.6, "green_tech": 5.0}
_AVOIDED_MT = {"base": 1.53, "green_tech": 5.41, "slow_change": 0.019}


def price_checks(settings: Settings) -> list[Check]:
    """Return the exact checks: the all-in prices of 2017."""
    tariff = tariff_of(FIRST_YEAR, settings.prices.grid_fee_eur, settings.prices, settings.base)
    return arithmetic(
        Check(f"All-in price 2017 at {kwh} kWh, EUR/kWh", price, float(all_in_price_eur_per_kwh(tariff, kwh)), 0.00002)
        for kwh, price in _PRICES_EUR_PER_KWH.items()
    )


def headline_checks(runs: Mapping[str, Run]) -> list[Check]:
    """Return the checks of the two models' main results, given each scenario's run."""
    base, checks = runs["base"], []
    for year, (mean, share, lowest, highest) in _LCOES_EUR_PER_KWH.items():
        lcoe = base.systems.lcoe_eur_per_kwh[:, year - FIRST_YEAR]
        checks += [
            Check.relative(f"LCOE {year}, mean of the types, EUR/kWh", mean, lcoe.mean(), share),
            Check(f"LCOE {year}, lowest, EUR/kWh", lowest, lcoe.min()),
            Check(f"LCOE {year}, highest, EUR/kWh", highest, lcoe.max()),
        ]
    first = base.spiral.first_year
    never = "" if first else f"Nobody leaves: {LAST_YEAR + 1} stands for later than {LAST_YEAR}."
    checks += [
        Check("First defection, base, year", 2037, first or LAST_YEAR + 1, 2, note=never),
        Check.holds("Flats leave first", first_to_leave(base) == "flat"),
    ]
    for name, (millions, tolerance) in _CONNECTED_MILLIONS.items():
        stayed = runs[name].spiral.stayed / 1e6
        label, note = f"Connected at the end of 2050, {SCENARIOS[name].lower()}, M", levy_caveat(runs[name])
        checks.append(Check(label, millions, stayed, tolerance, note=note))
    for tenure in TENURES:
        margin = 100 * stopping_margin_share(base.types, base.systems, base.settings, base.trends, tenure)
        checks.append(Check(f"Margin above which no {tenure} leaves, %", _STOPPING_MARGINS_PERCENT[tenure], margin))
    for name, percent in _COST_PERCENT.items():
        share = runs[name].yearly.connected_cost_share[LAST_YEAR]
        checks.append(Check(f"Cost over income, connected, 2050, {SCENARIOS[name].lower()}, %", percent, 100 * share))
    for name, mt in _AVOIDED_MT.items():
        avoided, label = runs[name].yearly.sum(), f"CO2 avoided to 2050, {SCENARIOS[name].lower()}"
        checks += [
            Check(f"{label}, as programmed, Mt", mt, avoided.avoided_co2_as_programmed_mt),
            Check(f"{label}, counting the gas, Mt", mt, avoided.avoided_co2_mt),
        ]
    return checks


def levy_caveat(run: Run) -> str:
    """Say so if a run takes the levy beyond the years for which the thesis gives it."""
    if run.trends.levy_rises_until <= LAST_LEVY_YEAR:
        return ""
    return (
        f"That rests on our own extension of the levy: the thesis gives no figure after {LAST_LEVY_YEAR}, and we "
        f"continue its slope to {run.trends.levy_rises_until}."
    )


def first_to_leave(run: Run) -> str | None:
    """Return the dwelling that most of the first year's leavers live in."""
    if run.spiral.first_year is None:
        return None
    leavers = run.spiral.leavers[..., run.spiral.first_year - FIRST_YEAR].sum(axis=0)
    return str(pd.Series(leavers).groupby(run.types.dwelling.to_numpy()).sum().idxmax())


def explained(checks: list[Check], steps: Mapping[str, list[Check]]) -> list[Check]:
    """Give each check as its cause the steps towards the thesis that bring it within its tolerance, if any do."""
    names, rows = list(steps), []
    for check, *reruns in zip(checks, *steps.values(), strict=True):
        causes = (
            f"Rerun with {' and '.join(names[:count])}, it is {rerun.ours:.4g} and within."
            for count, rerun in enumerate(reruns, 1)
            if rerun.verdict == "within"
        )
        rows.append(check._replace(cause=next(causes, check.cause)))
    return rows


def other_checks(base: Run, sensitivities: pd.DataFrame) -> list[Check]:
    """Return the count of system-years, the reliability, and the effect of growing demand."""
    checks = arithmetic([Check("System-years", 789_888, base.candidates.chp_kwh.size, 0)])
    if base.spiral.left:
        hours = base.yearly.near_peak_hours[LAST_YEAR]
        checks.append(Check("Hours near the CHP's peak, 2050", 50, hours, note="It depends on the load profile."))
    growing = sensitivities[sensitivities.setting == "demand.change_share"].set_index("value")
    leavers = growing.offgrid_households_2050[0.025]
    return [
        *checks,
        Check("Leavers if demand grows 2.5 % a year", 300_000, leavers, note="Published as a lower bound."),
    ]
