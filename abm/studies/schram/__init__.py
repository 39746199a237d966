"""Schram (2015): what a home battery is worth to its owner and to the neighbourhood."""
