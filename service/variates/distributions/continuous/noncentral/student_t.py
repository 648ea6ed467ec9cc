"""The noncentral t law.

On the side of 0 that the noncentrality favours, its tails are a Poisson mixture of beta laws. On
the other those terms alternate, so that tail, and the density, are integrals over the divisor.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.continuous.bells.ratios import Divisor, t_factors, t_shares
from variates.distributions.continuous.noncentral.chi_squared import raised_beta_tails
from variates.distributions.sampling import standard_gamma, standard_normal
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised
from variates.distributions.theory import poisson_mixture
from variates.distributions.theory.poisson_mixture import PoissonMixture, positive_root
from variates.distributions.theory.powered_gamma import PoweredGamma
from variates.numerics import incomplete
from variates.numerics.deferred import special
from variates.numerics.log_sums import NEGLIGIBLE, log_integrals
from variates.numerics.tails import Tails
from variates.specs.fields import real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_PANEL = 1.5


def _log_divisor_density(log_s: Floats, df: Parameter) -> Floats:
    """Of ln S, where S = sqrt(χ²(df) / df)."""
    w = 2 * log_s
    series = w * w * np.polynomial.polynomial.polyval(w, 1 / special.factorial(np.arange(2, 10)))
    fall = np.where(np.abs(w) < 0.05, series, np.expm1(w) - w)
    half = np.atleast_1d(df) / 2
    return np.asarray(np.log(df) + incomplete.log_poisson_masses(half, half) - df / 2 * fall)


def _log_mean(
    log_part: Callable[[Floats], Floats], order: int, t: Floats, df: Any, shift: Any
) -> Floats:
    """ln E[S^order exp(log_part(t S - shift))], for a part that is close to the normal's log."""
    power, length = df + order, np.hypot(t, np.sqrt(df))
    height = positive_root(-t / length * shift, power)  # S × length, where the integrand peaks
    peak, width = np.log(height / length), 1 / np.sqrt(1 + power + height * height)
    fall = NEGLIGIBLE / power
    before = fall + np.sqrt(2 * fall)
    first, last = np.arcsinh(before / width), np.arcsinh(np.log1p(before) / width)

    def log_integrand(step: Floats, *parameters: Any) -> Floats:
        first, peak, width, t, df, shift = parameters
        log_s = peak + width * np.sinh(step - first)  # fine at the peak, and coarse far from it
        log_weight = _log_divisor_density(log_s, df) + np.log(width * np.cosh(step - first))
        return np.asarray(log_weight + order * log_s + log_part(t * np.exp(log_s) - shift))

    parameters = first, peak, width, t, df, shift
    return log_integrals(log_integrand, first + last, *parameters, widest=_PANEL)


class NoncentralT(Standardised):
    """The t statistic where the null hypothesis is false, which gives a test's power.

    X = (Z + noncentrality) / sqrt(χ²(df) / df). Below a df of 0.1, draws could overflow.
    """

    type: Literal["noncentral_t"] = "noncentral_t"
    df: Divisor
    """The degrees of freedom. The mean exists above 1, and the variance above 2."""
    noncentrality: Annotated[float, real(ge=-1e7, le=1e7)]
    """The mean of the numerator."""

    default_method = "ratio"
    listing = Listing(
        LawGroup.STATISTICS, scipy="nct(df, noncentrality)", r="rt(n, df, noncentrality)"
    )
    examples = [{"df": 5, "noncentrality": 1}]

    @method("ratio", cost=2 + standard_gamma.COST)
    def _by_ratio(self, source: Source, out: Floats) -> None:
        """A normal variate over the root of a gamma variate."""
        np.multiply(normals(source) + self.noncentrality, t_factors(source, self.df), out=out)

    @property
    def tails_cost(self) -> float:
        return 2 * poisson_mixture.COST

    def standard_tails(self, z: Floats) -> Tails:
        t = np.where(self.noncentrality < 0, -z, z)
        shift, tails = np.abs(self.noncentrality), np.empty((2, z.size))
        for side, tails_on in ((t > 0, _favoured_tails), (t <= 0, _other_tails)):
            if side.any():
                theirs = (each[side] if np.ndim(each) else each for each in (self.df, shift))  # type: ignore[index]
                tails[:, side] = tails_on(t[side], *theirs)
        return Tails(*np.where(self.noncentrality < 0, tails[::-1], tails))

    def standard_log_pdf(self, z: Floats) -> Floats:
        return _log_mean(standard_normal.log_pdf, 1, z, self.df, self.noncentrality)

    def standard_moments(self) -> Moments:
        if self.df <= 1:
            return Moments()
        shift, (mean, variance) = (
            self.noncentrality,
            PoweredGamma(self.df / 2, -2.0, self.df / 2).moments(),
        )
        square = variance + mean * mean
        return Moments(shift * mean, square + shift * shift * variance if self.df > 2 else math.inf)


def _favoured_tails(t: Floats, df: Parameter, shift: Parameter) -> Tails:
    shares = t_shares(t, df)
    mixture = PoissonMixture.of_betas(shift * shift / 2, 0.5, df / 2, shares.p)._replace(
        spacing=0.5
    )
    return mixture.tails(
        raised_beta_tails, 0.5, df / 2, *shares, log_below=special.log_ndtr(-shift)
    )


def _other_tails(t: Floats, df: Parameter, shift: Parameter) -> Tails:
    return Tails.of_lower(_log_mean(special.log_ndtr, 0, t, df, shift))
