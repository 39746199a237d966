"""Expected adoption: a hundred populations move into one sample of homes, and choose from its price list.

They look and weigh with the model's own functions, but nothing is simulated hour by hour. So a replay holds hundreds of
thousands of households and takes under a second, which makes its outcome smooth enough to fit.
It leaves out what histories have little of: kit that wears out, a second step in the same technology, and leaving.
"""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.agents.weighing import weigh_many
from abm.arrays import Bools, Floats, Ints, rows_of
from abm.draws import Draws
from abm.economics.appraisal import annuity_years
from abm.experiments.calibration.price_list import NO_KIT, STARTING_PV, PriceList, price_list
from abm.inputs.area import Area
from abm.sample.attitudes import Attitudes, household_attitudes, investor_attitudes
from abm.sample.starting_kit import starting_kit
from abm.scenario.settings import Scenario
from abm.year.choose.attention import chance_to_look, noticed_share
from abm.year.conditions.cues import Cues, Steps, last_years_steps

# A replay can change these. Any other setting changes the offers, which must then be priced again.
REPLAYABLE = (
    *("behaviour.reconsider_share", "behaviour.neighbour_pull", "behaviour.national_pull", "behaviour.sales_pull"),
    *("behaviour.rush", "behaviour.balcony_weight", "behaviour.patience", "behaviour.budget_income_share"),
    *("behaviour.neighbour_discount", "behaviour.independence_eur", "behaviour.alarm", "behaviour.rush_cut_share"),
    *("behaviour.enthusiast_share", "behaviour.enthusiast_discount"),
    *("landlords.social_payback_years", "landlords.private_payback_years"),
)


@dataclass(frozen=True)
class _Populations(Draws):
    """Draws as [population, home]. The first population's are those of the seed's own run."""

    populations: int
    _normal: dict[str, Floats] = field(default_factory=dict, compare=False)

    def uniform(self, purpose: str, count: int, year: int = 0, first: int = 0) -> Floats:
        return super().uniform(purpose, self.populations * count, year).reshape(self.populations, count)

    def normal(self, purpose: str, count: int, year: int = 0) -> Floats:
        if purpose not in self._normal:
            self._normal[purpose] = super().normal(purpose, count, year).astype(np.float32)
        return self._normal[purpose]


class _Owned(NamedTuple):
    """Arrays of [population, home]."""

    pv_kwp: Floats
    has_battery: Bools
    standing: Ints


class _Deciders(NamedTuple):
    """Those who look in one year."""

    first_offer: Ints
    end_offer: Ints
    rate_row: Ints
    annuity_years: Floats
    alarm_share: Floats
    seen_pv: Floats
    seen_battery: Floats


class Replay:
    """One history, priced on the tariffs that its own run gives."""

    def __init__(self, scenario: Scenario, populations: int) -> None:
        self._list: PriceList = price_list(scenario)
        self._sample = self._list.sample
        self._draws = _Populations(scenario.seed, populations)
        homes = len(self._sample.homes)
        self._luck = {
            year: self._draws.uniform("reconsider", homes, year).astype(np.float32) for year in scenario.years
        }
        investors = self._investors(scenario)
        rates = self._list.rates
        self._rate_row = np.searchsorted((rates[1:] + rates[:-1]) / 2, investors.discount_rate)
        self._annuity_years = annuity_years(rates, scenario.behaviour.horizon_years)
        self._start = self._starting(scenario, investors)

    def adoption(self, scenario: Scenario) -> pd.DataFrame:
        """Return the stocks at each year's end, from the eve on. Only `REPLAYABLE` settings may differ."""
        behaviour = scenario.behaviour
        sample = self._sample
        investors = self._investors(scenario)
        owned = deepcopy(self._start)
        noticed = noticed_share(behaviour, sample.has_roof).astype(np.float32)
        stocks = {scenario.start_year - 1: self._stocks(owned)}
        year_before = None
        for year, listed in self._list.years.items():
            taken = Steps(pv=owned.pv_kwp > 0, battery=owned.has_battery, leaving=np.False_)
            shown_pv = taken.pv * noticed
            seen = Steps(sample.neighbours.share_with(shown_pv), sample.neighbours.share_with(taken.battery), 0.0)
            national = Steps(shown_pv.mean(dtype=float), taken.battery.mean(), 0.0)
            last_year = last_years_steps(national, year_before, scenario.start)
            cues = Cues(national, last_year, listed.cut_share, listed.shock_factor)
            year_before = national
            chance = chance_to_look(behaviour, cues, taken, seen, listed.imitates, sample.has_roof)

            may_buy = (listed.counts[NO_KIT] > 0) & ~owned.has_battery
            who = np.nonzero((self._luck[year] < chance) & may_buy)
            _, home = who
            first_offer = listed.first_offer[owned.standing[who], home]
            deciders = _Deciders(
                first_offer=first_offer,
                end_offer=first_offer + listed.counts[owned.standing[who], home],
                rate_row=self._rate_row[who],
                annuity_years=self._annuity_years[self._rate_row[who]],
                alarm_share=cues.alarm_share(behaviour) * sample.own_kit[home],
                seen_pv=seen.pv[who],
                seen_battery=seen.battery[who],
            )
            chosen = weigh_many(listed.offers, deciders, rows_of(investors, who))
            bought_kwp = listed.offers.bought_pv_kwp[chosen]
            owned.pv_kwp[who] += bought_kwp
            owned.has_battery[who] = listed.offers.battery_kwh[chosen] > 0
            owned.standing[who] = np.where(bought_kwp > 0, listed.new_standing, owned.standing[who])
            stocks[year] = self._stocks(owned)
        return pd.DataFrame.from_dict(stocks, orient="index").rename_axis("year")

    def _investors(self, scenario: Scenario) -> Attitudes:
        homes = self._sample.homes
        return investor_attitudes(scenario, homes, household_attitudes(scenario, homes, self._draws), self._draws)

    def _starting(self, scenario: Scenario, investors: Attitudes) -> _Owned:
        """Each population's own keenest start with the kit, of which there is as much as in the sample."""
        sample = self._sample
        has_pv = sample.starting_kit.pv_kwp > 0
        if scenario.stock.file and has_pv.any():
            as_listed = {
                "start.pv_share": has_pv.mean(),
                "start.pv_mean_kwp": sample.starting_kit.pv_kwp[has_pv].mean(),
            }
            scenario = scenario.changed(
                as_listed | {"start.battery_share": np.mean(sample.starting_kit.battery_kwh > 0)}
            )
        area = Area(sample.homes)
        kits = [
            starting_kit(
                scenario, area, rows_of(investors, number), sample.yield_kwh_per_kwp, Draws(scenario.seed + number)
            )
            for number in range(self._draws.populations)
        ]
        pv_kwp = np.array([kit.pv_kwp for kit in kits], np.float32)
        has_battery = np.array([kit.battery_kwh > 0 for kit in kits])
        return _Owned(pv_kwp, has_battery, standing=np.where(pv_kwp > 0, STARTING_PV, NO_KIT))

    def _stocks(self, owned: _Owned) -> dict[str, float]:
        thousands = self._sample.homes.weight / self._draws.populations / 1000
        has_roof = self._sample.has_roof
        with_pv = np.count_nonzero(owned.pv_kwp, axis=0)
        return {
            "systems_thousand": thousands * with_pv[has_roof].sum(),
            "pv_mwp": thousands * owned.pv_kwp.sum(axis=0, dtype=float)[has_roof].sum(),
            "batteries_thousand": thousands * np.count_nonzero(owned.has_battery),
            "balcony_thousand": thousands * with_pv[~has_roof].sum(),
        }
