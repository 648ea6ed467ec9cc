"""Scaled and shifted variates."""

import math
from typing import Literal

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, Moments
from variates.distributions.combinators.base import Derived, check_exact_integers
from variates.distributions.sampling import slots
from variates.numerics.inverse import Inverse
from variates.numerics.ranks import just_below
from variates.numerics.tails import Tails
from variates.specs.fields import Real
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source


class Affine(Derived):
    """Another law, scaled and shifted.

    X = scale Y + shift. Integers stay integers under a whole scale and shift, and are refused if
    they could reach 2^53.
    """

    type: Literal["affine"] = "affine"
    of: AnyDistribution
    """The law of Y."""
    scale: Real = 1.0
    """The factor. A negative one mirrors the law."""
    shift: Real = 0.0
    """The amount added after scaling."""

    default_method = "transformation"
    examples = [{"of": {"type": "exponential"}, "scale": -2, "shift": 10}]

    def check(self) -> None:
        slots.require_numbers(self.of, "of")
        if not self.scale:
            raise SpecError("must not be 0; for a fixed value, use constant", "scale")
        super().check()

    def prepare(self, preparation: Preparation) -> None:
        super().prepare(preparation)
        check_exact_integers(self)

    @memoized
    def domain(self) -> Domain:
        whole = all(x.is_integer() and abs(x) <= MAX_INTEGER for x in (self.scale, self.shift))
        return self.of.domain if whole else Domain("real", self.of.domain.width)

    def _map(self, y: Floats) -> Floats:
        return self.scale * y + self.shift

    @method("transformation")
    def _by_transformation(self, source: Source, out: Floats) -> None:
        """Y is the very draw that its own spec would give in this place."""
        self.of.fill(source, out)
        out *= self.scale
        out += self.shift

    def method_cost(self) -> float:
        return self.of.cost() + self.domain.size

    def tails_cost(self) -> float:
        return self.of.tails_cost() + (0 if self.nature == "continuous" else 1000)

    def moments(self) -> Moments:
        mean, variance = self.of.moments()
        return Moments(self._map(mean), self.scale * self.scale * variance)

    def support(self) -> tuple[float, float]:
        low, high = sorted(self.scale * end + self.shift for end in self.of.support())
        return low, high

    def reach(self) -> float:
        return abs(self.scale) * self.of.reach() + abs(self.shift)

    def log_pdf(self, x: Floats) -> Floats:
        if self.nature == "continuous":
            return self.of.log_pdf((x - self.shift) / self.scale) - math.log(abs(self.scale))
        return super().log_pdf(x) if self.lacks_cdf() is not None else self.log_jump(x)

    def _last_within(self, x: Floats) -> Floats:
        """The greatest w with |scale| w + shift ≤ x.

        Division could land a rounding error short of an atom, so the map itself is searched.
        """
        size = abs(self.scale)
        if self.nature == "continuous":
            return (x - self.shift) / size
        search = Inverse(lambda w: size * w + self.shift, -np.inf, np.inf, whole=False)
        return np.where(np.isinf(x), x, just_below(search.bisect(np.nextafter(x, np.inf))))

    def tails(self, x: Floats) -> Tails:
        w = self._last_within(x)
        return self.of.tails(w) if self.scale > 0 else self.of.tails_before(-w).mirrored()

    @property
    def inverts_directly(self) -> bool:
        return self.of.inverts_directly

    def invert_cost(self) -> float:
        return self.of.invert_cost()

    def invert(self, tails: Tails) -> Floats:
        return self._map(self.of.invert(tails if self.scale > 0 else tails.mirrored()))
