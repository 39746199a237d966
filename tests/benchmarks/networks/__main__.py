"""Usage: python -m tests.benchmarks.networks FOLDER PYTHON, where PYTHON is that of an environment with pandapower."""

import json
import subprocess
import sys
from pathlib import Path

from tests.benchmarks.networks import NETWORKS, our_voltages_pu

CASES = {
    "the file's loads": {"factor": 1, "reactive": False, "transformer": False},
    "the same, fed back": {"factor": -1, "reactive": False, "transformer": False},
    "with reactive power": {"factor": 1, "reactive": True, "transformer": False},
    "and the source and transformer": {"factor": 1, "reactive": True, "transformer": True},
}


def main(folder, python):
    for file, open_line in NETWORKS.items():
        path = Path(folder) / file
        command = [python, Path(__file__).with_name("oracle.py"), path, open_line, json.dumps(list(CASES.values()))]
        theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        ours = our_voltages_pu(path, open_line, [case["factor"] for case in CASES.values()])
        print(f"{file}: {len(ours):,} buses, against pandapower {theirs['version']}")
        for number, (name, their_pu) in enumerate(zip(CASES, theirs["voltages_pu"], strict=True)):
            gap = max(abs(our_pu[number] - their_pu[str(bus)]) for bus, our_pu in ours.items())
            farthest = max(ours, key=lambda bus: abs(their_pu[str(bus)] - 1))
            print(f"  {name}: largest gap {gap:.5%} of nominal; bus {farthest} has {their_pu[str(farthest)]:.6f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
