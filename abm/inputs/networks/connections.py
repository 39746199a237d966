"""Which of a network's loads are homes, and what the other loads and the generators are taken to be."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from abm.energy.other_loads import Profile
from abm.errors import InputError, did_you_mean, warn
from abm.inputs.networks.elements import Device
from abm.inputs.networks.graph import Attributes, some

# What a home's usual connection of 3 x 25 A carries.
_LARGEST_HOME_KW = 17.3
# How a mark begins. H0 and E1 are the German and Dutch standard profiles; Air, Soil, HLS and APLS are SimBench's.
_MARKS: dict[Profile, str] = {
    "household": r"(h0|h25|hh|e1[abc]?)(?![a-z])|house|home|resid|domestic|dwelling|haushalt|wohn|woning|huis",
    "heat_pump": r"(hp|wp|air|soil)(?![a-z])|heat.?pump|w(ä|ae)rmepumpe|warmtepomp",
    "car": r"(ev|car|hls|apls)(?![a-z])|charg|wallbox",
}
_PV_MARK = r"pv|solar|photovolt"


def connections(
    path: Path,
    devices: Sequence[Device],
    names: dict[str, str],
    node_of: dict[int, str],
    listed: Collection[str] | None,
) -> dict[str, dict[str, Attributes]]:
    """Return the homes and the other ends at each node, by name. `listed` holds the ids of a table of homes."""
    loads = {names[device.label]: device for device in devices if device.role == "load"}
    homes = {name for name, load in loads.items() if _is_home(load)} if listed is None else set(listed)
    _check_homes(path, loads, homes)
    ends: dict[str, dict[str, Attributes]] = {}
    roof_kwp: dict[str, float] = {}
    nodes_with_homes = {node_of[loads[name].buses[0]] for name in homes}
    for device in devices:
        name, node = names[device.label], node_of[device.buses[0]]
        profile = _profile(device)
        size_kw = abs(device.kw)
        if profile == "pv" and not size_kw:  # the file shows an hour without sun
            size_kw = device.rated_kw
        if name in homes:
            ends.setdefault(node, {})[name] = {"kind": "home"}
        elif profile == "pv" and node in nodes_with_homes:
            roof_kwp[node] = roof_kwp.get(node, 0.0) + size_kw
        else:
            ends.setdefault(node, {})[name] = {"kind": "other", "profile": profile, "size_kw": size_kw}

    for node, kwp in roof_kwp.items():
        owners = [end for end in ends[node].values() if end["kind"] == "home"]
        for owner in owners:
            owner["pv_kwp"] = kwp / len(owners)
    rule = (
        f"those of up to {_LARGEST_HOME_KW} kW that it marks as nothing else. A table in stock.file can overrule that"
    )
    sentences = [
        f"{path}: {len(homes):,} of the {len(loads):,} loads with power are taken as homes: "
        f"{rule if listed is None else 'those that stock.file lists'}. The file's kW does not set a home's demand."
    ]
    if roof_kwp:
        sentences.append(
            f"The {sum(roof_kwp.values()):,.1f} kWp of PV on their buses is all the PV that they start with, unless "
            "stock.file has the column pv_kwp."
        )
    warn(" ".join(sentences))
    return ends


def _is_home(load: Device) -> bool:
    may_be_one = not load.mark or _load_profile(load.mark) == "household"
    return may_be_one and abs(load.kw) <= _LARGEST_HOME_KW


def _load_profile(mark: str) -> Profile:
    return next((profile for profile, start in _MARKS.items() if re.match(start, mark, re.IGNORECASE)), "business")


def _profile(device: Device) -> Profile:
    """A load of negative power is a generator, and the other way round."""
    feeds_in = (device.role == "generator") != (device.kw < 0)
    if not feeds_in:
        return _load_profile(device.mark)
    return "pv" if not device.mark or re.match(_PV_MARK, device.mark, re.IGNORECASE) else "generator"


def _check_homes(path: Path, loads: dict[str, Device], homes: set[str]) -> None:
    if not loads:
        raise InputError(f"{path}: no load at low voltage has power, so it holds no homes. Give each home a load.")
    if unknown := sorted(homes - set(loads)):
        hint = did_you_mean(unknown[0], loads) or f" Its loads are called {some(loads)}."
        raise InputError(f"{path}: has no load with power for the id {some(unknown)} of stock.file.{hint}")
    if not homes:
        marks = dict.fromkeys(load.mark for load in loads.values() if load.mark)
        raise InputError(
            f"{path}: no load counts as a home, as each is over {_LARGEST_HOME_KW} kW or marked as something else "
            f"({some(marks) or 'none is marked'}). List the homes in stock.file, with ids such as "
            f"{next(iter(loads))!r}."
        )
