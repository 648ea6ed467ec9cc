"""Gamma variates of unit scale, for the laws that are built on them."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.sampling import ziggurat
from variates.jit.compiler import inline, kernel
from variates.numerics.maths import normal_quantiles_in_place
from variates.numerics.maths.exponential import exp, log_of_positive
from variates.numerics.maths.gamma import log1p_less_x
from variates.specs.fields import real
from variates.streams.rejection import Attempt, fill_by_rejection
from variates.streams.source import Source

Shape = Annotated[float, real(ge=1e-100, le=1e15)]
"""The shapes for which sampling and theory are accurate."""

COST = 3.2
SAFE_SCALE = 1e250
"""Below it, no draw of any shape can overflow."""

_MOST_TRIALS = 1.06
_TILE = 1024


@inline
def _accepts(z: float, u: float, d: float) -> bool:
    """ln u < z²/2 + d (1 - v + ln v), with the terms that cancel at a large d taken out."""
    t = z / math.sqrt(9.0 * d)
    return (t > -1.0) & (log_of_positive(u) < d * (3.0 * log1p_less_x(t) + t * t * (1.5 - t)))


@kernel
def judge(z: Floats, u: Floats, shapes: Floats) -> None:
    """Replace each z by d (1 + z / sqrt(9d))³ or NaN, where d = shape - 1/3.

    A squeeze accepts 92% with no logarithm. The rest are packed, and tested in a vector loop.
    """
    places = np.empty(_TILE, np.uint32)
    packed = np.ones((3, _TILE))
    each = np.uint64(shapes.size > 1)
    for start in range(0, z.size, _TILE):
        normals, tests = z[start : start + _TILE], u[start : start + _TILE]
        theirs = shapes[start:] if each else shapes
        doubts = np.uint64(0)
        for i in range(normals.size):
            square = normals[i] * normals[i]
            places[doubts] = i
            doubts += np.uint64(tests[i] >= 1.0 - 0.0331 * square * square)
        for j in range(doubts):
            place = places[j]
            packed[0, j], packed[1, j] = normals[place], tests[place]
            packed[2, j] = theirs[each * place] - 1 / 3
        for j in range((np.int64(doubts) + 7) & ~7):
            accepted = _accepts(packed[0, j], packed[1, j], packed[2, j])
            packed[1, j] = 1.0 if accepted else 0.5
        if each:
            for i in range(normals.size):
                normals[i] = _cubed(normals[i], theirs[i] - 1 / 3)
        else:
            d = shapes[0] - 1 / 3
            for i in range(normals.size):
                normals[i] = _cubed(normals[i], d)
        for j in range(doubts):
            normals[places[j]] = normals[places[j]] if packed[1, j] == 1.0 else math.nan


@inline
def _cubed(z: float, d: float) -> float:
    root = 1.0 + z * (1.0 / math.sqrt(9.0 * d))
    return d * (root * root * root)


def _attempt(source: Source, out: Floats, shapes: Floats) -> None:
    source.fill(out)
    normal_quantiles_in_place(out, 0.0, 1.0)
    judge(out, source.uniforms(1), shapes)


def attempt_by_ziggurat(source: Source, out: Floats, shapes: Floats) -> None:
    source.fill(out)
    ziggurat.transform(out, True)
    judge(out, source.uniforms(1), shapes)


@kernel
def log_powers(u: Floats, shapes: Floats) -> None:
    if shapes.size == 1:
        shape = shapes[0]
        for i in range(u.size):
            u[i] = log_of_positive(u[i]) / shape
    else:
        for i in range(u.size):
            u[i] = log_of_positive(u[i]) / shapes[i] if shapes[i] < 1.0 else 0.0


class Gammas(NamedTuple):
    """Variates held as body × exp(log_factor), since at tiny shapes they underflow."""

    body: Floats
    log_factor: Floats | float

    def values(self) -> Floats:
        return self.body if isinstance(self.log_factor, float) else self.body * exp(self.log_factor)

    def over(self, other: "Gammas") -> "Gammas":
        return Gammas(self.body / other.body, self.log_factor - other.log_factor)


def gammas(
    source: Source, shape: Floats | float, attempt: Attempt = _attempt, room: Floats | None = None
) -> Gammas:
    """One for each address, by Marsaglia and Tsang (2000). `shape` may differ by address.

    A shape k below 1 takes a variate of shape k + 1 times U^(1/k). The bodies go in any `room`.
    """
    shapes = np.atleast_1d(np.asarray(shape, np.float64))
    small = shapes < 1
    body = np.empty(source.size) if room is None else room
    fill_by_rejection(source, body, attempt, _MOST_TRIALS, shapes + small)
    if not small.any():
        return Gammas(body, 0.0)
    log_factor = source.role("boost").uniforms()
    log_powers(log_factor, shapes)
    return Gammas(body, log_factor)
