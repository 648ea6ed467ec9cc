"""The exponential law."""

import math
from typing import Literal, cast

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import ziggurat
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import log_of_positive
from variates.numerics.tails import Tails
from variates.specs.fields import Positive
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


@elementwise
def exponential_quantile(u: float, mean: float) -> float:
    return -mean * log_of_positive(1.0 - u)  # 1 - u is exact on the stream's grid


def exponentials(source: Source, mean: Parameter = 1.0, draw: int = 0) -> Floats:
    """An exponential variate from uniform number `draw` of each address."""
    values = source.uniforms(draw)
    exponential_quantile.in_place(values, mean)
    return values


class Exponential(ClosedForm):
    """The memoryless waiting time.

    F(x) = 1 - exp(-rate x), so X = -ln(1 - U) / rate. The largest draw is 36.7 times the mean.
    """

    type: Literal["exponential"] = "exponential"
    rate: Positive | None = 1.0
    """Events per unit of time."""
    mean: Positive | None = None
    """The mean, 1 / rate, in place of `rate`."""

    alternatives = (("rate",), ("mean",))
    listing = Listing(
        LawGroup.DURATIONS,
        scipy="expon(scale=1 / rate)",
        numpy="exponential(1 / rate)",
        r="rexp(n, rate)",
    )
    examples = [Example("By its rate", {"rate": 1.5}), Example("By its mean", {"mean": 4})]

    @property
    def _mean(self) -> float:
        return 1 / self.rate if self.rate is not None else cast(float, self.mean)

    def transform(self, u: Floats) -> None:
        exponential_quantile.in_place(u, self._mean)

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> Sampler:
        """The fastest: a point along one of some 4,090 equal rectangles under the density.

        It takes one uniform, and has the same largest draw as `inversion`.
        """

        def fill(law: Exponential, source: Source, out: Floats) -> None:
            source.fill(out)
            ziggurat.transform(out, False, 0.0, law._mean)

        return self.sampler(fill, 1.5, can_overflow=False)  # `review` has tried the largest draw

    def moments(self) -> Moments:
        return Moments(self._mean, self._mean * self._mean)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def log_pdf(self, x: Floats) -> Floats:
        return np.where(x >= 0, -x / self._mean - np.log(self._mean), -np.inf)

    def tails(self, x: Floats) -> Tails:
        return Tails.of_upper(-np.maximum(x, 0.0) / self._mean)

    def invert(self, tails: Tails) -> Floats:
        return -self._mean * tails.upper
