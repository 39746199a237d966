"""Ways into a model for the app and the experiments. They are internal, and so may use its private parts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from abm.errors import held_warnings
from abm.inputs.series import Series
from abm.interface.forking import CopyError
from abm.model import SpiralModel
from abm.sample.sample import Sample
from abm.year.block import Block
from abm.year.conditions.stage import Conditions, conditions
from abm.year.conditions.tariffs import Quote, Tariffs
from abm.year.record.standard_home import StandardBill


class Insides(NamedTuple):
    """What a model is made of."""

    sample: Sample
    series: Series
    blocks: list[Block]


def insides(model: SpiralModel) -> Insides:
    """Return them."""
    return Insides(model._sample, model._series, model._blocks)


def last_conditions(model: SpiralModel) -> Conditions:
    """Return those of the year that is being simulated, or that was simulated last."""
    return model._now


def coming_conditions(model: SpiralModel) -> Conditions:
    """Return those of the year that the next step will simulate."""
    return conditions(model._timeline, *model._zone, model._markets)


def faced_quotes(model: SpiralModel) -> Sequence[Quote]:
    """Return the prices that households went by in the last simulated year."""
    return last_conditions(model).tariffs.quotes


def standard_bill(model: SpiralModel, quotes: Sequence[Quote] | None = None) -> StandardBill:
    """Return the standard home's bill next year, at that year's prices or at others."""
    coming = coming_conditions(model)
    return model._start.standard_home.bill(Tariffs(coming, quotes) if quotes else coming.billed)


def fork_of(model: SpiralModel, overrides: Mapping[str, Any] | None = None) -> SpiralModel:
    """Return a fork. Rules that cannot be copied, such as one that writes to a file, serve both models."""
    rules = [model.households[0].rule, model.dso.rule]
    try:
        return model._forked(overrides, shared=())
    except CopyError:
        return model._forked(overrides, shared=rules)


def trial(model: SpiralModel, faced: Sequence[Sequence[Quote]]) -> StandardBill:
    """Let the households of a fork go by other prices for some years, and return the `standard_bill` that follows.

    The DSO and the suppliers bill and reprice as they always do, but households do not see that: the loop is open.
    """
    fork = fork_of(model)
    fork._faced = dict(enumerate(faced, model.year))
    with held_warnings():
        for _ in faced:
            fork.step()
    return standard_bill(fork)
