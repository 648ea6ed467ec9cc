"""The law of a power of a gamma variate."""

import math
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.theory.log_moments import log_gamma_steps, moments_of_steps
from variates.numerics import incomplete
from variates.numerics.deferred import special
from variates.numerics.tails import Tails


class PoweredGamma(NamedTuple):
    """Z = (G / unit)^(1 / power), for a gamma variate G of this shape."""

    shape: Any
    power: Any
    unit: Any = 1.0

    def _gamma_at(self, z: Floats) -> tuple[Floats, Floats]:
        """G and its log, which outlasts it at a large power."""
        return self.unit * z**self.power, np.log(self.unit) + self.power * np.log(z)

    def tails(self, z: Floats) -> Tails:
        tails = incomplete.gamma_tails(self.shape, *self._gamma_at(z))
        return Tails(*np.where(self.power > 0, tails, tails.mirrored()))

    def log_pdf(self, z: Floats) -> Floats:
        (g, log_g), (shape, power, unit) = self._gamma_at(z), self
        usual = incomplete.log_poisson_masses(shape, g) - np.log(z)
        lead = shape * np.log(unit) - special.gammaln(shape + 1)
        underflowed = lead + special.xlogy(shape * power - 1, z)
        inside = np.where(log_g < -600, underflowed, usual) + np.log(shape * np.abs(power))
        return np.where(g < np.inf, inside, -np.inf)

    def moments(self) -> Moments:
        shift = np.array([math.log(self.unit) / self.power, 0.0])
        return moments_of_steps(log_gamma_steps(self.shape, 1 / self.power) - shift)
