"""Expectations under a slot's law that a process needs before it can draw.

Some laws have a formula in portable maths. The rest are integrated numerically, to about 1e-10,
and the paths then agree across CPUs to rounding error.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.distributions import (
    Affine,
    Distribution,
    Exponential,
    Laplace,
    Logistic,
    Mixture,
    Normal,
    StudentT,
    Sum,
    Uniform,
    ZeroInflated,
)
from variates.distributions.counting.finite import Finite
from variates.distributions.parametric import stacked
from variates.distributions.theory.atoms import Atoms
from variates.numerics import panels
from variates.numerics.maths import exp, power
from variates.numerics.tails import Tails
from variates.specs.preparation import Preparation

SYMMETRIC = (Normal, StudentT, Laplace, Logistic, Uniform)
"""Laws that are symmetric, and whose moments are the same bits on every CPU."""

WITH_A_FORMULA = (Normal, Exponential, Affine, Mixture)
"""Laws whose `exponential_moment` allows for parameters that are arrays."""

_ODDS = np.sinh(np.linspace(-7.1, 7.1, 101))  # chances down to 1e-263
_FAR = np.geomspace(1e3, 1e300, 34)
_FURTHEST_COUNT = 1e30  # a discrete law's theory stops here
_OVERFLOW = 710.0
_TOLERANCE = 1e-13
_MOST_PANELS = 200_000


def _tail_integrals(
    law: Distribution, centre: float, log_weight: Callable[[Floats], Floats], work: Preparation
) -> tuple[float, float]:
    """Of weight(x - centre) times F(x) below the centre, and times 1 - F(x) above it.

    Panels start at quantiles and are halved until smooth. NaN means that they did not settle.
    """

    def integrand(x: Floats, above: Floats) -> Floats:
        work.charge(law.tails_cost * x.size)
        lower, upper = (tail.reshape(x.shape) for tail in law.tails(x.ravel()))
        return np.exp(log_weight(x - centre) + np.where(above, upper, lower))

    work.charge(law.invert_cost * _ODDS.size)
    edges = np.unique([*law.invert(Tails.of_odds(_ODDS)), centre])
    edges = edges[np.isfinite(edges)]
    sizes = np.abs(edges - centre) * integrand(edges, edges >= centre)
    allowed = _TOLERANCE * max(1.0, sizes.max())
    if not (sizes[[0, -1]][np.isinf(law.support())] <= allowed).all() or not allowed < math.inf:
        return math.nan, math.nan
    left, right, totals, used = edges[:-1], edges[1:], np.zeros(2), 0
    while left.size:
        if (used := used + left.size) > _MOST_PANELS:
            return math.nan, math.nan
        above, middle = left >= centre, left / 2 + right / 2
        terms = panels.series(integrand(panels.nodes(left, right), above) * (right - left))
        split = (panels.roughness(terms) > allowed) & (left < middle) & (middle < right)
        totals += np.bincount(above[~split], panels.mean(terms)[~split], 2)
        left, right = np.append(left[split], middle[split]), np.append(middle[split], right[split])
    return totals[0], totals[1]


def _can_integrate(law: Distribution, work: Preparation) -> bool:
    if law.lacks_cdf() is not None:
        return False
    work.reproducible = "rounding"
    work.charge(law.cdf_setup_cost + law.inverse_setup_cost)
    return True


def _integrated_exponential(law: Distribution, s: float, work: Preparation) -> float:
    if not _can_integrate(law, work):
        return math.nan
    # The moment is at least exp(s x) times the tail at x. A lognormal law shows that only far out.
    far = _FAR if law.nature == "continuous" else _FAR[_FAR < _FURTHEST_COUNT]
    lower, upper = law.tails(math.copysign(1.0, s) * far)
    if ((upper if s > 0 else lower) + abs(s) * far > _OVERFLOW).any():
        return math.inf
    median = float(law.invert(Tails.of_odds(np.zeros(1)))[0])
    below, above = _tail_integrals(law, median, lambda offset: s * offset, work)
    return exp(s * median) * (1 + s * (above - below))


def _by_row(law: Any, s: Any, work: Preparation) -> Any:
    match law:
        case Exponential():
            share = s * (1 / cast(float, law.rate) if law.mean is None else law.mean)
            return np.where(share < 1 - 1e-15, 1 / (1 - share), math.inf)
        case Mixture():
            weights = stacked(law.probabilities or law.weights or (1.0,) * len(law.components))
            parts = zip(weights / np.cumsum(weights, axis=0)[-1], law.components, strict=True)
            return sum(np.where(p, p * exponential_moment(of, s, work), 0.0) for p, of in parts)
    raise SpecError("cannot be scaled by a variable, as E exp(jump) has no formula then", "jump")


def exponential_moment(law: Distribution, s: Any, work: Preparation) -> Any:
    """E exp(s X). It is infinite if it diverges or overflows, and NaN if it is unknown."""
    if (law.per_row or np.ndim(s)) and not isinstance(law, Normal | Affine):
        return _by_row(law, s, work)
    match law:
        case Normal():
            return exp(s * law.mean + 0.5 * (s * law.sd) * (s * law.sd))
        case Exponential():
            share = s * law.moments().mean
            return 1 / (1 - share) if share < 1 - 1e-15 else math.inf
        case Finite(atoms=Atoms() as atoms):
            return float(np.cumsum(atoms.masses * exp(s * atoms.values))[-1])
        case Affine():
            return exp(s * law.shift) * exponential_moment(law.of, s * law.scale, work)
        case ZeroInflated() if law.p < 1:
            return law.p + (1 - law.p) * exponential_moment(law.of, s, work)
        case Mixture():
            parts = zip(law.chances.tolist(), law.components, strict=True)
            return float(
                np.cumsum([p * exponential_moment(of, s, work) for p, of in parts if p])[-1]
            )
        case Sum(terms=tuple() as terms):
            return math.prod(exponential_moment(term, s, work) for term in terms)
        case Sum(of=Distribution() as term, n=int() as copies):
            return power(exponential_moment(term, s, work), float(copies))
    return _integrated_exponential(law, s, work)


def downside_share(law: Distribution, mean: float, variance: float, work: Preparation) -> float:
    """The share of a law's variance that comes from below its mean, or NaN if it is unknown."""
    if isinstance(law, SYMMETRIC):
        return 0.5
    if isinstance(law, Finite) and isinstance(atoms := law.atoms, Atoms):
        return math.fsum(atoms.masses * np.minimum(atoms.values - mean, 0.0) ** 2) / variance
    if not _can_integrate(law, work):
        return math.nan
    return _tail_integrals(law, mean, lambda gap: np.log(2 * np.maximum(-gap, 0) / variance), work)[
        0
    ]
