"""PV yield, battery flows and bills beside NREL's PySAM, on identical inputs that need no data files."""
