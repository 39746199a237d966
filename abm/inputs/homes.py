"""A sample of whole neighbourhoods, drawn from the national stock."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats, Ints, apportioned, equal_groups
from abm.draws import Draws, correlated, normal_scores, pick, spread
from abm.inputs.stock import DWELLINGS, TENURES, household_types
from abm.inputs.tables import shipped_table
from abm.scenario.people import StockSettings

# Assumptions: within a type, richer households use more power, and a neighbourhood is mixed, not uniform.
DEMAND_INCOME_CORRELATION = 0.35
_GAS_DEMAND_CORRELATION = 0.4
GAS_SIGMA = 0.4
_MIXING = 0.9
SIZE_RANGE = 1 / 7


@dataclass(frozen=True, eq=False)
class Homes:
    """What never changes about each sampled home. Neighbours stand next to each other in every array."""

    weight: float  # the real homes that each one stands for
    neighbourhood: Ints
    province: pd.Categorical
    dwelling: pd.Categorical
    built: pd.Categorical
    tenure: pd.Categorical
    orientation: pd.Categorical  # its codes are rows of the roofs table
    roof_m2: Floats  # zero without the use of a roof
    sun_factor: Floats  # the province's sun over that of the reference weather
    demand_kwh: Floats
    gas_m3: Floats
    income_eur: Floats
    district_heat_m3: Floats | float = 0.0  # the gas that a boiler would burn for the heat that it buys instead
    national_lead: Floats | None = None  # the `lead_scores` among the country's homes, if these are not a sample of it

    def __len__(self) -> int:
        return len(self.neighbourhood)

    @cached_property
    def owned(self) -> Bools:
        """Whether the household owns the home."""
        return np.asarray(self.tenure == "owner")

    @cached_property
    def neighbourhoods(self) -> list[slice]:
        """The homes of each neighbourhood."""
        edges = np.cumsum([0, *np.bincount(self.neighbourhood)])
        return [slice(int(first), int(last)) for first, last in pairwise(edges)]


def sample_homes(country: str, count: int, stock: StockSettings, draws: Draws) -> Homes:
    """Draw `count` homes. Each takes a type, and spreads around that type's means."""
    types = household_types(country, stock.as_published)
    sizes = neighbourhood_sizes(count, stock.homes_per_neighbourhood, draws)
    income = draws.normal("income", count)
    demand = correlated(income, draws.normal("demand", count), DEMAND_INCOME_CORRELATION)
    return homes_of_types(country, types, _type_rows(types, sizes, draws), sizes, (income, demand), stock, draws)


def homes_of_types(
    country: str,
    types: pd.DataFrame,
    rows: Ints,
    sizes: Ints,
    luck: tuple[Floats, Floats],
    stock: StockSettings,
    draws: Draws,
) -> Homes:
    """Make a home of each of these rows of `types`. `luck` holds standard normal draws for income and demand."""
    drawn, count, (income, demand) = types.iloc[rows], len(rows), luck
    gas = correlated(demand, draws.normal("gas", count), _GAS_DEMAND_CORRELATION)

    flat = (drawn.dwelling == "flat").to_numpy()
    has_roof = draws.uniform("roof use", count) < np.where(flat, stock.flat_roof_share, stock.house_roof_share)
    roofs, facing = shipped_table(country, "roofs"), draws.uniform("orientation", count)
    plane = np.where(flat, pick(roofs.flat_share, facing), pick(roofs.house_share, facing))
    return Homes(
        weight=float(types.homes.sum() / count),
        neighbourhood=np.repeat(np.arange(len(sizes)), sizes),
        province=pd.Categorical(drawn.province, types.province.unique()),
        dwelling=pd.Categorical(drawn.dwelling, DWELLINGS),
        built=pd.Categorical(drawn.built, types.built.unique()),
        tenure=pd.Categorical(drawn.tenure, TENURES),
        orientation=pd.Categorical.from_codes(plane, roofs.orientation.tolist()),
        roof_m2=has_roof * drawn.roof_m2.to_numpy() * spread(draws.normal("roof", count), stock.roof_spread),
        sun_factor=drawn.sun_factor.to_numpy(),
        demand_kwh=drawn.demand_kwh.to_numpy() * spread(demand, stock.demand_spread),
        gas_m3=drawn.gas_m3.to_numpy() * spread(gas, GAS_SIGMA),
        income_eur=drawn.income_eur.to_numpy() * spread(income, stock.income_spread),
    )


def neighbourhood_sizes(count: int, mean_homes: int, draws: Draws) -> Ints:
    """Split homes over transformers."""
    number = max(round(count / mean_homes), 1)
    shares = 1 + SIZE_RANGE * (2 * (np.arange(number) + 0.5) / number - 1)
    shares = draws.generator("neighbourhood sizes").permutation(shares)
    return apportioned(count, shares)


def _type_rows(types: pd.DataFrame, sizes: Ints, draws: Draws) -> Ints:
    """Give each neighbourhood a province, and fill it with that province's types, like beside like."""
    provinces = types.groupby("province", sort=False).homes.sum()
    province = np.repeat(evenly(provinces, len(sizes), draws.generator("provinces")), sizes)
    rows = []
    for code, count in zip(*np.unique(province, return_counts=True), strict=True):
        rng = draws.generator("types", code)
        local = types[types.province == provinces.index[code]].sort_values(["tenure", "dwelling"], kind="stable")
        local = local.iloc[evenly(local.homes, count, rng)]
        rural = pd.Categorical(local.dwelling, DWELLINGS).codes + 0.5 * (local.tenure == "owner").to_numpy()
        rows.append(local.index[np.argsort(rural + _MIXING * rng.standard_normal(count))])
    sorted_rows = np.concatenate(rows)
    neighbourhood = np.repeat(np.arange(len(sizes)), sizes)
    return sorted_rows[np.lexsort((draws.uniform("address", len(sorted_rows)), neighbourhood))]


def evenly(weights: pd.Series, count: int, rng: np.random.Generator) -> Ints:
    """Sample systematically, which keeps even a small sample close to the true shares."""
    return pick(weights, (np.arange(count) + rng.random()) / count)


def lead_scores(homes: Homes, among: Homes | None = None) -> Floats:
    """Return how far each home is a richer owner of a house, as a normal score among these homes or `among` others."""

    def standing(some: Homes) -> Floats:
        return some.owned + np.asarray(some.dwelling != "flat", float)

    def scores(values: Floats, others: Floats) -> Floats:
        others = np.sort(others)
        return np.interp(values, others, normal_scores(others))

    if among is None:
        return normal_scores(normal_scores(homes.income_eur) + standing(homes))
    lead = scores(homes.income_eur, among.income_eur) + standing(homes)
    return scores(lead, normal_scores(among.income_eur) + standing(among))


def income_quintiles(income_eur: Floats) -> Ints:
    """Return 1 for the poorest fifth of homes, up to 5 for the richest."""
    return (1 + equal_groups(income_eur, 5)).astype(np.int8)
