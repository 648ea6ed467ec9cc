"""Newton's method for a few equations whose functions are not defined everywhere."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats

Misses = Callable[[Floats], Floats]
"""The residuals: by how much a point misses each equation. Not finite where it is not allowed."""

_MOST_STEPS = 60
_MOST_HALVINGS = 12
_FIRST_REACH = 3.0
_SOLVED = 2.0**-51
_SLOW, _MOST_SLOW_STEPS = 0.98, 4


def size_of(misses: Floats) -> float:
    """The Euclidean norm of the residuals, or infinity if any is NaN."""
    size = float(np.linalg.norm(misses))
    return size if size < np.inf else np.inf


def _slopes(misses: Misses, point: Floats, here: Floats, nudge: float) -> Floats:
    """The Jacobian of the residuals, by forward differences, or backward ones at a wall."""
    columns = []
    for axis in np.eye(point.size):
        column = (misses(point + nudge * axis) - here) / nudge
        if not np.isfinite(column).all():
            column = (here - misses(point - nudge * axis)) / nudge
        columns.append(np.where(np.isfinite(column), column, 0.0))
    return np.array(columns).T


def descend(misses: Misses, point: Floats, nudge: float) -> Floats:
    """The best point that damped steps reach, which the caller must check to be a root.

    Coordinates should be scaled so that 1 is a moderate move. `nudge` is the step for slopes.
    """
    here, reach, slow_steps = misses(point), _FIRST_REACH, 0
    for _ in range(_MOST_STEPS):
        size = size_of(here)
        if not (_SOLVED < size < np.inf and point.size) or slow_steps == _MOST_SLOW_STEPS:
            break
        step = np.linalg.lstsq(_slopes(misses, point, here, nudge), -here)[0]
        step *= reach / max(reach, np.abs(step).max())
        for halvings in range(_MOST_HALVINGS if size > nudge else 1):
            if size_of(there := misses(point + step)) < size:
                reach = _FIRST_REACH if halvings else 2 * reach
                break
            step /= 2
        else:
            break
        point, here = point + step, there
        slow_steps = slow_steps + 1 if size_of(there) > _SLOW * size else 0
    return point


def least_slope(misses: Misses, point: Floats, nudge: float) -> float:
    """The Jacobian's least singular value: near 0, the equations do not determine the point."""
    axes = nudge * np.eye(point.size)
    slopes = np.array([(misses(point + axis) - misses(point - axis)) for axis in axes]) / nudge / 2
    if not (slopes.size and np.isfinite(slopes).all()):
        return np.inf
    return float(np.linalg.svd(slopes, compute_uv=False).min())
