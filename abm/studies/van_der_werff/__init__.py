"""Van der Werff (2025): the stress that a residential microgrid puts on the grid."""
