"""What a home's kit costs, year by year."""

from abm.agents.kit import ByKind
from abm.economics.appraisal import Technology
from abm.economics.learning import doublings_after, price_left
from abm.scenario.fields import YearTable
from abm.scenario.kit import Battery, Pv
from abm.scenario.settings import Scenario


def technologies(scenario: Scenario, year: int) -> ByKind[Technology]:
    """Return what a home's kit costs in a year."""
    pv, battery, backup = scenario.pv, scenario.battery, scenario.backup
    years = range(scenario.start_year, year + 1)
    return ByKind(
        Technology(pv.fixed_price_eur.at(year), _learned_eur(pv.price_eur_per_kwp, pv, years), pv.upkeep_share),
        Technology(
            battery.fixed_price_eur.at(year),
            _learned_eur(battery.price_eur_per_kwh, battery, years),
            battery.upkeep_share,
        ),
        Technology(backup.fixed_price_eur.at(year), backup.price_eur_per_kw.at(year), backup.upkeep_share),
    )


def mean_lives_years(scenario: Scenario) -> ByKind[float]:
    """Return how long each kind of kit lasts on average."""
    return ByKind(scenario.pv.life_years, scenario.battery.life_years, scenario.backup.life_years)


def _learned_eur(price_eur: YearTable, kind: Pv | Battery, years: range) -> float:
    """Return the price in the last of these years: from its table, or along a learning curve from the first."""
    if kind.learning_rate is None:
        return price_eur.at(years[-1])
    doublings = doublings_after([kind.world_growth_share.at(year) for year in years[1:]], 1).sum()
    return price_eur.at(years[0]) * float(price_left(kind.learning_rate, doublings))
