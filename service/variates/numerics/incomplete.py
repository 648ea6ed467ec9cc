"""The incomplete beta and gamma functions, as logs of both tails.

SciPy's underflow in far tails, and lose digits at large parameters: its beta function is off by 0.1
at a = b = 1e15, and its gamma function beyond 4.5 standard deviations. It serves here only for the
complement at tiny shapes, where these in turn would cancel.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.jit.compiler import inline, kernel
from variates.numerics.deferred import special
from variates.numerics.maths import exp, log, log1p
from variates.numerics.maths.gamma import (
    LOG_SQRT_TWO_PI,
    log1p_less_x,
    log_binomial_mass,
    log_poisson_mass,
    stirling_error,
)
from variates.numerics.tails import Tails, log_complement

COST = 600.0
"""The work for one point, in uniforms that would take as long."""

HUGE = 2.0**170  # a gamma variate is this times a beta variate with this as its second shape
_LARGE_SHAPE = 100.0
_CENTRE = 3.0  # standard deviations, within which the fraction converges slowly at large shapes
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Shares(NamedTuple):
    """p and 1 - p with their logs, none of them derived at a loss from another."""

    p: Floats
    q: Floats
    log_p: Floats
    log_q: Floats

    @classmethod
    def of(cls, p: Floats | float) -> "Shares":
        p = np.atleast_1d(np.asarray(p, np.float64))
        return cls(p, 1 - p, log(p), log1p(-p))

    @classmethod
    def of_tails(cls, tails: Tails) -> "Shares":
        return cls(np.exp(tails.lower), np.exp(tails.upper), *tails)


@inline
def _fraction(a: float, b: float, x: float, shortfall: float) -> float:
    """x^a (1-x)^b / B(a, b) over I_x(a, b), given a - (a + b) x (DiDonato and Morris, 1992)."""
    value = a / (a + 1.0) * (shortfall + 1.0)
    older, older_divisor = 1.0, 0.0
    for m in range(1, 2000):
        middle = a + (2 * m - 1)
        step = m * (b - m) * x / middle
        numerator = step * ((a + (m - 1)) / middle) * (a + b + (m - 1)) * x
        term = m + step + (a + m) / (middle + 2.0) * (shortfall + 1.0 + m * (2.0 - x))
        scale = 1.0 / (term + numerator * older_divisor)
        older, value = value * scale, (term * value + numerator * older) * scale
        older_divisor = scale
        if abs(value * scale - older) <= 4e-16 * abs(older):
            break
    return value


@inline
def _kernel_at(a: float, b: float, excess: float) -> float:
    """x^a (1-x)^b at (a + b) x = a + excess, relative to its peak."""
    return exp(a * log1p_less_x(excess / a) + b * log1p_less_x(-excess / b))


@inline
def _central_tail(a: float, b: float, shortfall: float, sd: float) -> float:
    """The fraction at the edge of the centre, plus the density's integral from there."""
    edge = _CENTRE * sd
    outer = _kernel_at(a, b, -edge) * sd / _fraction(a, b, (a - edge) / (a + b), edge)
    half, inner = 0.5 * (edge - shortfall), 0.0
    for i in range(_NODES.size):
        excess = half * (_NODES[i] + 1.0) - edge
        inner += _WEIGHTS[i] * _kernel_at(a, b, excess) / ((1.0 + excess / a) * (1.0 - excess / b))
    errors = stirling_error(a + b) - stirling_error(a) - stirling_error(b)
    return log(outer + inner * half / sd) + (errors - LOG_SQRT_TWO_PI)


@kernel
def _nearer_tails(table: Matrix) -> None:
    """Columns hold a, b and the shares. Write a tail's log, whether upper, and the kernel's log."""
    for i in range(table.shape[1]):
        a, b, shares = (
            table[0, i],
            table[1, i],
            (table[2, i], table[3, i], table[4, i], table[5, i]),
        )
        p, q, log_p, log_q = shares
        shortfall = a - (a + b) * p if p < q else (a + b) * q - b
        upper = shortfall < p - q
        log_lead = log_binomial_mass(a, b, shares) + log(min(a, b)) + log(max(a, b) / (a + b))
        if upper:
            a, b, p, shortfall = b, a, q, -shortfall
        sd = math.sqrt(a / (a + b) * b)
        if log_p == -math.inf or log_q == -math.inf:
            table[0, i] = -math.inf
        elif min(a, b) >= _LARGE_SHAPE and shortfall < _CENTRE * sd:
            table[0, i] = _central_tail(a, b, shortfall, sd)
        else:
            table[0, i] = min(log_lead - log(_fraction(a, b, p, shortfall)), 0.0)
        table[1, i], table[2, i] = upper, log_lead


def _table(*rows: Floats | float) -> Matrix:
    return np.array(np.broadcast_arrays(*rows), np.float64)


def beta_tails(a: Floats | float, b: Floats | float, shares: Shares) -> Tails:
    """Of the beta law with shapes a and b, at `shares.p`."""
    return beta_tails_and_kernel(a, b, shares)[0]


def beta_tails_and_kernel(
    a: Floats | float, b: Floats | float, shares: Shares
) -> tuple[Tails, Floats]:
    """`beta_tails`, and `log_beta_kernel`, which comes free with them."""
    table = _table(a, b, *shares)
    _nearer_tails(table)
    near, upper = table[0], table[1] > 0
    far = log_complement(near)
    if (cancelled := np.flatnonzero(near > -1e-3)).size:
        first, second, p, q, log_p, log_q = _table(a, b, *shares)[:, cancelled]
        first, second, p, log_p = np.where(
            upper[cancelled], [second, first, q, log_q], [first, second, p, log_p]
        )
        far[cancelled] = _log_beyond(first, second, p, log_p)
        near[cancelled] = log_complement(far[cancelled])
    return Tails(np.where(upper, far, near), np.where(upper, near, far)), table[2]


def _log_beyond(tiny: Floats, other: Floats, p: Floats, log_p: Floats) -> Floats:
    """ln(1 - I_p(tiny, other)). Below the floor, I_p is a constant times p^tiny."""
    floor = 1e-230 / np.maximum(other, 1.0)
    at = np.maximum(p, floor)
    beyond = np.where(
        other == HUGE,
        special.gammaincc(tiny, at * HUGE),
        special.betaincc(tiny, np.where(other == HUGE, 1.0, other), at),
    )
    descent = np.minimum(log_p - np.log(floor), 0.0)
    return np.asarray(np.log(beyond - (1 - beyond) * np.expm1(tiny * descent)))


def gamma_tails(shape: Floats | float, x: Floats | float, log_x: Floats | None = None) -> Tails:
    """Of the gamma law with unit scale, at x ≥ 0. Give `log_x` if x may have underflowed."""
    p = np.minimum(np.atleast_1d(x) / HUGE, 1.0)
    log_p = np.minimum((np.log(x) if log_x is None else log_x) - math.log(HUGE), 0.0)
    return beta_tails(shape, HUGE, Shares(p, 1 - p, log_p, np.log1p(-p)))


@kernel
def _binomial_masses(table: Matrix) -> None:
    for i in range(table.shape[1]):
        shares = (table[2, i], table[3, i], table[4, i], table[5, i])
        table[0, i] = log_binomial_mass(table[0, i], table[1, i], shares)


@kernel
def _poisson_masses(table: Matrix) -> None:
    for i in range(table.shape[1]):
        table[0, i] = log_poisson_mass(table[0, i], table[1, i], log(table[1, i]))


def log_binomial_masses(k: Floats | float, rest: Floats | float, shares: Shares) -> Floats:
    """`log_binomial_mass` for arrays, in portable maths."""
    table = _table(k, rest, *shares)
    _binomial_masses(table)
    return np.asarray(table[0])


def log_poisson_masses(k: Floats | float, mean: Floats | float) -> Floats:
    """`log_poisson_mass` for arrays, in portable maths."""
    table = _table(k, mean)
    _poisson_masses(table)
    return np.asarray(table[0])


def log_beta_kernel(a: float, b: float, shares: Shares) -> Floats:
    """ln(p^a q^b / B(a, b)): the density of a beta variate's log-odds."""
    return log_binomial_masses(a, b, shares) + (math.log(a) + math.log(b) - math.log(a + b))
