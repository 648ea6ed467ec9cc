"""Scaled and shifted variates."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, AtomTerms, Moments
from variates.distributions.combinators.base import Derived, check_exact_integers
from variates.distributions.parameters import slots
from variates.distributions.parametric import is_whole
from variates.distributions.sampler import Sampler
from variates.numerics.inverse import bisect_each
from variates.numerics.ranks import just_below
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import Real
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


def _by_sign(scale: Any, positive: Callable[[], Tails], negative: Callable[[], Tails]) -> Tails:
    if np.ndim(scale) == 0:
        return positive() if scale > 0 else negative()
    return Tails(*np.where(scale > 0, positive(), negative()))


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
    listing = Listing(LawGroup.COMBINED)
    examples = [{"of": {"type": "exponential"}, "scale": -2, "shift": 10}]
    rules = (
        Rule("scale", lambda law: law.scale != 0, "must not be 0; for a fixed value, use constant"),
    )

    def check(self) -> None:
        slots.require_numbers(self.of, "of")
        super().check()

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        check_exact_integers(self, preparation)

    def choose_inverting_method(self) -> str:
        return "transformation"  # of a part that is inverted in its turn

    @memoized
    def domain(self) -> Domain:
        whole = is_whole(self.scale) and is_whole(self.shift)
        return self.of.domain if whole else Domain("real", self.of.domain.width)

    def _map(self, y: Floats) -> Floats:
        return self.scale * y + self.shift

    @prepared_method("transformation")
    def _by_transformation(self, preparation: Preparation) -> Sampler:
        """Y is the very draw that its own spec would give in this place."""
        inner = preparation.sampler_of(self.of)

        def fill(law: Affine, source: Source, out: Floats) -> None:
            inner.fill(source, out)
            law._map_in_place(out)

        def quantiles(law: Affine, source: Source, u: Floats) -> None:
            assert inner.quantiles
            np.copyto(u, 1.0 - u, where=law.scale < 0)
            inner.quantiles(source, u)
            law._map_in_place(u)

        sampler = self.sampler(fill, inner.cost + self.domain.size)
        return replace(sampler, quantiles=inner.quantiles and self.sampler(quantiles, 0.0).fill)

    def _map_in_place(self, y: Floats) -> None:
        np.multiply(y.T, self.scale, out=y.T)
        np.add(y.T, self.shift, out=y.T)

    @property
    def tails_cost(self) -> float:
        return self.of.tails_cost + (0 if self.nature == "continuous" else 1000)

    @property
    def cdf_errors(self) -> Floats:
        return self.of.cdf_errors[:: 1 if self.scale > 0 else -1]

    def atom_terms(self) -> AtomTerms:
        terms = super().atom_terms()
        if self.nature == "continuous" or self.domain.kind == "integer":
            return terms
        if self.varies:
            return AtomTerms(np.full(1, np.nan), computed=True)
        with np.errstate(over="ignore"):
            numbers = np.append(self.scale * terms.numbers, self.shift)
        return AtomTerms(numbers, abs(self.scale) * terms.shift + abs(self.shift), True)

    def moments(self) -> Moments:
        mean, variance = self.of.moments()
        return Moments(self._map(mean), self.scale * self.scale * variance)

    def support(self) -> tuple[float, float]:
        a, b = (self.scale * end + self.shift for end in self.of.support())
        return np.minimum(a, b), np.maximum(a, b)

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
        sizes, shifts = np.full(x.size, size), np.full(x.size, self.shift)
        beyond = bisect_each(lambda w, at: sizes[at] * w + shifts[at], np.nextafter(x, np.inf))
        return np.where(np.isinf(x), x, just_below(beyond))

    def tails(self, x: Floats) -> Tails:
        w = self._last_within(x)
        return _by_sign(
            self.scale, lambda: self.of.tails(w), lambda: self.of.tails_before(-w).mirrored()
        )

    @property
    def inverts_directly(self) -> bool:
        return self.of.inverts_directly

    @property
    def invert_cost(self) -> float:
        return self.of.invert_cost

    def invert(self, tails: Tails) -> Floats:
        return self._map(self.of.invert(_by_sign(self.scale, lambda: tails, tails.mirrored)))
