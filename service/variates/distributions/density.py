"""The name under which stored pickles look for this class."""

from variates.distributions.continuous.density import Density

__all__ = ["Density"]
