"""The browser app. It holds no model logic.

An action in the page replaces the session's `Wish` at once. One worker brings the model in line with the latest wish,
and publishes snapshots and, with time to spare, revenue curves.
`screen` turns the wish and the snapshots into plain data, which the templates in `web` show.
"""
