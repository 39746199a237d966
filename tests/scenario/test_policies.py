import warnings

import pytest

import abm
from abm.scenario.idle import idle_settings
from abm.scenario.loading import shipped_names
from abm.scenario.timeline import Timeline


def timeline(*policies, **overrides):
    return Timeline(abm.load_scenario("nl-frozen-demand", {"policy": list(policies), **overrides}))


def test_a_policy_starts_phases_in_and_ends():
    line = timeline(
        {
            "from_year": 2030,
            "phase_in_years": 4,
            "until_year": 2035,
            "network.peak_share": 0.8,
            "p2p": {"enabled": True, "effort_eur": 55},
        }
    )
    years = [2029, 2030, 2031, 2033, 2035, 2036]
    assert [line.at(year).network.peak_share.at(year) for year in years] == pytest.approx([0, 0.2, 0.4, 0.8, 0.8, 0])
    assert [line.at(year).p2p.effort_eur for year in years] == [15, 25, 35, 55, 55, 15]
    assert [line.at(year).p2p.enabled for year in years] == [False, True, True, True, True, False]


def test_policies_combine_in_order_and_stay_secret_until_announced():
    line = timeline(
        {"from_year": 2028, "tax.vat_share": 0.1, "network.peak_share": 0.5},
        {"from_year": 2030, "announced_year": 2029, "phase_in_years": 2, "tax.vat_share": 0.3},
    )
    assert [line.at(2030, known).tax.vat_share.at(2030) for known in (2028, 2029)] == pytest.approx([0.1, 0.2])
    assert line.at(2031).network.peak_share.at(2031) == 0.5


def test_a_child_adds_to_its_parents_policies_or_clears_them():
    more = {"policy": [{"from_year": 2040, "tax.vat_share": 0}]}
    assert [policy.from_year for policy in abm.load_scenario("nl-fair-transition", more).policy] == [2029, 2028, 2040]
    assert abm.load_scenario("nl-fair-transition", {"policy": []}).policy == ()


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"tax.vat_share": 0}, "policy 1: from_year: must be given"),
        ({"from_year": 2030}, "changes no setting"),
        ({"form_year": 2030, "tax.vat_share": 0}, "Did you mean 'from_year'"),
        ({"from_year": 2030, "network.peak_shar": 1}, "Did you mean 'network.peak_share'"),
        ({"from_year": 2030, "network.peak_share": 2}, "network.peak_share: must be from 0 to 1"),
        ({"from_year": 2030, "p2p.enabled": "yes"}, "p2p.enabled: must be a valid boolean"),
        ({"from_year": 2030, "households": 10}, "households cannot change during a run"),
        ({"from_year": 2030, "until_year": 2029, "tax.vat_share": 0}, "lies before from_year"),
        ({"from_year": 2030, "existing_owners_keep_years": 5, "tax.vat_share": 0}, "Move tax.vat_share to a policy"),
        ({"from_year": 2030, "network.peak_share": 0.6, "network.volumetric_share": 0.6}, "more than 1 in 2030"),
        ("soon", r"\[\[policy\]\]"),
    ],
)
def test_a_bad_policy_names_its_fault(policy, message):
    with pytest.raises(abm.InputError, match=message):
        timeline(policy)


@pytest.mark.parametrize("hours", [{"1": 1}, {"0": 1, "24": 1}, {"0": -1}, 3, {"0": "a"}])
def test_bad_hours_are_refused(hours):
    with pytest.raises(abm.InputError, match=r"network\.winter_hours"):
        timeline(**{"network.winter_hours": hours})


@pytest.mark.parametrize(
    ("idle", "mend"),
    [
        ({"p2p.fee_eur": 5}, {"p2p.enabled": True}),
        ({"community.batteries": True}, {"p2p.enabled": True}),
        ({"cars.solar_share": 0.5, "cars.share": 0}, {"cars.share": {2030: 0, 2040: 1}}),
        ({"support.loan_rate": 0.01}, {"policy": [{"from_year": 2035, "support.loan_share": 1}]}),
        ({"network.summer_hours": {0: 1}}, {"network.time_of_use_share": 0.5}),
        ({"export.feed_in_tariff_years": 5}, {"export.feed_in_tariff_eur_per_kwh": 0.1}),
        ({"support.balcony_share": 0.5}, {"balcony.allowed": True}),
        ({"battery.grid_export": False, "supply.dynamic_contracts": False}, {"export.market_price": True}),
        ({"policy": [{"from_year": 2080, "tax.vat_share": 0}]}, {"end_year": 2080}),
    ],
)
def test_a_setting_that_can_have_no_effect_is_said(idle, mend):
    (warning,) = idle_settings(Timeline(abm.load_scenario(overrides=idle)))
    assert warning.startswith(next(iter(idle))) and "no effect" in warning
    assert not list(idle_settings(Timeline(abm.load_scenario(overrides=idle | mend))))


def test_a_setting_that_an_inherited_policy_overrules_is_said():
    with pytest.warns(abm.InputWarning, match="inherited policy changes it in 2029"):
        abm.load_scenario("nl-volumetric", {"network.volumetric_share": 0.3})


def test_the_warning_reaches_the_user_and_the_report(small):
    with pytest.warns(abm.InputWarning, match="needs p2p.enabled"):
        results = abm.run(overrides=small | {"end_year": 2026, "p2p.fee_eur": 5})
    assert "p2p.fee_eur" in results.manifest["warnings"][0]


@pytest.mark.parametrize("name", shipped_names())
def test_each_shipped_scenario_runs_without_a_warning(name, small):
    with warnings.catch_warnings():
        warnings.simplefilter("error", abm.InputWarning)
        results = abm.run(name, small | {"end_year": min(abm.load_scenario(name).end_year, 2029)})
    assert not results.manifest["warnings"]


@pytest.mark.parametrize("name", shipped_names())
def test_the_first_tariff_of_each_shipped_scenario_about_raises_its_cost(name, small):
    # The DSO prices from the demand before its first tariff, so it cannot foresee what people then cut.
    settings = {"end_year": abm.load_scenario(name).start_year, "loads.price_elasticity": 0}
    first = abm.run(name, small | settings).yearly.iloc[0]
    assert first.network_revenue_eur == pytest.approx(first.network_cost_eur, rel=0.15)
