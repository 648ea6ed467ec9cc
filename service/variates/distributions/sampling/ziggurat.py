"""The ziggurat method, for normal and exponential variates, with one uniform for each.

Rectangles of equal area are stacked under the density, as McFarland (2016) does. A uniform's first
bits choose one, and the rest are the place along it. They hold all but about 0.1% of the mass. What
is left, the tail and the slivers beside the rectangles, is inverted, so nothing is ever rejected.

With j rectangles of area A reaching beyond x, to a height y, the leftover mass beyond x is
R(x) = S(x) + x y - j A, where S is the survival function.
"""

import math
from functools import cache

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.jit.compiler import inline, interleaved, kernel
from variates.numerics.maths import erfc, exp, normal_quantile
from variates.numerics.maths.exponential import log_of_positive
from variates.numerics.maths.linear import placed
from variates.streams.source import Source

LAYERS = 4096
_PEAK = math.sqrt(2 / math.pi)  # of the half-normal density
_TILE = 128
_MOST_STEPS = 100
_ROUNDING = 2.0**-49
_WIDTH, _HEIGHT, _LEFTOVER = range(3)


@inline
def _density_and_survival(x: float, bell: bool) -> tuple[float, float]:
    height = exp(-0.5 * x * x if bell else -x)
    return (_PEAK * height, erfc(x * math.sqrt(0.5))) if bell else (height, height)


@inline
def _width_above(width: float, height: float, bell: bool) -> float:
    """Of the next rectangle, whose corner is on the density, or 0 if there is no room for one."""
    for _ in range(_MOST_STEPS):
        depth = -log_of_positive((height + 1.0 / (LAYERS * width)) / (_PEAK if bell else 1.0))
        if depth <= 0.0:
            break
        narrower = math.sqrt(2.0 * depth) if bell else depth
        if narrower >= width:
            return width
        width = narrower
    return 0.0


@kernel
def _stack(bell: bool, table: Matrix) -> int:
    """For each rectangle, its width, its floor's height, and R at its width. Returns how many."""
    width, height, count = 40.0, 0.0, 0
    while True:
        width = _width_above(width, height, bell)
        table[_WIDTH, count], table[_HEIGHT, count] = width, height
        beyond = _density_and_survival(width, bell)[1]
        table[_LEFTOVER, count] = beyond + width * height - count / LAYERS
        if width == 0.0:
            return count
        height, count = height + 1.0 / (LAYERS * width), count + 1


@cache
def ziggurat_of(bell: bool) -> tuple[Matrix, int]:
    table = np.zeros((3, LAYERS))
    return table, _stack(bell, table)


@inline
def _invert_leftover(mass: float, table: Matrix, count: int, bell: bool) -> float:
    if mass <= table[_LEFTOVER, 0]:
        return -normal_quantile(0.5 * mass) if bell else -log_of_positive(mass)
    outer, j = 0, count
    while outer + 1 < j:
        middle = (outer + j) >> 1
        outer, j = (middle, j) if table[_LEFTOVER, middle] < mass else (outer, middle)
    left, right, height = table[_WIDTH, j], table[_WIDTH, outer], table[_HEIGHT, j]
    share = (mass - table[_LEFTOVER, outer]) / (table[_LEFTOVER, j] - table[_LEFTOVER, outer])
    x: float = right - (right - left) * math.sqrt(share)  # as if the sliver were a triangle
    for _ in range(_MOST_STEPS):
        density, beyond = _density_and_survival(x, bell)
        miss = (beyond + x * height - j / LAYERS) - mass
        if abs(miss) <= _ROUNDING * j / LAYERS or density <= height:
            break
        x = min(max(x + miss / (density - height), left), right)
    return x


@interleaved
@kernel
def transform_all(
    u: Floats, stack: tuple[Matrix, int], bell: bool, mean: float, scale: float
) -> None:
    """Each step is a loop of its own, since a look-up would keep the rest from vectorising."""
    table, count = stack
    layers, widths = np.empty(_TILE, np.int32), np.empty(_TILE)
    table_bits, bits = table[_WIDTH].view(np.int64), widths.view(np.int64)  # integers copy faster
    centre, stretch = (0.5, 2.0 * LAYERS) if bell else (0.0, 1.0 * LAYERS)
    for start in range(0, u.size, _TILE):
        tile, highest = u[start : start + _TILE], np.int32(0)
        for i in range(tile.size):
            layers[i] = np.int32(abs((tile[i] - centre) * stretch))
            highest = np.int32(max(highest, layers[i]))
        for i in range(tile.size):
            bits[i] = table_bits[np.uint32(layers[i])]
        for i in range(tile.size if highest >= count else 0):
            if layers[i] >= count:  # it becomes the middle of a rectangle twice as wide
                place = (tile[i] - centre) * stretch
                widths[i] = 2.0 * _invert_leftover(1.0 - abs(place) / LAYERS, table, count, bell)
                tile[i] = centre + math.copysign(0.5, place) / stretch
        for i in range(tile.size):
            place = (tile[i] - centre) * stretch
            tile[i] = mean + scale * (widths[i] * (place - np.trunc(place)))


def transform(u: Floats, bell: bool, mean: Parameter = 0.0, scale: Parameter = 1.0) -> None:
    """Replace each uniform by a normal variate if `bell`, or else by an exponential one."""
    if isinstance(mean, np.ndarray) or isinstance(scale, np.ndarray):
        transform_all(u, ziggurat_of(bell), bell, 0.0, 1.0)
        placed.in_place(u, mean, scale)
    else:
        transform_all(u, ziggurat_of(bell), bell, mean, scale)


def normals(source: Source, *, sd: float = 1.0) -> Floats:
    """A normal variate of mean 0 for each address."""
    transform(values := source.uniforms(), True, 0.0, sd)
    return values


def exponentials(source: Source) -> Floats:
    """An exponential variate of mean 1 for each address."""
    transform(values := source.uniforms(), False)
    return values


def normal_rows(source: Source, width: int) -> Matrix:
    """A row of `width` independent standard normal variates for each address."""
    rows = source.uniform_rows(width) if width > 1 else source.uniforms()[:, None]
    transform(rows.reshape(-1), True)
    return rows
