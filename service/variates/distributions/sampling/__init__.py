"""Sampling algorithms that several laws share."""
