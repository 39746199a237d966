import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.economics.bills import NetworkPrices, PvTerms, Shared, Standing, SupplyPrices, Tariff, Taxes, Usage, bill_eur
from abm.economics.local_market import PRICING, Band, band

SHARE = st.floats(0, 1)
# Two suppliers.
SUPPLY = SupplyPrices(100, np.array([0.12, 0.14]), np.array([0.06, 0.05]), np.array([0.04, 0.02]))


def tariff(netted, reversing=0):
    terms = PvTerms(netted, network_netted_share=netted * reversing)
    return Tariff(SUPPLY, NetworkPrices(300, 0.05), Taxes(0.09, 500, 0.2), terms)


def test_a_members_bill_worked_by_hand():
    # The band runs from the better net export pay, 0.03, to the lower price plus half the tax, less the fee.
    prices = band(tariff(0), 0.5, 1, 0.005)
    assert prices == pytest.approx((0.03, 0.16))
    usage = Usage.metered(True, 2000, 1500, Shared(400, 200, 500, 250), Standing(members=1, shared_tax_share=0.5))
    supply = 100 + 0.12 * 1600 - 0.02 * 1000
    local = 0.095 * (400 - 500) + 20 + 0.005 * 400
    by_hand = 1.2 * (supply + local + 300 + 0.05 * 2000 + 0.09 * 1800 - 500)
    assert bill_eur(tariff(0)._replace(local=prices.prices(20, 0.005)), usage)[0] == pytest.approx(by_hand)


@given(SHARE, SHARE, SHARE, st.tuples(*[SHARE] * 4), st.floats(0, 5000), st.floats(0, 5000))
def test_no_trade_leaves_anyone_worse_off_than_with_its_supplier(netted, tax, network, parts, drawn_kwh, fed_kwh):
    prices = band(tariff(netted), tax, network, 0.005)
    bought, sold = prices.is_open * parts[0] * drawn_kwh, prices.is_open * parts[1] * fed_kwh
    shared, standing = Shared(bought, parts[2] * bought, sold, parts[3] * sold), Standing(1, 1, 1, 0, tax, network)
    priced = tariff(netted)._replace(local=prices.prices(0, 0.005))
    member = bill_eur(priced, Usage.metered(True, drawn_kwh, fed_kwh, shared, standing))
    assert (member <= bill_eur(priced, Usage.metered(True, drawn_kwh, fed_kwh)) + 1e-9).all()


def test_a_meter_that_runs_backwards_narrows_the_band_from_both_sides():
    plain, reversing = (band(tariff(0.2, share), 0.5, 0.5, 0) for share in (0, 1))
    assert np.subtract(reversing, plain) == pytest.approx([0.2 * 0.05, -0.2 * 0.05])


def test_full_net_metering_leaves_no_room_for_a_trade():
    assert not band(tariff(1), 1, 1, 0).is_open


@pytest.mark.parametrize(
    ("pricing", "fixed", "places"),
    [
        ("mid_market", 0, [0.5] * 4),
        ("supply_demand_ratio", 0, [1, 0.75, 0, 0]),
        ("fixed", 0.04, [0.2] * 4),
        ("fixed", 0.5, [1] * 4),
    ],
)
def test_the_pricing_rules(pricing, fixed, places):
    found = PRICING[pricing](np.array([4.0, 4, 4, 0]), np.array([0.0, 1, 8, 1]), Band(0.02, 0.12), fixed)
    assert found == pytest.approx(places)
