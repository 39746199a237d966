"""The tab on the low-voltage grid: a card for each neighbourhood, and the streets of one."""

from dataclasses import replace
from typing import Any

import pandas as pd

from abm.app.screen.area import area_maps
from abm.app.screen.street import street
from abm.app.screen.view import PINNED, Json, View, plot
from abm.app.snapshot import Snapshot
from abm.reports import maps
from abm.reports.charts import of_run
from abm.reports.charts.common import against, on_one_scale
from abm.reports.palette import SERIES
from abm.reports.wording import euros

_MICROGRIDS = {"pool": "Pooled behind one connection", "island": "An island"}


def network(view: View) -> Json:
    """The cards, the drawing, its pinned twin, and the charts of the grid."""
    snapshot, twin = view.snapshot, view.pinned_twin
    number = int(snapshot.homes(view.year).neighbourhood.iloc[view.household])
    cards = _cards(snapshot, view.year)
    for card, pinned in zip(cards, _cards(twin, view.year) if twin else [], strict=False):
        card["pinned"] = f"pinned {pinned['pv']}, {pinned['stress']}"
    charts = [of_run.transformer_load, of_run.voltage_change, of_run.over_limit, of_run.reinforcement]
    if snapshot.results.yearly.p2p_share.any():
        charts += [of_run.sharing_homes, of_run.shared_kit]
    return {
        "remark": view.pin_remark(by_home=True),
        "area": area_maps(view),
        "network": {
            "chosen": number,
            "home": view.household,
            "places": cards,
            "street": street(snapshot, number, view.year),
            "pinned_street": street(twin, number, view.year) if twin else None,
            "states": [dict(zip(("label", "colour"), SERIES[state], strict=True)) for state in maps.STATES],
            "stresses": [{"label": label, "colour": colour} for label, colour in maps.CABLE_COLOURS],
        },
        "charts": [*_days(view, number), *(view.over_the_years(chart) for chart in charts)],
    }


def _days(view: View, number: int) -> list[Json]:
    twin, charts = view.pinned_twin, []
    for day in of_run.DAYS:
        chart = of_run.transformer_day(view.snapshot.results, number, view.year, day)
        if twin:
            chart = against(chart, of_run.transformer_day(twin.results, number, view.year, day), PINNED)
        charts.append(replace(chart, unit=f"{chart.unit} in neighbourhood {number}"))
    return [plot(chart) for chart in on_one_scale(charts)]


def _cards(snapshot: Snapshot, year: int) -> list[Json]:
    homes, places = snapshot.homes(year), snapshot.places(year).set_index("neighbourhood")
    has = {state: homes.state == state for state in maps.STATES}
    has |= {"heat_pump": homes.heat_pump_kwh > 0, "car": homes.car_kwh > 0}
    shares = pd.DataFrame(has).groupby(homes.neighbourhood).mean()
    so_far = snapshot.results.neighbourhoods.query("year <= @year")
    cables = maps.cable_stress(places, snapshot.results.scenario.grid.voltage_change_share)
    table = places.join(shares).assign(
        first_home=places.homes.cumsum() - places.homes,
        works_eur=so_far.groupby("neighbourhood").reinforcement_eur.sum(),
        stress=cables.clip(lower=places.transformer_load_share),
    )
    return [_card(place) for place in table.itertuples()]


def _card(place: Any) -> Json:
    colour = maps.stress_colour(place.stress)
    storage_kwh = place.shared_battery_kwh + place.dso_battery_kwh
    signs = (
        ("heat-pump", place.heat_pump, f"{place.heat_pump:.0%}", "Homes with a heat pump"),
        ("car", place.car, f"{place.car:.0%}", "Homes with an electric car"),
        ("trade", place.p2p_share, f"{place.p2p_share:.0%}", "Homes that trade locally"),
        ("battery", storage_kwh, f"{storage_kwh:,.0f} kWh", "Shared battery"),
        ("sun", place.shared_pv_kwp, f"{place.shared_pv_kwp:,.0f} kWp", "Shared PV"),
        ("microgrid", place.connection != "own", place.connection, _MICROGRIDS.get(place.connection)),
        ("works", place.works_eur, euros(place.works_eur), "Spent on reinforcement so far"),
    )
    return {
        "number": int(place.Index),
        "name": getattr(place, "place", f"Neighbourhood {place.Index}"),
        "first_home": place.first_home,
        "about": f"{place.kind}, {place.homes} homes",
        "pv": f"{place.pv_share:.0%} with PV",
        "states": [
            {"label": SERIES[state][0], "colour": SERIES[state][1], "share": getattr(place, state)}
            for state in reversed(maps.STATES)
        ],
        "stress": f"{place.stress:.0%} of limit",
        "stress_colour": colour,
        "signs": [{"icon": icon, "text": text, "label": label} for icon, shown, text, label in signs if shown],
    }
