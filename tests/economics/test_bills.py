import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.economics.bills import (
    Hourly,
    NetworkPrices,
    PvTerms,
    RoofPv,
    SupplyPrices,
    Tariff,
    Taxes,
    Usage,
    bill_eur,
    itemised_bill_eur,
    rates,
)
from abm.economics.ledger import Ledger


def tariff(netted):
    return Tariff(SupplyPrices(100, 0.12, 0.06, 0.04), NetworkPrices(300, 0.05), Taxes(0.09, 500, 0.2), PvTerms(netted))


@pytest.mark.parametrize(
    ("netted", "export_kwh", "supply", "tax", "pay"),
    [(0, 1500, 240, 180, -90), (1, 1500, 60, 45, 0), (0.5, 1500, 150, 112.5, -45), (1, 3000, 0, 0, -60)],
)
def test_each_item_worked_by_hand(netted, export_kwh, supply, tax, pay):
    items = {
        "supply_fixed": 100,
        "supply_energy": supply,
        "export_pay": pay,
        "feed_in_charge": 0.04 * export_kwh,
        **dict.fromkeys(
            [
                "shared_purchase",
                "shared_sale",
                "platform_fee",
                "network_peak",
                "network_prosumer",
                "network_discount",
                "social_discount",
                "feed_in_support",
                "generation_support",
            ],
            0,
        ),
        "network_fixed": 300,
        "network_energy": 100,
        "energy_tax": tax,
        "tax_rebate": -500,
    }
    items["vat"] = 0.2 * sum(items.values())
    assert itemised_bill_eur(tariff(netted), Usage.metered(True, 2000, export_kwh)) == pytest.approx(items)


@given(st.floats(0, 1), st.floats(0, 1e4), st.floats(0, 1e4))
def test_items_add_up_and_a_home_off_the_grid_has_no_bill(netted, deficit_kwh, surplus_kwh):
    usage = Usage.metered([True, False], deficit_kwh, surplus_kwh)
    total = bill_eur(tariff(netted), usage)
    assert total == pytest.approx(sum(itemised_bill_eur(tariff(netted), usage).values()), abs=1e-8)
    assert total[1] == 0
    assert total == pytest.approx(usage.table() @ rates(tariff(netted))[0], abs=1e-8)


# A home with PV draws 2,000 kWh and feeds back 1,500, of which 300 at negative prices.
HOME = Usage.metered(True, 2000, 1500, hourly=Hourly(900, 2.5, 190, 30, 300), roof=RoofPv(kwp=3, generated_kwh=2700))
HOURLY = SupplyPrices(100, 0.02, -0.01, 0, 1, 1)


@pytest.mark.parametrize(
    ("changes", "extra_eur"),
    [
        ({"network": NetworkPrices(300, 0.05, timed_eur_per_kwh=0.2)}, 1.2 * 0.2 * 900),
        ({"network": NetworkPrices(300, 0.05, peak_eur_per_kw=60)}, 1.2 * 60 * 2.5),
        ({"terms": PvTerms(network_export_eur_per_kwh=0.03)}, 1.2 * 0.03 * 1500),
        ({"terms": PvTerms(prosumer_fee_eur=80)}, 1.2 * 80),
        ({"terms": PvTerms(prosumer_eur_per_kwp=70)}, 1.2 * 70 * 3),
        ({"terms": PvTerms(generation_eur_per_kwh=0.25)}, -0.25 * 2700),  # it bears no VAT
        ({"terms": PvTerms(unpaid_negative_share=1)}, 1.2 * 0.02 * 300),
        # The home gets 10 ct in all, where the supplier gave 2 ct and VAT.
        ({"terms": PvTerms(feed_in_tariff_share=1, feed_in_tariff_eur_per_kwh=0.1)}, -(0.1 - 0.024) * 1500),
        ({"terms": PvTerms(0, 1, 1, 0, 0, 1, 0.1)}, 0.024 * 1500 - 0.1 * 1200),
        ({"terms": PvTerms(feed_in_tariff_share=1, feed_in_tariff_eur_per_kwh=0.01)}, 0),
        ({"supply": HOURLY}, 1.2 * ((190 + 40 - 240) - (30 - 15 - 30))),
        ({"supply": HOURLY, "terms": PvTerms(1)}, 1.2 * (5 - 0.09 * 1500)),
        ({"supply": SupplyPrices(100, 0.12, -0.01, 0, 0, 1)}, 1.2 * 15),
        ({"social_discount_share": 0.25}, -1.2 * 0.25 * (100 + 240 + 300 + 100 + 180)),
    ],
)
def test_each_lever_worked_by_hand(changes, extra_eur):
    assert bill_eur(tariff(0), HOME) == pytest.approx(1.2 * (100 + 240 - 30 + 300 + 100 + 180 - 500))
    assert bill_eur(tariff(0)._replace(**changes), HOME) - bill_eur(tariff(0), HOME) == pytest.approx(extra_eur)


@pytest.mark.parametrize(("share", "export_kwh", "billed_kwh"), [(1, 1500, 500), (0.5, 1500, 1250), (1, 3000, 0)])
def test_a_meter_that_runs_backwards_spares_the_flat_network_rate_alone(share, export_kwh, billed_kwh):
    prices = NetworkPrices(300, 0.05, timed_eur_per_kwh=0.2, peak_eur_per_kw=60)
    reversing = tariff(1)._replace(network=prices, terms=PvTerms(1, network_netted_share=share))
    items = itemised_bill_eur(reversing, Usage.metered(True, 2000, export_kwh, hourly=Hourly(900, 2.5)))
    assert items["network_energy"] == pytest.approx(0.05 * billed_kwh + 0.2 * 900)
    assert (items["network_fixed"], items["network_peak"]) == (300, 150)


def test_only_a_home_that_may_be_throttled_gets_the_discount():
    offered = tariff(0)._replace(terms=PvTerms(throttle_discount_eur=126))
    assert bill_eur(offered, HOME) == bill_eur(tariff(0), HOME)
    assert bill_eur(offered, HOME._replace(throttled=1)) - bill_eur(offered, HOME) == pytest.approx(-1.2 * 126)


def test_the_ledger_turns_negative_payments_round_and_refuses_nan():
    ledger = Ledger()
    for item, eur in (("fee", 10), ("refund", -4), ("nothing", 0)):
        ledger.book(2030, "home", "dso", item, eur)
    assert ledger.entries == [(2030, "home", "dso", "fee", 10), (2030, "dso", "home", "refund", 4)]
    assert [ledger.net_eur(2030, "dso"), ledger.net_eur(2030, "home", "refund")] == [6, 4]
    with pytest.raises(ValueError, match="fee from home to dso"):
        ledger.book(2030, "home", "dso", "fee", np.nan)
