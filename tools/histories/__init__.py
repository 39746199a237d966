"""The published figures behind each country's history, in a module each. `tools.write_history` writes the scenarios."""
