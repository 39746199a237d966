"""Calibration: the `fit` moves the `unknowns` until a `replay` of each history `misses` its observations least.

`run` then makes the `backcast` with the whole model, and the `result` saves the `tables` with their `report`.
"""
