"""Refuse a meter file whose values belie the roles that its names suggest, or whose names leave them open."""

import re

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.inputs.reading import words
from abm.inputs.reading.columns import Column
from abm.inputs.reading.counters import is_counter
from abm.inputs.reading.dated import Dated
from abm.inputs.reading.registers import MOST_REGISTERS, take_turns
from abm.inputs.reading.roles import role_of, roles_are_given
from abm.inputs.reading.series import TimeSeries
from abm.inputs.reading.source import Source, listed
from abm.inputs.reading.words import plain, says
from abm.inputs.reading.zones import as_index
from abm.scenario.files import zone_named

# Assumptions. PV makes next to nothing from 22:00 to 5:00, and more from 9:00 to 18:00 than a day tariff counts then.
_MOST_NIGHT_SHARE, _LEAST_DAY_SHARE = 0.01, 0.75
_MOST_UNREAD = 20
_BOTH_WAYS = "'import=NAME, export=NAME'"


def check_roles(dated: Dated, series: TimeSeries, names: dict[str, list[str]], are_homes: bool) -> None:
    """Raise `InputError` with the option that settles a doubt, unless the user has given the roles."""
    source, frame, used = dated.source, series.frame, names.get("import", [])
    if roles_are_given(dated) or not used:
        return
    sunny = [name for name in used if not says(name, words.REGISTER) and _follows_sun(source, frame[name])]
    if are_homes and len(used) > MOST_REGISTERS:
        if sunny:
            source.note(f"{listed(sunny)}: read as homes, but run only by day, as PV does ({source.option('column')}).")
        return
    if sunny:
        signed = ". For a lone column with both signs, give the role of its positive values" * (len(used) == 1)
        cause = f"{listed(sunny)} would be read as use, but runs only by day, as PV does"
        raise _refusal(source, cause, f"the roles, as in {_BOTH_WAYS}{signed}")
    for role in ("export", "production"):
        own = [name for name in names.get(role, []) if frame[name].any()]
        if not _are_parts(own):
            cause = f"any of {listed(own)} may be the {role}"
            raise _refusal(source, cause, "'import=NAME, export=NAME, production=NAME'. A role may be repeated")
    if not are_homes and take_turns(frame[used]) and not _are_parts(used):
        cause = f"{listed(used)} take turns, as two tariffs do, or import and export"
        raise _refusal(source, cause, f"'import=NAME, import=NAME' or {_BOTH_WAYS}")
    if "export" in names:
        _check_is_import(source, frame, names)
    elif frame[made := names.get("production", [])].any(axis=None):
        use, pv = used[0][:60], made[0][:60]
        raise _refusal(
            source,
            f"holds {pv!r} but no export, so {use!r} may be the import or the home's whole use",
            f"'use={use}, production={pv}' for an inverter's figures, or 'import={use}, export={pv}' for a meter's",
        )
    elif not source.options.column and not are_homes:
        _check_unread(dated, frame[used].sum(axis=1), used)


def _refusal(source: Source, cause: str, mend: str) -> InputError:
    return source.error(f"{cause}. Set {source.option('column')} to {mend}.")


def _are_parts(names: list[str]) -> bool:
    """Tell whether columns are named as parts to add up: by tariff, or by number."""
    stems = {re.sub(r"\d+", "", plain(name)) for name in names}
    is_numbered = len(stems) == 1 and len(set(map(plain, names))) == len(names) and role_of(names[0]) != "unknown"
    return len(names) < 2 or is_numbered or all(says(name, words.REGISTER) for name in names)


def _follows_sun(source: Source, amounts: pd.Series) -> bool:
    amounts = amounts.dropna().abs()
    hours = amounts.groupby(pd.DatetimeIndex(amounts.index).tz_convert(zone_named(source.clock)).hour).sum()
    if len(hours) < 24 or not hours.any():
        return False
    shares = hours.to_numpy() / hours.sum()
    return bool(1 - shares[5:22].sum() < _MOST_NIGHT_SHARE and shares[9:18].sum() > _LEAST_DAY_SHARE)


def _check_is_import(source: Source, frame: pd.DataFrame, names: dict[str, list[str]]) -> None:
    """Portals call the import consumption, and inverters the whole use. Only that goes on during the most export."""
    drawn, fed = (frame[names[role]].sum(axis=1) for role in ("import", "export"))
    if all(says(name, f"{words.FROM_GRID}|{words.REGISTER}") for name in names["import"]):
        return
    if _follows_sun(source, fed) and drawn[fed >= fed[fed > 0].quantile(0.75)].median() > 0.25 * drawn.median():
        raise _refusal(
            source,
            f"{listed(names['import'])} goes on while the home exports, so it may be its whole use and not its import",
            f"'use=NAME, production=NAME, export=NAME', which needs the production, or {_BOTH_WAYS}",
        )


def _check_unread(dated: Dated, drawn: pd.Series, used: list[str]) -> None:
    """A column of unknown name may be the export, or another tariff."""
    unread = [own for own in dated.columns if own.name not in used and role_of(f"{own.name} {own.unit}") == "unknown"]
    for column in unread[:_MOST_UNREAD]:
        amounts = _amounts(dated, column)
        both = pd.DataFrame({"drawn": drawn, "other": amounts.reindex(drawn.index)})
        alternates = take_turns(both) and (both.other > 0).mean() > 0.1
        if alternates or _follows_sun(dated.source, amounts):
            like = f"takes turns with {listed(used)}" if alternates else "runs only by day, as PV does"
            cause = f"{column.name[:60]!r} has an unknown meaning, and {like}"
            raise _refusal(dated.source, cause, f"the roles, as in {_BOTH_WAYS}, or 'import=NAME' to leave it out")


def _amounts(dated: Dated, column: Column) -> pd.Series:
    instants_s, values = dated.readings(column)
    if len(values) > 2 and is_counter(values) is not False:
        instants_s, values = instants_s[:-1], np.diff(values).clip(min=0)
    return pd.Series(values, as_index(instants_s))
