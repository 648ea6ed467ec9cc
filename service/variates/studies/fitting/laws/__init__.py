"""Fitting a scalar law to observations that may be censored, truncated and weighted."""
