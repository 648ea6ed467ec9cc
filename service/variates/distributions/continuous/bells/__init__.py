"""Bells with a skew, or with other tails than the normal's."""
