"""Choosing a model's plain numbers, by sample average approximation on common random numbers."""
