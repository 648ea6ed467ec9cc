"""Gaussian processes, and those built on one, on a grid of times."""
