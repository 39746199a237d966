import numpy as np
import pytest

from abm.economics.reserve import reserve_cash_eur, reserve_income_eur, saturating_systems


def test_cash_worked_by_hand():
    up, down = np.array([0.3, np.nan, np.nan, 0.5]), np.array([np.nan, 0.02, -0.1, np.nan])
    output = np.array([2.0, -1, -1, 0])
    assert reserve_cash_eur(output, up, down) == pytest.approx(0.68)
    assert reserve_cash_eur(output, up, down, 0.1) == pytest.approx(0.48)
    with pytest.raises(ValueError, match="without a price"):
        reserve_cash_eur(-output, up, down)


def test_a_saturated_market_pays_a_fixed_sum():
    assert [reserve_income_eur(2, 50, fleet_mw, 100) for fleet_mw in (0, 100, 400)] == [100, 100, 25]
    assert reserve_income_eur([400_000, 600_000], 50, 1000, 100).sum() == pytest.approx(100_000 * 50)
    assert saturating_systems(45.8e6, [273, 0]) == pytest.approx([168_000, np.inf], rel=0.002)
