"""Waleson (2017): grid defection and the death spiral in the Netherlands."""
