"""The name under which stored pickles look for these classes."""

from variates.processes.gaussian.covariances import (
    ExponentialKernel,
    Matern,
    Periodic,
    SquaredExponential,
)

__all__ = ["ExponentialKernel", "Matern", "Periodic", "SquaredExponential"]
