"""The tabs on the nation as a whole."""

from abm.app.screen.view import Json, View
from abm.reports.charts import of_run
from abm.reports.findings import KEY_FIGURES, findings
from abm.reports.spiral_finding import ASK_SPIRAL

_ASK_THE_LOOP = "The tab “The loop” tells whether it would settle."
_HEADLINES = (
    "pv_share",
    "battery_share",
    "offgrid_share",
    "retail_eur_per_kwh",
    "mean_bill_eur",
    "energy_poverty_share",
    "network_deficit_eur",
)


def overview(view: View) -> Json:
    """Headline figures, the verdict, the main charts and the other findings."""
    verdict, *others = findings(view.snapshot.results)
    verdict = verdict._replace(detail=verdict.detail.replace(ASK_SPIRAL, _ASK_THE_LOOP))
    return {
        "tiles": tiles(view, _HEADLINES),
        "remark": view.pin_remark(),
        "verdict": verdict._asdict(),
        "charts": [
            view.over_the_years(of_run.adoption),
            view.over_the_years(of_run.kwh_price),
            view.over_the_years(of_run.network_accounts),
            view.over_the_years(of_run.mean_bill),
            view.over_the_years(of_run.burden, "cost_income_share", "income"),
            view.over_the_years(of_run.network_uplift),
        ],
        "findings": [finding._asdict() for finding in others],
    }


def adoption(view: View) -> Json:
    """What homes buy, what stops them, and what follows for their power."""
    shares = ("pv_share", "battery_share", "offgrid_share", "p2p_share", "heat_pump_share", "car_share")
    charts = [
        view.over_the_years(of_run.adoption),
        view.over_the_years(of_run.outcomes),
        view.over_the_years(of_run.pv_owners, "income"),
        view.over_the_years(of_run.appliances),
        view.over_the_years(of_run.power),
        view.over_the_years(of_run.emissions),
    ]
    return {"tiles": tiles(view, shares), "remark": view.pin_remark(), "charts": charts}


def tariffs(view: View) -> Json:
    """The price of a kWh, the fixed charges, the mean bill and the terms for export."""
    figures = ("retail_eur_per_kwh", "network_fixed_eur", "mean_bill_eur", "cross_subsidy_eur", "public_cost_eur")
    charts = (of_run.kwh_price, of_run.fixed_charges, of_run.mean_bill, of_run.export_terms)
    return {
        "tiles": tiles(view, figures),
        "remark": view.pin_remark(),
        "charts": [view.over_the_years(chart) for chart in charts],
    }


def tiles(view: View, columns: tuple[str, ...]) -> list[Json]:
    """Return some of the key figures in the year in view."""
    now = view.snapshot.figures(view.year)
    pinned = view.pinned_now.figures(view.year) if view.pinned_now else None
    shown = []
    for column in columns:
        label, write = KEY_FIGURES[column]
        then = "" if pinned is None else write(pinned[column])
        shown.append({"key": column, "label": label, "text": write(now[column]), "pinned": then})
    return shown
