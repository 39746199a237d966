"""One household in plain words: who it is, what it pays, and why it chose as it did."""

from typing import Any, NamedTuple

import pandas as pd

from abm.economics.bills import ITEMS
from abm.reports.wording import euros

_DWELLINGS = {
    "flat": "flat",
    "row": "terraced house",
    "semi_detached": "semi-detached house",
    "detached": "detached house",
}
_DECIDERS = {
    "owner": "The owner",
    "tenant": "The tenant",
    "social_landlords": "The housing association",
    "private_landlords": "The landlord",
}
_DID = {
    "stay": "bought nothing",
    "retire": "retired worn kit",
    "buy_pv": "bought PV",
    "buy_pv_and_battery": "bought PV and a battery",
    "enlarge_pv": "added PV",
    "add_battery": "added a battery",
    "replace": "replaced worn kit",
    "leave_grid": "left the grid",
    "reconnect": "came back to the grid",
}
_STEPS = {
    "leave_grid": "to leave the grid with ",
    "reconnect": "to come back to the grid with ",
}
_MICROGRIDS = {
    "pool": "Its neighbourhood voted to pool behind one connection, so it shares the network fee and the cables' cost.",
    "island": "Its neighbourhood voted to leave the public grid, so it shares the cost of its cables and supply.",
}
_LONGEST_PAYBACK_YEARS = 100
_HALF_A_CENT = 0.005
_SHOWN_YEARS = 0.1  # two paybacks that are nearer may read the same


class CostLine(NamedTuple):
    """An amount, or the sum of all amounts above it."""

    label: str
    cents: int
    is_sum: bool = False


class Reason(NamedTuple):
    """What a home did in a year, and the sentences that say why."""

    year: int
    did: str
    because: list[str]


def _kit(pv_kwp: float, battery_kwh: float, backup_kw: float) -> str:
    return _listed(_sizes(pv_kwp, battery_kwh, backup_kw)) or "no kit"


def _sizes(pv_kwp: float, battery_kwh: float, backup_kw: float) -> list[str]:
    sizes = ((pv_kwp, "kWp of PV"), (battery_kwh, "kWh of battery"), (backup_kw, "kW of backup"))
    return [f"{size:.1f} {unit}" for size, unit in sizes if size]


def _listed(things: list[str]) -> str:
    return f"{', '.join(things[:-1])} and {things[-1]}" if len(things) > 1 else "".join(things)


def short_name(home: Any) -> str:
    """Return a few words on a row of the household table."""
    kit = "off the grid" if home.state == "off_grid" else _kit(home.pv_kwp, home.battery_kwh, 0)
    return f"{home.household}: {home.tenure.replace('_', ' ')}, {_DWELLINGS[home.dwelling]}, {kit}"


def portrait(home: Any) -> str:
    """Return who lives in a home, and what it has."""
    has = _sizes(home.pv_kwp, home.battery_kwh, home.backup_kw)
    extras = {"a heat pump": home.heat_pump_kwh, "an electric car": home.car_kwh, "a dynamic contract": home.dynamic}
    has += [name for name, value in extras.items() if value]
    return (
        f"{home.tenure.replace('_', ' ').capitalize()} of a {_DWELLINGS[home.dwelling]} in {home.province}, with an "
        f"income of {euros(home.income_eur)} and a demand of {home.demand_kwh:,.0f} kWh. "
        f"It has {_listed(has) or 'no kit'}."
        + " It trades with its neighbours." * bool(home.trading)
        + " It is off the grid." * (home.state == "off_grid")
    )


def microgrid(connection: str) -> str:
    """Return what its neighbourhood's way of being connected means for a home, if that is not the usual one."""
    return _MICROGRIDS.get(connection, "")


def bill_lines(home: Any) -> dict[str, str]:
    """Return the items of a home's bill that are not zero, and their sum."""
    amounts = {item.label: getattr(home, f"{item.name}_eur") for item in ITEMS}
    lines = {label: euros(eur) for label, eur in amounts.items() if abs(eur) >= 0.5}
    return lines | {"Bill": euros(home.bill_eur), "Full cost, with kit and fuel": euros(home.electricity_cost_eur)}


def cost_lines(home: Any) -> list[CostLine]:
    """Return the bill's items and the bill, then every other cost and the full cost. As written, they add up."""
    items = {item.label: getattr(home, f"{item.name}_eur") for item in ITEMS}
    own_kit = home.tenure == "owner" or not home.roof_m2  # or else the landlord bears its costs
    others = {
        "Gas for the backup": home.fuel_eur,
        "Rent for the landlord's kit": home.rent_charge_eur,
        "Its part of shared costs": home.community_cost_eur,
        "Its part of shared earnings": -home.community_earnings_eur,
        "Its kit, spread over its life": own_kit * home.capital_eur,
        "Upkeep of its kit": own_kit * home.upkeep_eur,
        "Battery's income from reserve": own_kit * -home.reserve_income_eur,
        "Fees to leave or connect": own_kit * home.connection_fee_eur,
        "Comfort lost": home.lost_comfort_eur,
        "Heating shift": home.heating_shift_eur,
    }

    lines, so_far_eur, written_cents = [], 0.0, 0
    for amounts, name in ((items, "Bill"), (others, "Full cost")):
        for label, eur in amounts.items():
            # Rounding the running sum, and not each amount, keeps the lines from drifting away from it.
            so_far_eur += eur
            lines.append(CostLine(label, round(100 * so_far_eur) - written_cents))
            written_cents += lines[-1].cents
        lines.append(CostLine(name, written_cents, is_sum=True))
    return lines


def cost_notes(home: Any) -> list[str]:
    """Return what those of a home's `cost_lines` mean that stand on no invoice."""
    notes = {
        "Comfort lost is the worth of the power that it does without because of the price.": home.lost_comfort_eur,
        "The heating shift is what its heating costs beyond what it would if heat pumps spread as planned, such as "
        "the gas of a boiler that it kept.": home.heating_shift_eur,
    }
    return [note for note, eur in notes.items() if abs(eur) >= _HALF_A_CENT]


def reasons(decisions: pd.DataFrame, rule: str = "payback") -> list[Reason]:
    """Return one home's decisions under the scenario's `behaviour.rule`, the latest first."""
    explain = _by_payback if rule == "payback" else _by_parity
    return [Reason(row.year, _did(row), explain(row)) for row in decisions[::-1].itertuples()]


def _did(row: Any) -> str:
    did = _DID.get(row.action, row.action.replace("add_", "added "))
    if row.action == "stay" and _took_a_step(row):  # offer 0 would have reconnected it
        did = "stayed off the grid"
    return f"{_DECIDERS[row.decider]} {did}."


def _by_payback(row: Any) -> list[str]:
    if row.blocked_by == "no_roof":
        return ["It has no roof to use."]
    sentences = _taken(row) if _took_a_step(row) else []
    if row.blocked_by != "nothing":
        which = "An offer that was worth more to it" if sentences else "The best offer"
        sentences += [f"{which} was {_offer(row, 'best_')}.", _obstacle(row)]
    return sentences


def _by_parity(row: Any) -> list[str]:
    if row.blocked_by == "no_roof":
        return ["It has no roof to use."]
    if row.blocked_by == "nothing":
        return [f"It chose {_offer(row, '')}."] if _took_a_step(row) else []
    if row.blocked_by == "payback":
        return [f"The best offer was {_offer(row, 'best_')}.", "That beats the bill by less than the margin it asks."]
    return ["No life off the grid was cheaper than the bill."]


def _took_a_step(row: Any) -> bool:
    """Offer 0, against which all others are measured, costs and gains exactly nothing."""
    return bool(row.investment_eur or row.npv_eur or row.independence_eur)


def _taken(row: Any) -> list[str]:
    sentences = [f"It chose {_offer(row, '')}."]
    extras = _extras(row, "")
    too_slow = row.payback_years > row.max_payback_years
    limit = f"its limit of {_years(row.max_payback_years)}"
    if row.npv_eur <= 0:
        sentences.append(f"On money alone that is a loss. What decided was {extras}.")
    elif row.investment_eur <= 0:
        sentences.append("That gains money from the start.")
    elif too_slow:
        sentences.append(f"On money alone that is slower than {limit}. What decided was {extras}.")
    else:
        sentences.append(f"It gains money, and pays back within {limit}.")
    return sentences


def _obstacle(row: Any) -> str:
    extras = _extras(row, "best_")
    even_so = f", even with {extras}" if extras else ""
    if row.blocked_by == "budget":
        return f"That takes {euros(row.best_cash_eur)} in cash, and it can spare {euros(row.budget_eur)}."
    if row.blocked_by == "payback":
        late_years = row.best_payback_years - row.max_payback_years
        narrowly = "only just " if late_years < _SHOWN_YEARS else ""
        return (
            f"What decided was its impatience: it wants its money back within {_years(row.max_payback_years)}, "
            f"whatever comes after. This is {narrowly}too slow{even_so}."
        )
    return f"That would leave it no better off{even_so}."


def _extras(row: Any, prefix: str) -> str:
    """Return what counts besides money, the weightier first."""
    worth_eur = {
        "more independence": getattr(row, prefix + "independence_eur"),
        "the example of its neighbours": getattr(row, prefix + "neighbours_eur"),
        "its wish for a battery": getattr(row, prefix + "enthusiasm_eur"),
        "its alarm at the price of power": getattr(row, prefix + "alarm_eur"),
    }
    counted = sorted(((eur, name) for name, eur in worth_eur.items() if eur >= 0.5), reverse=True)
    return " and ".join(f"{name} (worth {euros(eur)} to it)" for eur, name in counted)


def _offer(row: Any, prefix: str) -> str:
    names = ("pv_kwp", "battery_kwh", "backup_kw", "action", "investment_eur", "npv_eur", "payback_years")
    *sizes, action, investment_eur, npv_eur, payback_years = (getattr(row, prefix + name) for name in names)
    kit = _STEPS.get(action, "to have ") + _kit(*sizes)
    if investment_eur <= 0:
        return f"{kit}, at no extra outlay and an NPV of {euros(npv_eur)}"
    payback = f"a payback of {_years(payback_years)}" if payback_years < _LONGEST_PAYBACK_YEARS else "no payback"
    return f"{kit}, for {euros(investment_eur)}, with an NPV of {euros(npv_eur)} and {payback}"


def _years(years: float) -> str:
    return f"{years:.1f} years"
