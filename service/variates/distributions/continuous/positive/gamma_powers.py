"""Powers of a gamma variate: the inverse gamma, Nakagami and generalized gamma laws."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.distributions.base import Moments
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import Gammas, Shape, gammas
from variates.distributions.standardised import Standardised
from variates.distributions.theory.powered_gamma import PoweredGamma
from variates.numerics import incomplete, maths
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import Positive, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source


class GammaPower(Standardised):
    """A scaled power of a gamma variate."""

    default_method = "transformation"
    standard_support = (0.0, math.inf)

    @property
    @abstractmethod
    def _standard(self) -> PoweredGamma: ...

    @abstractmethod
    def _raised(self, variates: Gammas) -> Floats:
        """Z from the gamma variates, in portable maths."""

    @method("transformation", cost=standard_gamma.COST + 2)
    def _by_transformation(self, source: Source, out: Floats) -> None:
        """The power of a gamma variate, which is held as a log where it could underflow."""
        np.multiply(self._raised(gammas(source, self._standard.shape)), self.placement[1], out=out)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def standard_tails(self, z: Floats) -> Tails:
        return self._standard.tails(z)

    def standard_log_pdf(self, z: Floats) -> Floats:
        return self._standard.log_pdf(z)

    def standard_moments(self) -> Moments:
        return self._standard.moments()


class InverseGamma(GammaPower):
    """The reciprocal of a gamma variate: the usual prior for a variance.

    The density is proportional to x^(-shape - 1) exp(-scale / x). Shapes run from 0.06, below which
    draws could overflow, to 1e15.
    """

    type: Literal["inverse_gamma"] = "inverse_gamma"
    shape: Annotated[float, real(ge=0.06, le=1e15)]
    """The tail's index. The mean, scale / (shape - 1), exists above 1, and the variance above 2."""
    scale: Positive = 1.0
    """The unit that draws are multiplied by: the rate of the gamma variate."""

    listing = Listing(
        LawGroup.STATISTICS,
        scipy="invgamma(shape, scale=scale)",
        numpy="scale / gamma(shape)",
        r="scale / rgamma(n, shape)",
    )
    examples = [{"shape": 3, "scale": 2}]

    @property
    def _standard(self) -> PoweredGamma:
        return PoweredGamma(self.shape, -1.0)

    def _raised(self, variates: Gammas) -> Floats:
        return 1 / variates.values()


class Nakagami(GammaPower):
    """The amplitude of a fading signal: the root of a gamma variate.

    X² has a gamma law of this shape, with mean `spread`.
    """

    type: Literal["nakagami"] = "nakagami"
    shape: Shape
    """The larger, the less fading. At ½ the law is half-normal, and at 1 it is Rayleigh's."""
    spread: Positive = 1.0
    """The mean of X²."""

    listing = Listing(LawGroup.MAGNITUDES, scipy="nakagami(shape, scale=sqrt(spread))")
    examples = [{"shape": 1.5, "spread": 4}]

    @property
    def placement(self) -> tuple[Any, Any]:
        return 0.0, np.sqrt(self.spread)

    @property
    def _standard(self) -> PoweredGamma:
        return PoweredGamma(self.shape, 2.0, self.shape)

    def _raised(self, variates: Gammas) -> Floats:
        return Gammas(np.sqrt(variates.body / self.shape), variates.log_factor / 2).values()


class GeneralizedGamma(GammaPower):
    """Any power of a gamma variate: Stacy's law, which holds the gamma and Weibull laws.

    X = scale G^(1 / power), where G has a gamma law of this shape. Parameters under which a draw
    could overflow are refused.
    """

    type: Literal["generalized_gamma"] = "generalized_gamma"
    shape: Shape
    """The shape of G."""
    power: Annotated[float, real(ge=-1e15, le=1e15)]
    """The power of X / scale that is G. A negative one gives a heavy tail."""
    scale: Positive = 1.0
    """The unit that draws are multiplied by."""

    listing = Listing(LawGroup.DURATIONS, scipy="gengamma(shape, power, scale=scale)")
    examples = [{"shape": 2, "power": 3}]
    rules = (
        Rule("power", lambda law: abs(law.power) >= 1e-100, "must not be 0, or within 1e-100"),
    )

    def review(self, preparation: Preparation) -> None:
        if not self.varies and self.tails(np.array([1e308])).upper[0] > math.log(2.0**-53):
            with preparation.only_for_drawing():
                detail = "draws could overflow the largest float, 1.8e308"
                raise SpecError(f"{detail}; use a smaller scale, or a power further from 0")

    @property
    def _standard(self) -> PoweredGamma:
        return PoweredGamma(self.shape, self.power)

    def _raised(self, variates: Gammas) -> Floats:
        return maths.exp((maths.log(variates.body) + variates.log_factor) / self.power)
