"""Measure start.keenness_correlation: how closely owning PV follows keenness at the end of a history.

Run it from the project's root: python -m tools.start_keenness nl|de
"""

import sys

import numpy as np
from scipy.stats import norm

import abm
from abm.draws import normal_scores
from abm.sample.starting_kit import keenness

_HOUSEHOLDS = 20_000


def main() -> None:
    """Print it. If keenness and luck together decide, it follows from the mean keenness of those with PV."""
    country = sys.argv[1]
    model = abm.SpiralModel(f"{country}-history", households=_HOUSEHOLDS)
    model.run_model()
    sample = model._sample
    able = sample.homes.owned & sample.has_roof
    baseline = abm.load_scenario(f"{country}-baseline")
    scores = normal_scores(keenness(baseline, sample.homes, sample.residents.investors, sample.yield_kwh_per_kwp)[able])
    has_pv = np.array([home.pv_kwp > 0 for home in model.households])[able]
    if_only_keenness_decided = norm.pdf(norm.ppf(has_pv.mean())) / has_pv.mean()
    print(f"{scores[has_pv].mean() / if_only_keenness_decided:.2f}")


if __name__ == "__main__":
    main()
