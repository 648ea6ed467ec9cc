"""Brownian motion as a sum of its principal components, the one of most variance first.

The covariance is min(s, t) times the dimensions' own, so each component is the product of one in
time and one across the dimensions.
"""

import math

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.distributions.sampling.standard_normal import normals
from variates.numerics.maths import sin
from variates.numerics.principal_axes import axes_cost, principal_axes
from variates.numerics.products import LinearMap
from variates.processes.gaussian.grid import even_spacing
from variates.processes.slots import draw_rows
from variates.specs.preparation import Preparation
from variates.streams.source import Source

_LEAST_WEIGHT = 1e-50
_COST_OF_AN_ENTRY = 10


def _on_even_grid(steps: int, step: float) -> tuple[Floats, Matrix]:
    """Component k is a sine wave of 2k + 1 quarter turns in `steps` + ½ steps."""
    turn, odd = 4 * steps + 2, np.arange(1, 2 * steps, 2)
    sines = sin(np.arange(2 * turn, dtype=np.float64) * (math.pi / turn))
    sizes = 0.5 / sines[odd]
    factor = sines[np.outer(np.arange(2, 2 * steps + 1, 2), odd) % (2 * turn)]
    factor *= sizes * (2 * math.sqrt(step) / math.sqrt(2 * steps + 1))
    return sizes * sizes, factor


def _in_time(times: Floats, preparation: Preparation, field: str) -> tuple[Floats, Matrix]:
    """The components' variances, in any unit, and a column for each. All `times` are positive."""
    preparation.limits.enforce("max_dense_points", times.size, "use the method bridge", field)
    preparation.charge(_COST_OF_AN_ENTRY * times.size**2, field)
    preparation.reserve(40.0 * times.size**2)
    if step := even_spacing(np.append(0.0, times)):
        return _on_even_grid(times.size, step)
    preparation.charge(axes_cost(times.size), field)
    unit = math.sqrt(times[-1])
    roots = np.sqrt(np.diff(times, prepend=0.0)) / unit
    variances, factor = principal_axes(np.tri(times.size) * roots)
    return variances, factor * unit


def _across(
    volatility: Floats, tied: LinearMap | None, preparation: Preparation
) -> tuple[Floats, LinearMap | None]:
    """The same across the dimensions, as a factor of their correlation if they have one."""
    weights = np.maximum(volatility / (volatility.max() or 1.0), _LEAST_WEIGHT)
    if not tied:
        return weights * weights, None
    if preparation.reproducible != "bytes":  # where eigenvalues tie, rounding would pick the axes
        return np.ones(tied.inputs), tied
    preparation.charge(axes_cost(tied.outputs), "correlation")
    variances, factor = principal_axes(weights[:, None] * tied.matrix)
    return variances, LinearMap(factor / weights[:, None])


class PrincipalComponents:
    """Standard Brownian motion, whose position c holds the normal of component number c.

    Components of equal variance go in the order of time's, and then of the dimensions'.
    """

    def __init__(
        self,
        times: Floats,
        volatility: Floats,
        tied: LinearMap | None,
        preparation: Preparation,
        field: str,
    ) -> None:
        in_time, factor = _in_time(times[times > 0], preparation, field)
        self._along = LinearMap(np.vstack([np.zeros((int(times[0] == 0), in_time.size)), factor]))
        across, self._across = _across(volatility, tied, preparation)
        order = np.argsort(-np.outer(in_time, across), axis=None, kind="stable")
        self._positions = np.argsort(order).reshape(in_time.size, across.size).T
        self.cost = across.size * self._along.cost
        """The work for a path, beside that of its normals and their correlation."""

    def draw(self, source: Source) -> Cube:
        (width, steps), points = self._positions.shape, self._along.outputs
        z = draw_rows(normals, source, width * steps)
        z = z.take(self._positions, axis=1) if width > 1 else z
        rows = np.empty((source.size * width, points))
        self._along.apply(z.reshape(-1, steps), rows)
        w = np.ascontiguousarray(rows.reshape(-1, width, points).transpose(0, 2, 1))
        if not self._across:
            return w
        mixed = np.empty((source.size * points, self._across.outputs))
        self._across.apply(w.reshape(-1, width), mixed)
        return mixed.reshape(source.size, points, self._across.outputs)
