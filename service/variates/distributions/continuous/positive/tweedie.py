"""The Tweedie law, for powers between 1 and 2."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Moments, Nature
from variates.distributions.continuous.poisson_counts import counter
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_gamma, transformed_rejection
from variates.distributions.sampling.standard_gamma import gammas
from variates.distributions.theory import poisson_mixture
from variates.distributions.theory.poisson_mixture import PoissonMixture
from variates.distributions.univariate import Univariate
from variates.numerics import incomplete, maths
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import Positive, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_MOST_SHARPNESS = 1e4


def _tails_of_sum(count: Floats, shape: Parameter, z: Floats, log_z: Floats) -> Tails:
    tails = incomplete.gamma_tails(np.maximum(count, 1.0) * shape, z, log_z)
    return tails.limited(count < 0, count == 0)


class Tweedie(Univariate):
    """A total of claims: exactly 0 with some chance, and otherwise positive and skewed.

    It is the sum of a Poisson number of gamma variates, with variance dispersion × mean^power. The
    count's mean is mean^(2 - power) / (dispersion (2 - power)), and each term's shape is
    (2 - power) / (power - 1). That mean, and its product with the shape, run up to 1e15, and the
    two may not both exceed 10,000. As a mixed law, it has no density in `describe`.
    """

    type: Literal["tweedie"] = "tweedie"
    mean: Positive
    """The mean."""
    dispersion: Positive
    """The variance over mean^power."""
    power: Annotated[float, real(gt=1, lt=2)]
    """Towards 1 the law nears a scaled Poisson law, and towards 2 a gamma law."""

    default_method = "poisson_gamma"
    listing = Listing(LawGroup.LOSSES)
    examples = [{"mean": 2, "dispersion": 3, "power": 1.5}]
    rules = (
        Rule(
            "dispersion",
            lambda law: (law._rate >= 1e-100) & (law._rate <= 1e15),
            "the mean number of terms is {law._rate:.3g}, outside 1e-100 to 1e15; change the "
            "dispersion, or for a power next to 2, use gamma",
        ),
        Rule(
            "power",
            lambda law: (
                (law._rate * law._shape <= 1e15)
                & (np.minimum(law._rate, law._shape) <= _MOST_SHARPNESS)
            ),
            "is too near 1 for so small a dispersion; raise either, or use an affine of poisson",
        ),
    )

    @memoized
    @np.errstate(all="ignore")
    def _rate(self) -> Any:
        return maths.power(self.mean, 2 - self.power) / self.dispersion / (2 - self.power)

    @property
    def _shape(self) -> Any:
        return (2 - self.power) / (self.power - 1)

    @prepared_method("poisson_gamma")
    def _by_poisson_gamma(self, preparation: Preparation) -> Sampler:
        """A Poisson count, and then one gamma variate for the sum of that many terms."""
        count = counter(None if self.varies else self._rate, preparation)

        def fill(law: Tweedie, source: Source, out: Floats) -> None:
            counts = count(source.role("count"), law._rate)
            sums = gammas(source.role("sum"), counts * law._shape + (counts == 0)).values()
            np.multiply(sums * (counts > 0) / (law._rate * law._shape), law.mean, out=out)

        return self.sampler(fill, transformed_rejection.COST + standard_gamma.COST + 2)

    @property
    def nature(self) -> Nature:
        return "mixed"

    def atom_terms(self) -> AtomTerms:
        return AtomTerms(np.zeros(1))

    @property
    def tails_cost(self) -> float:
        shape = np.max(self._shape) if ("power",) not in self.expressions else math.inf
        return poisson_mixture.COST * math.sqrt(min(1 + shape / 4, _MOST_SHARPNESS / 4))

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def moments(self) -> Moments:
        return Moments(self.mean, self.dispersion * np.power(self.mean, self.power))

    def tails(self, x: Floats) -> Tails:
        size, total_shape = np.maximum(x, 0.0), self._rate * self._shape
        log_ratio = np.log(size) - np.log(self.mean)
        peak = self._rate * np.exp((2 - self.power) * log_ratio)
        z, log_z = size / self.mean * total_shape, log_ratio + np.log(total_shape)
        mixture = PoissonMixture(self._rate, peak, 1 + self._shape)
        return mixture.tails(_tails_of_sum, self._shape, z, log_z).limited(x < 0, z == np.inf)
