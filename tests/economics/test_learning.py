import pytest

from abm.economics.learning import ExperienceCurve, doublings_after, price_left


def test_a_fit_recovers_the_curve_that_made_the_prices():
    curve = ExperienceCurve.fit([1, 2, 4, 16], [100, 80, 64, 40.96])
    assert (curve.first_price, curve.learning_rate, curve.r_squared) == pytest.approx((100, 0.2, 1))
    assert curve.price(8) == pytest.approx(51.2)


def test_steady_growth_gives_a_steady_fall():
    assert price_left(0.2, doublings_after(2**0.5 - 1, [0, 2, 4])) == pytest.approx([1, 0.8, 0.64])


@pytest.mark.parametrize(("made", "price"), [([1, 2], [9, 8]), ([0, 1, 2], [9, 8, 7]), ([1, 1, 1], [9, 8, 7])])
def test_data_that_fix_no_curve_are_refused(made, price):
    with pytest.raises(ValueError, match="three or more"):
        ExperienceCurve.fit(made, price)


def test_a_rate_in_per_cent_is_refused():
    with pytest.raises(ValueError, match="share below 1"):
        price_left(20, 1)
