"""Barndorff-Nielsen's normal inverse Gaussian law.

Its tails are integrated in u = asinh z, where the density is smooth on a scale of 1 or of its bell,
and falls as exp(-gamma cosh(u - centre)).
"""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.sampling.inverse_gaussians import inverse_gaussians
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.standardised import Standardised
from variates.numerics.deferred import special
from variates.numerics.log_sums import NEGLIGIBLE, NODES, log_integrals
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule, ordered
from variates.specs.fields import Positive, Real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_PANEL = 4.0


def _log_density(u: Floats, centre: Parameter, alpha: Parameter, gamma: Parameter) -> Floats:
    """Of u."""
    bessel = special.k1e(alpha * np.cosh(u))
    return np.asarray(np.log(alpha / math.pi * bessel) - 2 * gamma * np.sinh((u - centre) / 2) ** 2)


class NormalInverseGaussian(Standardised):
    """A skewed bell with exponential tails, as returns on assets have.

    X = location + beta V + sqrt(V) Z, where V is inverse Gaussian with shape scale² and mean
    scale / sqrt(alpha² - beta²). The product alpha × scale runs from 1e-30 to 1e15.
    """

    type: Literal["normal_inverse_gaussian"] = "normal_inverse_gaussian"
    alpha: Positive
    """The larger, the lighter the tails. They fall at the rates alpha - beta and alpha + beta."""
    beta: Real
    """The skew, strictly between -alpha and alpha."""
    location: Real = 0.0
    """The centre when beta is 0."""
    scale: Positive = 1.0
    """The width of the peak, often written δ. Alpha and beta are not in its units."""

    default_method = "normal_mixture"
    listing = Listing(
        LawGroup.BELLS, scipy="norminvgauss(alpha * scale, beta * scale, location, scale)"
    )
    examples = [{"alpha": 2, "beta": 1, "location": 1, "scale": 3}]
    rules = (
        ordered("beta", "alpha", strictly=True)._replace(
            field="beta", detail="must be less than alpha ({law.alpha:.16g})"
        ),
        Rule("beta", lambda law: law.beta > -law.alpha, "must be above -alpha (-{law.alpha:.16g})"),
        Rule(
            "alpha",
            lambda law: (law.alpha * law.scale >= 1e-30) & (law.alpha * law.scale <= 1e15),
            "alpha × scale must lie from 1e-30 to 1e15; beyond them, use cauchy or normal",
        ),
    )

    @property
    def _standard(self) -> tuple[Any, Any, Any]:
        """alpha, beta and gamma = sqrt(alpha² - beta²), at a scale of 1."""
        rates = (self.alpha - self.beta) * self.scale, (self.alpha + self.beta) * self.scale
        return self.alpha * self.scale, self.beta * self.scale, np.sqrt(rates[0] * rates[1])

    @method("normal_mixture", cost=9)
    def _by_normal_mixture(self, source: Source, out: Floats) -> None:
        """A normal variate whose mean and variance follow an inverse Gaussian one."""
        _, beta, gamma = self._standard
        variances = inverse_gaussians(source.role("variance"), gamma) / gamma
        self.place(beta * variances + np.sqrt(variances) * normals(source), out)

    @property
    def tails_cost(self) -> float:
        panels = 3 if self.varies else 1 + np.log1p(NEGLIGIBLE / self._standard[2]) / _PANEL
        return float(80 * NODES * panels)

    def standard_log_pdf(self, z: Floats) -> Floats:
        alpha, beta, gamma = self._standard
        of_u = _log_density(np.arcsinh(z), np.arcsinh(beta / gamma), alpha, gamma)
        return np.asarray(of_u - np.log(np.hypot(1.0, z)))

    def standard_tails(self, z: Floats) -> Tails:
        alpha, beta, gamma = self._standard
        side = np.where(z < beta / (gamma + 0.5), -1.0, 1.0)  # of a point near the median
        start, centre = side * np.arcsinh(z), side * np.arcsinh(beta / gamma)
        past, fall = np.maximum(start - centre, 0.0), NEGLIGIBLE / gamma
        by_slope, by_bend = fall / np.sinh(past), np.sqrt(fall / 2 / np.cosh(past))
        reach = np.minimum(np.arcsinh(by_slope), 2 * np.arcsinh(by_bend))
        beyond = log_integrals(
            lambda step, start, *others: _log_density(start + step, *others),
            np.maximum(centre - start, 0.0) + reach,
            *(start, centre, alpha, gamma),
            widest=_PANEL,
        )
        return Tails(*np.where(side < 0, Tails.of_lower(beyond), Tails.of_upper(beyond)))

    def standard_moments(self) -> tuple[float, float]:
        alpha, beta, gamma = self._standard
        return beta / gamma, (alpha / gamma) ** 2 / gamma
