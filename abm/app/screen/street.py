"""One neighbourhood in one year: its homes, cables, transformer and shared kit, each with what hovering shows."""

from typing import Any

import numpy as np
import pandas as pd

from abm.app.screen.view import Json
from abm.app.snapshot import Snapshot
from abm.arrays import Floats
from abm.reports import maps, story
from abm.reports.palette import SERIES
from abm.reports.wording import euros

_LONGEST_STRAIGHT_ROW = 14
_NEAR, _FAR = 0.55, 1.55  # times a home's distance from its street


def street(snapshot: Snapshot, neighbourhood: int, year: int) -> Json:
    """Return the drawing, in metres from the transformer."""
    start_year = snapshot.run.recipe.start_year
    nodes = snapshot.nodes(neighbourhood, year)
    plan = maps.plan_of(nodes)
    homes = snapshot.homes(year).iloc[plan.homes.household]
    last_year = snapshot.homes(max(year - 1, start_year)).iloc[plan.homes.household]
    sizes = ["pv_kwp", "battery_kwh"]
    has_grown = (homes[sizes].to_numpy() > last_year[sizes].to_numpy()).any(axis=1)
    has_changed = has_grown | (homes.state.to_numpy() != last_year.state.to_numpy())
    place = snapshot.places(year).iloc[neighbourhood]
    first_cables = snapshot.joints[start_year].cables.loc[nodes.index[nodes.kind == "joint"]]
    limit_share = snapshot.results.scenario.grid.voltage_change_share
    joints = zip(plan.joints.itertuples(), plan.routes_m, first_cables, strict=True)
    cables = [_cable(joint, route, first, limit_share) for joint, route, first in joints]
    return {
        "id": f"{neighbourhood} of {snapshot.run.recipe.households}",
        "title": maps.title_of(nodes, place),
        "connection": place.connection,
        "homes": [
            _home(home, service, bool(is_new))
            for home, service, is_new in zip(homes.itertuples(), _staggered(plan.services_m), has_changed, strict=True)
        ],
        "cables": sorted(cables, key=lambda cable: cable["stress"]),  # where they share a lane, the worst lies on top
        "transformer": _transformer(place, snapshot.places(start_year).iloc[neighbourhood]),
        "shared": _shared(place),
    }


def _staggered(services_m: Floats) -> Floats:
    """Set the homes of a long row forward and back in turn, which leaves room to draw them twice as large."""
    services_m = services_m.copy()
    x_m, y_m = services_m[:, -1].T.copy()
    street_y_m = services_m[:, 0, 1]
    for row_y_m in np.unique(y_m):
        row = np.flatnonzero(y_m == row_y_m)
        if len(row) > _LONGEST_STRAIGHT_ROW:
            row = row[np.argsort(x_m[row])]
            services_m[row, -1, 1] = street_y_m[row] + np.resize([_NEAR, _FAR], len(row)) * (row_y_m - street_y_m[row])
    return services_m


def _home(home: Any, service_m: Any, is_new: bool) -> Json:
    return {
        "number": home.household,
        "service": service_m.round(1).tolist(),
        "colour": SERIES[home.state][1],
        "state": home.state,
        "rented": home.tenure != "owner",
        "on_cables": bool(maps.on_cables(home)),
        "trading": home.trading,
        "heat_pump": home.heat_pump_kwh > 0,
        "car": home.car_kwh > 0,
        "is_new": is_new,
        "tip": [
            f"Home {home.household}: {SERIES[home.state][0]}" + (", changed this year" if is_new else ""),
            story.portrait(home),
            f"Bill {euros(home.bill_eur)}, full cost {euros(home.electricity_cost_eur)}.",
        ],
    }


def _cable(joint: Any, route_m: Any, first_cables: int, limit_share: float) -> Json:
    laid = "One cable" if joint.cables == 1 else f"{joint.cables} cables side by side"
    stress = maps.cable_stress(joint, limit_share)
    added = joint.cables - first_cables
    return {
        "route": route_m.round(1).tolist(),
        "stress": stress,
        "colour": maps.stress_colour(stress),
        "reinforced": added > 0,
        "tip": [
            f"Feeder {joint.feeder}, a stretch of {joint.length_m:.0f} m",
            laid + (f", of which {added} added in this run." if added > 0 else "."),
            f"In its worst hour it carries {joint.cable_load_share:.0%} of its rating.",
            f"The voltage rises by up to {joint.voltage_rise_share:.1%} and drops by up to "
            f"{joint.voltage_drop_share:.1%}. The limit is {limit_share:.1%}.",
        ],
    }


def _transformer(place: pd.Series, first: pd.Series) -> Json:
    enlarged = bool(place.transformer_kva > first.transformer_kva)
    tip = [
        f"Transformer of {place.transformer_kva:,.0f} kVA",
        f"In its worst hour it carries {place.transformer_load_share:.0%} of its rating.",
        f"It draws {place.transformer_import_kwh / 1e3:,.0f} MWh and feeds back "
        f"{place.transformer_export_kwh / 1e3:,.0f} MWh.",
    ]
    if enlarged:
        tip.append(f"It was enlarged from {first.transformer_kva:,.0f} kVA.")
    if place.dso_curtailed_kwh >= 1:
        tip.append(f"The grid operator curtails {place.dso_curtailed_kwh:,.0f} kWh of export here.")
    colour = maps.stress_colour(place.transformer_load_share)
    return {"colour": colour, "text": f"{place.transformer_load_share:.0%}", "reinforced": enlarged, "tip": tip}


def _shared(place: pd.Series) -> list[Json]:
    kit = (
        ("battery", place.shared_battery_kwh, "kWh", "Community battery"),
        ("battery", place.dso_battery_kwh, "kWh", "Grid operator's battery"),
        ("sun", place.shared_pv_kwp, "kWp", "Shared PV"),
        ("backup", place.shared_backup_kw, "kW", "Shared generator"),
    )
    return [{"icon": icon, "text": f"{name}, {size:,.0f} {unit}"} for icon, size, unit, name in kit if size]
