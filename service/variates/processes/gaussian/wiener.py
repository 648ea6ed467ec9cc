"""Standard Brownian motion W on a grid, as arrays of paths by points by dimensions.

The first step that a path draws has position 0, whether or not the grid starts at 0.
"""

import math

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.jit.compiler import inline, kernel
from variates.processes.gaussian.gauss_markov import Noise
from variates.processes.slots import draw_rows
from variates.streams.source import Source

_PATHS_AT_ONCE = 8  # they share the work on each point, and their rows stay in cache


def transition(s: Floats, t: Floats) -> tuple[Floats, Floats]:
    """For `GaussMarkov`."""
    return (s >= 0).astype(np.float64), t - np.maximum(s, 0.0)


@kernel
def _accumulate(z: Cube, roots: Floats, first: int, resumes: bool, w: Cube) -> None:
    """Running sums from point `first`, which start at 0 unless each `resumes` an earlier one."""
    for path in range(len(z)):
        for axis in range(z.shape[2]):
            level = w[path, first - 1, axis] if resumes else 0.0
            for j in range(roots.size):
                level += roots[j] * z[path, j, axis]
                w[path, np.uint64(first + j), axis] = level


@kernel
def _accumulate_scalars(z: Matrix, roots: Floats, first: int, resumes: bool, w: Matrix) -> None:
    """The same in one dimension. Paths go in pairs, so that their additions overlap."""
    for upper in range(0, len(z), 2):
        one, other = np.uint64(upper), np.uint64(min(upper + 1, len(z) - 1))
        a, b = (w[one, first - 1], w[other, first - 1]) if resumes else (0.0, 0.0)
        for j in range(roots.size):
            a, b = a + roots[j] * z[one, j], b + roots[j] * z[other, j]
            w[one, np.uint64(first + j)], w[other, np.uint64(first + j)] = a, b


@kernel
def _roots_of_steps(times: Floats, first: int, out: Floats) -> None:
    out[0] = math.sqrt(times[first] - (times[first - 1] if first else 0.0))
    ahead = times[first:]
    for j in range(out.size - 1):
        out[j + 1] = math.sqrt(ahead[j + 1] - ahead[j])


def by_increments(
    source: Source, times: Floats, size: int, noise: Noise, out: Floats | None = None
) -> Cube:
    shape, skipped = (source.size, times.size, size), int(times[0] == 0)
    w = np.empty(shape) if out is None else out.reshape(shape)
    for first, width in source.spans(times.size - skipped, size):
        roots = np.empty(width)
        _roots_of_steps(times, first + skipped, roots)
        z = noise(source.positions(first, width)).reshape(-1, width, size)
        if size == 1:
            _accumulate_scalars(z[..., 0], roots, first + skipped, first > 0, w[..., 0])
        else:
            _accumulate(z, roots, first + skipped, first > 0, w)
    w[:, :skipped] = 0.0  # last, when these rows are in cache
    return w


@inline
def _bisect(z: Cube, times: Floats, position: int, points: tuple[int, int, int], w: Cube) -> None:
    """Set the middle one of three points, given the other two."""
    left, j, right = np.uint64(points[0]), np.uint64(points[1]), np.uint64(points[2])
    before, after = times[j] - times[left], times[right] - times[j]
    share = before / (before + after)
    sd = math.sqrt(share * after if share >= 2.0**-1022 else before)  # unless it underflowed
    for axis in range(w.shape[2]):
        for path in range(len(w)):
            low, high = w[path, left, axis], w[path, right, axis]
            w[path, j, axis] = (low + share * (high - low)) + sd * z[
                path, np.uint64(position), axis
            ]


@kernel
def _refine(z: Cube, times: Floats, w: Cube) -> None:
    steps = times.size - 1
    for path in range(len(w)):
        for axis in range(w.shape[2]):
            w[path, 0, axis] = 0.0
            w[path, steps, axis] = math.sqrt(times[steps]) * z[path, 0, axis]
    for top in range(0, len(w), _PATHS_AT_ONCE):
        their_z, their_w = z[top : top + _PATHS_AT_ONCE], w[top : top + _PATHS_AT_ONCE]
        position, level = 1, 1
        while position < steps:
            for i in range(0, 1 << level, 2):
                left, j, right = (
                    i * steps >> level,
                    (i + 1) * steps >> level,
                    (i + 2) * steps >> level,
                )
                if left < j < right:
                    _bisect(their_z, times, position, (left, j, right), their_w)
                    position += 1
            level += 1


def by_midpoints(source: Source, times: Floats, size: int, noise: Noise) -> Cube:
    """Position 0 is the end. Then level k = 1, 2, ... adds the points floor(i steps / 2^k)."""
    from_zero = times if times[0] == 0 else np.append(0.0, times)
    w, steps = np.empty((source.size, from_zero.size, size)), from_zero.size - 1
    _refine(draw_rows(noise, source, steps, (size,)), from_zero, w)
    return np.ascontiguousarray(w[:, from_zero.size - times.size :])
