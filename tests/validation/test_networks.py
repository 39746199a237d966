"""Public networks: their published figures, and voltages that pandapower 3.5.6 gave for them."""

import pandas as pd
import pytest

from abm.errors import InputError, held_warnings
from abm.inputs.network_file import read_network
from tests.benchmarks.networks import NETWORKS, our_voltages_pu

RURAL, URBAN, IEEE, SCHUTTERWALD = NETWORKS


@pytest.mark.parametrize(
    ("file", "figures", "volts", "kva", "homes", "others"),
    [
        (RURAL, "1.467 km of line (buses: 97, lines: 95, transformers: 1, loads: 99,", 400, 250, 92, {"business": 7}),
        (
            URBAN,
            "1.078 km of line (buses: 59, lines: 57, transformers: 1, loads: 111,",
            400,
            630,
            102,
            {"business": 9, "pv": 1},
        ),
        (IEEE, "1.432 km of line (buses: 907, lines: 905, transformers: 1, loads: 55,", 416, 800, 55, {}),
        (
            SCHUTTERWALD,
            "62.286 km of line (buses: 2,940, lines: 3,000, transformers: 14, loads: 2,757,",
            400,
            7290,
            1504,
            {"heat_pump": 1251, "household": 2},
        ),
        ("pgm_small_lv.json", "(buses: 10, lines: 9, transformers: 1, loads: 4,", 400, 630, 4, {}),
    ],
    ids=["rural", "urban", "ieee", "schutterwald", "pgm"],
)
def test_a_network_loads_with_its_figures_and_all_its_loads(real_data, file, figures, volts, kva, homes, others):
    with held_warnings() as said:
        nodes = pd.concat(read_network(real_data / "networks" / file, NETWORKS.get(file, "")))
    assert figures in " ".join(said)
    assert (set(nodes.volts.dropna()), nodes.rating_kva.sum()) == ({volts}, kva)
    assert (nodes.kind == "home").sum() == homes
    assert nodes.profile.value_counts().to_dict() == others


def test_schutterwalds_one_loop_is_named(real_data):
    with held_warnings(), pytest.raises(InputError, match=r'(?s)closes a loop.*"stock.open_lines=L13417"'):
        read_network(real_data / "networks" / SCHUTTERWALD)


# The deepest drop under the file's loads, and the rise there when they feed back: python -m tests.benchmarks.networks.
@pytest.mark.parametrize(
    ("file", "bus", "pandapower_pu"),
    [
        (RURAL, 65, [0.971318, 1.027360]),
        (URBAN, 18, [0.982240, 1.017135]),
        (IEEE, 562, [0.979329, 1.019938]),
        (SCHUTTERWALD, 1362, [0.945317, 1.049076]),
    ],
    ids=["rural", "urban", "ieee", "schutterwald"],
)
def test_voltages_agree_with_pandapower(real_data, file, bus, pandapower_pu):
    ours_pu = our_voltages_pu(real_data / "networks" / file, NETWORKS[file], factors=[1, -1])
    assert ours_pu[bus] == pytest.approx(pandapower_pu, abs=1e-4)
    assert min(own[0] for own in ours_pu.values()) == pytest.approx(pandapower_pu[0], abs=1e-4)
