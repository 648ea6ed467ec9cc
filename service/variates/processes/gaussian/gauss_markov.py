"""Gaussian Markov processes on any grid, with or without known points, in O(n).

Each is a mean plus a deviation Y, where Y(t) given Y(s) is normal with mean α Y(s) and variance V.
Given also the next known point, Y(t) is normal again, and linear in Y(s). So every path is one pass
of Y(j) = a(j) Y(j - 1) + b(j) + s(j) Z(j).
"""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.jit.compiler import kernel
from variates.processes.gaussian.given import Known, impossible, places_on
from variates.streams.source import Source

Transition = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""(α, V) from each s to each t ≥ s. An s of -inf stands for knowing nothing."""

Noise = Callable[[Source], Floats]
"""The Z of each address, with an entry for each dimension."""

Mean = Callable[[Floats], Matrix]
"""The mean at each time, with a column for each dimension."""

SETUP_COST = 40.0
_AGREEMENT = 1e-9


@kernel
def _advance(
    law: tuple[Floats, Matrix, Floats, Matrix], z: Cube, first: int, y: Matrix, x: Cube
) -> None:
    a, b, s, mean = law
    for path in range(len(x)):
        for axis in range(x.shape[2]):
            level = y[path, axis]
            for step in range(z.shape[1]):
                j = np.uint64(first + step)
                level = a[j] * level + (b[j, axis] + s[j] * z[path, step, axis])
                x[path, j, axis] = mean[j, axis] + level
            y[path, axis] = level


@kernel
def _propagate(a: Floats, shifts: Matrix) -> None:
    for j in range(1, a.size):
        for axis in range(shifts.shape[1]):
            shifts[j, axis] += a[j] * shifts[j - 1, axis]


class GaussMarkov:
    """The law on `grid`. `scales` multiplies the standard deviation of each dimension."""

    def __init__(
        self, grid: Floats, mean: Mean, transition: Transition, scales: Floats, known: Known | None
    ) -> None:
        self._mean, self._scales = mean(grid), scales
        earlier = np.append(-np.inf, grid[:-1])
        self._b = np.zeros_like(self._mean)
        self._pinned = np.empty(0, np.int64), self._mean[:0]
        if known is None:
            self._a, variances = transition(earlier, grid)
        else:
            deviations = known.values - mean(known.times)
            self._check(known, deviations, transition)
            variances = self._condition(earlier, grid, known.times, deviations, transition)
            places, which = places_on(grid, known.times)
            self._pinned = places, known.values[which]
        self._s = np.sqrt(variances)

    def _check(self, known: Known, deviations: Matrix, transition: Transition) -> None:
        """Refuse a known value where the one before it leaves no room for a surprise."""
        alpha, variances = transition(np.append(-np.inf, known.times[:-1]), known.times)
        surprises = deviations - alpha[:, None] * np.roll(deviations, 1, axis=0)
        certain = (variances[:, None] == 0) | (self._scales == 0)
        slack = _AGREEMENT * (np.abs(known.values) + np.abs(known.values - deviations))
        for index in np.flatnonzero((certain & (np.abs(surprises) > slack)).any(axis=1))[:1]:
            raise impossible(int(index), known.values[index] - certain[index] * surprises[index])

    def _condition(
        self, earlier: Floats, grid: Floats, times: Floats, y: Matrix, transition: Transition
    ) -> Floats:
        following = np.searchsorted(times, grid, side="right")
        latest = np.append(-np.inf, times)[following]
        from_known = (latest >= earlier) & (following > 0)
        alpha, variances = transition(np.maximum(latest, earlier), grid)
        inner = np.flatnonzero(following < times.size)
        beta, onward = transition(grid[inner], times[following[inner]])
        total = beta * beta * variances[inner] + onward
        gain = np.where(total > 0, variances[inner] * beta / total, 0.0)
        left = np.where(total > 0, onward / total, 1.0)
        self._b[inner] = gain[:, None] * y[following[inner]]
        alpha[inner] *= left
        variances[inner] *= left
        self._b[from_known] += alpha[from_known, None] * y[following[from_known] - 1]
        self._a = np.where(from_known, 0.0, alpha)
        return variances

    def draw(self, source: Source, noise: Noise) -> Cube:
        """Paths by points by dimensions. `noise` has `scales` as its standard deviations."""
        (points, size), law = self._mean.shape, (self._a, self._b, self._s, self._mean)
        x, y = np.empty((source.size, points, size)), np.zeros((source.size, size))
        for first, width in source.spans(points, size):
            _advance(
                law, noise(source.positions(first, width)).reshape(-1, width, size), first, y, x
            )
        x[:, self._pinned[0]] = self._pinned[1]
        return x

    def moments(self) -> tuple[Matrix, Matrix]:
        shifts, variances = self._b.copy(), np.square(self._s)[:, None]
        _propagate(self._a, shifts)
        _propagate(self._a * self._a, variances)
        return self._mean + shifts, variances * np.square(self._scales)
