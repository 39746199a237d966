"""Check that the fit finds known settings: fit from the priors to the stocks that the whole model once gave.

Run it from the project's root, on the folder of the refit: python -m tools.recover results/backcast/refit/calibration
"""

import sys
from pathlib import Path

import pandas as pd

import abm
from abm.experiments.calibration import observations
from tools.backcast import APART, FITTED


def main() -> None:
    """Print the true settings beside those that were found."""
    folder = Path(sys.argv[1])
    backcast = pd.read_csv(folder / "backcast.csv", index_col=["scenario", "year"])
    real = observations.national([abm.load_scenario(name) for name in FITTED], None)
    # The model's figures stand in for the real ones, in the same years and series.
    made = [backcast.loc[name][seen.columns].where(seen.notna()) for name, seen in zip(FITTED, real, strict=True)]
    found = abm.calibrate(FITTED, {"households": 4000}, observed=made, apart=APART, rounds=20).settings
    found.insert(2, "true", pd.read_csv(folder / "settings.csv").fitted)
    print(found.to_string())


if __name__ == "__main__":
    main()
