"""Revenue curves, traced one simulated year at a time, so that the worker can turn to a new wish in between."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from abm.app.recipe import Recipe
from abm.app.sweeper import SWEEPER
from abm.experiments.curve.design import CurveDesign
from abm.experiments.curve.run import Outcomes, beside_peak, curve_of, has_curve, keep
from abm.experiments.curve.tables import Curve
from abm.model import SpiralModel

# A curve takes seven to nine whole runs, so its sample is small.
DESIGN = CurveDesign.of(households=500)
_FEWEST_LEVELS_TO_DRAW = 3


@dataclass(frozen=True, eq=False)
class Traced:
    """A recipe's revenue curve, as far as it is known."""

    curve: Curve | None = None  # None at first, and for a tariff that does not answer households
    runs_done: int = 0
    runs: int = field(default_factory=lambda: len(DESIGN.levels))
    problem: str = ""

    @property
    def is_done(self) -> bool:
        """Whether no more work will go into it."""
        return self.runs_done == self.runs or bool(self.problem)


def tracing(recipe: Recipe) -> Iterator[Traced]:
    """Yield the curve so far after each small piece of work. The last is what `revenue_curve` gives."""
    scenario = recipe.scenario
    if not has_curve(scenario):
        yield Traced(runs=0)
        return
    levels, traced = list(DESIGN.levels), Traced()
    outcomes: Outcomes = {}
    while not traced.is_done:
        level = levels[len(outcomes)]
        (held,) = DESIGN.runs(scenario, level)
        model = SpiralModel(held)
        SWEEPER.note(model)
        while model.running:
            yield traced
            model.step()
        outcomes[level] = [keep(model.results())]
        curve = curve_of(scenario, DESIGN, outcomes)
        assert isinstance(curve, Curve)  # a run that fails here raises
        if len(outcomes) == len(DESIGN.levels):
            levels += beside_peak(curve)
        traced = Traced(curve if len(outcomes) >= _FEWEST_LEVELS_TO_DRAW else None, len(outcomes), len(levels))
        yield traced
