"""The formats of a network file. Each becomes a `Graph`, which `network_file` checks and makes into trees."""
