"""Summaries that merge, and the estimates, intervals and doubts that follow from them."""
