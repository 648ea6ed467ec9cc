"""The present value and the internal rate of return of flows at times 0, 1, 2 and so on."""

import math

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Ints
from variates.expressions.values import Value
from variates.jit.compiler import inline, kernel

_EPSILON = 2.0**-52
_MOST_STEPS = 5000
_FLOWS_BETWEEN_PAUSES = 2**18


@kernel
def _discount(offsets: Ints, flows: Floats, factors: Floats, out: Floats) -> None:
    for row in range(out.size):
        own, total = flows[offsets[row] : offsets[row + 1]], 0.0
        for k in range(own.size):
            total = total * factors[row] + own[np.uint64(own.size - 1 - k)]
        out[row] = total


def present_value(flows: Value, rate: Floats) -> Floats:
    """By Horner's rule. It is undefined for a rate of -1 or less."""
    out = np.empty(flows.offsets.size - 1)
    factors = np.where(rate > -1, 1 / (1 + rate), np.nan) + np.zeros(out.size)
    _discount(flows.offsets, np.require(flows.data, np.float64, ["C", "W"]), factors, out)
    return np.where(np.isnan(factors), np.nan, out)


@inline
def _last_root(flows: Floats, top: int, stride: int, terms: int, floor: float) -> float:
    """The greatest root in (floor, 1] of a polynomial, 0 if it has none, or NaN.

    Its coefficients start from the highest at `top`. It is P - N, where both parts and all their
    derivatives rise. So f(v - h) ≥ f - f' h - N'' h² / 2, and a step to that parabola's root cannot
    pass one of f, however close together two of them lie.
    """
    v, side = 1.0, 0.0
    for _ in range(_MOST_STEPS):
        f = slope = size = size_slope = bend = size_bend = 0.0
        for k in range(terms):
            flow = flows[np.uint64(top + stride * k)]
            bend, size_bend = bend * v + slope, size_bend * v + size_slope
            slope, size_slope = slope * v + f, size_slope * v + size
            f, size = f * v + flow, size * v + abs(flow)
        side = side if side else math.copysign(1.0, f)
        if not size_bend + size < math.inf:
            break
        if side * f <= 2 * _EPSILON * size:
            return v
        f, slope = side * f / size, side * slope * v / size  # in units of v, which may be tiny
        bend = max((size_bend - side * bend) * v / size * v, 0.0)
        root = math.sqrt(slope * slope + 2 * f * bend)
        step = 2 * f / (slope + root) * v if slope + root > 0 else math.inf
        if v - step <= floor - 8 * _EPSILON * v:
            return 0.0
        if step <= _EPSILON * v:
            return v
        v = max(v - step, v * 2.0**-40)  # a root far below v is lost in the subtraction
    return math.nan


@kernel
def _rates(offsets: Ints, flows: Floats, out: Floats) -> None:
    """A rate from 0 up is a root in v = 1 / (1 + r), and one below 0 a root in 1 + r."""
    for row in range(out.size):
        first, last = offsets[row], offsets[row + 1] - 1
        while first < last and flows[first] == 0.0:
            first += 1
        while first < last and flows[last] == 0.0:
            last -= 1
        best = 0.0 * flows[first] + math.inf if first <= last else math.inf
        for falling in range(2 * (first < last)):
            top, floor = (first, max(1 - best, 0.0)) if falling else (last, 0.0)
            v = _last_root(flows, top, 2 * falling - 1, last - first + 1, floor)
            best = best if v == 0.0 else v - 1 if falling else (1 - v) / v
            if not abs(best) > 0.0:
                break
        out[row] = best


def rate_of_return(flows: Value) -> Value:
    """The root above -1 that is nearest 0, or null if there is none."""
    out, data = np.empty(flows.offsets.size - 1), np.require(flows.data, np.float64, ["C", "W"])
    step = max(1, _FLOWS_BETWEEN_PAUSES * out.size // max(1, data.size))
    for first in range(0, out.size, step):
        meter.checkpoint()
        _rates(flows.offsets[first : first + step + 1], data, out[first : first + step])
    return Value(out, np.isinf(out))
