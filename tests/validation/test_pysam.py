"""Agreement with NREL's PySAM on identical inputs. `python -m tests.benchmarks.pysam` prints the tables."""

import pytest

pytest.importorskip("PySAM", reason="needs nrel-pysam, which the dev extra installs")

from tests.benchmarks.pysam import battery, bills, homes, pv


def test_pvwatts_has_the_same_performance_ratio():
    kwh, light_kwh_m2 = pv.pvwatts(pv.REFERENCE_PLANE, pv.losses_percent())
    assert kwh.sum() / light_kwh_m2 == pytest.approx(homes.PERFORMANCE_RATIO, abs=0.001)


def test_every_plane_yields_within_three_percent_of_pvwatts():
    table = pv.compared(pv.ours_kwh(), pv.theirs_kwh())
    assert (table.year_percent.abs() < 3).all()
    assert (table.hourly_r > 0.99).all()


def test_the_model_of_the_sky_is_most_of_the_gap_in_yield():
    ours, perez = (pv.compared(kwh, pv.theirs_kwh()) for kwh in (pv.ours_kwh(), pv.ours_with_perez_kwh()))
    for gap in ("year_percent", "against_south_percent", "hourly_gaps_percent"):
        assert perez[gap].abs().mean() < ours[gap].abs().mean() / 2


def test_self_sufficiency_is_within_two_points_of_battwatts():
    assert (battery.compared().gap_points.abs() < 2).all()


def test_the_cells_are_most_of_the_gap_in_battery_flows():
    plain, same_cells = battery.compared(), battery.compared(their_losses=True, their_voltage=True)
    for gap in ("gap_points", "discharge_percent"):
        assert same_cells[gap].abs().max() < plain[gap].abs().max() / 2


@pytest.mark.parametrize("case", bills.CASES)
def test_bills_are_within_a_euro_of_utilityrate(case):
    assert (bills.compared(*bills.CASES[case]).gap_eur.abs() < 1).all()


@pytest.mark.parametrize("case", bills.OTHER_RULES)
def test_a_euro_is_fine_enough_to_tell_another_calendar(case):
    assert bills.compared(*bills.OTHER_RULES[case]).gap_eur.abs().max() > 1
