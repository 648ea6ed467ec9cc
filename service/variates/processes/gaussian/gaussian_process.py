"""The general Gaussian process."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.expressions.formula import FormulaText, UserFunction
from variates.processes.by_row import column
from variates.processes.gaussian import structured
from variates.processes.gaussian.covariances import COVARIANCES, StationaryCovariance
from variates.processes.gaussian.dense import DensePaths, at_times
from variates.processes.gaussian.grid import even_spacing
from variates.processes.gaussian.scalar import (
    Conditionable,
    GaussianPaths,
    MarkovPaths,
    ScaledPaths,
)
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, Real, real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import BlockPreparation, Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import Spec, prepared_method
from variates.specs.varying import Varying, read_function
from variates.streams.rows import Rows

_KERNEL_COST = 15.0


def _read_covariance(value: Any) -> float | str | StationaryCovariance:
    if isinstance(value, Mapping | Spec):
        return COVARIANCES.parse(value)
    if value in COVARIANCES:
        return COVARIANCES.parse({"type": value})
    return read_function(value, real(), "s", "t")


def over_time(mean: Any, times: Floats, rows: Rows, owner: Spec) -> Floats:
    """A row for each path, of a mean that varies with the record's variables."""
    if not isinstance(mean, Varying):
        return np.asarray(column(mean))
    points = rows.repeat(times.size).extended({"t": np.tile(times, rows.size)})
    with owner.errors_at("mean"):
        return mean.evaluate(points._replace(timed=True)).reshape(rows.size, times.size)


class GaussianProcess(Conditionable):
    """A Gaussian process from any mean and covariance function.

    The covariance may be singular on the grid, as a smooth kernel is on a fine one. One that is
    undefined, asymmetric or indefinite there is refused, with the place. Another grid gives another
    path, except that `markov` extends one.
    """

    type: Literal["gaussian_process"] = "gaussian_process"
    mean: Annotated[
        float | str, OneOf(lambda value: read_function(value, real(), "t"), Real, FormulaText)
    ] = 0.0
    """A number, or an expression in t."""
    covariance: Annotated[
        float | str | StationaryCovariance,
        OneOf(
            _read_covariance, Annotated[StationaryCovariance, COVARIANCES], FormulaText, NonNegative
        ),
    ]
    """A kernel, or an expression in s and t."""

    varying = ("mean",)
    listing = Listing(ProcessGroup.GAUSSIAN)
    examples = [
        Example(
            "Smooth", {"covariance": {"type": "squared_exponential"}, "horizon": 5, "steps": 60}
        ),
        Example(
            "Your own covariance", {"mean": "3*t", "covariance": "min(s, t)", "method": "markov"}
        ),
        Example(
            "Through known points",
            {
                "covariance": {"type": "matern", "nu": 2.5, "length_scale": 0.3},
                "given": {"times": [0.2, 0.7], "values": [1, -0.5]},
            },
        ),
    ]

    def _mean(self, times: Floats) -> Floats:
        if not isinstance(self.mean, UserFunction):
            return np.full(times.size, self.mean)
        values = self.mean.at(times)
        for time in times[~np.isfinite(values)][:1]:
            detail = f"is undefined or infinite at t = {time:.10g}; guard it with where(...)"
            raise SpecError(detail, "mean")
        return values

    def _covariance(self, s: Floats, t: Floats) -> Floats:
        if not isinstance(self.covariance, UserFunction | StationaryCovariance):
            return np.full(np.broadcast_shapes(s.shape, t.shape), self.covariance)
        values = self.covariance.at(s, t)
        if (odd := ~np.isfinite(values)).any():
            place = at_times(
                *(np.broadcast_to(each, odd.shape).flat[odd.argmax()] for each in (s, t))
            )
            detail = f"is undefined or infinite at {place}; guard it with where(...)"
            raise SpecError(detail, "covariance")
        return values

    @property
    def _each(self) -> float:
        """The work of one covariance."""
        return _KERNEL_COST + (
            self.covariance.cost if isinstance(self.covariance, UserFunction) else 0
        )

    def _build_law(self, preparation: Preparation) -> GaussianPaths:
        if isinstance(preparation, BlockPreparation) and self.per_row:
            mean = over_time(self.mean, self.grid, preparation.rows, self)
            return ScaledPaths(self._standard_law(preparation, mean=0.0), mean, 1.0)
        if isinstance(self.mean, UserFunction):
            preparation.charge(self.fixed_points * self.mean.cost, "mean")
        if self.method == "circulant":
            return self._stationary_law(preparation)
        if self.method == "markov":
            return self._markov_law(preparation)
        DensePaths.account(self.grid, self.known, self._each, preparation, self.grid_field)
        return DensePaths(self.grid, self._mean, self._covariance, self.known, preparation)

    def _stationary_law(self, preparation: Preparation) -> GaussianPaths:
        grid, formula = self.grid, self.covariance
        if not (step := even_spacing(grid)):
            raise SpecError(
                "circulant needs two or more evenly spaced times; use cholesky", "method"
            )
        if isinstance(formula, UserFunction) and not structured.depends_on_lag_alone(formula):
            remedy = "write it in terms of s - t, which shows that it is stationary"
            preparation.limits.enforce("max_dense_points", grid.size, remedy, "covariance")
            preparation.charge(grid.size * grid.size * self._each, "covariance")
            structured.check_stationary(self._covariance, grid)
        parts = self._mean(grid), self._covariance, self._each
        return structured.StationaryPaths(grid, step, *parts, preparation)

    def _markov_law(self, preparation: Preparation) -> GaussianPaths:
        known = self.known
        times = np.union1d(self.grid, known.times) if known else self.grid
        preparation.charge(30 * self._each * max(times.size, min(times.size, 512) ** 2 / 8))
        structured.check_markov(self._covariance, times)
        transition = partial(structured.markov_transition, self._covariance)
        return MarkovPaths(
            self.grid, lambda t: self._mean(t)[:, None], transition, 1.0, known, preparation
        )

    @prepared_method("cholesky")
    def _by_cholesky(self, preparation: Preparation) -> BlockSampler:
        """Factor the covariance matrix, for up to 4,097 points.

        Above 64 points, values agree across CPUs to rounding error.
        """
        return self._paths(preparation)

    @prepared_method("circulant", reproducible="rounding")
    def _by_circulant(self, preparation: Preparation) -> BlockSampler:
        """Embed a stationary covariance on an even grid in a circulant matrix, in O(n log n).

        The padding doubles until that is definite, up to 64 times the grid or 2^23 lags.
        """
        return self._paths(preparation)

    @prepared_method("markov")
    def _by_markov(self, preparation: Preparation) -> BlockSampler:
        """Step from each point to the next, in O(n), for a covariance that is Markov.

        The mean is m(t') + r(t,t') / r(t,t) (x - m(t)) and the variance r(t',t') - r(t,t')² /
        r(t,t).
        """
        return self._paths(preparation)
