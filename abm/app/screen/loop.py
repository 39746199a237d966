"""The tab on the loop: from the price of a kWh to what homes buy, and back to the price."""

from abm.app.screen.view import Json, View
from abm.reports.charts import of_run
from abm.reports.findings import findings


def loop(view: View) -> Json:
    """The loop's links over the years."""
    charts = (of_run.kwh_price, of_run.power, of_run.network_accounts, of_run.network_uplift)
    return {
        "remark": view.pin_remark(),
        "verdict": findings(view.snapshot.results)[0]._asdict(),
        "charts": [view.over_the_years(chart) for chart in charts],
    }
