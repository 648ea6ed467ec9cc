"""The gamma law, and its special cases `erlang` and `chi_squared`."""

import math
from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.continuous.positive import gamma_methods
from variates.distributions.continuous.positive.exponential import exponential_quantile
from variates.distributions.parameters.scaled import Scaled
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.convolution import convolve, countable_terms
from variates.distributions.sampling.standard_gamma import Shape, gammas
from variates.distributions.univariate import Univariate
from variates.numerics import beta_inverse, incomplete
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantiles_in_place
from variates.numerics.tails import Tails
from variates.specs.constraints import for_method
from variates.specs.fields import whole
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.streams.source import Source


class GammaFamily(Univariate):
    """A gamma law, however its parameters are named."""

    default_method = "marsaglia_tsang"
    evaluations_by_row = beta_inverse.TYPICAL_EVALUATIONS

    @property
    @abstractmethod
    def _shape_and_scale(self) -> tuple[float, float]: ...

    @method("marsaglia_tsang", cost=standard_gamma.COST)
    def _by_marsaglia_tsang(self, source: Source, out: Floats) -> None:
        """d (1 + Z / sqrt(9d))³ with d = shape - 1/3, by rejection at 1.05 trials a draw or fewer.

        A shape k below 1 takes a variate of shape k + 1 times U^(1/k).
        """
        shape, scale = self._shape_and_scale
        np.multiply(gammas(source, shape).values(), scale, out=out)

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> Sampler:
        """The fastest: `marsaglia_tsang`, with Z from the normal law's `ziggurat`."""

        def fill(law: GammaFamily, source: Source, out: Floats) -> None:
            shape, scale = law._shape_and_scale
            values = gammas(source, shape, standard_gamma.attempt_by_ziggurat, out).values()
            if values is not out or np.any(scale != 1):
                np.multiply(values, scale, out=out)

        is_safe = not self.varies and self._shape_and_scale[1] < standard_gamma.SAFE_SCALE
        return self.sampler(fill, standard_gamma.COST, can_overflow=not is_safe)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        shape, scale = self._shape_and_scale
        return Moments(shape * scale, shape * scale * scale)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def log_pdf(self, x: Floats) -> Floats:
        shape, scale = self._shape_and_scale
        z = x / scale
        inside = incomplete.log_poisson_masses(shape, z) + math.log(shape) - np.log(z)
        density = np.where(z == 0, special.xlogy(shape - 1, 0.0), inside) - math.log(scale)
        return np.where((x >= 0) & (z < np.inf), density, -np.inf)

    def tails(self, x: Floats) -> Tails:
        shape, scale = self._shape_and_scale
        return incomplete.gamma_tails(shape, np.maximum(x, 0.0) / scale)

    def invert_rows(self, tails: Tails) -> Floats:
        shape, scale = self._shape_and_scale
        return self.invert_the_rest(scale * beta_inverse.gamma_quantiles(shape, tails), tails)


class Gamma(Scaled, GammaFamily):
    """A positive, skewed law: the wait for several events, or a sum of exponentials.

    The density is proportional to x^(shape - 1) exp(-x / scale). Shapes run from 1e-100 to 1e15. A
    draw below 5e-324 scales, which is common at shapes under 0.01, is 0.
    """

    type: Literal["gamma"] = "gamma"
    shape: Shape
    """The mean, in units of the scale."""

    listing = Listing(
        LawGroup.DURATIONS,
        scipy="gamma(shape, scale=scale)",
        numpy="gamma(shape, scale)",
        r="rgamma(n, shape, scale=scale)",
    )
    examples = [
        Example("With a peak", {"shape": 2.5, "scale": 2}),
        Example("With a pole at 0", {"shape": 0.4, "method": "ahrens_dieter"}),
    ]
    rules = (
        for_method(
            "ahrens_dieter", lambda law: law.shape <= 1, "needs a shape of at most 1; use cheng"
        ),
        for_method(
            "cheng", lambda law: law.shape >= 1, "needs a shape of at least 1; use ahrens_dieter"
        ),
    )

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return self.shape, self.unit

    @method("ahrens_dieter", cost=standard_gamma.COST)
    def _by_ahrens_dieter(self, source: Source, out: Floats) -> None:
        """Rejection from a power law below 1 and an exponential above, for shapes up to 1.

        It takes at most 1.39 trials a draw.
        """
        np.multiply(gamma_methods.ahrens_dieter(source, self.shape), self.unit, out=out)

    @method("cheng", cost=standard_gamma.COST)
    def _by_cheng(self, source: Source, out: Floats) -> None:
        """Rejection from a log-logistic law, for shapes from 1; 1.47 down to 1.13 trials a draw."""
        np.multiply(gamma_methods.cheng(source, self.shape), self.unit, out=out)


class Erlang(Scaled, GammaFamily):
    """The sum of a whole number of exponential stages.

    It is the gamma law with a whole shape, up to 1e15.
    """

    type: Literal["erlang"] = "erlang"
    shape: Annotated[int, whole(ge=1, le=10**15)]
    """The number of stages."""

    listing = Listing(
        LawGroup.DURATIONS,
        scipy="erlang(shape, scale=scale)",
        numpy="gamma(shape, scale)",
        r="rgamma(n, shape, scale=scale)",
    )
    examples = [{"shape": 3, "rate": 2}]
    rules = (countable_terms("shape"),)
    fixed_under = {"convolution": ("shape",)}

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return 1.0 * self.shape, self.unit

    @method("convolution", cost=lambda law: law.shape)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add the stages one by one, as logarithms: a long product of uniforms would underflow."""
        convolve(source, self.shape, exponential_quantile.in_place, out, self.unit)


def _squared_normals(u: Floats) -> None:
    normal_quantiles_in_place(u.reshape(-1), 0.0, 1.0)
    u *= u


class ChiSquared(GammaFamily):
    """The sum of squared standard normal variates.

    It is the gamma law with shape df / 2 and scale 2, for df from 1e-100 to 1e15.
    """

    type: Literal["chi_squared"] = "chi_squared"
    df: Shape
    """The degrees of freedom, which need not be whole."""

    listing = Listing(
        LawGroup.STATISTICS, scipy="chi2(df)", numpy="chisquare(df)", r="rchisq(n, df)"
    )
    examples = [{"df": 3}]
    rules = (countable_terms("df"),)
    fixed_under = {"convolution": ("df",)}

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return self.df / 2, 2.0

    @method("convolution", cost=lambda law: law.df)
    def _by_convolution(self, source: Source, out: Floats) -> None:
        """Add df squared normal variates. For a whole df only."""
        convolve(source, int(self.df), _squared_normals, out)
