"""The inverse Gaussian law."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.sampling import standard_normal
from variates.distributions.sampling.inverse_gaussians import inverse_gaussians
from variates.distributions.standardised import Standardised
from variates.numerics.deferred import special
from variates.numerics.log_sums import NEGLIGIBLE, log_integrals
from variates.numerics.tails import Tails, log_complement
from variates.specs.constraints import Rule
from variates.specs.fields import Positive
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


def _log_mills(z: Floats) -> Floats:
    """ln(Φ(-z) / φ(z))."""
    return np.asarray(np.log(math.sqrt(math.pi / 2) * special.erfcx(z / math.sqrt(2))))


def _log_survivors(step: Floats, start: Floats, gap: Floats) -> Floats:
    return np.asarray(np.log(-np.expm1(-gap * step)) - step * (start + step / 2))


class InverseGaussian(Standardised):
    """The time at which a Brownian motion with drift first reaches a level: Wald's law.

    The density is proportional to x^(-3/2) exp(-shape (x - mean)² / (2 mean² x)), and the variance
    is mean³ / shape. The ratio shape / mean runs from 1e-30 to 1e20.
    """

    type: Literal["inverse_gaussian"] = "inverse_gaussian"
    mean: Positive
    """The mean."""
    shape: Positive
    """The larger, the nearer to normal. It is in the units of the mean."""

    default_method = "two_roots"
    listing = Listing(
        LawGroup.DURATIONS, scipy="invgauss(mean / shape, scale=shape)", numpy="wald(mean, shape)"
    )
    examples = [{"mean": 2, "shape": 5}]
    standard_support = (0.0, math.inf)
    rules = (
        Rule(
            "shape",
            lambda law: (law._ratio >= 1e-30) & (law._ratio <= 1e20),
            "shape / mean must lie from 1e-30 to 1e20, not {law._ratio:.3g}",
        ),
    )

    @property
    def placement(self) -> tuple[Any, Any]:
        return 0.0, self.mean

    @property
    def _ratio(self) -> float:
        return self.shape / self.mean

    @method("two_roots", cost=6)
    def _by_two_roots(self, source: Source, out: Floats) -> None:
        """Michael, Schucany and Haas's: U picks a root of shape (x - mean)² / (mean² x) = Z²."""
        np.multiply(inverse_gaussians(source, self._ratio), self.mean, out=out)

    @property
    def tails_cost(self) -> float:
        return 400.0

    def standard_tails(self, z: Floats) -> Tails:
        root = np.sqrt(self._ratio) / np.sqrt(z)
        start, gap = root * (z - 1), 2 * root
        log_bell, normal = standard_normal.log_pdf(start), standard_normal.tails(start)
        reflected = _log_mills(root * (z + 1))
        upper = normal.upper + log_complement(reflected - _log_mills(start))
        # Where the two terms of the upper tail cancel, their difference is one integral.
        close = gap < 0.01 * np.maximum(start, 1.0)
        start, gap = start[close], gap[close]
        reach = 2 * NEGLIGIBLE / (start + np.hypot(start, math.sqrt(2 * NEGLIGIBLE)))
        upper[close] = log_bell[close] + log_integrals(_log_survivors, reach, start, gap)
        return Tails.of_smaller(np.logaddexp(normal.lower, log_bell + reflected), upper)

    def standard_log_pdf(self, z: Floats) -> Floats:
        log_bell = standard_normal.log_pdf(np.sqrt(self._ratio) * (z - 1) / np.sqrt(z))
        return np.where(z > 0, log_bell + 0.5 * np.log(self._ratio) - 1.5 * np.log(z), -np.inf)

    def standard_moments(self) -> tuple[float, float]:
        return 1.0, 1 / self._ratio
