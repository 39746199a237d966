"""CBS's tables by district and neighbourhood, as types of home for ``stock.file``.

`columns` finds the columns, and `regions` one municipality's rows. `key_figures` and `pv` turn those into figures for
each neighbourhood, which `types` splits into types of home.
"""
