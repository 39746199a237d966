"""Named places, each too large for one transformer: how they are split, and which transformers a run simulates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Ints, apportioned
from abm.draws import Draws
from abm.errors import InputError
from abm.inputs.homes import evenly
from abm.inputs.stock_file import PLACE_NAMES, TRANSFORMERS, home_counts, place_keys
from abm.scenario.settings import Scenario

# CBS withholds most figures of a place with fewer homes, and it would hardly have a transformer to itself.
FEWEST_SURVEYED_HOMES = 50
_BALANCED_SHARE = 0.005  # how near a sample's means must come to the table's
_BALANCING_ROUNDS = 20
_SWAPS_TRIED = 40
_RARE_SHARE = 0.1  # a rarer trait need not be held to its own small size
_SHARES = {
    "house_share": ("dwelling", ["row", "semi_detached", "detached"]),
    "owner_share": ("tenure", ["owner"]),
    "social_share": ("tenure", ["social_renter"]),
    "private_share": ("tenure", ["private_renter"]),
    "district_heat_share": ("heating", ["district"]),
}


class Split(NamedTuple):
    """The simulated homes as rows of the table, with their `neighbourhood`, and the real homes that each stands for."""

    listed: pd.DataFrame
    weight: float


def places_of(table: pd.DataFrame, homes_per_transformer: int) -> pd.DataFrame:
    """Return a row for each place that has homes, by its key: its names, its `homes` and its transformers."""
    keys = place_keys(table)
    places = table.reindex(columns=[*PLACE_NAMES, *TRANSFORMERS]).groupby(keys, sort=False).first()
    places["homes"] = home_counts(table).groupby(keys).sum()
    places = places[places.homes > 0]
    usual = (places.homes / homes_per_transformer).round().clip(lower=1)
    return places.assign(transformers=places.transformers.fillna(usual).astype(int))


def surveyed_sizes(table: pd.DataFrame, scenario: Scenario) -> pd.Series:
    """Return the homes under the one transformer that stands for each place in a survey, in this seed's order.

    That is the usual number, unless the table knows better, so that a place's size does not move its peak per home.
    """
    usual = scenario.stock.homes_per_neighbourhood
    places = places_of(table, usual)
    is_known = table.reindex(columns=TRANSFORMERS).notna().any(axis=1).groupby(place_keys(table)).any()[places.index]
    sizes = (places.homes / places.transformers).round().where(is_known, usual).astype(int)
    sizes = sizes[is_known | (places.homes >= min(FEWEST_SURVEYED_HOMES, usual))]
    return sizes.iloc[Draws(scenario.seed).generator("order of places").permutation(len(sizes))]


def split_places(scenario: Scenario, table: pd.DataFrame, draws: Draws) -> Split:
    """Return whole transformers that hold the scenario's `households`: all, a sample by size, or those of a survey."""
    if scenario.stock.survey_from is not None:
        return Split(_filled(table, _survey(scenario, table), draws), 1.0)
    places = places_of(table, scenario.stock.homes_per_neighbourhood)
    every = zip(places.homes, places.transformers, strict=True)
    sizes = pd.Series(
        np.concatenate([apportioned(homes, np.ones(count)) for homes, count in every]),
        places.index.repeat(places.transformers),
    )
    if scenario.households < sizes.sum():
        sizes = sizes.iloc[
            _sampled(sizes, _deviations(table, places.homes), scenario.households, draws.generator("transformers"))
        ]
        sizes = pd.Series(apportioned(scenario.households, sizes.to_numpy()), sizes.index)
    return Split(_filled(table, sizes[sizes > 0], draws), places.homes.sum() / scenario.households)


def _survey(scenario: Scenario, table: pd.DataFrame) -> pd.Series:
    sizes = surveyed_sizes(table, scenario).iloc[scenario.stock.survey_from :]
    if sizes.sum() < scenario.households:
        raise InputError(
            f"{scenario.stock.file}: the survey has {sizes.sum():,} homes left at stock.survey_from = "
            f"{scenario.stock.survey_from}, but households is {scenario.households:,}. Lower one of them."
        )
    left = scenario.households - (sizes.cumsum() - sizes)
    return sizes.clip(upper=left)[left > 0]


def mean_traits(table: pd.DataFrame) -> pd.DataFrame:
    """Return the shares and means of each place that the table gives for all of its rows."""
    traits = table.filter(["demand_kwh", "income_eur", "gas_m3"])
    for name, (column, words) in _SHARES.items():
        if column in table:
            traits[name] = table[column].isin(words).astype(float).where(table[column].notna())
    if "pv_kwp" in table:
        traits["pv_share"] = table.pv_kwp > 0
    counts, keys = home_counts(table), place_keys(table)
    sums = traits.dropna(axis=1).mul(counts, axis=0).groupby(keys).sum()
    return sums.div(counts.groupby(keys).sum(), axis=0)


def _deviations(table: pd.DataFrame, homes: pd.Series) -> pd.DataFrame:
    """Return how far each place's means lie from the whole table's, as a part of those."""
    means = mean_traits(table).loc[homes.index]
    overall = homes @ means / homes.sum()
    return (means - overall) / overall.clip(lower=_RARE_SHARE)


def _sampled(sizes: pd.Series, traits: pd.DataFrame, households: int, rng: np.random.Generator) -> Ints:
    """Draw transformers with equal odds, and then swap some for others until the sample's means are the table's."""
    count = int(np.clip(round(households / sizes.mean()), 1, len(sizes)))
    excess = traits.loc[sizes.index].to_numpy() * sizes.to_numpy()[:, None]
    excess = np.column_stack([excess, sizes - households / count]) / households
    chosen = evenly(pd.Series(1.0, sizes.index), count, rng)
    others = np.setdiff1d(np.arange(len(sizes)), chosen)
    gap = excess[chosen].sum(axis=0)
    for at in np.concatenate([rng.permutation(count) for _ in range(_BALANCING_ROUNDS)]):
        if not len(others) or np.abs(gap).max() < _BALANCED_SHARE:
            break
        tried = rng.integers(len(others), size=_SWAPS_TRIED)
        gaps = gap - excess[chosen[at]] + excess[others[tried]]
        best = np.square(gaps).sum(axis=1).argmin()
        if np.square(gaps[best]).sum() < np.square(gap).sum():
            gap = gaps[best]
            chosen[at], others[tried[best]] = others[tried[best]], chosen[at]
    return np.sort(chosen)


def _filled(table: pd.DataFrame, sizes: pd.Series, draws: Draws) -> pd.DataFrame:
    """Fill each of these transformers with its place's own mix of homes."""
    counts, rng = home_counts(table), draws.generator("homes of places")
    rows_of_place = table.groupby(place_keys(table)).indices
    rows, names = [], []
    for key, own in sizes.groupby(level=0, sort=False):
        types = rows_of_place[key][counts.iloc[rows_of_place[key]] > 0]
        rows.append(rng.permutation(types[evenly(counts.iloc[types], own.sum(), rng)]))
        names.append(np.repeat([f"{key}_{number}" for number in range(1, len(own) + 1)], own))
    return table.iloc[np.concatenate(rows)].assign(neighbourhood=np.concatenate(names))
