"""Under a price cap the DSO, and not its customers, bears the risk that they draw less."""

import pytest

import abm

FLEEING = {"households": 120, "loads.shapes": 8, "end_year": 2033, "behaviour.reconsider_share": 0.4}


def yearly_of(settings):
    return abm.run("spiral-stress", FLEEING | settings).yearly.set_index("year")


@pytest.fixture(scope="module")
def capped():
    return yearly_of({"network.price_cap_years": 3})


def test_the_tariff_answers_households_only_at_a_review(capped):
    moved = capped.network_uplift_share.diff().abs() > 1e-9
    assert capped.index[moved].tolist() == [2029, 2032] and capped.network_uplift_share.is_monotonic_increasing


def test_the_owners_bear_the_shortfall_and_it_is_never_recovered(capped):
    shortfall_eur = capped.network_cost_eur - capped.network_revenue_eur
    assert capped.network_owners_loss_eur.tolist() == pytest.approx(shortfall_eur.cumsum())
    assert capped.network_owners_loss_eur.iloc[-1] > 0 and not capped.network_deficit_eur.any()


def test_a_cap_slows_the_spiral(capped):
    guaranteed = yearly_of({})
    assert guaranteed.network_uplift_share.iloc[-1] > capped.network_uplift_share.iloc[-1]
    assert guaranteed.import_gwh.sum() < capped.import_gwh.sum() and not guaranteed.network_owners_loss_eur.any()


def test_a_write_off_moves_its_share_of_the_rise_to_the_owners(capped):
    half = yearly_of({"network.price_cap_years": 3, "network.write_off_share": 0.5, "end_year": 2029})
    assert half.network_uplift_share[2029] == pytest.approx(0.5 * capped.network_uplift_share[2029])
    assert half.network_owners_loss_eur[2029] > capped.network_owners_loss_eur[2029]


def test_a_period_starts_with_its_policy_and_the_guarantee_returns_after_it():
    yearly = yearly_of({"policy": [{"from_year": 2028, "until_year": 2030, "network.price_cap_years": 5}]})
    assert yearly.network_uplift_share.loc[2028:2030].round(9).nunique() == 1
    assert yearly.index[yearly.network_owners_loss_eur.diff() > 0].tolist() == [2028, 2029, 2030]
    shortfall_eur = (yearly.network_cost_eur - yearly.network_revenue_eur).cumsum()
    assert (yearly.network_deficit_eur + yearly.network_owners_loss_eur).tolist() == pytest.approx(shortfall_eur)


def test_a_held_tariff_keeps_its_level_and_takes_its_mix_from_the_rule():
    yearly = yearly_of({"network.held_level": 2.0, "network.volumetric_share": 0.5, "end_year": 2030})
    assert yearly.network_uplift_share.tolist() == pytest.approx([1] * 5)
    kwh_eur = yearly.network_eur_per_kwh * 1e6 * yearly.import_gwh.shift()
    fixed_eur = yearly.network_fixed_eur * 8_274_506 * (1 - yearly.offgrid_share.shift())
    assert kwh_eur.iloc[1:].tolist() == pytest.approx(fixed_eur.iloc[1:], rel=1e-6)
