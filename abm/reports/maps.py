"""A neighbourhood drawn as streets and feeders."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from abm.arrays import Floats
from abm.grid.cables import OVER_LIMIT
from abm.reports.palette import BLUE, GREEN, INK, ORANGE, PINK, RED, SERIES

STATES = ("grid_only", "pv", "battery", "off_grid")
_TENURE_MARKERS = {"owner": "o", "social_renter": "s", "private_renter": "^"}
CABLE_COLOURS = (("Cable", "#555555"), ("Near a limit", PINK), ("Over a limit", RED))
_NEAR_SHARE = 0.8
_LONGEST_NAME = 30
_CONNECTIONS = {"own": "", "pool": ", pooled behind one connection", "island": ", an island"}


class Plan(NamedTuple):
    """A neighbourhood's nodes, and the cable to each as [node, start or corner or end, x or y] in metres."""

    joints: pd.DataFrame
    routes_m: Floats
    homes: pd.DataFrame
    services_m: Floats
    others: pd.DataFrame  # the loads and generators that are not homes


def plan_of(nodes: pd.DataFrame) -> Plan:
    """Return it for one neighbourhood's rows of the cable table."""
    nodes = nodes.set_index("node")
    joints, homes = nodes[nodes.kind == "joint"], nodes[nodes.kind == "home"]

    def starts_and_ends(fed: pd.DataFrame) -> tuple[Floats, Floats]:
        return nodes.loc[fed.parent, ["x_m", "y_m"]].to_numpy(), fed[["x_m", "y_m"]].to_numpy()

    # Cables follow the lane and then the street; a home's own cable runs straight to its street.
    is_true = _is_true_to_place(nodes)
    starts, ends = starts_and_ends(joints)
    corners = starts if is_true else np.column_stack([starts[:, 0], ends[:, 1]])
    routes_m = np.stack([starts, corners, ends], axis=1)
    starts, ends = starts_and_ends(homes)
    corners = starts if is_true else np.column_stack([ends[:, 0], starts[:, 1]])
    services_m = np.stack([starts, corners, ends], axis=1)
    return Plan(joints, routes_m, homes, services_m, nodes[nodes.kind == "other"])


def _is_true_to_place(nodes: pd.DataFrame) -> bool:
    """Tell a user's coordinates from a generated street plan or a scheme, where most cables run due east or west."""
    joints = nodes[nodes.kind == "joint"]
    beyond_first = joints[joints.parent.isin(joints.index)]
    is_level = beyond_first.y_m.to_numpy() == joints.y_m[beyond_first.parent].to_numpy()
    return bool(is_level.sum() < len(is_level) / 2)


def cable_stress(rows: Any, voltage_share: float) -> Any:
    """Return the larger of the load and the change in voltage as a part of its limit, for joints or neighbourhoods."""
    voltage = np.maximum(rows.voltage_rise_share, rows.voltage_drop_share) / voltage_share
    return np.maximum(rows.cable_load_share, voltage)


def on_cables(homes: Any) -> Any:
    """Tell which homes are on their street's cables. Those on an island are, though they are off the public grid."""
    return (homes.state != "off_grid") | homes.trading


def stress_colour(share: float) -> str:
    """Return the colour of a load or a voltage at this part of its limit."""
    return CABLE_COLOURS[int(share > _NEAR_SHARE) + int(share > OVER_LIMIT)][1]


def title_of(nodes: pd.DataFrame, place: Any) -> str:
    """Return what a drawing shows. It may hold a user's name for the transformer."""
    name = nodes.node[nodes.kind == "transformer"].iloc[0].removeprefix("transformer_")
    own_name = f" ({name[:_LONGEST_NAME]})" * (name != str(place.neighbourhood))
    title = f"Neighbourhood {place.neighbourhood}{own_name} in {place.year}: {place.homes} homes, {place.kind}"
    return title + _CONNECTIONS[place.connection]


def draw_neighbourhood(axes: Axes, nodes: pd.DataFrame, homes: pd.DataFrame, place: Any, voltage_share: float) -> None:
    """Draw one neighbourhood's rows of the cable and household tables. `place` is its row of neighbourhoods."""
    plan = plan_of(nodes)
    homes = homes.set_index("household").loc[plan.homes.household]
    xy = plan.services_m[:, -1]
    colours = [stress_colour(share) for share in cable_stress(plan.joints, voltage_share)]
    services = plan.services_m[on_cables(homes).to_numpy()]
    axes.add_collection(LineCollection(list(services), colors="#bbbbbb", linewidths=0.8, zorder=1))
    axes.add_collection(LineCollection(list(plan.routes_m), colors=colours, linewidths=0.6 + 1.2 * plan.joints.cables))

    size = float(np.clip(12_000 / len(homes), 10, 70))
    for tenure, marker in _TENURE_MARKERS.items():
        own = (homes.tenure == tenure).to_numpy()
        fills = [SERIES[state][1] for state in homes.state[own]]
        edges = np.where(homes.trading[own], BLUE, "white").tolist()
        axes.scatter(xy[own, 0], xy[own, 1], s=size, c=fills, marker=marker, edgecolors=edges, linewidths=1.1, zorder=3)
    if len(plan.others):
        # Below the homes and larger, so that both show where they share a bus.
        axes.scatter(plan.others.x_m, plan.others.y_m, s=1.2 * size, c=INK, marker="x", linewidths=0.8, zorder=2)
    axes.scatter(0, 0, s=150, c=stress_colour(place.transformer_load_share), marker="D", edgecolors="white", zorder=4)

    notes = [f"Transformer of {place.transformer_kva:,.0f} kVA, at most {place.transformer_load_share:.0%} loaded"]
    shared = (
        (place.shared_battery_kwh + place.dso_battery_kwh, "kWh of shared storage", GREEN, "P", -1),
        (place.shared_pv_kwp, "kWp of shared PV", ORANGE, "*", 1),
    )
    for amount, what, colour, marker, side in shared:
        if amount:
            top_m = abs(xy[:, 1]).max()
            axes.scatter(
                0, 1.08 * side * top_m, s=200, c=colour, marker=marker, edgecolors=INK, linewidths=0.6, zorder=4
            )
            notes.append(f"{amount:,.0f} {what}")
    if len(plan.others):
        notes.append(f"crosses mark {len(plan.others):,} loads or generators that are not homes")
    if place.traded_kwh:
        notes.append(f"{place.traded_kwh / 1000:,.0f} MWh traded")
    axes.set_title(title_of(nodes, place), pad=18, parse_math=False)
    axes.text(0, 1.01, "; ".join(notes), transform=axes.transAxes, va="bottom", fontsize=9)
    axes.margins(0.02, 0.08)
    if _is_true_to_place(nodes.set_index("node")):
        axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def map_legend(figure: Figure, place: Any = "outside lower center") -> None:
    """Explain the colours and shapes, below the figure."""

    def mark(label: str, colour: str, marker: str = "o", edge: str = "white") -> Line2D:
        return Line2D([], [], ls="", marker=marker, mfc=colour, mec=edge, ms=8, label=label)

    handles = [mark(*SERIES[state]) for state in STATES] + [mark("Trades locally", "white", edge=BLUE)]
    handles += [mark(SERIES[tenure][0], "white", marker, INK) for tenure, marker in _TENURE_MARKERS.items()]
    handles += [mark("Transformer", CABLE_COLOURS[0][1], "D"), mark("Shared battery", GREEN, "P", INK)]
    handles += [mark("Shared PV", ORANGE, "*", INK)]
    handles += [Line2D([], [], color=colour, lw=2, label=label) for label, colour in CABLE_COLOURS]
    figure.legend(
        handles=handles,
        loc=place,
        ncols=7,
        frameon=False,
        fontsize=8.5,
        columnspacing=1,
        handletextpad=0.4,
    )
