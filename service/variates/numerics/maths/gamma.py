"""The log-gamma function, and the masses built on it in Loader's saddle-point form (2000).

The textbook k ln m - m - ln k! subtracts terms of size m ln m, and has no digit left at m = 1e15.
Here the large terms cancel on paper, so the absolute error stays near 1e-14 at any size.
"""

import math

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exponential import ATANH_SERIES, log, log1p

LOG_SQRT_TWO_PI = 0.9189385332046728

_SHIFT = 12
_STIRLING_SERIES = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)


@inline
def log1p_less_x(x: float) -> float:
    """ln(1 + x) - x, accurate for small x."""
    s = x / (2.0 + x)
    square = s * s
    return s * (square * polynomial(square, ATANH_SERIES) - x) if abs(s) < 0.17 else log1p(x) - x


@inline
def stirling_series(x: float) -> float:
    """`stirling_error` with no branch, which is right to 3e-15 for x ≥ 9."""
    inverse = 1.0 / x
    return inverse * polynomial(inverse * inverse, _STIRLING_SERIES)


@inline
def stirling_error(x: float) -> float:
    """ln x! less Stirling's (x + ½) ln x - x + ½ ln 2π, for x > 0."""
    lifted = x + _SHIFT if x < _SHIFT else x
    inverse = 1.0 / lifted
    series = stirling_series(lifted)
    if x >= _SHIFT:
        return series
    ratio = 1.0
    for step in range(1, _SHIFT + 1):
        ratio *= (x + step) * inverse
    return series + ((x + 0.5) * (log(lifted) - log(x)) - (log(ratio) + _SHIFT))


@elementwise
def log_gamma(x: float) -> float:
    """ln Γ(x) for x > 0, to an absolute error of 1e-14 or a relative one of 1e-15."""
    return (x - 0.5) * log(x) - x + LOG_SQRT_TWO_PI + stirling_error(x)


@inline
def deviance(k: float, excess: float, log_mean: float) -> float:
    """k ln(k / m) + m - k for k > 0, given both m - k and ln m to full precision."""
    ratio = excess / k
    return -k * log1p_less_x(ratio) if -0.5 < ratio < 4.0 else k * (log(k) - log_mean) + excess


@inline
def central_exponent(k: float, excess: float) -> float:
    """`deviance` plus `stirling_error`, with no branch. NaN unless k is large and central."""
    ratio, inverse = excess / k, 1.0 / k
    s = ratio / (2.0 + ratio)
    distance = -k * (s * (s * s * polynomial(s * s, ATANH_SERIES) - ratio))
    total = distance + inverse * polynomial(inverse * inverse, _STIRLING_SERIES)
    return total if (k >= _SHIFT) & (abs(s) < 0.17) else math.nan


@inline
def log_poisson_mass(k: float, mean: float, log_mean: float) -> float:
    """ln(m^k e^-m / k!), for any real k ≥ 0."""
    spread = LOG_SQRT_TWO_PI + 0.5 * log(k)
    return -mean if k == 0.0 else -(deviance(k, mean - k, log_mean) + stirling_error(k) + spread)


@inline
def log_binomial_mass(k: float, rest: float, shares: tuple[float, float, float, float]) -> float:
    """ln(p^k q^rest (k + rest)! / (k! rest!)) for real k, rest ≥ 0, given (p, q, ln p, ln q)."""
    p, q, log_p, log_q = shares
    if k == 0.0 or rest == 0.0:
        return (k * log_p if k else 0.0) + (rest * log_q if rest else 0.0)
    n = k + rest
    log_n = log(n)
    excess = n * p - k if p < q else rest - n * q
    distance = deviance(k, excess, log_n + log_p) + deviance(rest, -excess, log_n + log_q)
    errors = stirling_error(n) - stirling_error(k) - stirling_error(rest)
    spread = LOG_SQRT_TWO_PI + 0.5 * (log(k) + log(rest) - log_n)
    return -math.inf if log_p == -math.inf or log_q == -math.inf else errors - distance - spread
