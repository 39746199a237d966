"""The distribution system operator."""

from collections.abc import Sequence
from dataclasses import replace
from math import floor
from typing import NamedTuple

import mesa

from abm.agents.member import Member
from abm.agents.tariff_levels import at_ceiling, at_level, highest_prices, level_of, under_ceiling
from abm.agents.tariff_rules import RateCase, TariffRule, checked_prices
from abm.economics.appraisal import annuity_years
from abm.economics.bills import NetworkPrices, PvTerms, Usage
from abm.scenario.settings import Scenario
from abm.state.nation import NetworkTariff, NetworkTariffs, State
from abm.state.totals import GridCosts

_TREND_WINDOW_YEARS = 3
_FEES_EXCEED_COST = (
    "network.prosumer_fee_eur, prosumer_eur_per_kwp and export_eur_per_kwh raise more than the DSO's cost, after any "
    "subsidy. Its other prices are then zero, and it runs a surplus."
)


class CostBase(NamedTuple):
    """What the DSO serves and what it has built, in national figures."""

    usage: Usage
    terms: PvTerms  # the means over all homes
    customers: float  # homes with a connection of their own
    grid_costs: GridCosts
    upstream_kw: float  # what the grid above the transformers has had to grow by


class Request(NamedTuple):
    """A neighbourhood that waits for more cables or a larger transformer."""

    neighbourhood: int
    stress: float  # its worst load or voltage, over the limit


class Dso(Member):
    """Reinforces the grid, and sets next year's tariff to raise its cost and its deficit from this year's volumes.

    It also keeps the *plain* tariff: the one that the same rule gives in the counterfactual, with a deficit of its own.
    """

    account = "dso"

    def __init__(self, model: mesa.Model, state: State, rule: TariffRule) -> None:
        super().__init__(model)
        self._state = state
        self._rule = rule

    @property
    def rule(self) -> TariffRule:
        """What turns the allowed revenue into prices."""
        return self._rule

    @property
    def prices(self) -> NetworkPrices:
        """The prices of `model.year`."""
        return self._tariffs.in_force.prices

    @property
    def deficit_eur(self) -> float:
        """What it has failed to raise over the years; negative for a surplus."""
        return self._state.deficit_eur

    @deficit_eur.setter
    def deficit_eur(self, eur: float) -> None:
        self._state.deficit_eur = eur

    @property
    def owners_loss_eur(self) -> float:
        """What it has failed to raise under a price cap, and may never raise; negative for a gain."""
        return self._state.owners_loss_eur

    @property
    def collapsed(self) -> bool:
        """Whether the tariff has reached its ceiling."""
        return self._tariffs.collapsed

    @property
    def uplift_share(self) -> float:
        """How far the tariff lies above the plain one, on the counterfactual's usage."""
        return level_of(self.prices, self._tariffs.plain) - 1

    @property
    def trend(self) -> float:
        """The tariff's mean yearly growth factor of late."""
        return self.growth(plain=False)

    @property
    def warnings(self) -> list[str]:
        """What the user should know of this year's tariff."""
        tariff = self._tariffs.in_force
        return [_FEES_EXCEED_COST] if tariff.terms.network_eur(tariff.usage) > tariff.allowed_eur else []

    def tariff(self, plain: bool, year: int | None = None) -> NetworkTariff:
        """Return the plain tariff or the one in force, of `model.year` or an earlier one."""
        tariffs = self._state.network[year or self._state.year]
        return tariffs.plain if plain else tariffs.in_force

    def growth(self, plain: bool) -> float:
        """Return the `trend` of either."""
        year = self._state.year
        first_year = max(year - _TREND_WINDOW_YEARS, min(self._state.network))
        then_eur = self._level_eur(plain, first_year)
        if first_year == year or not then_eur:
            return 1.0
        return (self._level_eur(plain, year) / then_eur) ** (1 / (year - first_year))

    def cost_eur(self, settings: Scenario, year: int, base: CostBase) -> float:
        """Return the year's cost. Most of it stays when homes leave.

        The assumed growth already holds some reinforcement, below the transformers and above them. What the model
        builds takes its place.
        """
        grid = settings.grid
        path = settings.network.cost_eur_per_household
        growth_eur = max(path.at(year) - path.at(settings.start_year), 0)
        per_home_eur = path.at(year) - (grid.modelled_growth_share + grid.upstream_growth_share) * growth_eur
        leavers = self._state.start_customers - base.customers
        homes = self._state.start_customers - settings.network.avoidable_cost_share * leavers
        local_eur = base.grid_costs.built_eur - base.grid_costs.handed_over_eur
        return max(per_home_eur * homes + local_eur + self.upstream_eur(settings, base.upstream_kw), 0.0)

    @staticmethod
    def upstream_eur(settings: Scenario, upstream_kw: float) -> float:
        """Return the yearly cost of what was added to the grid above the transformers."""
        grid = settings.grid
        return grid.upstream_eur_per_kw * upstream_kw / float(annuity_years(grid.capital_rate, grid.life_years))

    def close_year(self, result_eur: float) -> None:
        """Carry the year's profit or loss forward. Under a price cap it is the owners'."""
        if self._tariffs.reviewed_year is None:
            self._state.deficit_eur -= result_eur
        else:
            self._state.owners_loss_eur -= result_eur

    def close_plain_year(self, settings: Scenario, year: int, base: CostBase, battery_eur: float) -> None:
        """Do the same for the plain tariff, on the counterfactual's year."""
        revenue_eur = replace(self._tariffs.plain, terms=base.terms).revenue_eur(base.usage)
        own_share = 1 - settings.network.subsidy_share.at(year)
        cost_eur = own_share * self.cost_eur(settings, year, base) + battery_eur
        self._state.plain_deficit_eur += cost_eur - revenue_eur

    @staticmethod
    def grant(settings: Scenario, year: int, requests: Sequence[Request], neighbourhoods: float) -> set[int]:
        """Return the neighbourhoods that it reinforces: the most stressed, as far as it can build."""
        # Slots add up over the years, so that a small sample builds at the right mean pace.
        limit = settings.grid.build_limit_share
        slots = [limit.at(each) * neighbourhoods for each in range(settings.start_year, year + 1)]
        free = floor(sum(slots) + 1e-9) - floor(sum(slots[:-1]) + 1e-9)
        queue = sorted(requests, key=lambda request: (-request.stress, request.neighbourhood))
        return {request.neighbourhood for request in queue[:free]}

    def set_tariff(self, settings: Scenario, year: int, base: CostBase, plain_base: CostBase) -> None:
        """Set the prices of `year` from the year before, as it was and as it would have been."""
        last = self._state.network.get(year - 1)
        plain = self._budget(settings, year, plain_base, self._state.plain_deficit_eur, last.plain if last else None)
        plain = replace(plain, prices=self._priced(settings, year, plain, plain))
        reviewed_year = _reviewed_year(settings, year, last)

        def covering(deficit_eur: float) -> NetworkTariff:
            """The tariff that raises the cost, and a part of a deficit, from last year's real volumes."""
            own = self._budget(settings, year, base, deficit_eur, last.in_force if last else None)
            return replace(own, prices=self._priced(settings, year, own, plain))

        # The plain deficit holds only what ordinary growth and the weather did, which every regulator allows for.
        if not settings.feedback.network:
            in_force = plain
        elif settings.network.held_level is not None:
            in_force = _held(settings, covering(plain.deficit_eur), plain, settings.network.held_level)
        elif reviewed_year is None:
            in_force = covering(self._state.deficit_eur)
        elif last and reviewed_year < year:
            in_force = _held(settings, covering(plain.deficit_eur), plain, level_of(last.in_force.prices, last.plain))
        else:
            in_force = _after_write_off(settings, covering(plain.deficit_eur), plain)
        collapsed = at_ceiling(settings, year, in_force.prices, plain)
        self._state.network[year] = NetworkTariffs(in_force, plain, collapsed, reviewed_year)

    def quote(
        self, settings: Scenario, rules_year: int, terms: PvTerms, growth: float, plain: bool = False
    ) -> NetworkPrices:
        """Return the prices under some year's rules, with today's volumes and today's revenue times `growth`."""
        tariff = self.tariff(plain)
        foreseen = replace(tariff, terms=terms, allowed_eur=growth * tariff.allowed_eur)
        if rules_year > self._state.year:
            foreseen = replace(foreseen, last_prices=tariff.prices)
        return self._priced(settings, rules_year, foreseen, self._tariffs.plain)

    @property
    def _tariffs(self) -> NetworkTariffs:
        return self._state.network[self._state.year]

    def _level_eur(self, plain: bool, year: int) -> float:
        """Return what a year's tariff would raise if nobody had changed anything."""
        tariff = self.tariff(plain, year)
        unchanged = self.tariff(plain=True, year=year)
        return tariff.prices.revenue_eur(unchanged.billed) + tariff.terms.network_eur(unchanged.usage)

    def _budget(
        self, settings: Scenario, year: int, base: CostBase, deficit_eur: float, last: NetworkTariff | None
    ) -> NetworkTariff:
        """Return a tariff with its allowed revenue, and no prices yet."""
        network = settings.network
        cost_eur = self.cost_eur(settings, year, base)
        subsidy_eur = network.subsidy_share.at(year) * cost_eur
        wanted_eur = cost_eur + network.correction_share * deficit_eur
        if last and network.max_rise_share is not None:
            # A cap holds the tariff as it would be without a subsidy, so that a subsidy can end.
            unchanged_eur = last.revenue_eur(base.usage) + last.subsidy_eur
            wanted_eur = min(wanted_eur, (1 + network.max_rise_share) * unchanged_eur)
        return NetworkTariff(
            prices=NetworkPrices(),
            terms=base.terms,
            usage=base.usage,
            cost_eur=cost_eur,
            subsidy_eur=subsidy_eur,
            deficit_eur=deficit_eur,
            allowed_eur=max(wanted_eur - subsidy_eur, 0.0),
            last_prices=last.prices if last else None,
        )

    def _priced(self, settings: Scenario, year: int, budget: NetworkTariff, plain: NetworkTariff) -> NetworkPrices:
        """Ask the rule, and hold its prices under the ceiling."""
        case = RateCase(
            year=year,
            revenue_eur=max(budget.allowed_eur - budget.terms.network_eur(budget.usage), 0.0),
            cost_eur=budget.cost_eur,
            deficit_eur=budget.deficit_eur,
            connections=budget.usage.network_connections,
            kwh=budget.billed.network_kwh,
            timed_kwh=budget.usage.timed_kwh,
            peak_kw=budget.usage.peak_kw,
            last_prices=budget.last_prices,
            highest_prices=highest_prices(settings, year, plain),
            settings=settings,
        )
        return under_ceiling(settings, checked_prices(self._rule.prices(case)), plain)


def _reviewed_year(settings: Scenario, year: int, last: NetworkTariffs | None) -> int | None:
    """Return the first year of the price cap's period, or None without a cap."""
    period_years = settings.network.price_cap_years
    if period_years is None:
        return None
    if last and last.reviewed_year is not None and year < last.reviewed_year + period_years:
        return last.reviewed_year
    return year


def _held(settings: Scenario, tariff: NetworkTariff, plain: NetworkTariff, level: float) -> NetworkTariff:
    """Return a tariff with the same mix of prices, at a given level whatever that raises."""
    held = replace(tariff, prices=under_ceiling(settings, at_level(tariff.prices, plain, level), plain))
    return replace(held, allowed_eur=held.revenue_eur(held.usage))


def _after_write_off(settings: Scenario, tariff: NetworkTariff, plain: NetworkTariff) -> NetworkTariff:
    """What the tariff must raise beyond the plain level pays for assets that homes no longer use: they are stranded."""
    level = level_of(tariff.prices, plain)
    return _held(settings, tariff, plain, level - settings.network.write_off_share * max(level - 1, 0))
