"""The tab on what each group pays, and how much more or less than in the pinned run."""

import pandas as pd

from abm.app.screen.view import Json, View
from abm.app.snapshot import Snapshot
from abm.reports.charts import of_run
from abm.reports.palette import SERIES
from abm.reports.wording import euros, percent, signed_euros

_AMOUNTS = {"network_eur": "Network charge", "bill_eur": "Bill", "electricity_cost_eur": "Full cost"}
_NAMES = {"quintile_2": "Second fifth", "quintile_3": "Middle fifth", "quintile_4": "Fourth fifth"}
_ORDER = ("all", "quintile_1", "quintile_2", "quintile_3", "quintile_4", "quintile_5")
_ORDER_OF_THE_REST = ("owner", "social_renter", "private_renter", "with_pv", "without_pv")
_FIRST_OF_A_GROUPING = ("quintile_1", "owner", "with_pv")


def who_pays(view: View) -> Json:
    """A table of the year in view, and the charts over the years."""
    now = _groups(view.snapshot, view.year)
    amounts = list(_AMOUNTS)
    more_eur = (now[amounts] - _groups(view.pinned_now, view.year)[amounts]).dropna() if view.pinned_now else None
    rows = [_row(group, now, more_eur) for group in (*_ORDER, *_ORDER_OF_THE_REST) if group in now.index]
    charts = [
        view.over_the_years(of_run.burden, column, grouping)
        for column in of_run.BURDENS
        for grouping in of_run.GROUPINGS
    ]
    charts += [view.over_the_years(of_run.energy_poverty, grouping) for grouping in of_run.GROUPINGS]
    return {
        "remark": view.pin_remark(),
        "groups": {"columns": list(_AMOUNTS.values()), "rows": rows, "compared": more_eur is not None},
        "charts": charts,
    }


def _groups(snapshot: Snapshot, year: int) -> pd.DataFrame:
    """Return a year's means by group, with a row for all homes."""
    table = snapshot.results.who_pays
    groups = table[table.year == year].set_index("group")
    tenures = groups[groups.grouping == "tenure"]
    groups = groups[[*_AMOUNTS, "homes_share", "cost_income_share"]].copy()
    everyone = {column: float(tenures[column] @ tenures.homes_share) for column in _AMOUNTS}
    income_share = everyone["electricity_cost_eur"] / snapshot.homes(year).income_eur.mean()
    groups.loc["all"] = pd.Series(everyone | {"homes_share": 1.0, "cost_income_share": income_share})
    return groups


def _row(group: str, now: pd.DataFrame, more_eur: pd.DataFrame | None) -> Json:
    label, colour = SERIES[group]
    cells: list[Json] = [{"text": euros(now.loc[group, column])} for column in _AMOUNTS]
    if more_eur is not None and group in more_eur.index:
        largest_eur = max(more_eur.abs().max(axis=None), 1.0)
        for cell, eur in zip(cells, more_eur.loc[group], strict=True):
            cell |= {"difference": signed_euros(eur), "bar": eur / largest_eur}
    return {
        "key": group,
        "label": _NAMES.get(group, label),
        "colour": colour,
        "starts_a_grouping": group in _FIRST_OF_A_GROUPING,
        "homes": f"{now.homes_share[group]:.0%}",
        "cells": cells,
        "burden": percent(now.cost_income_share[group]),
    }
