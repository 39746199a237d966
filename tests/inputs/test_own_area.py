import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import abm
from abm.draws import Draws
from abm.errors import InputError, InputWarning
from abm.grid.own_network import own_network
from abm.grid.powerflow import Critical, solve
from abm.inputs.area import chosen_area
from abm.inputs.network_file import read_network
from abm.inputs.networks import formats
from abm.inputs.tables import shipped_figures
from abm.probes import coming_conditions, insides
from abm.sample.drawing import draw_sample
from tests.toy import NOBODY_LOOKS

pytestmark = pytest.mark.filterwarnings("ignore::abm.errors.InputWarning")
QUICK = {"loads.shapes": 8, "end_year": 2027}
PLAIN = {"ohm_per_km": 0.5, "reactance_ohm_per_km": 0.0, "amperes": 100.0}
HOMES = "id,demand_kwh,pv_kwp\nb,2000,\na,3000,4.5\n007,1000,0\n"


def fork():
    """A trunk to a joint without homes, a branch to `a`, and one to `b` that goes on through it to `007`."""
    graph = nx.Graph()
    graph.add_node("T", kind="transformer", rating_kva=100.0)
    graph.add_nodes_from(["fork", "left"], kind="joint")
    graph.add_nodes_from(["a", "b", "007"], kind="home")
    graph.add_edge("T", "fork", length_m=200.0, **PLAIN)
    graph.add_edge("fork", "left", length_m=800.0, cables=2, **PLAIN)
    graph.add_edge("left", "a", length_m=8.0)
    graph.add_edge("fork", "b", length_m=100.0, **PLAIN)
    graph.add_edge("b", "007", length_m=100.0, **PLAIN | {"ohm_per_km": 1.0, "amperes": 50.0})
    return graph


@pytest.fixture
def settings(tmp_path):
    def write(households, table=None, graph=None):
        given = QUICK | {"households": households}
        if table:
            (tmp_path / "homes.csv").write_text(table, encoding="utf-8")
            given["stock.file"] = tmp_path / "homes.csv"
        if graph:
            nx.write_graphml(graph, tmp_path / "grid.graphml")
            given["stock.grid_file"] = tmp_path / "grid.graphml"
        return abm.load_scenario(overrides=given)

    return write


def area(scenario):
    return chosen_area(scenario, Draws(1))


def test_a_branched_feeder_worked_by_hand(settings, tmp_path):
    # Currents are times the root of 3. The trunk of 0.1 ohm carries 40 + 60 + 20 A, so the fork has 388 V.
    # Left: 0.2 ohm and 40 A give 380 V. Right: 0.05 ohm and 80 A give 384 V, then 0.1 ohm and 20 A give 382 V.
    own = area(settings(3, graph=fork()))
    network = own_network(own.trees[0], "rural", shipped_figures("nl", "grid"))
    assert own.ids == ["a", "b", "007"]
    home_kw = np.array([[380 * 40], [384 * 60], [382 * 20]]) / 1000
    ((change, load),) = solve([network], [Critical.of(network.layout, home_kw, home_kw.sum(axis=0)[None]).joint_kw])
    assert 400 * (1 + change[0]) == pytest.approx([388, 380, 384, 382], abs=1e-3)
    assert np.sqrt(3) * load[0] == pytest.approx([120 / 100, 40 / 200, 80 / 100, 20 / 50], rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_any_tree_matches_a_plain_sweep(settings, seed):
    rng, tree = np.random.default_rng(seed), nx.random_labeled_tree(25, seed=seed)
    graph = nx.relabel_nodes(tree, str)
    for node in graph:
        graph.nodes[node]["kind"] = "home" if graph.degree[node] == 1 or rng.random() < 0.5 else "joint"
    graph.nodes["0"].update(kind="transformer", rating_kva=250.0)
    for edge in graph.edges.values():
        edge.update(PLAIN, length_m=float(rng.uniform(26, 60)), cables=int(rng.integers(1, 4)))
    own = area(settings(sum(kind == "home" for _, kind in graph.nodes(data="kind")), graph=graph))
    load_w, parent = {home: rng.uniform(-6000, 6000) for home in own.ids}, dict(nx.bfs_predecessors(graph, "0"))
    volts = dict.fromkeys(graph, 400.0)
    for _ in range(30):
        current = {node: load_w.get(node, 0) / volts[node] for node in graph}
        for node in reversed(parent):
            current[parent[node]] += current[node]
        for node, before in parent.items():
            edge = graph.edges[before, node]
            volts[node] = volts[before] - current[node] * 0.5 * edge["length_m"] / 1000 / edge["cables"]
    network = own_network(own.trees[0], "rural", shipped_figures("nl", "grid"))
    ((change, _),) = solve([network], [network.layout.by_joint(np.array([list(load_w.values())]).T / 1000).T])
    assert 400 * (1 + change[0, network.layout.joint_of_home]) == pytest.approx([volts[h] for h in own.ids], abs=1e-3)


def test_listed_homes_keep_their_figures_and_totals_are_the_areas(settings):
    as_listed = {"behaviour.sales_pull": 0, "behaviour.neighbour_pull": 0, "loads.price_elasticity": 0}
    with pytest.warns(InputWarning, match="assumed dwelling, tenure, .*no kit where its size is blank"):
        results = abm.run(settings(3, HOMES, fork()), as_listed)
    homes = results.households.query("year == 2026").merge(results.cables, on="household").set_index("node")
    assert homes.demand_kwh.to_dict() == {"a": 3000, "b": 2000, "007": 1000}
    assert homes.pv_kwp.to_dict() == {"a": 4.5, "b": 0, "007": 0}
    first = results.yearly.iloc[0]
    assert (first.demand_gwh, first.pv_mwp) == pytest.approx((0.006, 0.0045))
    assert first.network_revenue_eur == pytest.approx(homes.network_fixed_eur.sum())
    assert results.neighbourhoods.transformer_kva.tolist() == [100, 100]
    assert {results.scenario.stock.file, results.scenario.stock.grid_file} <= set(results.manifest["input_sha256"])


def test_the_wholesale_market_and_the_reserve_stay_national(settings):
    def markets(scenario):
        # The country follows what an area gains, and two homes cannot gain the first year's few cars.
        model = abm.SpiralModel(abm.load_scenario(scenario, {"reserve.eur_per_kw": 50, "cars.share": 0}))
        hours = insides(model).blocks[0].operation.hours
        return hours.wholesale_eur_per_kwh, coming_conditions(model).reserve_eur_per_kwh

    price, reserve = markets(settings(500))
    own_price, own_reserve = markets(settings(2, "demand_kwh,pv_kwp,battery_kwh\n3000,12,20\n2000,9,10\n"))
    assert own_price == pytest.approx(price, abs=5e-4) and own_reserve == pytest.approx(reserve, rel=1e-6)


def test_types_spread_around_their_means_and_a_sample_stands_for_all(settings):
    table = "dwelling,count,demand_kwh\nFlat,300,1800\nsemi-detached,100,4000\nrow,0,2500\n"
    for households, weight in ((400, 1), (100, 4)):
        homes = area(settings(households, table)).homes
        groups = pd.Series(homes.demand_kwh).groupby(np.asarray(homes.dwelling))
        assert homes.weight == weight and (weight * groups.size()).to_dict() == {"flat": 300, "semi_detached": 100}
        assert groups.mean().tolist() == pytest.approx([1800, 4000]) and groups.std().min() > 300


def test_what_is_missing_is_drawn_from_like_homes(settings):
    homes = area(settings(600, "demand_kwh,province\n" + "1200,Zeeland\n7000,\n" * 300)).homes
    flats = np.asarray(homes.dwelling == "flat")
    assert flats[::2].mean() > 0.4 and flats[1::2].mean() < 0.1
    assert homes.income_eur[1::2].mean() > 1.5 * homes.income_eur[::2].mean()
    assert homes.sun_factor[:2] == pytest.approx([1099 / 1018, 1])


def test_a_runs_own_files_are_accepted_back(tmp_path):
    given = QUICK | NOBODY_LOOKS | {"households": 120, "stock.homes_per_neighbourhood": 60}
    # The files hold no ages and no contracts, so those must not matter.
    given |= {"pv.ageing_share": 0, "pv.life_years": 40, "start.battery_share": 0, "supply.dynamic_contracts": False}
    first = abm.run("nl-frozen-demand", given)
    folder = first.save(tmp_path / "first")
    files = {"stock.file": folder / "households.parquet", "stock.grid_file": folder / "cables.graphml"}
    again = abm.run("nl-frozen-demand", given | files | {"end_year": 2026})
    kept = ["neighbourhood", "province", "dwelling", "tenure", "orientation", "roof_m2", "demand_kwh", "income_eur"]
    kept += ["pv_kwp", "battery_kwh"]
    homes = first.households.query("year == 2027").reset_index(drop=True)
    pd.testing.assert_frame_equal(again.households[kept], homes[kept], check_categorical=False)
    pd.testing.assert_frame_equal(again.cables, first.cables, rtol=1e-5)


def test_names_stay_text(settings, tmp_path):
    names = {"T": "<script>$\\x$", "a": "=1+1", "b": "<b>&"}
    table = HOMES.replace("\na,", "\n=1+1,").replace("\nb,", "\n<b>&,")
    folder = abm.run(settings(3, table, nx.relabel_nodes(fork(), names))).save(tmp_path / "out")
    assert {*names.values(), "007"} <= set(nx.read_graphml(folder / "cables.graphml"))
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page and "Totals are those of the area" in page
    assert not any("=1+1" in file.read_text(encoding="utf-8") for file in folder.glob("*.csv"))


def test_a_given_network_is_not_enlarged_for_free(settings):
    large_user = settings(3, HOMES.replace("2000", "150000"), fork())
    with pytest.warns(InputWarning, match="1 of 1 grids start over a limit, the worst under 'T'"):
        results = abm.run(large_user, {"grid.build_limit_share": 1, "grid.connection_kw": 1000})
    assert results.neighbourhoods.over_limit.tolist() == [True, False]
    assert results.yearly.reinforcement_eur.sum() > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: g.add_edge("left", "b", length_m=5.0), "closes a loop"),
        (lambda g: g.add_node("lost", kind="home"), "no cable leads from a transformer to 'lost'"),
        (lambda g: g.nodes["left"].update(kind="transformer", rating_kva=50.0), "transformers 'T' and 'left'"),
        (lambda g: g.nodes["T"].pop("rating_kva"), "node 'T': rating_kva is missing"),
        (lambda g: g.nodes["a"].update(kind="shop"), "node 'a': kind must be"),
        (lambda g: g.edges["T", "fork"].update(length_m="12,5"), "from 'T' to 'fork': length_m must be a valid"),
        (lambda g: g.edges["T", "fork"].update(length_m=np.nan), "from 'T' to 'fork': length_m must be a finite"),
        (lambda g: g.edges["T", "fork"].update(ohm_per_km=0.0002), "ohm_per_km must be greater"),
        (lambda g: nx.relabel_nodes(g, {"a": "c"}, copy=False), "no row whose id matches the home 'c'"),
        (lambda g: g.remove_node("007"), "has no home for id '007'"),
    ],
)
def test_a_faulty_network_is_refused_by_name(settings, change, message):
    graph = fork()
    change(graph)
    with pytest.raises(InputError, match=re.escape(message)):
        area(settings(3, HOMES, graph))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<graphml", '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml', "declaration '<!ENTITY a'"),
        ("</graphml>", "", "not well-formed"),
        ('node id="b"', 'node id="a"', "two nodes are called 'a'"),
        ('target="007"', 'target="7"', "there is no node '7'"),
        ("</graph>", "</graph>" + " " * 5000, "larger than the limit"),
    ],
)
def test_faulty_xml_is_refused(tmp_path, monkeypatch, old, new, message):
    monkeypatch.setattr(formats, "MAX_BYTES", 5000)
    (tmp_path / "grid.graphml").write_text("\n".join(nx.generate_graphml(fork())).replace(old, new))
    with pytest.raises(InputError, match=message):
        read_network(tmp_path / "grid.graphml")


@pytest.mark.parametrize(
    ("households", "table", "message"),
    [
        (5000, HOMES, "Set households = 3, or to fewer"),
        (1, "neighbourhood,demand_kwh\nx,900\ny,900\n", "Set households = 2."),
        (2, "id,demand_kwh\nx,900\nx,900\n", "data row 2, id: must differ"),
        (2, "id,demand_kwh\nx,900\n,900\n", "data row 2, id: needs a value"),
        (1, "id,demand_kwh\nx,2.5\n", "demand_kwh"),
        (1, "dwelling,demand_kwh\nvilla,900\n", "dwelling: must be blank or one of flat"),
        (1, "battery_kwh,demand_kwh\n5,900\n", "needs the column pv_kwp"),
        (4, HOMES + "Total,6000,4.5\n", "Remove the row of totals"),
        (3000, "neighbourhood,count,demand_kwh\nCentre,3000,900\n", "'Centre' has 3,000 homes"),
    ],
)
def test_a_faulty_table_is_refused(settings, households, table, message):
    with pytest.raises(InputError, match=re.escape(message)):
        area(settings(households, table))


def test_listed_pv_always_gets_a_roof_that_holds_it(settings):
    rows = ["1,flat,0,0.8", "1,row,0,5", "1,row,4,5", "30,flat,,1.5", "30,row,26,5", "1,flat,0,0"]
    scenario = settings(64, "count,dwelling,roof_m2,pv_kwp,demand_kwh\n" + "".join(f"{row},2500\n" for row in rows))
    with pytest.warns(InputWarning, match="too small for pv_kwp in 3 of the rows, first in data row 1"):
        own = area(scenario)
    assert (own.homes.roof_m2 * scenario.pv.kwp_per_m2 >= own.pv_kwp - 1e-9).all()
    assert own.homes.roof_m2[own.pv_kwp == 0].tolist() == [0]


def test_a_balcony_set_of_a_run_stays_one(settings, tmp_path):
    homes = {"year": 2030, "household": [0, 1], "state": "", "demand_kwh": 900, "roof_m2": [0, 30], "pv_kwp": 0.8}
    pd.DataFrame(homes).to_parquet(tmp_path / "run.parquet")
    scenario = abm.load_scenario(overrides={"households": 2, "stock.file": tmp_path / "run.parquet"})
    assert area(scenario).homes.roof_m2.tolist() == [0, 30]


def test_those_who_are_listed_with_pv_are_the_keen_ones(settings):
    people, _ = draw_sample(settings(400, "demand_kwh,pv_kwp\n" + "3000,4\n3000,0\n" * 200))
    has_pv, owners = people.starting_kit.pv_kwp > 0, people.homes.owned & (people.homes.roof_m2 > 0)
    years = people.residents.investors.max_payback_years
    assert years[owners & has_pv].mean() > 1.5 * years[owners & ~has_pv].mean()
    assert people.homes.owned[has_pv].mean() > people.homes.owned[~has_pv].mean()


def test_a_spreadsheets_dialect_and_loose_accents_change_nothing(settings):
    graph = nx.relabel_nodes(fork(), {"a": "Cafe\u0301"})
    own = area(settings(3, "Homes\n\nID;Demand kWh;PV kWp\nb;2000;\nCaf\xe9;3000,5;4,5\n007;1000;0\n", graph))
    assert own.ids == ["Caf\xe9", "b", "007"] and own.homes.demand_kwh.tolist() == [3000.5, 2000, 1000]
    assert own.pv_kwp.tolist() == [4.5, 0, 0]
