"""Prices, rates and variances in continuous time."""
