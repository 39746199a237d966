"""Charts as data. `chart` describes one, `static` draws it for a report, and `echarts` for the browser."""
