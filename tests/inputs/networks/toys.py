"""One small network, as pandapower and power-grid-model write it."""

import json

CABLE = {"r_ohm_per_km": 0.4, "x_ohm_per_km": 0.08, "max_i_ka": 0.2, "df": 1.0, "parallel": 1}


def line(name, start, end, length_km, **more):
    return {"name": name, "from_bus": start, "to_bus": end, "length_km": length_km} | CABLE | more


def street():
    """From the busbar, a street with two homes and a shop at its end, and a lane with one home. Indices are by ten."""
    places = {"mv": (0, 0), "bar": (0, 0), "mid": (100, 0), "end": (100, 200), "lane": (-50, 0)}
    buses = [
        {"name": name, "vn_kv": 10 if name == "mv" else 0.416, "geo": json.dumps({"coordinates": [1e5 + x, 4e5 + y]})}
        for name, (x, y) in places.items()
    ]
    return {
        "bus": buses,
        "ext_grid": [{"bus": 0}],
        "trafo": [{"name": "T", "hv_bus": 0, "lv_bus": 10, "sn_mva": 0.1, "vn_lv_kv": 0.42}],
        "line": [line("first", 10, 20, 0.1), line("second", 20, 30, 0.2), line("side", 10, 40, 0.05)],
        "load": [
            {"name": "a", "bus": 20, "p_mw": 0.002, "type": "wye"},
            {"name": "b", "bus": 20, "p_mw": 0.003, "type": "HH"},
            {"name": "shop", "bus": 30, "p_mw": 0.005, "scaling": 2.0, "profile": "G4-A"},
            {"name": "c", "bus": 40, "p_mw": 0.001},
        ],
        "switch": [],
        "sgen": [],
    }


def pandapower_text(tables):
    def frame(rows):
        rows = [{"in_service": True} | row for row in rows]
        columns = list(dict.fromkeys(key for row in rows for key in row))
        data = [[row.get(column) for column in columns] for row in rows]
        inner = {"columns": columns, "index": list(range(0, 10 * len(rows), 10)), "data": data}
        return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(inner), "orient": "split"}

    net = {name: frame(rows) for name, rows in tables.items()}
    return json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net})


def pgm_street():
    """A feeder through a link, with an open line that would close a loop. Its nodes are compact rows."""
    closed = {"from_status": 1, "to_status": 1}
    cable = closed | {"c1": 0.0, "tan1": 0.0, "i_n": 200.0}
    load = {"status": 1, "type": 0}
    data = {
        "node": [[0, 10_000], [1, 416], [2, 416], [3, 416], [4, 416]],
        "source": [{"id": 5, "node": 0, "status": 1, "u_ref": 1.0}],
        "transformer": [{"id": 6, "from_node": 1, "to_node": 0, "sn": 250_000} | closed],
        "line": [
            {"id": 7, "from_node": 1, "to_node": 2, "r1": 0.04, "x1": 0.008} | cable,
            {"id": 8, "from_node": 3, "to_node": 4, "r1": 0.1, "x1": 0.0} | cable,
            {"id": 9, "from_node": 1, "to_node": 4, "r1": 0.01, "x1": 0.001} | cable | {"to_status": 0},
        ],
        "link": [{"id": 10, "from_node": 2, "to_node": 3} | closed],
        "sym_load": [
            {"id": 11, "node": 2, "p_specified": 3000.0, "q_specified": 0.0} | load,
            {"id": 12, "node": 4, "p_specified": 9000.0, "q_specified": 0.0} | load | {"status": 0},
        ],
        "asym_load": [{"id": 13, "node": 4, "p_specified": [5e3, 1e4, 15e3], "q_specified": [0.0] * 3} | load],
    }
    return {
        "version": "1.0",
        "type": "input",
        "is_batch": False,
        "attributes": {"node": ["id", "u_rated"]},
        "data": data,
    }
