"""Litjens (2018): local use of rooftop PV, chapter by chapter."""
