"""Measures: expressions that are checked against a spec, and run on blocks of its items."""
