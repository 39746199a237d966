"""Print the comparisons. Run it from the project's root, with nrel-pysam installed: python -m tests.benchmarks.pysam"""

from importlib.metadata import version

import pandas as pd

from tests.benchmarks.pysam import battery, bills, pv


def show(title, table, decimals=2):
    print(f"\n{title}\n{table.round(decimals).to_string()}")


def main():
    print(f"PySAM {version('nrel-pysam')}. A gap is ours less theirs.")

    ours, theirs = pv.ours_kwh(), pv.theirs_kwh()
    show(f"PV, a kWp. PVWatts' losses are {pv.losses_percent():.1f} %", pv.compared(ours, theirs), 4)
    show("Ours with the Perez sky", pv.compared(pv.ours_with_perez_kwh(), theirs), 4)
    show("PVWatts with the light split by DIRINT", pv.compared(ours, pv.theirs_kwh("dirint")), 4)
    usual_kwh = pv.pvwatts(pv.REFERENCE_PLANE, 14.08)[0].sum()
    print(f"\nAt its usual losses of 14 %, PVWatts gives {usual_kwh:.0f} kWh facing south.")

    show(
        "Battwatts' own batteries, mean over homes", battery.theirs().drop(columns="home").groupby("size_kwh").mean(), 3
    )
    for title, switches in {
        "Self-sufficiency": (),
        "Ours with Battwatts' fade and round trip": (True,),
        "And with its cell voltage": (True, True),
    }.items():
        show(title, battery.compared(*switches).groupby("size_kwh").agg(["min", "max"]))

    tables = {name: bills.compared(*case) for name, case in (bills.CASES | bills.OTHER_RULES).items()}
    show("Bills", pd.concat(tables).groupby(level=0, sort=False).agg(["min", "max"]), 4)


if __name__ == "__main__":
    main()
