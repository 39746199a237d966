"""The household agent."""

from typing import Any, NamedTuple

import mesa

from abm.agents.landlord import Landlord
from abm.agents.member import Member
from abm.agents.offers import Choice, Decision, Offers, checked_choice
from abm.agents.rules import DecisionRule
from abm.arrays import Floats
from abm.inputs.stock import TENURES
from abm.sample.attitudes import Attitudes
from abm.sample.sample import Sample
from abm.state.block import BlockState
from abm.state.commons import ISLAND
from abm.state.heat_pumps import HeatPumpPrice
from abm.state.kit import STATES, state_code
from abm.technologies import EQUIPMENT

_CENT = 0.01


class Home(NamedTuple):
    """Where a household finds its numbers, and who decides for it."""

    sample: Sample
    state: BlockState
    row: int  # in the arrays of those two
    rule: DecisionRule
    landlord: Landlord | None


class MarketOffer(NamedTuple):
    """What a year in the local market would save a home, and the mean gain that makes joining worth the bother."""

    gain_eur: float
    effort_eur: float


class ContractOffer(NamedTuple):
    """A home's bill under each contract, and the mean gains that make it switch and take on hourly prices."""

    bills_eur: Floats  # [supplier, fixed or dynamic]
    effort_eur: float
    premium_eur: float


class HeatPumpOffer(NamedTuple):
    """What a heat pump gains the owner or landlord over a new boiler, all things counted, and what it costs more."""

    gain_eur: float
    price: HeatPumpPrice


class Household(Member):
    """One home and the people in it.

    To give households a behaviour of your own, subclass this and pass the class to `SpiralModel` as
    `household_class`. Override `step` for all that a household does in a year, or one of `choose`, `wants_market`,
    `picks_contract`, `wants_heat_pump` and `votes_for`.
    An `__init__` of your own must pass its arguments on.

    Attributes
    ----------
    number
        Its row in every table, its place in `model.households` and its node in every graph.
    offers
        During `step`, the `Offers` that it weighs this year. None if it does not reconsider.
    decision
        The record of its latest choice between offers, or None.
    rule, landlord
        Its decision rule, and its landlord if it rents. The landlord's rule decides on a rented roof.
    tenure, dwelling, province, neighbourhood, orientation, roof_m2, demand_kwh, income_eur, attitudes, investor
        What never changes about it.
    state, pv_kwp, battery_kwh, backup_kw, connected, in_market
        What it has now.
    bill_eur, import_kwh, export_kwh, load_kwh, heat_pump_kwh, car_kwh
        Its last simulated year. Before the first step, they are those of a year with its starting kit.

    Examples
    --------
    >>> import abm
    >>> class Patient(abm.Household):
    ...     '''Lets the first offers that it gets pass.'''
    ...     has_looked = False
    ...
    ...     def step(self):
    ...         if self.offers is not None and not self.has_looked:
    ...             self.has_looked = True
    ...         else:
    ...             super().step()
    >>> model = abm.SpiralModel("nl-baseline", household_class=Patient, households=30, **{"loads.shapes": 4})
    >>> model.step()
    >>> set(model.results().decisions.action)
    {'stay'}
    """

    def __init__(self, model: mesa.Model, home: Home) -> None:
        super().__init__(model)
        self._sample = home.sample
        self._state = home.state
        self._row = home.row
        self.number = home.sample.first_home + home.row
        self.rule = home.rule
        self.landlord = home.landlord
        self.decision: Decision | None = None
        self.offers: Offers | None = None
        self._market_offer: MarketOffer | None = None
        self._contract_offer: ContractOffer | None = None
        self._heat_pump_offer: HeatPumpOffer | None = None
        # What it has made up its mind to. Nothing changes until all have chosen.
        self._planned_kit: Decision | None = None
        self._planned_trade: bool | None = None
        self._planned_contract: tuple[int, bool] | None = None
        self._planned_heat_pump: HeatPumpOffer | None = None

    def step(self) -> None:
        """Make up this year's mind. The model calls it once a year for every household, on that year's tariffs."""
        if self.offers is not None:
            answer = self.choose(self.offers)
            if not isinstance(answer, Decision):  # a subclass may answer as a rule does
                self.take(answer)
        if self._market_offer:
            self._planned_trade = self.wants_market(*self._market_offer)
        if contract := self._contract_offer:
            bills_eur = contract.bills_eur.tolist()
            self._planned_contract = self.picks_contract(bills_eur, contract.effort_eur, contract.premium_eur)
        if self._heat_pump_offer and self.wants_heat_pump(self._heat_pump_offer.gain_eur):
            self._planned_heat_pump = self._heat_pump_offer

    def choose(self, offers: Offers) -> Decision:
        """Have its rule, or its landlord's, pick an offer."""
        decider = self._deciding_landlord or self
        return self._plan(offers, decider.rule.choose(self, offers))

    def take(self, choice: Choice | int) -> Decision:
        """Take one of this year's `offers`, by its index or as a `Choice`. Call it from `step`."""
        if self.offers is None:
            raise RuntimeError("a household can take an offer only in its step(), in a year in which it has offers")
        return self._plan(self.offers, choice)

    def wants_market(self, gain_eur: float, effort_eur: float) -> bool:
        """Tell whether to trade next. Joining takes a yearly gain that is worth the bother; staying, any gain."""
        return gain_eur > (0.0 if self.in_market else effort_eur * self._effort_factor)

    def picks_contract(self, bills_eur: list[list[float]], effort_eur: float, premium_eur: float) -> tuple[int, bool]:
        """Return a supplier and whether to go dynamic, from a table of bills as [supplier][dynamic]."""
        own_supplier = self._state.kit.supplier.item(self._row)
        is_dynamic = self._state.kit.dynamic.item(self._row)
        factor = self._effort_factor
        if is_dynamic:
            premium_eur = 0.0
        choice = (own_supplier, is_dynamic)
        lowest_eur = bills_eur[own_supplier][is_dynamic] - _CENT
        for supplier, bills in enumerate(bills_eur):
            for dynamic in (False, True):
                felt_eur = bills[dynamic] + factor * (effort_eur + dynamic * premium_eur)
                if felt_eur < lowest_eur:
                    choice = (supplier, dynamic)
                    lowest_eur = felt_eur
        return choice

    def wants_heat_pump(self, gain_eur: float) -> bool:
        """Tell whether a heat pump replaces the worn boiler. The gain is the owner's or landlord's, over its life."""
        return gain_eur > 0

    def votes_for(self, gain_eur: float, independence_share: float, effort_eur: float) -> bool:
        """Vote on a change in how the neighbourhood is connected, from its yearly gain and the independence won."""
        own = self.attitudes
        return gain_eur + own.independence_eur * independence_share > effort_eur * own.effort_factor

    def deliberate(
        self,
        offers: Offers | None,
        market: MarketOffer | None,
        contract: ContractOffer | None,
        heat_pump: HeatPumpOffer | None = None,
    ) -> Decision | None:
        """Lay this year's options before `step`. A household that takes none of its offers takes offer 0."""
        self.offers = offers
        self._market_offer = market
        self._contract_offer = contract
        self._heat_pump_offer = heat_pump
        self.step()
        if offers is not None and self._planned_kit is None:
            self.take(0)
        self.offers = self._market_offer = self._contract_offer = self._heat_pump_offer = None
        return self._planned_kit

    def commit(self, year: int) -> None:
        """Carry out this year's plans. The model calls it once all have chosen."""
        if self._planned_trade is not None:
            self._state.kit.joined[self._row] = self._planned_trade
        if self._planned_contract:
            kit = self._state.kit
            kit.supplier[self._row], kit.dynamic[self._row] = self._planned_contract
        if self._planned_kit and self._planned_kit.action != "stay":
            self._install(self._planned_kit.taken, year)
        if pump := self._planned_heat_pump:
            self._state.heat_pumps.buy(self._row, pump.price)
        self._planned_kit = self._planned_trade = self._planned_contract = self._planned_heat_pump = None

    @property
    def tenure(self) -> str:
        """``owner``, ``social_renter`` or ``private_renter``."""
        return TENURES[self._sample.homes.tenure.codes[self._row]]

    @property
    def dwelling(self) -> str:
        """``flat``, ``row``, ``semi_detached`` or ``detached``."""
        return str(self._sample.homes.dwelling[self._row])

    @property
    def province(self) -> str:
        """The province's name."""
        return str(self._sample.homes.province[self._row])

    @property
    def neighbourhood(self) -> int:
        """The neighbourhood's number."""
        return self._sample.first_neighbourhood + self._sample.homes.neighbourhood.item(self._row)

    @property
    def cell(self) -> Any:
        """Its node in `model.grid`."""
        return self.model.grid[self.number]

    @property
    def orientation(self) -> str:
        """The way the roof faces."""
        return str(self._sample.homes.orientation[self._row])

    @property
    def roof_m2(self) -> float:
        """Usable roof; zero without the use of one."""
        return self._sample.homes.roof_m2.item(self._row)

    @property
    def demand_kwh(self) -> float:
        """Yearly demand, before the scenario's demand index and without a new heat pump or car."""
        return self._sample.homes.demand_kwh.item(self._row)

    @property
    def income_eur(self) -> float:
        """Yearly disposable income."""
        return self._sample.homes.income_eur.item(self._row)

    @property
    def attitudes(self) -> Attitudes:
        """The household's own attitudes."""
        return self._sample.residents.attitudes.of(self._row)

    @property
    def investor(self) -> Attitudes:
        """The attitudes of whoever decides on the roof: the household's own, or its landlord's."""
        return self._sample.residents.investors.of(self._row)

    @property
    def pv_kwp(self) -> float:
        """PV size when new."""
        return self._state.kit.devices["pv"].size.item(self._row)

    @property
    def battery_kwh(self) -> float:
        """Battery capacity when new."""
        return self._state.kit.devices["battery"].size.item(self._row)

    @property
    def backup_kw(self) -> float:
        """Rated power of the backup."""
        return self._state.kit.devices["backup"].size.item(self._row)

    @property
    def connected(self) -> bool:
        """Whether the home is on its neighbourhood's cables, which on an island do not reach the public grid."""
        return self._state.kit.connected.item(self._row)

    @property
    def in_market(self) -> bool:
        """Whether the household has joined its local market."""
        return self._state.kit.joined.item(self._row)

    @property
    def state(self) -> str:
        """``grid_only``, ``pv``, ``battery`` or ``off_grid``, which a home on an island is too."""
        mode = self._state.commons.mode[self._sample.homes.neighbourhood[self._row]]
        return STATES[state_code(self.connected and mode != ISLAND, self.pv_kwp, self.battery_kwh)]

    @property
    def bill_eur(self) -> float:
        """The last simulated year's bill, with VAT."""
        return self._state.statements.bill_eur.item(self._row)

    @property
    def import_kwh(self) -> float:
        """What it bought from its supplier in that year."""
        return self._state.statements.import_kwh.item(self._row)

    @property
    def export_kwh(self) -> float:
        """What it fed back to its supplier in that year."""
        return self._state.statements.export_kwh.item(self._row)

    @property
    def load_kwh(self) -> float:
        """Its whole load in that year, with any heat pump and car. The tables call it `demand_kwh`."""
        return self._state.statements.load_kwh.item(self._row)

    @property
    def heat_pump_kwh(self) -> float:
        """Its heat pump's part of that load, or zero without one."""
        return self._state.statements.appliance_kwh["heat_pump"].item(self._row)

    @property
    def car_kwh(self) -> float:
        """Its electric car's part, or zero without one."""
        return self._state.statements.appliance_kwh["car"].item(self._row)

    @property
    def _effort_factor(self) -> float:
        return self._sample.residents.attitudes.effort_factor.item(self._row)

    @property
    def _deciding_landlord(self) -> Landlord | None:
        """A balcony is the tenant's own."""
        return self.landlord if self.landlord and self.roof_m2 else None

    @property
    def _decider(self) -> str:
        """Who picks among its offers, as the table of decisions names them."""
        if landlord := self._deciding_landlord:
            return landlord.account
        return "tenant" if self.landlord else "owner"

    def _plan(self, offers: Offers, answer: Any) -> Decision:
        choice = checked_choice(answer, offers)
        best = taken = offers.step(choice.offer)
        best_action = action = offers.action(choice.offer)
        if choice.best is not None:
            best = offers.step(choice.best)
            best_action = offers.action(choice.best)
        staying_share = offers.self_sufficiency_share.item(0)
        decision = Decision(
            self.number, self._decider, action, taken, best_action, best, choice.blocked_by, staying_share
        )
        self.decision = self._planned_kit = decision
        return decision

    def _install(self, step: Any, year: int) -> None:
        kit = self._state.kit
        for kind in EQUIPMENT:
            bought = getattr(step, f"bought_{kind.column}")
            kit.devices[kind.name].change(
                self._row,
                kept=getattr(step, kind.column) - bought,
                added=bought,
                price_eur=getattr(step, f"{kind.name}_price_eur"),
                support_eur=getattr(step, f"{kind.name}_support_eur"),
            )
        kit.vintages.add(self._row, step.pv_kwp - step.bought_pv_kwp, step.bought_pv_kwp, year)
        kit.connected[self._row] = step.connected
        kit.joined[self._row] &= bool(step.connected)
