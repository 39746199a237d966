import networkx as nx
import numpy as np
import pandas as pd
import pytest

import abm
from abm.reports.charts.of_run import transformer_day
from abm.reports.maps import plan_of
from tests.inputs.networks.toys import line, pandapower_text, street

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
QUICK = {"households": 3, "loads.shapes": 4, "end_year": 2026, "start.battery_share": 0}


def model_of(net, folder, settings=()):
    (folder / "net.json").write_text(pandapower_text(net))
    given = QUICK | {"stock.grid_file": folder / "net.json"} | dict(settings)
    model = abm.SpiralModel(abm.load_scenario("nl-frozen-demand", given))
    model.step()
    return model


def assert_balance(model):
    place = model.results().neighbourhoods.iloc[0]
    carried_kwh = place.transformer_import_kwh - place.transformer_export_kwh
    assert carried_kwh == pytest.approx(place.import_kwh - place.export_kwh + place.other_kwh, abs=1)


def test_a_shop_loads_the_grid_and_pays_nothing(tmp_path):
    without = street()
    del without["load"][2]
    bare, model = model_of(without, tmp_path), model_of(street(), tmp_path)
    hours, results = model.transformer_hours(0), model.results()
    assert hours.other_kwh.max() == pytest.approx(10)
    assert hours.other_kwh["2013-01-09 10:00"] > 2 * hours.other_kwh["2013-01-13 10:00"]  # a Wednesday, a Sunday
    added_kwh = hours.transformer_kwh - bare.transformer_hours(0).transformer_kwh
    assert np.allclose(added_kwh, hours.other_kwh, atol=1e-4)
    assert_balance(model)
    assert results.days.other_kw.min() > 0 and results.days.shared_kw.abs().max() < 1e-4
    assert hours.shared_kwh.abs().max() < 1e-4
    pd.testing.assert_series_equal(results.households.bill_eur, bare.results().households.bill_eur)
    pd.testing.assert_frame_equal(results.ledger, bare.results().ledger)


def test_other_loads_set_the_voltage_and_cable_load_where_they_stand(tmp_path):
    net = street()
    net["load"][0]["bus"] = net["load"][1]["bus"] = 40  # which leaves the shop alone on its feeder
    net["load"].append({"name": "hall", "bus": 10, "p_mw": 0.3})
    cables = model_of(net, tmp_path).results().cables.set_index("node")
    # 10 kW through 0.12 ohm, at 416 V.
    volts = 208 + np.sqrt(208**2 - 0.12 * 10_000)
    assert cables.voltage_drop_share["end"] == pytest.approx(1 - volts / 416, rel=1e-3)
    assert cables.cable_load_share["end"] == pytest.approx(10_000 / np.sqrt(3) / volts / 200, rel=1e-3)
    assert cables.cable_load_share[cables.parent["hall"]] < 0.1  # a busbar is no cable


@pytest.mark.parametrize(("rating_mva", "bus"), [(0.02, 10), (1.0, 30)], ids=["transformer", "feeder"])
def test_a_generator_is_curtailed_with_the_homes(tmp_path, rating_mva, bus):
    net = street()
    net["trafo"][0]["sn_mva"] = rating_mva
    net["load"].pop(2)
    net["sgen"] = [{"name": "field", "bus": bus, "p_mw": 0.2}, {"bus": 20, "p_mw": 0.02}]
    model = model_of(net, tmp_path)
    hours, homes = model.transformer_hours(0), model.results().households
    assert homes.pv_kwp.tolist()[:2] == [10, 10] and (homes.curtailed_kwh[:2] > 0).all()
    assert (homes.export_kwh[:2] > 0).all()
    assert -100 < hours.other_kwh.min() < -10
    assert_balance(model)


def test_the_map_draws_a_real_network_straight_and_marks_its_other_loads(tmp_path):
    results = model_of(street(), tmp_path).results()
    plan = plan_of(results.cables)
    assert plan.routes_m[plan.joints.index.get_loc("end")].tolist() == [[100, 0], [100, 0], [100, 200]]
    assert plan.others[["x_m", "y_m"]].to_numpy().tolist() == [[100, 200]]
    day = transformer_day(results, 0, 2026, "mean_winter")
    assert "Not homes" in [series.label for series in day.series]


def test_a_runs_graph_keeps_the_voltage_and_the_other_loads(tmp_path):
    net = street()
    net["line"].append(line("tie", 30, 40, 0.3))
    net["load"].append({"name": "pump", "bus": 40, "p_mw": 0.002, "type": "HP"})
    net["sgen"] = [{"name": "field", "bus": 10, "p_mw": 0.02}]
    (tmp_path / "homes.csv").write_text("id,demand_kwh,pv_kwp\na,2000,0\nb,3000,0\nshop,9000,0\n")
    homes = {"stock.file": tmp_path / "homes.csv"}
    first = model_of(net, tmp_path, homes | {"stock.open_lines": "tie"}).results()
    nx.write_graphml(first.cable_graph(), tmp_path / "cables.graphml")
    again = abm.run("nl-frozen-demand", QUICK | homes | {"stock.grid_file": tmp_path / "cables.graphml"})
    assert set(first.cables.node[first.cables.kind == "other"]) == {"c", "pump", "field"}
    assert again.cables.volts.max() == 416
    pd.testing.assert_frame_equal(again.cables, first.cables, rtol=1e-5)
    pd.testing.assert_frame_equal(again.neighbourhoods, first.neighbourhoods, rtol=1e-5)


def test_an_island_leaves_the_other_loads_on_the_public_grid(tmp_path):
    islands = {"microgrid.islanding": True, "microgrid.vote_share": 1, "microgrid.change_eur": 0}
    dear_grid = {"network.cost_eur_per_household": 5000, "behaviour.reconsider_share": 0, "end_year": 2027}
    model = model_of(street(), tmp_path, islands | dear_grid)
    model.step()
    place = model.results().neighbourhoods.iloc[-1]
    assert place.connection == "island" and place.other_kwh > 0
    assert place.transformer_import_kwh == pytest.approx(place.other_kwh)
