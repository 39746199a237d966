"""Feedback is measured against a run in which nobody decides, so without decisions there is none."""

import pytest

import abm
from tests.toy import LEAST_CURVE

TINY = {"households": 120, "loads.shapes": 8, "end_year": 2030, "start.battery_share": 0.2}
NOBODY_DECIDES = {
    "behaviour.reconsider_share": 0,
    "behaviour.neighbour_pull": 0,
    "behaviour.national_pull": 0,
    "behaviour.sales_pull": 0,
    "supply.switch_share": 0,
}
PER_KWH = {"network.volumetric_share": 1}
GROWTH = {"heat_pumps.share": {2026: 0, 2030: 0.9}, "cars.share": {2026: 0, 2030: 0.9}, "grid.build_limit_share": 1}
FIXED_PATH = {"heat_pumps.uptake": "path"}  # too few boilers wear out for such growth by choice


def policy(changes, **timing):
    return {"policy": [{"from_year": 2028, **timing, **changes}]}


LEVERS = {
    "export charge": {"network.export_eur_per_kwh": 0.05},
    "later feed-in limit": {"network.export_eur_per_kwh": 0.01} | policy({"export.limit_kw_per_kwp": 0.3}),
    "ageing panels": PER_KWH | {"pv.ageing_share": 0.03},
    "time of use": policy({"network.time_of_use_share": 0.667}),
    "peak": policy({"network.peak_share": 0.8}, phase_in_years=2),
    "growing demand": PER_KWH | GROWTH | {"network.correction_share": 0.5},
    "heat pumps on a fixed path": PER_KWH | GROWTH | FIXED_PATH,
    "varying weather": GROWTH | {"weather.varies": True, "network.time_of_use_share": 0.5, "network.peak_share": 0.3},
    "DSO's batteries": GROWTH | FIXED_PATH | {"grid.batteries": True, "community.battery_price_eur_per_kwh": 5},
    "cap": PER_KWH
    | {"loads.demand_index": {2026: 1, 2030: 0.6}}
    | policy({"network.max_rise_share": 0}, until_year=2029),
    "price cap": PER_KWH | GROWTH | policy({"network.price_cap_years": 2, "network.write_off_share": 0.5}),
    "throttling": GROWTH | FIXED_PATH | {"grid.throttle_kw": 4.2, "network.throttle_discount_eur": 100},
    "subsidy and fee": {"network.subsidy_share": 0.9, "network.prosumer_fee_eur": 200},
    "spared owners": policy({"network.prosumer_fee_eur": 80}, existing_owners_keep_years=1),
    "market price": PER_KWH | {"export.market_price": True, "export.pay_at_negative_prices": False},
}


@pytest.mark.filterwarnings("ignore::abm.InputWarning")
@pytest.mark.parametrize("lever", LEVERS)
@pytest.mark.parametrize("cause", ["nobody decides", "channel off"])
def test_there_is_no_uplift_under_any_lever(lever, cause):
    settings = NOBODY_DECIDES if cause == "nobody decides" else {"feedback.network": False}
    yearly = abm.run("nl-baseline", TINY | settings | LEVERS[lever] | {"feedback.tax": True}).yearly
    assert yearly.network_uplift_share.tolist() == [0] * 5
    if cause == "nobody decides":
        assert yearly.energy_tax_eur_per_kwh.tolist() == [0.09161] * 5


def test_a_fee_that_raises_more_than_the_cost_is_said_once():
    with pytest.warns(abm.InputWarning, match="raise more than the DSO's cost"):
        results = abm.run("nl-baseline", TINY | LEVERS["subsidy and fee"])
    assert len(results.manifest["warnings"]) == 1
    assert not results.yearly.network_fixed_eur.any() and (results.yearly.network_deficit_eur < 0).all()


@pytest.mark.parametrize("correction_share", [0.3, 1])
def test_cutting_the_loop_changes_nothing_where_nobody_decides(correction_share):
    settings = TINY | NOBODY_DECIDES | LEVERS["cap"] | {"network.correction_share": correction_share}
    table = abm.spiral("nl-baseline", settings, **LEAST_CURVE, window_years=4).feedback
    assert table.cut.tolist() == pytest.approx(table.full, rel=1e-12)


def test_under_a_flat_fee_with_nobody_leaving_only_reinforcement_can_lift_the_tariff(baseline):
    yearly = baseline.yearly
    assert not yearly.offgrid_share.any()
    works_eur = yearly.network_works_eur + yearly.upstream_cost_eur
    works_share = works_eur / (yearly.network_cost_eur - works_eur)
    assert (yearly.network_uplift_share <= works_share + 1e-12).all()
    no_works = {"grid.build_limit_share": 0, "grid.upstream_eur_per_kw": 0}
    unbuilt = abm.run(baseline.scenario, no_works | {"end_year": 2034}).yearly
    assert not unbuilt.network_uplift_share.any() and unbuilt.pv_mwp.iloc[-1] > unbuilt.pv_mwp.iloc[0]
