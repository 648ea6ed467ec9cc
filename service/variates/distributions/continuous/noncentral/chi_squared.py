"""The noncentral chi-squared and F laws, whose gamma shape is raised by a Poisson count."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.continuous.bells.ratios import f_shares
from variates.distributions.continuous.poisson_counts import Counter, counter
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import standard_gamma, transformed_rejection
from variates.distributions.sampling.standard_gamma import Gammas, Shape, gammas
from variates.distributions.standardised import Standardised
from variates.distributions.theory import poisson_mixture
from variates.distributions.theory.poisson_mixture import PoissonMixture, positive_root
from variates.distributions.theory.powered_gamma import PoweredGamma
from variates.numerics import incomplete
from variates.numerics.deferred import special
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails
from variates.specs.fields import real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source

Noncentrality = Annotated[float, real(ge=0, le=1e15)]

_COST = transformed_rejection.COST + standard_gamma.COST


def _counter(law: "NoncentralChiSquared | NoncentralF", preparation: Preparation) -> Counter:
    varies = ("noncentrality",) in law.expressions
    return counter(None if varies else law.noncentrality / 2, preparation)


def _halves(source: Source, count: Counter, df: Parameter, noncentrality: Parameter) -> Gammas:
    """Half of a noncentral chi-squared variate for each address."""
    counts = count(source.role("count"), noncentrality / 2)
    return gammas(source.role("sum"), df / 2 + counts)


def _mixture(shape: Parameter, mean: Parameter, z: Floats) -> PoissonMixture:
    return PoissonMixture(mean, positive_root(shape, mean * np.minimum(z, 1e200)))


def noncentral_gamma_tails(shape: Parameter, mean: Parameter, z: Floats, log_z: Floats) -> Tails:
    """Of a gamma variate whose shape is raised by a Poisson count of this mean."""
    return _mixture(shape, mean, z).tails(
        lambda count, shape, *at: incomplete.gamma_tails(shape + count, *at), shape, z, log_z
    )


class NoncentralChiSquared(Standardised):
    """The sum of squared normal variates of unit variance, whose means need not be 0.

    It is chi-squared with df + 2N degrees of freedom, for a Poisson count N of mean
    noncentrality / 2.
    """

    type: Literal["noncentral_chi_squared"] = "noncentral_chi_squared"
    df: Shape
    """The degrees of freedom, which need not be whole."""
    noncentrality: Noncentrality
    """The sum of the squared means."""

    default_method = "poisson_mixture"
    listing = Listing(
        LawGroup.STATISTICS,
        scipy="ncx2(df, noncentrality)",
        numpy="noncentral_chisquare(df, noncentrality)",
        r="rchisq(n, df, noncentrality)",
    )
    examples = [{"df": 3, "noncentrality": 4}]
    standard_support = (0.0, math.inf)

    @property
    def placement(self) -> tuple[Any, Any]:
        return 0.0, 2.0

    @prepared_method("poisson_mixture")
    def _by_poisson_mixture(self, preparation: Preparation) -> Sampler:
        """A Poisson count, and then a gamma variate."""
        count = _counter(self, preparation)

        def fill(law: NoncentralChiSquared, source: Source, out: Floats) -> None:
            law.place(_halves(source, count, law.df, law.noncentrality).values(), out)

        return self.sampler(fill, _COST)

    @property
    def tails_cost(self) -> float:
        return poisson_mixture.COST

    def standard_tails(self, z: Floats) -> Tails:
        return noncentral_gamma_tails(self.df / 2, self.noncentrality / 2, z, np.log(z))

    def standard_log_pdf(self, z: Floats) -> Floats:
        shape, mean = self.df / 2, self.noncentrality / 2
        return _mixture(shape, mean, z).log_sum(
            lambda count, shape, z: PoweredGamma(shape + count, 1.0).log_pdf(z), shape, z
        )

    def standard_moments(self) -> tuple[float, float]:
        return (self.df + self.noncentrality) / 2, self.df / 2 + self.noncentrality


def log_beta_kernels(count: Floats, a: Parameter, b: Parameter, *shares: Floats) -> Floats:
    """`incomplete.log_beta_kernel` with its first shape raised by each count."""
    a = a + count
    return np.asarray(
        incomplete.log_binomial_masses(a, b, Shares(*shares)) + np.log(a * b / (a + b))
    )


def raised_beta_tails(count: Floats, a: Parameter, b: Parameter, *shares: Floats) -> Tails:
    return incomplete.beta_tails(a + count, b, Shares(*shares))


class NoncentralF(Standardised):
    """The F statistic where the null hypothesis is false, which gives a test's power.

    X = (Y / df1) / (χ²(df2) / df2), for a noncentral chi-squared Y with df1 degrees of freedom.
    Below a df2 of 0.2, draws could overflow.
    """

    type: Literal["noncentral_f"] = "noncentral_f"
    df1: Shape
    """The numerator's degrees of freedom."""
    df2: Annotated[float, real(ge=0.2, le=1e15)]
    """The denominator's degrees of freedom."""
    noncentrality: Noncentrality
    """The numerator's noncentrality."""

    default_method = "ratio"
    listing = Listing(
        LawGroup.STATISTICS,
        scipy="ncf(df1, df2, noncentrality)",
        numpy="noncentral_f(df1, df2, noncentrality)",
        r="rf(n, df1, df2, noncentrality)",
    )
    examples = [{"df1": 4, "df2": 9, "noncentrality": 3}]
    standard_support = (0.0, math.inf)

    @prepared_method("ratio")
    def _by_ratio(self, preparation: Preparation) -> Sampler:
        """The ratio of two gamma variates, the first with a Poisson count added to its shape."""
        count = _counter(self, preparation)

        def fill(law: NoncentralF, source: Source, out: Floats) -> None:
            above = _halves(source, count, law.df1, law.noncentrality)
            below = gammas(source.role("df2"), law.df2 / 2)
            np.multiply(above.over(below).values(), law.df2 / law.df1, out=out)

        return self.sampler(fill, _COST + standard_gamma.COST)

    @property
    def tails_cost(self) -> float:
        return poisson_mixture.COST

    def _betas(self, z: Floats) -> tuple[PoissonMixture, tuple[Parameter, ...]]:
        a, b, shares = self.df1 / 2, self.df2 / 2, f_shares(z, self.df1, self.df2)
        return PoissonMixture.of_betas(self.noncentrality / 2, a, b, shares.p), (a, b, *shares)

    def standard_tails(self, z: Floats) -> Tails:
        mixture, parameters = self._betas(z)
        return mixture.tails(raised_beta_tails, *parameters)

    def standard_log_pdf(self, z: Floats) -> Floats:
        mixture, parameters = self._betas(z)
        at_zero = special.xlogy(self.df1 - 2, 0.0) - self.noncentrality / 2
        return np.where(z > 0, mixture.log_sum(log_beta_kernels, *parameters) - np.log(z), at_zero)

    def standard_moments(self) -> tuple[float, float]:
        m, n, total = self.df1, self.df2, self.df1 + self.noncentrality
        if n <= 4:
            return total / m * n / (n - 2) if n > 2 else math.inf, math.inf
        unit, spread = n / (n - 2) / m, total * total + (total + self.noncentrality) * (n - 2)
        return total * unit, 2 * unit * unit * spread / (n - 4)
