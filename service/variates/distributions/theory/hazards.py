"""The cumulative hazard H = -ln(1 - F), in logs, for laws that are simplest in its terms.

Far in the lower tail H underflows, but there it equals F, whose log is known.
"""

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.numerics import maths
from variates.numerics.tails import Chances, Tails, log_complement

_TINY = -600.0


def tails_of_hazard(log_h: Floats) -> Tails:
    upper = -np.exp(log_h)
    return Tails(np.where(log_h < _TINY, log_h, log_complement(upper)), upper)


def log_hazard(chance: Chances, *, mirrored: bool = False) -> Floats:
    """ln(-ln(1 - p)), or ln(-ln p) if `mirrored`, in portable maths."""
    maths.log.in_place(log_h := -(chance.lower if mirrored else chance.upper))
    if not isinstance(chance, Tails):
        return log_h
    other = chance.upper if mirrored else chance.lower
    return np.where(other < _TINY, other, log_h)


def log_root_complement(chance: Chances, degree: Parameter) -> Floats:
    """ln(1 - (1 - p)^(1 / degree)), in portable maths."""
    maths.expm1.in_place(steps := chance.upper / -degree)
    maths.log1p.in_place(np.reciprocal(steps, out=steps))
    if not isinstance(chance, Tails):
        return np.negative(steps, out=steps)
    return np.where(chance.lower < _TINY, chance.lower - np.log(degree), -steps)
