"""The von Mises law."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.standardised import Standardised
from variates.numerics import maths
from variates.numerics.deferred import special
from variates.numerics.log_sums import NEGLIGIBLE, NODES, log_integrals
from variates.numerics.tails import LOG_HALF, Tails
from variates.specs.fields import Real, real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.rejection import fill_by_rejection
from variates.streams.source import Source


def _attempt(source: Source, out: Floats, concentration: Parameter) -> None:
    """Write tan(θ / 2), or NaN. Half angles keep their digits where cos θ would round to 1."""
    least = 0.5 + 0.5 / (np.sqrt(1 + 4 * concentration * concentration) + 2 * concentration)
    source.fill(out)
    out -= 0.5
    out *= math.pi
    maths.tan.in_place(out)
    out *= np.sqrt(least / (2 * concentration + least))
    square = out * out
    level = least + 2 * concentration * square / (1 + square)
    room = level * maths.exp(1 - level) - source.uniforms(1)
    out += 0.0 * np.sqrt(room)  # NaN where there is none, without a branch


def _log_fall(step: Floats, start: Parameter, concentration: Parameter) -> Floats:
    return np.asarray(-2 * concentration * np.sin(start + step / 2) * np.sin(step / 2))


class VonMises(Standardised):
    """An angle in radians, gathered about a mean direction.

    The density is proportional to exp(concentration cos(x - mean)), within π of the mean. The
    variance that `describe` gives is the ordinary one on that range, and not the circular one.
    """

    type: Literal["von_mises"] = "von_mises"
    mean: Real = 0.0
    """The likeliest angle."""
    concentration: Annotated[float, real(ge=0, le=1e15)]
    """At 0 every angle is equally likely. When large, it is about 1 / variance."""

    default_method = "best_fisher"
    listing = Listing(
        LawGroup.MAGNITUDES,
        scipy="vonmises(concentration, mean)",
        numpy="mean + vonmises(0, concentration)",
    )
    examples = [{"mean": 3, "concentration": 2}]
    standard_support = (-math.pi, math.pi)

    @property
    def placement(self) -> tuple[Any, Any]:
        return self.mean, 1.0

    @method("best_fisher", cost=12)
    def _by_best_fisher(self, source: Source, out: Floats) -> None:
        """Rejection from a wrapped Cauchy law, at 1.53 trials a draw or fewer."""
        fill_by_rejection(source, out, _attempt, 1.53, self.concentration)
        maths.atan.in_place(out)
        out *= 2
        out += self.mean

    @property
    def tails_cost(self) -> float:
        return 40.0 * NODES

    def _reach(self, start: Floats) -> Floats:
        """How far past each angle the density stays worth counting."""
        sine, cosine = np.sin(start / 2), np.cos(start / 2)
        rise = np.divide(NEGLIGIBLE / 2, self.concentration)  # of sin²(θ / 2)
        sides = cosine * np.sqrt(sine**2 + rise) + sine * np.sqrt(cosine**2 - rise)
        return np.asarray(np.fmin(2 * np.arcsin(rise / sides), math.pi - start))

    def standard_log_pdf(self, z: Floats) -> Floats:
        log_area = np.log(2 * math.pi * special.i0e(self.concentration))
        return np.asarray(_log_fall(z, 0.0, self.concentration) - log_area)

    def standard_tails(self, z: Floats) -> Tails:
        start = np.abs(z)
        beyond = log_integrals(_log_fall, self._reach(start), start, self.concentration)
        return Tails.symmetric(z, np.minimum(self.standard_log_pdf(start) + beyond, LOG_HALF))

    def standard_moments(self) -> tuple[float, float]:
        reach = self._reach(np.zeros(1))
        half = log_integrals(lambda z: 2 * np.log(z) + self.standard_log_pdf(z), reach)
        return 0.0, 2 * math.exp(half[0])
