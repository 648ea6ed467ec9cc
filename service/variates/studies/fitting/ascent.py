"""Newton's method for a maximum, with derivatives by differences along axes that it adapts.

The axes are kept about as long as a fixed share of a standard error in each direction. So the
differences are accurate, and the steps the same, whatever the units and however narrow the ridge.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix

Height = Callable[[Floats], float]
"""A log-likelihood at a point, in coordinates where 1 is a moderate move. Not finite at a wall."""

_LONGEST_AXIS = 0.02
_MOST_STEPS, _MOST_RETREATS, _MOST_SHRINKS = 200, 14, 14
_LONGEST_STEP = 2.5
_PROBE, _SOFT = 0.3, 0.2
_FARTHEST_WALK = 60.0
_CRAWL_STEPS, _CRAWL_GAIN = 8, 100.0


class Ascent(NamedTuple):
    """Where a climb ended."""

    point: Floats
    height: float
    ending: Literal["level", "crawling", "blocked"]
    """With no slope left, with gains that had become negligible, or at a kink, wall or spike."""
    axes: Matrix
    """Orthogonal columns, along which the Hessian is diagonal."""
    curvatures: Floats
    """Minus the second derivative along each axis, by its length."""


def _differences(
    f: Height, point: Floats, here: float, axes: Matrix, target: float
) -> tuple[Floats, Matrix] | None:
    """The gradient and minus the Hessian along `axes`, which are shortened in place if need be."""
    size = point.size
    ahead, behind, bends = np.empty(size), np.empty(size), np.empty((size, size))
    for i in range(size):
        for _ in range(_MOST_SHRINKS):
            ahead[i], behind[i] = f(point + axes[:, i]) - here, f(point - axes[:, i]) - here
            bends[i, i] = bend = -(ahead[i] + behind[i])
            if abs(bend) <= 100 * target:
                break
            axes[:, i] *= max(math.sqrt(target / abs(bend)), 0.01) if abs(bend) < math.inf else 0.05
        else:
            return None
        for j in range(i):
            cross = ahead[i] + ahead[j] - (f(point + axes[:, i] + axes[:, j]) - here)
            bends[i, j] = bends[j, i] = cross if math.isfinite(cross) else 0.0
    return (ahead - behind) / 2, bends


def _principal(axes: Matrix, bends: Matrix, target: float) -> tuple[Matrix, Floats, Floats]:
    """Mixes of the axes that are orthogonal and conjugate, their bends, and those bends' sizes."""
    values, vectors = np.linalg.eigh(bends)
    sizes, lengths = (vectors * np.abs(values)) @ vectors.T, axes.T @ axes
    values, vectors = np.linalg.eigh(sizes / target + lengths / _LONGEST_AXIS**2)
    whitening = vectors / np.sqrt(np.maximum(values, 1e-6))
    mixes = whitening @ np.linalg.eigh(whitening.T @ lengths @ whitening)[1]
    return mixes, ((bends @ mixes) * mixes).sum(0), ((sizes @ mixes) * mixes).sum(0)


def _back_onto_ridge(f: Height, point: Floats, here: float, stiff: Matrix) -> tuple[Floats, float]:
    """After a long step along a curved ridge, one Newton step along each axis across it."""
    for axis in stiff.T:
        ahead, behind = f(point + axis) - here, f(point - axis) - here
        if -math.inf < ahead + behind < 0:
            moved = point + axis * ((behind - ahead) / (2 * (ahead + behind)))
            if here < (there := f(moved)) < math.inf:
                point, here = moved, there
    return point, here


def _along_ridge(f: Height, point: Floats, axes: Matrix, flattest: int) -> tuple[Floats, float]:
    """The higher of the crests some way to each side. A bend in a ridge can pass for a summit."""
    way, found = axes[:, flattest] / np.linalg.norm(axes[:, flattest]), []
    for side in (_PROBE, -_PROBE):
        there = f(moved := point + side * way)
        for _ in range(3 if math.isfinite(there) else 0):
            moved, there = _back_onto_ridge(f, moved, there, np.delete(axes, flattest, 1))
        found.append((moved, there if there < math.inf else -math.inf))
    return max(found, key=lambda pair: pair[1])


def _stride(
    f: Height, point: Floats, here: float, axes: Matrix, steps: Floats, reach: float, hope: float
) -> tuple[Floats, float] | None:
    """A higher point: by Newton's `steps` along the axes, or fewer, or more if they did well."""
    lengths = np.sqrt((axes * axes).sum(0))
    for retreat in range(_MOST_RETREATS):
        most = reach * 0.3**retreat / lengths
        step = axes @ (taken := np.clip(steps * 0.5**retreat, -most, most))
        there = f(moved := point + step)
        if -math.inf < there <= here and retreat < 3 and point.size > 1:
            across = np.arange(point.size) != np.argmax(np.abs(taken) * lengths)
            moved, there = _back_onto_ridge(f, moved, there, axes[:, across])
        if here < there < math.inf:
            break
    else:
        return None
    # Towards a limit the gains fall off exponentially, and Newton's steps are too timid.
    while not retreat and there - here > 1.15 * hope and np.abs(step).max() < _LONGEST_STEP:
        if not there < (further := f(moved + step)) < math.inf:
            break
        moved, there, step = moved + step, further, 2 * step
    return moved, there


def ascend(f: Height, point: Floats, axes: Matrix, noise: float, tolerance: float) -> Ascent:
    """Climb from a point where `f` is finite, until Newton's step would gain under `tolerance`.

    `noise` is the rounding error of `f`. The columns of `axes` are a first guess at the moves that
    lower it by a half, as a standard error does.
    """
    target = min(max(1e6 * noise, 1e-6), max(0.05, 100 * noise))
    axes = axes * np.minimum(math.sqrt(target), _LONGEST_AXIS / np.sqrt((axes * axes).sum(0)))
    start, here, reach, tolerance = point, f(point), _LONGEST_STEP, max(tolerance, 3 * noise)
    heights, bends = [here], np.zeros(point.size)

    def ended(ending: Literal["level", "crawling", "blocked"]) -> Ascent:
        lengths = np.sqrt((axes * axes).sum(0))
        return Ascent(point, here, ending, axes / lengths, bends / lengths**2)

    for _ in range(_MOST_STEPS):
        if not point.size:
            return ended("level")
        if not (found := _differences(f, point, here, axes, target)):
            return ended("blocked")
        mixes, bends, sizes = _principal(axes, found[1], target)
        axes, slopes = axes @ mixes, found[0] @ mixes
        steps = slopes / np.maximum(sizes, noise + 1e-300)
        gain = float(slopes @ steps)
        if gain < tolerance:
            if np.abs(mixes).max() > 30 and len(heights) < _MOST_STEPS:
                heights.append(here)
                continue  # the axes were too short to see the curvature
            firm = bends > 0.5 * target
            if (there := f(moved := point + axes @ (steps * firm))) >= here - noise:
                point, here = (moved, there) if there < math.inf else (point, here)
            curvatures = bends / (axes * axes).sum(0)
            if point.size > 1 and tolerance < 1e-5 and curvatures.min() < _SOFT:
                moved, there = _along_ridge(f, point, axes, flattest := int(curvatures.argmin()))
                if there > here + tolerance:
                    point, here = moved, there
                    heights.append(here)
                    continue
                if there > here - 0.01 * _PROBE**2 * curvatures[flattest]:
                    bends[flattest] = 0.0
            if bends.min() > -max(0.01 * target, 100 * noise):
                return ended("level")
            steps = 1e6 * (bends == bends.min())  # off a saddle
        if not (higher := _stride(f, point, here, axes, steps, reach, gain / 2)):
            return ended("level" if gain < max(1e3 * noise, 100 * tolerance) else "blocked")
        reach = min(_LONGEST_STEP, max(3 * float(np.linalg.norm(higher[0] - point)), reach / 3))
        point, here = higher
        heights.append(here)
        if np.abs(point - start).max() > _FARTHEST_WALK:
            return ended("blocked")
        if len(heights) > _CRAWL_STEPS and here - heights[-_CRAWL_STEPS] < _CRAWL_GAIN * tolerance:
            break
    return ended("crawling")
