"""Solving for a law's parameters from its mean, its spread or its percentiles."""
