"""Copulas with one parameter, by Marshall and Olkin's construction (1988).

U(i) = ψ(E(i) / V), where the E(i) are exponential, V is shared by the row, and ψ is V's Laplace
transform. Under strong dependence V spans thousands of orders of magnitude, so it is held as a log.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.distributions.base import Distribution
from variates.distributions.records.copulas.base import Copula, Joint
from variates.distributions.sampling.standard_gamma import gammas
from variates.numerics.inverse import bisect_each
from variates.numerics.maths import exp, expm1, log, log1p, sin
from variates.specs.fields import real
from variates.specs.preparation import Preparation
from variates.streams.source import Source

_STRONGEST = 1e15
_WEAKEST = 1e-15  # below this, no uniform could show the dependence
_NEGLIGIBLE_LOG = -37.0
# 4 B(2k) / ((2k + 1) (2k)!), for the Bernoulli numbers B
_FRANK_SERIES = (1 / 9, -1 / 900, 1 / 52920, -1 / 2721600, 1 / 131725440, -691 / 4249941696000)


def _log_of_sum(a: Floats, b: Floats | float) -> Floats:
    """ln(e^a + e^b)."""
    return np.maximum(a, b) + log1p(exp(-np.abs(a - b)))


def _log_of_rest(x: Floats) -> Floats:
    """ln(1 - e^-x), for x > 0."""
    return np.where(x < 0.5, log(-expm1(-x)), log1p(-exp(-x)))


class Archimedean(Copula):
    """A copula in which every pair is tied alike."""

    alternatives = (("theta",), ("kendall",))
    independent_theta: ClassVar[float] = 0.0

    @abstractmethod
    def _theta_of(self, kendall: float) -> float: ...

    @abstractmethod
    def _tie(self, theta: float, log_e: Matrix, shared: Source) -> Matrix:
        """The uniforms, from the logs of the exponential variates."""

    def joint(self, laws: Sequence[Distribution], preparation: Preparation) -> Joint:
        self.warn_of_ties(laws, preparation)
        stated, kendall = vars(self)["theta"], vars(self)["kendall"]
        theta = min(self._theta_of(kendall), _STRONGEST) if stated is None else stated

        def uniforms(source: Source) -> Matrix:
            u = self.own_uniforms(source)
            if abs(theta - self.independent_theta) < _WEAKEST:
                return u
            return self._tie(theta, log(-log(u)), source.role(self.name))

        return Joint(uniforms, 30.0 * (len(laws) + 1), {"theta": theta})


class ClaytonCopula(Archimedean):
    """Low values come together.

    C(u) = (Σ u(i)^-θ - n + 1)^(-1/θ). The members share a hidden gamma variate of shape 1 / θ.
    """

    type: Literal["clayton"] = "clayton"
    theta: Annotated[float, real(gt=0, le=_STRONGEST)] | None = None
    """θ."""
    kendall: Annotated[float, real(gt=0, lt=1)] | None = None
    """Kendall's τ = θ / (θ + 2), in place of `theta`."""

    examples = [{"variables": ["a", "b"], "kendall": 0.5}]

    def _theta_of(self, kendall: float) -> float:
        return 2 * kendall / (1 - kendall)

    def _tie(self, theta: float, log_e: Matrix, shared: Source) -> Matrix:
        body, log_factor = gammas(shared, 1 / theta)
        return exp(_log_of_sum(log_e - (log(body) + log_factor), 0.0) / -theta)


class GumbelCopula(Archimedean):
    """High values come together.

    C(u) = exp(-(Σ (-ln u(i))^θ)^(1/θ)). The members share a hidden positive stable variate,
    drawn by Kanter's formula.
    """

    type: Literal["gumbel"] = "gumbel"
    theta: Annotated[float, real(ge=1, le=_STRONGEST)] | None = None
    """θ. At 1 the variables are independent."""
    kendall: Annotated[float, real(ge=0, lt=1)] | None = None
    """Kendall's τ = 1 - 1 / θ, in place of `theta`."""

    independent_theta = 1.0
    examples = [{"variables": ["a", "b"], "theta": 2}]

    def _theta_of(self, kendall: float) -> float:
        return 1 / (1 - kendall)

    def _tie(self, theta: float, log_e: Matrix, shared: Source) -> Matrix:
        a, b, w = 1 / theta, (theta - 1) / theta, shared.uniforms()

        def log_sine(share: float, rest: float) -> Floats:
            """ln sin(π share w), from the nearer end of the half turn."""
            return log(sin(math.pi * np.minimum(share * w, rest + share * (1 - w))))

        exponential = -log(shared.uniforms(1))
        log_power = (
            a * log_sine(a, b) + b * (log_sine(b, a) - log(exponential)) - log_sine(1.0, 0.0)
        )
        return exp(-exp(a * log_e - log_power))


def _frank_kendall(theta: float) -> float:
    """1 - 4 (1 - D(θ)) / θ, with D the first Debye function, for θ ≥ 0."""
    if theta < 0.4:
        total = 0.0
        for coefficient in reversed(_FRANK_SERIES):
            total = total * theta * theta + coefficient
        return theta * total
    k = np.arange(1.0, 101.0)
    integral = math.pi * math.pi / 6 - math.fsum(exp(-k * theta) * (theta / k + 1 / (k * k)))
    return 1 - 4 * (1 - integral / theta) / theta


class FrankCopula(Archimedean):
    """Dependence that is alike at both ends and weak in the tails. Of a pair, it may be negative.

    C(u) = ψ(Σ ψ⁻¹(u(i))), where ψ(s) = -ln(1 - (1 - e^-θ) e^-s) / θ. The members share a hidden
    logarithmic variate, drawn by Kemp's method.
    """

    type: Literal["frank"] = "frank"
    theta: Annotated[float, real(ge=-_STRONGEST, le=_STRONGEST)] | None = None
    """θ. At 0 the variables are independent."""
    kendall: Annotated[float, real(gt=-1, lt=1)] | None = None
    """Kendall's τ, in place of `theta`."""

    examples = [{"variables": ["a", "b"], "kendall": -0.4}]

    def check(self) -> None:
        field = "kendall" if self.theta is None else "theta"
        if getattr(self, field) < 0 and len(self.variables) > 2:
            raise SpecError("can be negative only for two variables; use a gaussian copula", field)

    def _theta_of(self, kendall: float) -> float:
        def kendall_at(theta: Floats, _places: object) -> Floats:
            return np.array([_frank_kendall(min(max(theta[0], 0.0), 1e3 * _STRONGEST))])

        size = bisect_each(kendall_at, np.array([abs(kendall)]))[0] if kendall else 0.0
        return math.copysign(min(size, _STRONGEST), kendall)

    def _tie(self, theta: float, log_e: Matrix, shared: Source) -> Matrix:
        size = abs(theta)
        depth = size * shared.uniforms(1)
        log_rate = np.where(-depth < _NEGLIGIBLE_LOG, -depth, log(-_log_of_rest(depth)))
        log_wait = log(-log(shared.uniforms())) - log_rate
        log_v = np.where(-log_wait < _NEGLIGIBLE_LOG, log_wait, log(np.floor(1 + exp(log_wait))))
        s = exp(log_s := log_e - log_v)
        # 1 - (1 - e^-θ) e^-s is also (1 - e^-s) + e^(-θ - s), which keeps its digits when small.
        taken = -expm1(-size) * exp(-s)
        log_left = _log_of_sum(np.where(log_s < _NEGLIGIBLE_LOG, log_s, _log_of_rest(s)), -size - s)
        u = np.where(taken < 0.5, log1p(-taken), log_left) / -size
        if theta < 0:
            u[1] = 1 - np.minimum(u[1], 1.0)
        return u
