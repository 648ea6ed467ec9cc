"""Markov chains and walks."""
