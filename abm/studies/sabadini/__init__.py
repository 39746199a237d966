"""Sabadini and Madlener (2021): the economics of grid defection in Germany."""
