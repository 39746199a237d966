"""Write the parts of the manual that come from the code: the settings and the scenarios' results.

Run it from the project's root: python -m tools.refresh_docs
"""

import re
from pathlib import Path

import abm
from abm.reports.wording import euros, percent
from abm.scenario.loading import shipped_names
from abm.scenario.writing import reference_markdown

DOCS = Path(__file__).resolve().parents[1] / "docs"
HOUSEHOLDS = 2000
COLUMNS = {
    "PV": ("pv_share", percent),
    "Battery": ("battery_share", percent),
    "Heat pump": ("heat_pump_share", percent),
    "Trading": ("p2p_share", percent),
    "Off the grid": ("offgrid_share", percent),
    "Mean bill": ("mean_bill_eur", euros),
    "Full cost": ("mean_electricity_cost_eur", euros),
    "Energy poverty": ("energy_poverty_share", percent),
}


def main() -> None:
    """Run every shipped scenario, and rewrite the pages."""
    (DOCS / "settings.md").write_text(reference_markdown(), encoding="utf-8")
    rows = [["In 2050", *COLUMNS, "At the ceiling"], ["---"] * (len(COLUMNS) + 2)]
    for name in shipped_names():
        if abm.load_scenario(name).end_year != 2050:
            continue
        yearly = abm.run(name, {"households": HOUSEHOLDS}).yearly
        collapse = "".join(map(str, yearly.year[yearly.network_collapsed][:1])) or "no"
        rows.append([f"`{name}`", *(write(yearly[column].iloc[-1]) for column, write in COLUMNS.values()), collapse])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    page = DOCS / "scenarios.md"
    text = re.sub(r"\| In 2050 .*\n(\|.*\n)*", lambda _: table, page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
