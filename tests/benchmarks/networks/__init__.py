"""Our power flow beside pandapower's, on public networks under the loads that their files give."""

from abm.errors import held_warnings
from abm.grid.own_network import own_network
from abm.grid.powerflow import solve
from abm.inputs.network_file import read_network
from abm.inputs.networks.elements import unique_names
from abm.inputs.networks.formats import read_elements
from abm.inputs.tables import shipped_figures
from abm.textfile import read_text

# Each file with the line that must be opened in it.
NETWORKS = {
    "simbench_1-LV-rural2--0-sw.json.gz": "",
    "simbench_1-LV-urban6--0-sw.json.gz": "",
    "IEEE_European_LV_On_Peak_566.json.gz": "",
    "lv_schutterwald.json.gz": "L13417",
}


def our_voltages_pu(path, open_lines, factors):
    """Return the voltage of each bus that serves a load, by its number, for each factor on the loads."""
    found = read_elements(path, read_text(path))
    names = unique_names(found.devices, found.transformers, found.buses)
    load_kw = {names[device.label]: device.kw for device in found.devices if device.role == "load"}
    bus_of = {names[bus.label]: bus.buses[0] for bus in found.buses}
    with held_warnings():
        trees = read_network(path, open_lines)
    voltages_pu = {}
    for tree in trees:
        network = own_network(tree, "suburban", shipped_figures("nl", "grid"))
        joints = list(network.layout.names.joints)
        ends = tree[tree.index.isin(load_kw)]
        joint_kw = ends.index.to_series().map(load_kw).groupby(ends.parent).sum().reindex(joints, fill_value=0.0)
        ((change, _),) = solve([network], [joint_kw.to_numpy() * [[factor] for factor in factors]])
        voltages_pu |= {bus_of[name]: 1 + own for name, own in zip(joints, change.T, strict=True) if name in bus_of}
    return voltages_pu
