"""What is said of a home must be what the model did."""

import pytest

from abm.reports import story

ROUNDING_EUR = 0.05  # of sums in single precision


def test_a_homes_costs_add_up_to_its_bill_and_its_full_cost(levers):
    for home in levers.households.query("year == 2033").itertuples():
        so_far, sums = 0, []
        for line in story.cost_lines(home):
            so_far += 0 if line.is_sum else line.cents
            sums += [(line.cents, so_far)] * line.is_sum
        for (written, added), eur in zip(sums, (home.bill_eur, home.electricity_cost_eur), strict=True):
            assert written == added == pytest.approx(100 * eur, abs=0.51)


def test_the_recorded_terms_give_the_recorded_verdict(stress):
    decisions = stress.decisions
    decisions = decisions.assign(
        felt_eur=decisions.npv_eur + decisions.independence_eur + decisions.neighbours_eur,
        best_felt_eur=decisions.best_npv_eur + decisions.best_independence_eur + decisions.best_neighbours_eur,
    )
    bought = decisions.query("investment_eur > 0")
    slow, dear, useless = (decisions[decisions.blocked_by == cause] for cause in ("payback", "budget", "no_gain"))
    assert min(map(len, (bought, slow, dear, useless))) > 10
    assert (bought.felt_eur > 0).all() and (bought.cash_eur <= bought.budget_eur).all()
    assert (slow.best_payback_years > slow.max_payback_years).all()
    assert (slow.best_felt_eur > slow.felt_eur - ROUNDING_EUR).all()
    assert (dear.best_cash_eur > dear.budget_eur).all()
    assert (useless.best_felt_eur < ROUNDING_EUR).all()


def test_each_reason_names_what_decided(stress):
    decisions = stress.decisions
    told = [" ".join(reason.because) for reason in story.reasons(decisions)[::-1]]
    decisions = decisions.assign(told=told)
    assert not decisions.told.str.contains(r"\b(?:nan|inf)\b|was \.").any()
    at_a_loss = decisions.query("investment_eur > 0 and npv_eur < 0")
    assert (
        len(at_a_loss)
        and at_a_loss.told.str.contains("What decided was (?:more independence|the example of its neighbours)").all()
    )
    impatient = decisions.query("blocked_by == 'payback'").nlargest(1, "best_npv_eur").iloc[0]
    assert f"wants its money back within {impatient.max_payback_years:.1f} years" in impatient.told
    assert decisions.query("blocked_by == 'budget'").told.str.contains("it can spare €").all()


def test_a_near_miss_and_a_home_that_stays_off_the_grid_do_not_read_as_contradictions(stress):
    def told(rows):
        (reason,) = story.reasons(rows)
        return " ".join([reason.did, *reason.because])

    slow = stress.decisions.query("blocked_by == 'payback'").head(1)
    assert "only just too slow" in told(slow.assign(best_payback_years=1.14, max_payback_years=1.06))
    assert "is too slow" in told(slow.assign(best_payback_years=1.5, max_payback_years=0.6))
    stays = told(slow.assign(action="stay", blocked_by="nothing", investment_eur=0.0, npv_eur=47_000.0))
    assert "stayed off the grid" in stays and "pays back" not in stays
