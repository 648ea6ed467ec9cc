"""Laws with a chi-squared variate as divisor: Student's t and Fisher's F."""

import math
from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.base import Moments
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Gammas, Shape, gammas
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised, log_of
from variates.distributions.univariate import Univariate
from variates.numerics import incomplete
from variates.numerics.deferred import special
from variates.numerics.incomplete import Shares
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.fields import Positive, Real, real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

Divisor = Annotated[float, real(ge=0.1, le=1e15)]
"""Degrees of freedom for which dividing by the root of a chi-squared variate cannot overflow."""


def _shares_of_odds(odds: Floats, log_odds: Floats) -> Shares:
    return Shares(1 / (1 + 1 / odds), 1 / (1 + odds), *Tails.of_odds(log_odds))


def t_shares(t: Floats, df: Parameter) -> Shares:
    """t² / (t² + df), which has a beta law."""
    return _shares_of_odds(t * t / df, 2 * np.log(np.abs(t)) - log_of(df))


def f_shares(x: Floats, df1: Parameter, df2: Parameter) -> Shares:
    """df1 x / (df1 x + df2), which has a beta law."""
    ratio, x = df1 / df2, np.abs(np.maximum(x, 0.0))
    return _shares_of_odds(x * ratio, np.log(x) + log_of(ratio))


def t_factors(source: Source, df: Parameter) -> Floats:
    """sqrt(df / χ²(df)) for each address."""
    body, log_factor = gammas(source.role("df"), df / 2)
    return Gammas(np.sqrt(df / 2 / body), -0.5 * log_factor).values()


class StudentT(Standardised):
    """A bell with heavier tails than the normal's.

    X = location + scale Z / sqrt(χ²(df) / df), for df from 0.1, below which draws could overflow,
    to 1e15.
    """

    type: Literal["student_t"] = "student_t"
    df: Divisor
    """The degrees of freedom. The mean exists above 1, and the variance above 2."""
    location: Real = 0.0
    """The centre."""
    scale: Positive = 1.0
    """The unit of spread. The standard deviation is sqrt(df / (df - 2)) times this."""

    default_method = "ratio"
    listing = Listing(
        LawGroup.BELLS,
        scipy="t(df, location, scale)",
        numpy="location + scale * standard_t(df)",
        r="location + scale * rt(n, df)",
    )
    examples = [
        Example("Standard", {"df": 5}),
        Example("Shifted and scaled", {"df": 4, "location": 2, "scale": 3}),
    ]

    @method("ratio", cost=1 + standard_gamma.COST)
    def _by_ratio(self, source: Source, out: Floats) -> None:
        """A normal variate over the root of a gamma variate."""
        np.multiply(normals(source), t_factors(source, self.df), out=out)
        if self.per_row or self.placement != (0, 1):
            self.place(out, out)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def standard_moments(self) -> Moments:
        if self.df <= 1:
            return Moments()
        return Moments(0.0, self.df / (self.df - 2) if self.df > 2 else math.inf)

    def standard_log_pdf(self, z: Floats) -> Floats:
        size = np.maximum(np.abs(z), 1e-20)  # the density is flat to rounding within this
        return incomplete.log_beta_kernel(0.5, self.df / 2, t_shares(size, self.df)) - np.log(size)

    def standard_tails(self, z: Floats) -> Tails:
        beyond = incomplete.beta_tails(0.5, self.df / 2, t_shares(z, self.df)).upper
        return Tails.symmetric(z, LOG_HALF + beyond)


class FisherF(Univariate):
    """The ratio of two estimates of one variance.

    X = (χ²(df1) / df1) / (χ²(df2) / df2). Both run up to 1e15: df1 from 1e-100, and df2 from 0.2,
    below which draws could overflow.
    """

    type: Literal["f"] = "f"
    df1: Shape
    """The numerator's degrees of freedom."""
    df2: Annotated[float, real(ge=0.2, le=1e15)]
    """The denominator's degrees of freedom."""

    default_method = "ratio"
    listing = Listing(
        LawGroup.STATISTICS, scipy="f(df1, df2)", numpy="f(df1, df2)", r="rf(n, df1, df2)"
    )
    examples = [{"df1": 3, "df2": 11}]

    @method("ratio", cost=2 * standard_gamma.COST)
    def _by_ratio(self, source: Source, out: Floats) -> None:
        """The ratio of two gamma variates."""
        above = gammas(source.role("df1"), self.df1 / 2)
        below = gammas(source.role("df2"), self.df2 / 2)
        np.multiply(above.over(below).values(), self.df2 / self.df1, out=out)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        m, n = self.df1, self.df2
        mean = n / (n - 2) if n > 2 else math.inf
        return Moments(mean, 2 * mean * mean * (m + n - 2) / (m * (n - 4)) if n > 4 else math.inf)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _shares(self, x: Floats) -> Shares:
        return f_shares(x, self.df1, self.df2)

    def log_pdf(self, x: Floats) -> Floats:
        inside = incomplete.log_beta_kernel(self.df1 / 2, self.df2 / 2, self._shares(x)) - np.log(x)
        return np.asarray(
            np.select([x > 0, x == 0], [inside, special.xlogy(self.df1 - 2, 0.0)], -np.inf)
        )

    def tails(self, x: Floats) -> Tails:
        return incomplete.beta_tails(self.df1 / 2, self.df2 / 2, self._shares(x))
