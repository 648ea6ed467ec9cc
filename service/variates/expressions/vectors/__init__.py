"""Reductions and transforms. Each works on runs of values, and so on vectors and series alike."""
