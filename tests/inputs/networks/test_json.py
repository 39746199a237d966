import gzip
import json
import re
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from power_grid_model import PowerGridModel
from power_grid_model.utils import json_deserialize

from abm.errors import InputError, held_warnings
from abm.grid.own_network import own_network
from abm.grid.powerflow import solve
from abm.inputs.network_file import read_network
from abm.inputs.tables import shipped_figures
from tests.inputs.networks.toys import line, pandapower_text, pgm_street, street


@pytest.fixture
def read(tmp_path):
    """Return the nodes of all trees. The warnings are left in `read.said`."""

    def nodes(tables, open_lines="", homes=None):
        text = (
            tables if isinstance(tables, str) else json.dumps(tables) if "data" in tables else pandapower_text(tables)
        )
        (tmp_path / "net").write_bytes(gzip.compress(text.encode()))
        with held_warnings() as said:
            trees = read_network(tmp_path / "net", open_lines, homes)
        nodes.said = " ".join(said)
        return pd.concat(trees)

    return nodes


def of_kind(nodes, kind):
    return sorted(nodes.index[nodes.kind == kind])


def with_tie(**more):
    net = street()
    net["line"].append(line("tie", 30, 40, 0.3, **more))
    return net


def test_units_and_factors(read):
    net = street()
    net["line"][0] |= {"parallel": 2, "df": 0.8}
    net["trafo"][0] |= {"parallel": 3, "df": 0.5}
    nodes = read(net)
    assert (nodes.rating_kva["T"], nodes.volts["T"]) == (150, 416)
    cable = nodes.loc["mid", ["parent", "length_m", "cables", "ohm_per_km", "reactance_ohm_per_km", "amperes"]]
    assert cable.tolist() == ["T", 100, 2, 0.4, 0.08, 160]
    assert nodes.loc["shop", ["kind", "parent", "profile", "size_kw"]].tolist() == ["other", "end", "business", 10]
    assert of_kind(nodes, "home") == ["a", "b", "c"] and "3 of the 4 loads" in read.said


@pytest.mark.parametrize(
    ("load", "profile"),
    [
        ({"profile": "H0-A"}, None),
        ({"type": "Residential"}, None),
        ({"type": "delta", "p_mw": 0.017}, None),
        ({"p_mw": 0.018}, "business"),
        ({"p_mw": 0.01, "scaling": 2}, "business"),
        ({"type": "HH", "p_mw": 0.03}, "household"),
        ({"type": "HP"}, "heat_pump"),
        ({"profile": "Soil_Parallel_2", "type": "HH"}, "heat_pump"),
        ({"profile": "HLS_A_11.0"}, "car"),
        ({"type": "carpenter"}, "business"),
        ({"p_mw": -0.03}, "pv"),
    ],
)
def test_which_loads_are_homes(read, load, profile):
    net = street()
    net["load"].append({"name": "x", "bus": 30, "p_mw": 0.002} | load)
    node = read(net).loc["x"]
    assert (node.kind, node.profile) == ("other", profile) if profile else node.kind == "home"


def test_a_table_decides_which_are_homes(read):
    nodes = read(street(), homes=["shop", "a"])
    assert (of_kind(nodes, "home"), of_kind(nodes, "other")) == (["a", "shop"], ["b", "c"])
    with pytest.raises(InputError, match=r"no load with power for the id 'shp' of stock.file. Did you mean 'shop'"):
        read(street(), homes=["shp"])


def test_generators_storage_and_loads_of_other_tables(read):
    net = street()
    net["sgen"] = [
        {"name": "roof", "bus": 20, "p_mw": 0.006, "type": "PV"},
        {"name": "at night", "bus": 30, "p_mw": 0.0, "sn_mva": 0.02},
        {"name": "chp", "bus": 20, "p_mw": 0.004, "type": "CHP"},
    ]
    net["asymmetric_load"] = [{"name": "mill", "bus": 30, "p_a_mw": 0.01, "p_b_mw": 0.02, "p_c_mw": 0.005}]
    net["motor"] = [{"name": "pump", "bus": 30, "pn_mech_mw": 0.004, "efficiency_percent": 80, "loading_percent": 50}]
    net["storage"] = [{"bus": 20, "p_mw": 0.01}]
    nodes = read(net)
    assert nodes.pv_kwp.dropna().to_dict() == {"a": 3, "b": 3}
    others = nodes.loc[["at night", "chp", "mill", "pump"]]
    assert others.profile.tolist() == ["pv", "generator", "business", "business"]
    assert others.size_kw.tolist() == pytest.approx([20, 4, 35, 2.5])
    assert "idle: 'storage 0'" in read.said


def test_a_line_is_opened_in_any_of_three_ways(read):
    radial = read(street())
    switched = with_tie() | {"switch": [{"bus": 30, "element": 30, "et": "l", "closed": False}]}
    for net, open_lines in ((switched, ""), (with_tie(in_service=False), ""), (with_tie(), " tie, ")):
        pd.testing.assert_frame_equal(read(net, open_lines), radial)
        assert "'tie'" in read.said


def test_a_loop_is_named_with_the_way_to_open_it(read):
    with pytest.raises(InputError, match="'tie' closes a loop, by way of 'first', 'second', 'tie', 'side'"):
        read(with_tie())
    assert read(with_tie(), "second").parent["end"] == "lane"
    with pytest.raises(InputError, match=r"has no closed line 'tei'. Did you mean 'tie'"):
        read(with_tie(), "tei")
    with pytest.raises(InputError, match=r"to 'end', 'shop'. Open only one line of each loop"):
        read(with_tie(), "tie, second")


@pytest.mark.parametrize("seed", range(5))
def test_the_advice_opens_every_loop_and_keeps_every_home(read, seed):
    mesh, rng = nx.connected_watts_strogatz_graph(12, 4, 0.5, seed=seed), np.random.default_rng(seed)
    net = {
        "bus": [{"vn_kv": 0.4}] * 12 + [{"vn_kv": 10}],
        "trafo": [{"hv_bus": 120, "lv_bus": bus, "sn_mva": 0.4} for bus in (0, 60)],
        "line": [line(f"from {a}, to {b}", 10 * a, 10 * b, rng.uniform(0.01, 0.1)) for a, b in mesh.edges],
        "load": [{"bus": 10 * bus, "p_mw": 0.001} for bus in mesh],
    }
    with pytest.raises(InputError, match="the first of 14 such lines") as refusal:
        read(net)
    nodes = read(net, re.search('open_lines=(.*)"', str(refusal.value))[1])
    assert (len(of_kind(nodes, "home")), len(of_kind(nodes, "transformer"))) == (12, 2)


def test_equal_lines_lie_side_by_side_and_unlike_ones_are_a_loop(read):
    net = street()
    net["line"].append(line("twin", 20, 10, 0.1, parallel=2))
    assert read(net).cables["mid"] == 3
    net["line"][-1]["r_ohm_per_km"] = 0.2
    with pytest.raises(InputError, match="closes a loop, by way of"):
        read(net)


@pytest.mark.parametrize(
    ("coupled", "second_on", "ratings"), [(True, True, [350]), (False, True, [100, 250]), (True, False, [100])]
)
def test_switches_between_buses_and_at_transformers(read, coupled, second_on, ratings):
    net = street()
    net["bus"].append({"name": "second bar", "vn_kv": 0.416})
    net["trafo"].append({"name": "U", "hv_bus": 0, "lv_bus": 50, "sn_mva": 0.25})
    net["line"][2]["from_bus"] = 50
    net["switch"] = [
        {"bus": 10, "element": 50, "et": "b", "closed": coupled},
        {"bus": 0, "element": 10, "et": "t", "closed": second_on},
    ]
    nodes = read(net)
    assert nodes.rating_kva.dropna().tolist() == ratings
    assert nodes.parent["lane"] == ("T" if coupled else "U")


def test_what_has_no_power_is_left_out_by_name(read):
    net = street()
    net["bus"] += [{"vn_kv": 10}, {"vn_kv": 0.4}]
    net["trafo"].append({"name": "dead", "hv_bus": 50, "lv_bus": 60, "sn_mva": 0.25})
    net["load"] += [{"name": "dark", "bus": 60, "p_mw": 0.001}, {"name": "works", "bus": 0, "p_mw": 1.0}]
    net["bus"][4]["in_service"] = False
    assert of_kind(read(net), "home") == ["a", "b"]
    assert re.search("Without power[^.]*transformers 'dead'; loads 'dark'", read.said)
    assert re.search("Above low voltage[^.]*loads 'works'", read.said)
    assert re.search("out of service[^.]*lines 'side'; loads 'c'", read.said)


def test_a_transformer_without_homes_is_left_out_by_name(read):
    net = street()
    net["bus"].append({"vn_kv": 0.4})
    net["trafo"].append({"name": "U", "hv_bus": 0, "lv_bus": 50, "sn_mva": 0.25})
    net["load"].append({"name": "works", "bus": 50, "p_mw": 0.1})
    assert of_kind(read(net), "transformer") == ["T"]
    assert "serve no home: 'U'" in read.said and "serves no home: 'works'" in read.said


def test_names_that_cannot_serve_give_way_to_the_index(read):
    net = street()
    for load, name in zip(net["load"], ["twice", "twice", "mid", "bell\a"], strict=True):
        load["name"] = name
    nodes = read(net)
    assert of_kind(nodes, "home") == ["load 0", "load 10", "load 30"]
    assert (nodes.kind["mid"], nodes.parent["load 0"]) == ("other", "bus 20")


@pytest.mark.parametrize("form", ["metres", "degrees", "drawing", "table"])
def test_coordinates_become_metres(read, form):
    net = street()
    points = np.array([json.loads(bus.pop("geo"))["coordinates"] for bus in net["bus"]]) - [1e5, 4e5]
    # At 60 degrees north, a degree of longitude is half as long as one of latitude.
    points = {"degrees": points / [55_600, 111_200] + [10, 60], "drawing": points / 50}.get(form, points)
    if form == "table":
        net["bus_geodata"] = [{"x": x, "y": y} for x, y in points.tolist()]
    else:
        for bus, point in zip(net["bus"], points.tolist(), strict=True):
            bus["geo"] = json.dumps({"type": "Point", "coordinates": point})
    xy_m = read(net)[["x_m", "y_m"]]
    assert (xy_m.loc["end"] - xy_m.loc["T"]).tolist() == pytest.approx([100, 200], abs=0.1)
    assert xy_m.loc["a"].tolist() != xy_m.loc["b"].tolist()


def test_power_grid_model_solves_its_own_file_to_the_same_voltages(read):
    document = pgm_street()
    nodes = read(document)
    assert (nodes.rating_kva["6"], nodes.size_kw["13"], of_kind(nodes, "home")) == (250, 30, ["11"])
    assert nodes.length_m["2"] == pytest.approx(100)
    ((change, load),) = solve([own_network(nodes, "rural", shipped_figures("nl", "grid"))], [np.array([[3.0, 30.0]])])

    del document["data"]["transformer"]
    document["data"]["source"][0] |= {"node": 1, "sk": 1e14}
    solved = PowerGridModel(json_deserialize(json.dumps(document))).calculate_power_flow()
    assert 1 + change[0] == pytest.approx(solved["node"]["u_pu"][[2, 4]], abs=1e-5)
    assert load[0] == pytest.approx(solved["line"]["loading"][:2], rel=1e-4)


def test_no_module_that_a_file_names_is_imported(read, tmp_path, monkeypatch):
    (tmp_path / "named_by_a_network.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    assert len(read(pandapower_text(street()).replace("pandas.core.frame", "named_by_a_network")))
    assert "named_by_a_network" not in sys.modules


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda net: net["line"][1].update(to_bus=7), "'line 10': there is no bus or node 7"),
        (lambda net: net["line"][1].update(length_km=None), "line 10: length_km is missing"),
        (lambda net: net["line"][1].update(length_km=200), "the line 'second': length_m must be less"),
        (lambda net: net["load"][0].update(p_mw="2,5"), "load 0: p_mw must be a valid number"),
        (lambda net: net["bus"][3].update(vn_kv=0.4), "joins 416 V to 400 V"),
        (lambda net: net["trafo"][0].update(in_service=False), "no transformer that is switched on"),
        (lambda net: net["ext_grid"].append({"bus": 10}), "a source at low voltage"),
        (lambda net: net.update(impedance=[{"from_bus": 30, "to_bus": 40}]), "'impedance 0': not supported"),
        (lambda net: net.update(load=net["load"][2:3]), "marked as something else ('G4-A')"),
        (lambda net: net.update(load=[]), "holds no homes"),
    ],
)
def test_a_faulty_pandapower_network_is_refused_by_name(read, change, message):
    net = street()
    change(net)
    with pytest.raises(InputError, match=re.escape(message)):
        read(net)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id;kind", "neither XML nor JSON"),
        ("[1, 2]", "no network in a known format"),
        (pandapower_text(street())[:-9], "not valid JSON"),
        (pandapower_text(street()).replace("columns", "keys"), "is damaged"),
        (json.dumps(pgm_street() | {"type": "sym_output"}), "of the type 'sym_output'"),
        (json.dumps(pgm_street() | {"attributes": {}}), "'node' must be a list of records"),
        (json.dumps(pgm_street()).replace('"id": 13', '"id": 11'), "two components have the id '11'"),
        (json.dumps(pgm_street()).replace("asym_load", "asym_laod"), "unknown kind: 'asym_laod'"),
    ],
    ids=range(8),
)
def test_a_faulty_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)
