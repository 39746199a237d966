"""A user's own rule for the DSO."""

import pytest

import abm
from abm.reports.report import report_html
from tests.toy import LEAST_CURVE, NOBODY_LOOKS

TINY = {"households": 100, "loads.shapes": 8, "end_year": 2029}


class ByTheClock:
    def prices(self, case):
        return abm.NetworkPrices(timed_eur_per_kwh=case.revenue_eur / case.timed_kwh)


class Fee:
    def __init__(self, fixed_eur):
        self.fixed_eur = fixed_eur

    def prices(self, case):
        return abm.NetworkPrices(self.fixed_eur)


def test_a_rule_gives_the_run_that_the_same_tariff_gives_as_a_setting():
    by_rule = abm.run("nl-baseline", TINY, tariff_rule=ByTheClock())
    by_setting = abm.run("nl-baseline", TINY | {"network.time_of_use_share": 1})
    assert by_rule.households.equals(by_setting.households) and by_rule.households.network_energy_eur.all()
    assert by_rule.manifest["tariff_rule"] == "ByTheClock" and "tariff_rule" not in by_setting.manifest
    assert "ByTheClock" in report_html(by_rule)


def test_what_a_rule_fails_to_raise_is_a_deficit_and_no_feedback():
    yearly = abm.run("nl-baseline", TINY | NOBODY_LOOKS, tariff_rule=Fee(300)).yearly
    assert yearly.network_deficit_eur.tolist() == pytest.approx((yearly.network_cost_eur - 300 * 8_274_506).cumsum())
    assert not yearly.network_uplift_share.any() and not yearly.network_collapsed.any()


def test_the_ceiling_holds_for_any_rule():
    first = abm.run("nl-baseline", TINY | {"end_year": 2026}, tariff_rule=Fee(1e6)).yearly.iloc[0]
    assert first.network_fixed_eur == pytest.approx(5 * 394.11) and first.network_collapsed


@pytest.mark.parametrize("fixed_eur", [-1, float("nan"), float("inf"), "400", None])
def test_a_rule_that_answers_nonsense_is_told_so(fixed_eur):
    with pytest.raises(ValueError, match="must return NetworkPrices"):
        abm.SpiralModel(tariff_rule=Fee(fixed_eur), **TINY)


def test_compare_and_spiral_take_the_rule():
    runs = abm.compare(["nl-baseline", "nl-p2p"], TINY | {"end_year": 2026}, seeds=2, tariff_rule=Fee(300)).runs
    assert set(runs.network_fixed_eur) == {300}
    gain = abm.spiral("spiral-stress", TINY, **LEAST_CURVE, window_years=3, tariff_rule=Fee(300)).gain
    assert not gain.network_to_network.any()
