"""Stationary time series."""
