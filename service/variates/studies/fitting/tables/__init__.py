"""Fitting a record to a table."""
