"""Rows of variables that depend on each other."""
