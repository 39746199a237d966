"""Each neighbourhood's figures, split into types of home by the patterns of the country's own stock."""

from typing import Any

import numpy as np
import pandas as pd

from abm.arrays import Floats, apportioned, ratio
from abm.errors import warn
from abm.inputs.area import pv_shares
from abm.inputs.cbs.key_figures import KeyFigures
from abm.inputs.cbs.pv import PlacePv, carried, country_pv
from abm.inputs.stock import DWELLINGS, TENURES, household_types, raking_factors
from abm.inputs.tables import shipped_figures
from abm.scenario.settings import Scenario

_YIELD_KWH_PER_KWP = 875  # CBS's standard figure [R]
_MEANS = ["demand_kwh", "gas_m3", "income_eur"]
_LOWEST_INCOME_EUR = 1000
_SMALLEST_KWP = 0.5


def types_of_home(town: KeyFigures, year: int, pv: PlacePv | None, scenario: Scenario) -> pd.DataFrame:
    """Return a table for ``stock.file``, of the eve of the scenario's start. The key figures are those of `year`."""
    national = _national_types(scenario)
    places = town.places.join(_splits(town.places, national))
    mixes = pd.DataFrame([_mix(place, national) for place in places.itertuples()], places.index)
    like = mixes @ national[[*_MEANS, "pv_share"]]  # what each place would have, going by its mix alone

    if pv is None:
        pv = PlacePv(scenario.start_year - 1, like.pv_share, pd.Series(scenario.start.pv_mean_kwp, places.index))
    at_start = carried(pv, places.house_share, scenario, scenario.start_year - 1)
    # The meter misses the PV power that is used on the spot. A year's use is that of its middle.
    metered = carried(pv, places.house_share, scenario, year - 0.5)
    own_share = shipped_figures(scenario.country, "stock")["self_consumption_share"]
    means = {
        "demand_kwh": places.delivered_kwh + own_share * _YIELD_KWH_PER_KWP * metered.share * metered.mean_kwp,
        "gas_m3": (places.gas_m3 * _gas_factor(town, national)).fillna(like.gas_m3),
        "income_eur": _incomes_eur(town, like.income_eur, national),
    }
    places = places.assign(**means, pv_share=at_start.share, pv_kwp=at_start.mean_kwp)
    rows = [_rows(place, mix, national) for place, mix in zip(places.itertuples(), mixes.to_numpy(), strict=True)]
    return pd.concat(rows, ignore_index=True).assign(transformers=np.nan, transformer_kva=np.nan)


def _national_types(scenario: Scenario) -> pd.DataFrame:
    """Return the country's `share` of each tenure and dwelling, with its means and its PV at the start."""
    types = household_types(scenario.country)
    types = types.assign(pv_share=pv_shares(scenario, types, country_pv(scenario, scenario.start_year - 1)[0]))
    groups = [types.tenure, types.dwelling]
    homes = types.homes.groupby(groups).sum()
    means = types[[*_MEANS, "pv_share"]].mul(types.homes, axis=0).groupby(groups).sum().div(homes, axis=0)
    order = pd.MultiIndex.from_product([TENURES, DWELLINGS], names=["tenure", "dwelling"])
    return means.assign(share=homes / homes.sum()).reindex(order).reset_index()


def _splits(places: pd.DataFrame, national: pd.DataFrame) -> pd.DataFrame:
    """Return each place's part of each dwelling and tenure. Where houses are few, most are taken to be terraced."""
    dwellings, tenures = (national.groupby(trait).share.sum() for trait in ("dwelling", "tenure"))
    country_houses = 1 - dwellings["flat"]
    openness = (places.house_share / country_houses).clip(upper=1)
    semi_detached = places.semi_detached_share.fillna(openness * dwellings["semi_detached"] / country_houses)
    detached = places.detached_share.fillna(openness * dwellings["detached"] / country_houses)
    social = places.social_share.fillna(tenures["social_renter"] / (1 - tenures["owner"]))
    return pd.DataFrame(
        {
            "flat": 1 - places.house_share,
            "row": places.house_share * (1 - semi_detached - detached).clip(lower=0),
            "semi_detached": places.house_share * semi_detached,
            "detached": places.house_share * detached,
            "owner": places.owner_share,
            "social_renter": (1 - places.owner_share) * social,
            "private_renter": (1 - places.owner_share) * (1 - social),
        }
    )


def _mix(place: Any, national: pd.DataFrame) -> Floats:
    """CBS gives dwellings and tenures apart. They go together as they do in the country: owners have more houses."""
    traits = (("dwelling", DWELLINGS), ("tenure", TENURES))
    totals = [(national[trait].to_numpy() == name, getattr(place, name)) for trait, names in traits for name in names]
    shares = national.share.to_numpy()
    return shares * raking_factors(shares, totals)


def _gas_factor(town: KeyFigures, national: pd.DataFrame) -> float:
    """Gas use has fallen fast, so the table's is brought to today's by the country's."""
    if town.country_gas_m3 > 0:
        return float(national.share @ national.gas_m3) / town.country_gas_m3
    if town.places.gas_m3.notna().any():
        warn("The table has no gas for the Netherlands as a whole, so its gas is not brought up to date.")
    return 1.0


def _incomes_eur(town: KeyFigures, like_eur: pd.Series, national: pd.DataFrame) -> pd.Series:
    index, dwellings = town.places.income_index, town.places.dwellings
    known = index.notna()
    base_eur = float(national.share @ national.income_eur)
    if known.any() and not town.has_national_income:
        warn("The table has no income for the Netherlands as a whole, so the town's mean is that of like homes.")
        base_eur = (like_eur * dwellings)[known].sum() / (index * dwellings).sum()
    return (index * base_eur).fillna(like_eur)


def _rows(place: Any, mix: Floats, national: pd.DataFrame) -> pd.DataFrame:
    """Return one place's types. They differ as the country's do, and together have the place's means."""
    usual_share = national.pv_share.to_numpy()
    by_pv = np.column_stack([mix * (1 - usual_share), mix * usual_share]).ravel()
    kind = np.repeat(np.arange(len(mix)), 2)
    has_pv = np.tile([False, True], len(mix))
    totals = [
        (has_pv, place.pv_share),
        (~has_pv, 1 - place.pv_share),
        *((kind == at, mix[at]) for at in np.flatnonzero(mix)),
    ]
    by_pv *= raking_factors(by_pv, totals)

    # Each total is split in turn, so that rounding moves no tenure, and no count of PV, by more than a home.
    heat_share = np.nan_to_num(place.district_heat_share)
    homes = apportioned(place.dwellings, mix)
    pv_homes = homes * ratio(by_pv[has_pv], mix)
    with_pv = apportioned(pv_homes.sum(), pv_homes).clip(max=homes)
    homes = np.column_stack([homes - with_pv, with_pv]).ravel()
    heated = apportioned(heat_share * place.dwellings, homes).clip(max=homes)
    count = np.column_stack([homes - heated, heated]).ravel()
    is_used = count > 0
    types = national.iloc[kind.repeat(2)[is_used]]
    count, has_pv = count[is_used], has_pv.repeat(2)[is_used]

    def with_mean(pattern: pd.Series, mean: float, weights: Floats) -> Floats:
        return pattern.to_numpy() * ratio(mean * weights.sum(), pattern.to_numpy() @ weights)

    means = {name: with_mean(types[name], getattr(place, name), count).round().astype(int) for name in _MEANS}
    means["income_eur"] = means["income_eur"].round(-2).clip(min=_LOWEST_INCOME_EUR)
    pv_kwp = with_mean(types.demand_kwh, place.pv_kwp, count * has_pv).clip(min=_SMALLEST_KWP)
    return pd.DataFrame(
        {
            "place_code": place.Index,
            "place": place.place,
            "district_code": place.district_code,
            "district": place.district,
            "count": count,
            "tenure": types.tenure.to_numpy(),
            "dwelling": types.dwelling.to_numpy(),
            "heating": np.tile(["gas", "district"], len(homes))[is_used],
            "pv_kwp": (has_pv * pv_kwp).round(2),
            **means,
        }
    )
