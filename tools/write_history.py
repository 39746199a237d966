"""Write each country's history into scenarios/: published nominal figures, turned into euros of 2026.

Run it from the project's root: python -m tools.write_history
"""

from pathlib import Path

from tools.histories import de, flanders, nl

SCENARIOS = Path(__file__).resolve().parents[1] / "scenarios"
HISTORIES = {"nl-history": nl.history_toml, "de-history": de.history_toml, "flanders-history": flanders.history_toml}

if __name__ == "__main__":
    for name, history_toml in HISTORIES.items():
        (SCENARIOS / f"{name}.toml").write_text(history_toml(), encoding="utf-8")
