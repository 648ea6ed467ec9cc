"""Directions: uniform on a sphere, or von Mises and Fisher's law about a mean."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.parametric import stacked
from variates.distributions.sampling import standard_gamma
from variates.distributions.sampling.standard_gamma import gammas
from variates.distributions.sampling.standard_normal import normal_rows
from variates.jit.compiler import kernel
from variates.numerics.maths import exp, expm1, log, log1p, tan
from variates.numerics.products import multiply
from variates.specs.constraints import Rule, for_method
from variates.specs.fields import Counting, Real, SomeItems, or_vector, real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.rejection import draw_by_rejection
from variates.streams.source import Source

_MOST_TRIALS = 1.6
_NO_CONCENTRATION = 2.0**-100  # stands in for 0, and changes no digit


def _lengths(rows: Matrix) -> Floats:
    return np.sqrt(multiply(np.ascontiguousarray(rows * rows), np.ones((rows.shape[1], 1)))[:, 0])


@kernel
def _turn(tangents: Floats, z: Matrix, axes: Matrix, out: Matrix) -> None:
    """Turn from the axis by the angle whose tan²(θ/2) is given, towards the direction of z.

    (0, z) is put across the axis by the mirror that takes the first coordinate onto its line.
    """
    for row in range(len(out)):
        own, square, along = min(row, len(axes) - 1), 0.0, 0.0
        for j in range(z.shape[1]):
            square += z[row, j] * z[row, j]
            along += z[row, j] * axes[own, j + 1]
        first, shrink = axes[own, 0], 1.0 / (1.0 + tangents[row])
        cosine = (1.0 - tangents[row]) * shrink
        stretch = 2.0 * shrink * math.sqrt(tangents[row] / square)
        out[row, 0] = cosine * first - math.copysign(stretch, first) * along
        forward = cosine - stretch * along / (1.0 + abs(first))
        for j in range(z.shape[1]):
            out[row, j + 1] = stretch * z[row, j] + forward * axes[own, j + 1]


def squeeze_of(concentration: Any, others: int) -> Any:
    """Wood's b: tan²(θ/2) is proposed as b times what it would be for a uniform direction."""
    return others / (2 * concentration + np.sqrt(4 * concentration * concentration + others**2))


def log_acceptance(odds: Floats, b: Any, others: int) -> Floats:
    """Wood's test at tan²(θ/2) = b × odds, as others × (ln y + 1 - y), which is at most 0."""
    y = (1 + b) * (1 + odds) / (2 + 2 * b * odds)
    return np.asarray(others * (log(y) + (1 - y)))


def _attempt(source: Source, tangents: Floats, b: Any, others: int) -> None:
    """A uniform direction's tan²(θ/2) is a ratio of gamma variates, or on a circle, just that."""
    if others == 1:
        odds = np.square(tan(math.pi / 2 * source.uniforms(1)))
    else:
        above, below = (gammas(source.role(side), others / 2) for side in ("above", "below"))
        odds = above.over(below).values()
    room = log_acceptance(odds, b, others) - log(source.uniforms())
    tangents[:] = b * odds + 0.0 * np.sqrt(room)  # NaN where there is none, without a branch


def _tangents(source: Source, concentration: Any, others: int) -> Floats:
    """tan²(θ/2). On an ordinary sphere, 1 - cos θ is an exponential variate that is cut at 2."""
    if others != 2:
        b = squeeze_of(concentration, others)
        return draw_by_rejection(source, _attempt, _MOST_TRIALS, b, others)
    rate = -2.0 * np.maximum(concentration, _NO_CONCENTRATION)
    squared_sine = np.minimum(log1p(source.uniforms() * expm1(rate)) / rate, 1 - 2.0**-53)
    return np.asarray(squared_sine / (1 - squared_sine))


class Direction(Distribution):
    """A unit vector: uniform on the sphere, or gathered about a mean direction.

    With `mean`, it is von Mises and Fisher's law, whose density is in proportion to
    exp(concentration cos θ) at an angle θ from the mean. In one dimension a draw is -1 or 1.
    """

    type: Literal["direction"] = "direction"
    dimension: Counting | None = None
    """The number of components, for a uniform direction."""
    mean: Annotated[SomeItems[Real], or_vector(Real)] | None = None
    """The likeliest direction, as a vector of any length but 0, in place of `dimension`."""
    concentration: Annotated[float, real(ge=0, le=1e15)] | None = None
    """How closely draws gather about `mean`. At 0 they are uniform."""

    fixed = ("dimension",)
    alternatives = (("dimension",), ("mean", "concentration"))
    listing = Listing(LawGroup.VECTORS, scipy="uniform_direction(dimension)")
    examples = [
        Example("Uniform on a sphere", {"dimension": 3}),
        Example("Around a mean", {"mean": [0, 0.6, 0.8], "concentration": 4}),
    ]
    rules = (
        for_method("normalised", lambda law: not law.mean, "is for a uniform direction; use wood"),
        for_method("wood", lambda law: bool(law.mean), "needs a mean; use the default method"),
        Rule(
            "mean",
            lambda law: not law.mean or stacked(law.mean).any(axis=0),
            "is all zeros, which point nowhere; for a uniform direction, give dimension",
        ),
    )

    def choose_method(self) -> str:
        return "wood" if self.mean else "normalised"

    def review(self, preparation: Preparation) -> None:
        preparation.make_room(self._size, "use fewer", "mean" if self.mean else "dimension")

    @property
    def _size(self) -> int:
        return self.dimension or len(self.mean or ())

    @property
    def domain(self) -> Domain:
        return Domain("real", self._size)

    @memoized
    def _axis(self) -> Matrix:
        """The mean at unit length: one row, or one for each row of a record."""
        rows = np.atleast_2d(stacked(self.mean or ()).T)
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)
        return np.ascontiguousarray(rows / _lengths(rows)[:, None])

    @method("normalised", cost=lambda law: 4.0 * law.dimension)
    def _by_normalising(self, source: Source, out: Matrix) -> None:
        """Independent normal variates, over their length."""
        z = normal_rows(source, self._size)
        np.divide(z, _lengths(z)[:, None], out=out)

    @method("wood", cost=lambda law: 8.0 * len(law.mean) + 8 * standard_gamma.COST)
    def _by_wood(self, source: Source, out: Matrix) -> None:
        """The angle by Wood's rejection (1994), and a uniform direction across the mean.

        The default with `mean`. It draws tan²(θ/2), which keeps its digits at any concentration.
        In three dimensions the angle is inverted instead.
        """
        assert self.concentration is not None
        axis, others = self._axis, self._size - 1
        if not others:
            against = source.uniforms() * (1 + exp(2.0 * self.concentration)) < 1
            out[:] = np.where(against[:, None], -axis, axis)
            return
        tangents = _tangents(source.role("angle"), self.concentration, others)
        _turn(tangents, normal_rows(source, others), axis, out)

    def _angle_moments(self, concentration: float) -> tuple[float, float, float]:
        """E cos θ, its variance, and the variance in each direction at right angles to the mean.

        The formulas in Bessel functions cancel, so this is the trapezoid rule in ln tan²(θ/2).
        """
        if not (others := self._size - 1):
            return math.tanh(concentration), 1 / np.cosh(concentration) ** 2, 0.0
        b, t = squeeze_of(concentration, others), np.linspace(-90, 90, 1201) / math.sqrt(others)
        weights = np.exp(log_acceptance(np.exp(t), b, others) - others * np.log(np.cosh(t / 2)))
        gap = 2 / (1 + np.exp(-t) / b)  # 1 - cos θ
        across = np.average(gap * (2 - gap), weights=weights) / others
        along = np.average((gap - np.average(gap, weights=weights)) ** 2, weights=weights)
        return concentration * across, along, across

    def moments(self) -> Moments:
        if self.concentration is None:
            return Moments(np.zeros(self._size), np.full(self._size, 1 / self._size))
        cosine, along, across = self._angle_moments(self.concentration)
        squares = self._axis[0] ** 2
        rest = np.where(squares > 0.75, squares[squares <= 0.75].sum(), 1 - squares)
        return Moments(cosine * self._axis[0], along * squares + across * rest)

    def support(self) -> tuple[float, float]:
        return -1.0, 1.0
