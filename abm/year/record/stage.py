"""A block's part of the year's record."""

from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.agents.community import Motion
from abm.agents.offers import STEP_FIELDS, Decision
from abm.agents.weighing import felt_extras
from abm.results.indicators import indicator_sums
from abm.sample.sample import Sample
from abm.state.block import BlockState
from abm.technologies import EQUIPMENT
from abm.year.choose.stage import Choices
from abm.year.conditions.stage import Conditions
from abm.year.operate.operation import Operation
from abm.year.record.days import day_rows
from abm.year.record.heating import heating_costs
from abm.year.record.households import household_rows
from abm.year.record.neighbourhoods import neighbourhood_rows
from abm.year.record.sums import SectorSums, sector_sums
from abm.year.settle.stage import Payments

_MOTION_TYPES = {
    "year": "int16",
    "neighbourhood": "int32",
    "motion": "str",
    "investment_eur": "float64",
    "npv_eur": "float64",
    "support_share": "float64",
    "carried": "bool",
}
_STEP_COLUMNS = (*(kind.column for kind in EQUIPMENT), "investment_eur", "npv_eur", "payback_years")


class Record(NamedTuple):
    """Rows for the tables, and the sums behind the nation's figures."""

    rows: dict[str, list[pd.DataFrame]]  # by table, with a frame for each block
    indicators: dict[str, Any]
    sector: SectorSums


def record(
    now: Conditions, sample: Sample, state: BlockState, choices: Choices, operation: Operation, paid: Payments
) -> Record:
    """Return the block's rows of each table, and its sums."""
    heating = heating_costs(now, sample.homes, operation.loads, state)
    households = household_rows(now, sample, state, operation, paid, heating)
    neighbourhoods = neighbourhood_rows(now, households, state.commons, operation, paid.community)
    if sample.place_names:
        neighbourhoods = neighbourhoods.assign(**sample.place_names, rating_is_given=sample.has_given_rating)
    rows = {
        "households": [households],
        "neighbourhoods": [neighbourhoods],
        "days": [day_rows(now.year, sample, state.kit, operation)],
        "decisions": [_decision_rows(now.year, sample, choices.decisions)],
        "meetings": [_meeting_rows(now.year, choices.motions)],
    }
    sums = sector_sums(now, sample.homes.neighbourhood, state, operation, paid, heating)
    return Record(rows, indicator_sums(households, neighbourhoods), sums)


def _decision_rows(year: int, sample: Sample, decisions: Sequence[Decision]) -> pd.DataFrame:
    """Return one row for each home that reconsidered."""
    households = np.array([decision.household for decision in decisions], np.int32)
    rows = households - sample.first_home
    investors = sample.residents.investors
    staying_share = np.array([decision.staying_self_sufficiency_share for decision in decisions], float)

    def words(field: str) -> Any:
        return pd.array([getattr(decision, field) for decision in decisions], "str")

    def numbers(field: str, prefix: str) -> dict[str, Any]:
        values = chain.from_iterable(getattr(decision, field) for decision in decisions)
        steps = dict(zip(STEP_FIELDS, np.fromiter(values, float).reshape(-1, len(STEP_FIELDS)).T, strict=True))
        overlooked_share = investors.battery_discount[rows]
        alarm_eur, neighbours_eur, yearly_independence_eur = felt_extras(
            steps["investment_eur"] - overlooked_share * steps["first_battery_eur"],
            steps["alarm_share"],
            steps["neighbour_share"],
            steps["self_sufficiency_share"] - staying_share,
            investors.neighbour_discount[rows],
            investors.independence_eur[rows],
        )
        columns = {column: steps[column].copy() for column in _STEP_COLUMNS}
        # Single precision will do for what only explains a decision.
        columns["cash_eur"] = steps["cash_eur"].astype(np.float32)
        columns["independence_eur"] = (yearly_independence_eur * steps["annuity_years"]).astype(np.float32)
        columns["neighbours_eur"] = neighbours_eur.astype(np.float32)
        columns["enthusiasm_eur"] = (overlooked_share * steps["first_battery_cost_eur"]).astype(np.float32)
        columns["alarm_eur"] = alarm_eur.astype(np.float32)
        return {prefix + column: values for column, values in columns.items()}

    table = {
        "year": np.full(len(decisions), year, np.int16),
        "household": households,
        "decider": words("decider"),
        "action": words("action"),
        **numbers("taken", prefix=""),
        "best_action": words("best_action"),
        **numbers("best", prefix="best_"),
        "blocked_by": words("blocked_by"),
        "max_payback_years": investors.max_payback_years[rows].astype(np.float32),
        "budget_eur": investors.budget_eur[rows].astype(np.float32),
    }
    return pd.DataFrame(table, copy=False)


def _meeting_rows(year: int, motions: Sequence[Motion]) -> pd.DataFrame:
    """Return one row for each thing that a community weighed."""
    return _motion_table(year, sorted(motions)) if motions else _no_meetings()


@cache
def _no_meetings() -> pd.DataFrame:
    """Most years have none, and even an empty table is slow to make. The recorder only reads it."""
    return _motion_table(0, [])


def _motion_table(year: int, motions: Sequence[Motion]) -> pd.DataFrame:
    columns = {"year": [year] * len(motions)}
    columns |= {field: [getattr(motion, field) for motion in motions] for field in Motion._fields}
    return pd.DataFrame({name: pd.Series(values, dtype=_MOTION_TYPES[name]) for name, values in columns.items()})
