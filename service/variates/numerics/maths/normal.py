"""The standard normal quantile function, by Wichura's algorithm AS 241 (1988).

Three rational functions cover the centre, the near tail and the far tail, to a relative error
below 1e-15 for every probability that a float can hold.
"""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.jit.compiler import inline, interleaved, kernel
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exponential import log, log_of_positive

_CENTRE_HALF_WIDTH = 0.425
_FAR_TAIL_DEPTH = 5.0
_TILE = 1024  # a few arrays of this length stay in the first-level cache

# fmt: off
_CENTRE_NUMERATOR = (
    3.3871328727963666080e0, 1.3314166789178437745e2, 1.9715909503065514427e3,
    1.3731693765509461125e4, 4.5921953931549871457e4, 6.7265770927008700853e4,
    3.3430575583588128105e4, 2.5090809287301226727e3,
)
_CENTRE_DENOMINATOR = (
    1.0, 4.2313330701600911252e1, 6.8718700749205790830e2, 5.3941960214247511077e3,
    2.1213794301586595867e4, 3.9307895800092710610e4, 2.8729085735721942674e4,
    5.2264952788528545610e3,
)
_NEAR_NUMERATOR = (
    1.42343711074968357734e0, 4.63033784615654529590e0, 5.76949722146069140550e0,
    3.64784832476320460504e0, 1.27045825245236838258e0, 2.41780725177450611770e-1,
    2.27238449892691845833e-2, 7.74545014278341407640e-4,
)
_NEAR_DENOMINATOR = (
    1.0, 2.05319162663775882187e0, 1.67638483018380384940e0, 6.89767334985100004550e-1,
    1.48103976427480074590e-1, 1.51986665636164571966e-2, 5.47593808499534494600e-4,
    1.05075007164441684324e-9,
)
_FAR_NUMERATOR = (
    6.65790464350110377720e0, 5.46378491116411436990e0, 1.78482653991729133580e0,
    2.96560571828504891230e-1, 2.65321895265761230930e-2, 1.24266094738807843860e-3,
    2.71155556874348757815e-5, 2.01033439929228813265e-7,
)
_FAR_DENOMINATOR = (
    1.0, 5.99832206555887937690e-1, 1.36929880922735805310e-1, 1.48753612908506148525e-2,
    7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7,
    2.04426310338993978564e-15,
)
# fmt: on


@inline
def centre_quantile(q: float) -> float:
    """Φ⁻¹(½ + q), for |q| ≤ 0.425."""
    r = 0.180625 - q * q
    return q * polynomial(r, _CENTRE_NUMERATOR) / polynomial(r, _CENTRE_DENOMINATOR)


@inline
def _near_tail(depth: float) -> float:
    r = depth - 1.6
    return polynomial(r, _NEAR_NUMERATOR) / polynomial(r, _NEAR_DENOMINATOR)


@inline
def _far_tail(depth: float) -> float:
    r = depth - _FAR_TAIL_DEPTH
    return polynomial(r, _FAR_NUMERATOR) / polynomial(r, _FAR_DENOMINATOR)


@elementwise
def normal_quantile(p: float) -> float:
    """Φ⁻¹(p), for any p in [0, 1]."""
    q = p - 0.5
    if abs(q) <= _CENTRE_HALF_WIDTH:
        return centre_quantile(q)
    depth = math.sqrt(-log(p if q < 0.0 else 1.0 - p))
    size = _near_tail(depth) if depth <= _FAR_TAIL_DEPTH else _far_tail(depth)
    return math.copysign(math.inf if depth == math.inf else size, q)


@interleaved
@kernel
def normal_quantiles_in_place(values: Floats, mean: float, sd: float) -> None:
    """Replace each u by mean + sd × `normal_quantile`(u), bit for bit and several times faster.

    The centre's formula runs over a whole tile; the 15% of entries that lie in a tail are packed
    together and redone in a second vector loop.
    """
    in_tail, places = np.empty(_TILE, np.uint32), np.empty(_TILE, np.uint32)
    packed = np.empty(_TILE)
    redone = np.empty(_TILE)
    for start in range(0, values.size, _TILE):
        tile = values[start : start + _TILE]
        tails = np.uint64(0)
        for i in range(tile.size):
            in_tail[i] = abs(tile[i] - 0.5) > _CENTRE_HALF_WIDTH
        for i in range(tile.size):
            places[tails] = i
            tails += np.uint64(in_tail[i])
        for j in range(tails):
            packed[j] = tile[places[j]]
        for i in range(tile.size):
            tile[i] = mean + sd * centre_quantile(tile[i] - 0.5)
        # Whole vectors only: a scalar remainder would cost as much as the rest of the loop.
        padded = (np.int64(tails) + 31) & ~31
        packed[tails:padded] = 0.05
        for j in range(padded):
            p = packed[j]
            depth = math.sqrt(-log_of_positive(p if p < 0.5 else 1.0 - p))
            redone[j] = mean + sd * math.copysign(_near_tail(depth), p - 0.5)
        for j in range(tails):
            far = abs(packed[j] - 0.5) > 0.5 - 2e-11  # a depth of 5 is p = 1.4e-11
            tile[places[j]] = mean + sd * normal_quantile(packed[j]) if far else redone[j]
