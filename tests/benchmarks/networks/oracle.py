"""Print pandapower's voltages of one network as JSON. It runs in pandapower's environment, without gridspiral."""

import gzip
import json
import sys

import pandapower as pp


def voltages_pu(text, open_line, factor, reactive, transformer):
    net = pp.from_json_string(text)
    net.line.loc[net.line.name == open_line, "in_service"] = False
    net.sgen["in_service"] = False
    # As balanced loads, so that the result does not rest on how a balanced flow treats the others.
    for load in net.asymmetric_load.itertuples():
        p_mw = load.p_a_mw + load.p_b_mw + load.p_c_mw
        q_mvar = load.q_a_mvar + load.q_b_mvar + load.q_c_mvar
        pp.create_load(net, load.bus, p_mw, q_mvar, scaling=load.scaling, in_service=load.in_service)
    net.asymmetric_load["in_service"] = False
    net.load["scaling"] *= factor
    net.load["q_mvar"] *= reactive
    if not transformer:
        net.trafo["in_service"] = False
        net.ext_grid["in_service"] = False
        for bus in net.trafo.lv_bus:
            pp.create_ext_grid(net, bus, vm_pu=1.0)
    pp.runpp(net, numba=False, tolerance_mva=1e-9)
    return net.res_bus.vm_pu.dropna().to_dict()


if __name__ == "__main__":
    file, open_line, cases = sys.argv[1:]
    with gzip.open(file, "rt", encoding="utf-8") as opened:
        text = opened.read()
    solved = [voltages_pu(text, open_line, **case) for case in json.loads(cases)]
    print(json.dumps({"version": pp.__version__, "voltages_pu": solved}))
