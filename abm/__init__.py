"""gridspiral: an agent-based model of the utility death spiral.

The names below are the public interface. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from abm.agents.household import Household
    from abm.agents.offers import Choice, Offers
    from abm.agents.rules import DecisionRule, PaybackRule
    from abm.agents.tariff_rules import CostRecovery, RateCase, TariffRule
    from abm.economics.bills import NetworkPrices
    from abm.errors import InputError, InputWarning
    from abm.experiments.calibration.result import Calibration
    from abm.experiments.calibration.run import calibrate
    from abm.experiments.comparison.result import Comparison
    from abm.experiments.comparison.run import compare
    from abm.experiments.ranking.result import Ranking
    from abm.experiments.ranking.run import rank
    from abm.experiments.search.result import Search
    from abm.experiments.search.run import search
    from abm.experiments.sensitivity.result import Sensitivity
    from abm.experiments.sensitivity.run import sensitivity
    from abm.experiments.spiral.result import Spiral
    from abm.experiments.spiral.run import spiral
    from abm.experiments.sweep.result import Sweep
    from abm.experiments.sweep.run import sweep
    from abm.experiments.town import area
    from abm.model import SpiralModel, run
    from abm.reports.results import Results, load_results
    from abm.scenario.loading import load_scenario
    from abm.scenario.settings import Scenario
    from abm.studies.redo import Study, study

__version__ = "0.1.0"
__all__ = [
    "Calibration",
    "Choice",
    "Comparison",
    "CostRecovery",
    "DecisionRule",
    "Household",
    "InputError",
    "InputWarning",
    "NetworkPrices",
    "Offers",
    "PaybackRule",
    "Ranking",
    "RateCase",
    "Results",
    "Scenario",
    "Search",
    "Sensitivity",
    "Spiral",
    "SpiralModel",
    "Study",
    "Sweep",
    "TariffRule",
    "area",
    "calibrate",
    "compare",
    "load_results",
    "load_scenario",
    "rank",
    "run",
    "search",
    "sensitivity",
    "spiral",
    "study",
    "sweep",
]
_HOMES = {
    "agents.household": ("Household",),
    "agents.offers": ("Choice", "Offers"),
    "agents.rules": ("DecisionRule", "PaybackRule"),
    "agents.tariff_rules": ("CostRecovery", "RateCase", "TariffRule"),
    "economics.bills": ("NetworkPrices",),
    "errors": ("InputError", "InputWarning"),
    "experiments.calibration.result": ("Calibration",),
    "experiments.calibration.run": ("calibrate",),
    "experiments.comparison.result": ("Comparison",),
    "experiments.comparison.run": ("compare",),
    "experiments.ranking.result": ("Ranking",),
    "experiments.ranking.run": ("rank",),
    "experiments.search.result": ("Search",),
    "experiments.search.run": ("search",),
    "experiments.sensitivity.result": ("Sensitivity",),
    "experiments.sensitivity.run": ("sensitivity",),
    "experiments.spiral.result": ("Spiral",),
    "experiments.spiral.run": ("spiral",),
    "experiments.sweep.result": ("Sweep",),
    "experiments.sweep.run": ("sweep",),
    "experiments.town": ("area",),
    "model": ("SpiralModel", "run"),
    "reports.results": ("Results", "load_results"),
    "scenario.loading": ("load_scenario",),
    "scenario.settings": ("Scenario",),
    "studies.redo": ("Study", "study"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"abm.{module}"), name)
    raise AttributeError(f"module 'abm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
