"""The log-likelihood of a law, given some evidence."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Distribution, Nature
from variates.distributions.combinators.affine import Affine
from variates.distributions.combinators.mixture import Mixture
from variates.distributions.combinators.truncated import Truncated
from variates.distributions.combinators.zero_inflated import ZeroInflated
from variates.distributions.continuous.bounded.von_mises import VonMises
from variates.studies.fitting.laws.evidence import Evidence, Ranges

_BLOCK = 2**14


def wrapped(x: Floats, centre: float) -> Floats:
    """Angles, within π of the centre."""
    turned = x - 2 * math.pi * np.rint((x - centre) / (2 * math.pi))
    return np.clip(turned, centre - math.pi, centre + math.pi)


def is_circular_mixture(law: Distribution) -> bool:
    return type(law) is Mixture and any(type(part) is VonMises for part in law.components)


def _atoms_and_density(law: Distribution, x: Floats) -> Floats:
    """The log of the mass at each x, and under it the log of the density."""
    both: Floats
    if isinstance(law, ZeroInflated):
        both = _atoms_and_density(law.of, x)
        both += np.log1p(-law.p)
        both[0, x == 0] = np.logaddexp(both[0, x == 0], np.log(law.p))
        both[1, x == 0] = -np.inf  # a zero is the atom's, even as its chance falls to 0
        return both
    if isinstance(law, Mixture):
        parts = zip(law.chances, law.components, strict=True)
        return np.asarray(
            np.logaddexp.reduce([_atoms_and_density(part, x) + np.log(p) for p, part in parts])
        )
    if isinstance(law, Affine) and law.nature == "mixed":
        both = _atoms_and_density(law.of, (x - law.shift) / law.scale)
        both[1] -= math.log(abs(law.scale))
        return both
    if isinstance(law, Truncated) and law.nature == "mixed":
        low, high = np.array(law.support())[:, None]
        mass = law.of.tails_before(low).until(law.of.tails(high))
        return np.where((low <= x) & (x <= high), _atoms_and_density(law.of, x) - mass, -np.inf)
    both = np.full((2, x.size), -np.inf)
    both[int(law.nature == "continuous")] = log_density(law, x, law.nature)
    return both


def log_density(law: Distribution, x: Floats, nature: Nature) -> Floats:
    """Of a law from a family of this `nature`. A mixed one's is its mass at any atom."""
    if nature == "mixed":
        mass, density = _atoms_and_density(law, x)
        return np.asarray(np.where(mass > -np.inf, mass, density))
    if type(law) is VonMises:
        return law.log_pdf(wrapped(x, law.mean))
    if is_circular_mixture(law):
        return np.asarray(_atoms_and_density(law, x)[1])
    return law.log_pdf(x)


def _log_chance(law: Distribution, ranges: Ranges) -> float:
    (above, below, between), total = ranges, 0.0
    for side, (x, weights) in enumerate((below, above)):
        for start in range(0, x.size, _BLOCK):
            at = slice(start, start + _BLOCK)
            total += float(weights[at] @ law.tails(x[at])[side])
    for start in range(0, between.low.size, _BLOCK):
        low, high, weights = (each[start : start + _BLOCK] for each in between)
        total += float(weights @ law.tails(low).until(law.tails(high)))
    return total


def log_likelihood(law: Distribution, evidence: Evidence, nature: Nature) -> float:
    (x, weights), total = evidence.exact, 0.0
    for start in range(0, x.size, _BLOCK):
        at = slice(start, start + _BLOCK)
        total += float(weights[at] @ log_density(law, x[at], nature))
    if evidence.is_complete or not total > -math.inf:
        return total
    window = _log_chance(law, evidence.windows)
    # So far out in a tail, the two sums cancel to nothing but their rounding errors.
    if not window > -1e5 * evidence.total:
        return -math.inf
    return total + _log_chance(law, evidence.censored) - window


def cost_of(law: Distribution, evidence: Evidence) -> float:
    """Of one `log_likelihood`, in uniforms that would take as long."""
    tails = evidence.size - evidence.exact.x.size
    return 4e4 + law.tails_cost * (evidence.exact.x.size / 4 + tails)
