"""The normal and half-normal laws."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.continuous.bells import normal_methods
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_normal, ziggurat
from variates.distributions.univariate import ClosedForm
from variates.jit.elementwise import elementwise
from variates.numerics.deferred import special
from variates.numerics.maths.normal import centre_quantile, normal_quantiles_in_place
from variates.numerics.tails import Tails
from variates.specs.fields import Positive, Real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.streams.source import Source


class Normal(ClosedForm):
    """The Gaussian bell curve.

    X = mean + sd Z. By inversion Z = Φ⁻¹(U), to a relative error of about 1e-15, and |Z| ≤ 8.21.
    """

    type: Literal["normal"] = "normal"
    mean: Real = 0.0
    """The mean."""
    sd: Positive = 1.0
    """The standard deviation, not the variance."""

    listing = Listing(
        LawGroup.BELLS, scipy="norm(mean, sd)", numpy="normal(mean, sd)", r="rnorm(n, mean, sd)"
    )
    examples = [
        Example("By its mean and sd", {"mean": 5, "sd": 2}),
        Example("Standard, by the polar method", {"method": "polar"}),
    ]

    def transform(self, u: Floats) -> None:
        standard_normal.normal_quantiles(u, self.mean, self.sd)

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> Sampler:
        """The fastest: a point along one of some 4,090 equal rectangles under the density.

        It takes one uniform, and |Z| ≤ 8.21. Z does not rise with U, but 1 - U gives -Z.
        """

        def fill(law: Normal, source: Source, out: Floats) -> None:
            source.fill(out)
            ziggurat.transform(out, True, law.mean, law.sd)

        return self.sampler(fill, 1.5, can_overflow=False)  # `review` has tried the largest draw

    @method("box_muller", cost=4)
    def _by_box_muller(self, source: Source, out: Floats) -> None:
        """Z = sqrt(-2 ln U1) cos(2π U2). The pair's other value is not used."""
        out[:] = self.mean + self.sd * normal_methods.box_muller(source)

    @method("polar", cost=4)
    def _by_polar(self, source: Source, out: Floats) -> None:
        """With V = 2U - 1 and W = V1² + V2² < 1, Z = V1 sqrt(-2 ln W / W); 1.27 trials a draw."""
        out[:] = self.mean + self.sd * normal_methods.polar(source)

    @method("rejection", cost=4)
    def _by_rejection(self, source: Source, out: Floats) -> None:
        """An exponential Y, accepted with probability exp(-(Y-1)²/2), and a sign; 1.32 trials."""
        signs = np.sign(source.role("sign").uniforms() - 0.5)
        out[:] = self.mean + self.sd * signs * normal_methods.half_by_rejection(source)

    @method("rational_approximation", cost=4, exact=False)
    def _by_rational_approximation(self, source: Source, out: Floats) -> None:
        """Hastings's rational approximation of Φ⁻¹(U), within 4.5e-4."""
        out[:] = self.mean + self.sd * normal_methods.rational_quantile(source.uniforms())

    @method("sum_of_uniforms", cost=12, exact=False)
    def _by_sum_of_uniforms(self, source: Source, out: Floats) -> None:
        """Twelve uniforms less 6. The tails are too light, and end at 6."""
        out[:] = self.mean + self.sd * (sum(map(source.uniforms, range(12))) - 6.0)

    def moments(self) -> Moments:
        return Moments(self.mean, self.sd * self.sd)

    def log_pdf(self, x: Floats) -> Floats:
        return standard_normal.log_pdf((x - self.mean) / self.sd) - math.log(self.sd)

    def tails(self, x: Floats) -> Tails:
        return standard_normal.tails((x - self.mean) / self.sd)

    def invert(self, tails: Tails) -> Floats:
        return self.mean + self.sd * tails.normal


@elementwise
def _half_quantile(u: float) -> float:
    """For u up to 0.85. Forming (1 + u) / 2 would round away the digits of a small u."""
    return centre_quantile(0.5 * u)


class HalfNormal(ClosedForm):
    """The size of a centred normal variate.

    X = scale |Z|, so by inversion X = scale Φ⁻¹((1 + U) / 2), which is at most 8.29 scales.
    """

    type: Literal["half_normal"] = "half_normal"
    scale: Positive = 1.0
    """The standard deviation of the normal law that is folded."""

    listing = Listing(
        LawGroup.MAGNITUDES,
        scipy="halfnorm(scale=scale)",
        numpy="abs(normal(0, scale))",
        r="abs(rnorm(n, 0, scale))",
    )
    examples = [{"scale": 2}]

    def transform(self, u: Floats) -> None:
        far = np.flatnonzero(u > 0.85)
        tail = 0.5 * (1.0 - u.take(far))
        normal_quantiles_in_place(tail, 0.0, -1.0)
        _half_quantile.in_place(u)
        u.put(far, tail)
        u *= self.scale

    @method("rejection", cost=2 * normal_methods.HALF_NORMAL_TRIALS)
    def _by_rejection(self, source: Source, out: Floats) -> None:
        """An exponential Y, accepted with probability exp(-(Y-1)²/2); 1.32 trials a draw."""
        out[:] = self.scale * normal_methods.half_by_rejection(source)

    def moments(self) -> Moments:
        return Moments(
            self.scale * math.sqrt(2 / math.pi), self.scale * self.scale * (1 - 2 / math.pi)
        )

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def log_pdf(self, x: Floats) -> Floats:
        inside = standard_normal.log_pdf(x / self.scale) + math.log(2) - math.log(self.scale)
        return np.where(x >= 0, inside, -np.inf)

    def tails(self, x: Floats) -> Tails:
        z = np.maximum(x, 0.0) / self.scale
        lower = np.log(special.erf(z / math.sqrt(2)))
        return Tails.of_smaller(lower, special.log_ndtr(-z) + math.log(2))

    def invert(self, tails: Tails) -> Floats:
        near = math.sqrt(2) * special.erfinv(np.exp(tails.lower))
        far = -special.ndtri_exp(tails.upper - math.log(2))
        return np.asarray(self.scale * np.where(tails.lower < tails.upper, near, far))
