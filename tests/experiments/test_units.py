import pandas as pd
import pytest

from abm.experiments.outputs import amount, scale


@pytest.mark.parametrize(
    ("eur", "drawn", "unit", "written"),
    [
        (1400, 1400, "euros", "€1,400"),
        (480_300, 480.3, "thousand euros", "€480,300"),
        (2_431_000, 2431, "thousand euros", "€2.431 m"),
        (8_123_000_000, 8123, "million euros", "€8,123 m"),
    ],
)
def test_totals_keep_their_digits_for_a_street_and_for_a_country(eur, drawn, unit, written):
    factor, label = scale("system_cost_eur", pd.Series([0, -eur]))
    assert (factor * eur, label, amount("system_cost_eur", eur)) == (pytest.approx(drawn), unit, written)
