"""Cdfs that have no formula, and are computed into tables: those of sums and of densities."""
