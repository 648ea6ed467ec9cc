"""The name under which stored pickles look for these classes."""

from variates.distributions.counting.finite import Categorical, Constant

__all__ = ["Categorical", "Constant"]
