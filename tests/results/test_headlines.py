"""A run's first finding matches the size of its effect, whatever the ceiling."""

from dataclasses import replace

import pytest

import abm
from abm.reports.findings import findings

POOLING = {"households": 240, "stock.homes_per_neighbourhood": 60, "loads.shapes": 8, "end_year": 2030}


def headline(results, uplift_share, cover_share=1.0, at_ceiling=False):
    yearly = results.yearly.assign(
        network_uplift_share=uplift_share,
        network_revenue_eur=cover_share * results.yearly.network_cost_eur,
        network_collapsed=at_ceiling,
    )
    return findings(replace(results, yearly=yearly))[0].headline


@pytest.mark.parametrize(
    ("uplift_share", "cover_share", "at_ceiling", "said"),
    [
        (0.012, 1, False, "No spiral"),
        (0.06, 1, False, "add a little to the network tariff: 6%"),
        (0.3, 0.98, True, "push up the network tariff by 30%"),
        (0.3, 0.7, True, "raises only 70%"),
        (4, 0.7, True, "runaway"),
        (26, 1, False, "runaway"),
    ],
)
def test_the_headline_goes_by_the_effect_and_not_by_the_ceiling(baseline, uplift_share, cover_share, at_ceiling, said):
    assert said in headline(baseline, uplift_share, cover_share, at_ceiling)


def test_a_rise_that_has_passed_is_told_at_its_highest(baseline):
    years = baseline.yearly.year
    assert "by 28% at its highest, in 2028" in headline(baseline, 0.28 * (years == 2028))


def test_a_held_tariff_is_not_blamed_on_households(baseline):
    held = replace(baseline, scenario=abm.load_scenario(baseline.scenario, {"network.held_level": 20}))
    (finding, *_) = findings(replace(held, yearly=held.yearly.assign(network_uplift_share=4.0)))
    assert "is held at 5.0 times" in finding.headline and "feedback.price_ceiling" in finding.detail


def test_the_shipped_examples_get_their_headlines(baseline, stress):
    assert findings(baseline)[0].headline.startswith("No spiral") and "runaway" in findings(stress)[0].headline


def test_the_pools_spiral_names_the_rebate_and_vanishes_without_it(tmp_path):
    eager = abm.load_scenario("nl-microgrids", POOLING | {"microgrid.vote_share": 0.15})
    without = abm.load_scenario(eager, {"name": "no rebate", "microgrid.keeps_rebate": False})
    result = abm.compare([without, eager], seeds=2)
    last = result.runs.query("year == 2030").groupby("scenario")[["pool_share", "network_uplift_share"]].mean()
    assert last.loc["no rebate"].tolist() == pytest.approx([0, 0], abs=0.01) and last.loc[eager.name].min() > 0.05
    assert "microgrid.keeps_rebate=false" in findings(abm.run(eager, {"seed": 2}))[1].detail

    groups = result.winners.set_index("group")
    assert groups.last_network_change_eur["in_pool"] < 0 < groups.last_network_change_eur["outside_pool"]
    for page in ("report.html", "memo.html"):
        assert "a home outside a pool pays" in (result.save(tmp_path / "out") / page).read_text(encoding="utf-8")


def test_the_need_for_reinforcement_comes_with_its_spread(local):
    (spread,) = [finding for finding in findings(local) if "Built or waiting" in finding.headline]
    assert "Other transformers could give" in spread.headline and "from the dearest alone" in spread.detail
