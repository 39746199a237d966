"""The homes of a run: a sample of the country, or a user's own area with what its files leave open filled in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.arrays import Bools, Floats, Ints, ratio
from abm.draws import Draws, correlated, pick, spread
from abm.errors import InputError, warn
from abm.inputs.homes import (
    DEMAND_INCOME_CORRELATION,
    GAS_SIGMA,
    Homes,
    evenly,
    homes_of_types,
    lead_scores,
    neighbourhood_sizes,
    sample_homes,
)
from abm.inputs.network_file import read_network
from abm.inputs.networks.graph import some
from abm.inputs.places import split_places
from abm.inputs.stock import DWELLINGS, TENURES, household_types
from abm.inputs.stock_file import HEATINGS, PLACE_NAMES, home_counts, read_stock
from abm.inputs.tables import shipped_figures, shipped_table
from abm.scenario.country import takes_prices
from abm.scenario.settings import Scenario

NO_PROVINCE = "the area"
# A neighbourhood's hours are all in memory at once.
MAX_HOMES_PER_TRANSFORMER = 2000
_TRAITS = ["province", "dwelling", "tenure"]
_DRAWN = ["demand_kwh", "dwelling", "tenure", "orientation", "roof_m2", "gas_m3", "income_eur"]
# Homes whose demands differ by less than this part draw their type from the same odds.
_DEMAND_STEP = 0.1
_FARTHEST_SIGMAS = 3
_RARE_SHARE = 0.02
_ROUNDING_SHARE = 0.001
_HOMES_TO_RANK_AMONG = 10_000


class Area(NamedTuple):
    """Homes, and what a user's files say of them beyond `Homes`."""

    homes: Homes
    ids: Sequence[str] = ()
    places: Sequence[str] = ()  # the names of the neighbourhoods
    trees: Sequence[pd.DataFrame] = ()  # their cables
    pv_kwp: Floats | None = None
    battery_kwh: Floats | None = None
    named: pd.DataFrame | None = None  # each neighbourhood's `PLACE_NAMES` and ``transformer_kva``, as far as given


def own_table(scenario: Scenario) -> pd.DataFrame:
    """Return the table of ``stock.file``."""
    provinces = household_types(scenario.country, scenario.stock.as_published).province.unique()
    choices = {
        "province": [*provinces, NO_PROVINCE],
        "dwelling": DWELLINGS,
        "tenure": TENURES,
        "heating": HEATINGS,
        "orientation": shipped_table(scenario.country, "roofs").orientation.tolist(),
    }
    return read_stock(Path(scenario.stock.file), choices)


def table_of_places(scenario: Scenario) -> pd.DataFrame:
    """Return that table for a ranking or a map, which need named places."""
    table = own_table(scenario) if scenario.stock.file else pd.DataFrame()
    if "place" not in table:
        raise InputError("stock.file must be a table of homes with the column place. The command `area` writes one.")
    return table


def chosen_area(scenario: Scenario, draws: Draws) -> Area:
    """Return as many homes as the scenario's `households`."""
    if not scenario.stock.is_own_area:
        return Area(sample_homes(scenario.country, scenario.households, scenario.stock, draws))
    types, file = (
        household_types(scenario.country, scenario.stock.as_published),
        scenario.stock.file or scenario.stock.grid_file,
    )
    table = own_table(scenario) if scenario.stock.file else None
    home_ids = table["id"].tolist() if table is not None and "id" in table else None
    grid_file = scenario.stock.grid_file
    trees = read_network(Path(grid_file), scenario.stock.open_lines, home_ids) if grid_file else []
    if trees:
        table = _on_network(scenario, table, trees)
    assert table is not None
    listed, weight = _simulated(scenario, file, table, draws)
    places: Sequence[str] = ()
    sizes: Ints
    if "neighbourhood" in listed:
        place, names = pd.factorize(listed.neighbourhood)
        listed, sizes, places = listed.iloc[np.argsort(place, kind="stable")], np.bincount(place), list(names)
        if sizes.max() > MAX_HOMES_PER_TRANSFORMER:
            raise InputError(
                f"{scenario.stock.grid_file or file}: '{places[sizes.argmax()]}' has {sizes.max():,} homes. A "
                f"neighbourhood is one transformer, with at most {MAX_HOMES_PER_TRANSFORMER:,}. Split it."
            )
    else:
        sizes = neighbourhood_sizes(len(listed), scenario.stock.homes_per_neighbourhood, draws)
    warn(f"{file}: assumed {'; '.join(_assumed(scenario, table))}.")
    _warn_of_small_roofs(scenario, file, table)
    homes = replace(_completed(scenario, types, listed, sizes, draws), weight=weight)
    if takes_prices(scenario):
        country = sample_homes(scenario.country, _HOMES_TO_RANK_AMONG, scenario.stock, draws)
        homes = replace(homes, national_lead=lead_scores(homes, among=country))
    ids = listed.filter(["id", "household"]).iloc[:, :1].to_numpy().ravel().tolist() if listed.index.is_unique else []
    pv_kwp, battery_kwh = (
        listed[name].fillna(0.0).to_numpy() if name in listed else None for name in ("pv_kwp", "battery_kwh")
    )
    named = listed.filter([*PLACE_NAMES, "transformer_kva"]).iloc[sizes.cumsum() - sizes].reset_index(drop=True)
    return Area(homes, ids, places, trees, pv_kwp, battery_kwh, named)


def _on_network(scenario: Scenario, table: pd.DataFrame | None, trees: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return a row for each home of the network, in its order, and in the neighbourhood of its transformer."""
    stock, grid = scenario.stock.file, scenario.stock.grid_file
    nodes = pd.concat([tree[tree.kind == "home"].assign(hub=tree.index[0]) for tree in trees])
    placed = {"id": nodes.index.to_numpy(), "neighbourhood": nodes.hub.to_numpy()}
    if nodes.pv_kwp.notna().any() and (table is None or "pv_kwp" not in table):
        placed |= dict.fromkeys(["pv_kwp", "roof_kwp"], nodes.pv_kwp.fillna(0.0).to_numpy())
    if table is None:
        return pd.DataFrame(placed)
    key = next((column for column in ("id", "household") if column in table), None)
    if key is None or ("count" in table and (table["count"] != 1).any()):
        raise InputError(
            f"{stock}: with stock.grid_file, each row must be one home, and its column id the name of its node."
        )
    own = nodes.index.to_series()
    wanted = pd.Index(nodes.household.fillna(own) if key == "household" else own)
    rows = pd.Index(table[key]).get_indexer(wanted)
    if (rows < 0).any():
        raise InputError(f"{stock}: has no row whose {key} matches the home {some(own[rows < 0])} of {grid}.")
    if wanted.has_duplicates:
        raise InputError(f"{grid}: the home {some(own[wanted.duplicated()])} has the household of an earlier one.")
    if len(rows) < len(table):
        raise InputError(f"{grid}: has no home for {key} {some(table[key].drop(index=rows))} of {stock}.")
    return table.iloc[rows].assign(**placed)


def _simulated(scenario: Scenario, file: str, table: pd.DataFrame, draws: Draws) -> tuple[pd.DataFrame, float]:
    """Return each simulated home's row, under the label that it has in `table`, and the homes that one stands for."""
    counts, surveys = home_counts(table), scenario.stock.survey_from is not None
    total, wanted, placed = int(counts.sum()), scenario.households, "neighbourhood" in table
    is_split = "place" in table and not placed
    if surveys and not is_split:
        raise InputError(f"{file}: stock.survey_from needs the column place, and no neighbourhoods or network.")
    if (wanted > total and not surveys) or (placed and wanted < total):
        sample = "" if placed else ", or to fewer for a sample"
        raise InputError(
            f"{file}: holds {total:,} homes, but households is {wanted:,}. Set households = {total}{sample}."
        )
    if is_split:
        return split_places(scenario, table, draws)
    rng = draws.generator("own homes")
    rows = np.repeat(np.arange(len(table)), counts) if wanted == total else evenly(counts, wanted, rng)
    return table.iloc[rng.permutation(rows) if "count" in table and not placed else rows], total / wanted


def _assumed(scenario: Scenario, table: pd.DataFrame) -> list[str]:
    blanks = table.reindex(columns=[*_DRAWN, "province"]).isna().sum()
    lacking = {name: name + f" (in {count:,} rows)" * (count < len(table)) for name, count in blanks.items() if count}
    drawn = ", ".join(text for name, text in lacking.items() if name != "province")
    order = "at random" if "count" in table else "in the order of the rows"
    order = "with the mix of their place" if "place" in table else order
    is_rated = "transformer_kva" in table and table.transformer_kva.notna().any()
    transformers = "those transformers that have no rating" if is_rated else "transformers"
    assumptions = {
        f"{drawn}, drawn from like homes of the country": drawn,
        f"the reference weather's sun, for lack of a {lacking.get('province')}": "province" in lacking
        and not scenario.weather.file,
        f"neighbourhoods of about {scenario.stock.homes_per_neighbourhood} homes, filled {order}": "neighbourhood"
        not in table,
        f"generated cables and {transformers}": not scenario.stock.grid_file,
        "PV as in [start]": "pv_kwp" not in table,
        "batteries on as many of the homes with PV as in [start]": "battery_kwh" not in table,
        "no kit where its size is blank": table.filter(["pv_kwp", "battery_kwh"]).isna().any(axis=None),
        "the country's ages of kit": True,
    }
    return [text for text, applies in assumptions.items() if applies]


def _covered_m2(scenario: Scenario, table: pd.DataFrame) -> Floats:
    """Return the roof that each row's PV takes up."""
    return table.reindex(columns=["roof_kwp"]).roof_kwp.fillna(0.0).to_numpy() / scenario.pv.kwp_per_m2


def _warn_of_small_roofs(scenario: Scenario, file: str, table: pd.DataFrame) -> None:
    roof_m2, covered_m2 = table.reindex(columns=["roof_m2"]).roof_m2.to_numpy(), _covered_m2(scenario, table)
    if len(rows := np.flatnonzero(roof_m2 < (1 - _ROUNDING_SHARE) * covered_m2)):
        warn(
            f"{file}: roof_m2 is too small for pv_kwp in {len(rows):,} of the rows, first in data row "
            f"{table.index[rows[0]] + 1}: {roof_m2[rows[0]]:g} m², where the PV covers {covered_m2[rows[0]]:.1f}. Each "
            "gets the roof that its PV covers (pv.kwp_per_m2)."
        )


def _completed(scenario: Scenario, types: pd.DataFrame, listed: pd.DataFrame, sizes: Ints, draws: Draws) -> Homes:
    """Draw a like home of the country for each row, and put what the row gives in place of what was drawn."""
    stock, count = scenario.stock, len(listed)
    given = listed.reindex(columns=[*_DRAWN, "province", "pv_kwp"])
    given["province"] = given.province.mask(given.province == NO_PROVINCE)
    sigma = max(stock.demand_spread, _DEMAND_STEP)
    given["has_pv"] = np.sign(given.pv_kwp.fillna(0.0)) if "pv_kwp" in listed else -1.0
    rows = _like_types(types.assign(pv_share=pv_shares(scenario, types, given.has_pv.mean())), given, sigma, draws)
    is_mix = {"place", "count"} <= set(listed) and not listed.index.is_unique
    sigmas = {"demand_kwh": stock.demand_spread, "gas_m3": GAS_SIGMA}
    for name, each in (sigmas | {"roof_m2": stock.roof_spread, "income_eur": stock.income_spread}).items():
        # Homes of one type spread around its mean and keep it, so a single home keeps its own figure.
        factor = pd.Series(spread(draws.normal(f"own {name}", count), each), given.index)
        if is_mix:  # a transformer has too few homes of each type for that, so it keeps its own mean
            sums = pd.DataFrame({"plain": given[name], "spread": given[name] * factor.to_numpy()})
            sums = sums.groupby(listed.neighbourhood.to_numpy()).transform("sum")
            given[name] *= factor.to_numpy() * ratio(sums.plain, sums.spread)
        else:
            given[name] *= (factor / factor.groupby(level=0).transform("mean")).to_numpy()

    demand = np.log(given.demand_kwh.to_numpy() / types.demand_kwh.to_numpy()[rows]) / sigma + sigma / 2
    demand = np.where(np.isnan(demand), draws.normal("demand", count), demand.clip(-_FARTHEST_SIGMAS, _FARTHEST_SIGMAS))
    income = correlated(demand, draws.normal("income", count), DEMAND_INCOME_CORRELATION)
    like = homes_of_types(scenario.country, types, rows, sizes, (income, demand), stock, draws)

    def own(name: str) -> Any:
        drawn = getattr(like, name)
        values = np.where(given[name].isna(), np.asarray(drawn), given[name].to_numpy())
        return pd.Categorical(values, drawn.categories) if isinstance(drawn, pd.Categorical) else values

    if is_mix:
        like = replace(like, roof_m2=like.roof_m2 * _keeps_roof(scenario, like, given.has_pv.to_numpy() > 0, draws))
    on_heat_network = listed.reindex(columns=["heating"]).heating.isin(["district"]).to_numpy()
    return replace(
        like,
        **{name: own(name) for name in _DRAWN if name not in ("roof_m2", "gas_m3")},
        gas_m3=own("gas_m3") * ~on_heat_network,
        district_heat_m3=own("gas_m3") * on_heat_network,
        roof_m2=np.maximum(own("roof_m2"), _covered_m2(scenario, listed)),
        province=pd.Categorical(given.province.astype(object).fillna(NO_PROVINCE)),
        sun_factor=np.where(given.province.isna(), 1.0, like.sun_factor),
    )


def _keeps_roof(scenario: Scenario, homes: Homes, has_pv: Bools, draws: Draws) -> Bools:
    """Homes with PV all have a roof, so fewer of the others do, or a place would gain roofs with its PV."""
    usual_share = roof_shares(scenario, homes.dwelling)
    pv_share = pd.Series(has_pv).groupby([homes.neighbourhood, usual_share]).transform("mean").to_numpy()
    kept_share = ratio(usual_share - pv_share, usual_share * (1 - pv_share))
    return has_pv | (draws.uniform("roof beside pv", len(homes)) < kept_share)


def roof_shares(scenario: Scenario, dwelling: pd.Series | pd.Categorical) -> Floats:
    """Return the part of such dwellings that have the use of a roof."""
    return np.where(dwelling == "flat", scenario.stock.flat_roof_share, scenario.stock.house_roof_share)


def pv_shares(scenario: Scenario, types: pd.DataFrame, mean_share: float) -> Floats:
    """Return the part of each type that has PV, where about this part of all homes does."""
    roofs = roof_shares(scenario, types.dwelling)
    rates = roofs * types.tenure.map(shipped_figures(scenario.country, "stock")["pv_rate"]).to_numpy(float)
    return ratio(mean_share * rates, np.average(rates, weights=types.homes)).clip(_RARE_SHARE, 1 - _RARE_SHARE)


def _like_types(types: pd.DataFrame, given: pd.DataFrame, sigma: float, draws: Draws) -> Ints:
    """Pick each home's type among those with its known traits, by their number and the odds of its demand and PV."""
    keys = (
        given[[*_TRAITS, "has_pv"]]
        .astype(object)
        .fillna("")
        .assign(step=np.rint(np.log(given.demand_kwh) / _DEMAND_STEP).fillna(0))
    )
    rows, luck, pv_share = np.zeros(len(given), int), draws.uniform("like type", len(given)), types.pv_share.to_numpy()
    traits, log_median = types[_TRAITS].to_numpy().T, np.log(types.demand_kwh.to_numpy()) - sigma**2 / 2
    for (*known, has_pv, step), homes in keys.groupby([*_TRAITS, "has_pv", "step"]).indices.items():
        odds = types.homes.to_numpy() * {1: pv_share, 0: 1 - pv_share}.get(has_pv, 1.0)
        for trait, word in zip(traits, known, strict=True):
            if word and odds[trait == word].any():  # a country may lack a type that the area has
                odds = odds * (trait == word)
        if step:
            odds = odds * np.exp(-np.minimum(((step * _DEMAND_STEP - log_median) / sigma) ** 2, 100) / 2)
        rows[homes] = pick(odds, luck[homes])
    return rows
