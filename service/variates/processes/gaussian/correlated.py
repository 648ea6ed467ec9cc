"""What Brownian motion and its exponential share: their dimensions and their correlated noise."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.block import Block
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.parameters.correlations import repaired_factor
from variates.distributions.parametric import stacked
from variates.distributions.sampling.standard_normal import normal_rows, normals
from variates.jit.compiler import kernel
from variates.numerics import covariance
from variates.numerics.products import LinearMap
from variates.processes.gaussian import wiener
from variates.processes.gaussian.components import PrincipalComponents
from variates.processes.gaussian.extremes import WithExtremes
from variates.processes.gaussian.given import Point, one_or_list
from variates.specs.fields import Counting, Flag, NonNegative, RealMatrix
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import NO_PLACES, BlockSampler, Places
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_LISTABLE = ("initial", "drift", "volatility", "correlation")


@kernel
def _add_trend(times: Floats, terms: Cube, w: Cube) -> None:
    initial, trend, volatility, by_row = terms[0], terms[1], terms[2], terms.shape[1] > 1
    if w.shape[2] == 1:  # the same, in a loop that vectorises
        for path, row in enumerate(w.reshape(w.shape[:2])):
            own = np.uint64(path * by_row)
            start, slope, scale = initial[own, 0], trend[own, 0], volatility[own, 0]
            for j in range(times.size):
                row[j] = (start + slope * times[j]) + scale * row[j]
        return
    for path in range(len(w)):
        own = np.uint64(path * by_row)
        for j in range(times.size):
            for k in range(w.shape[2]):
                level = initial[own, k] + trend[own, k] * times[j]
                w[path, j, k] = level + volatility[own, k] * w[path, j, k]


def add_trend(times: Floats, initial: Floats, trend: Floats, volatility: Floats, w: Cube) -> None:
    """Turn W into initial + trend t + volatility W, from what `each` gives."""
    terms = np.array(np.broadcast_arrays(initial, trend, volatility))
    _add_trend(times, terms.reshape(3, -1, w.shape[2]), w)


@dataclass(frozen=True)
class CorrelatedNoise:
    dimension: int
    factor: LinearMap | None

    @property
    def cost(self) -> float:
        return self.factor.cost if self.factor else 0.0

    def __call__(
        self, source: Source, rows: Callable[[Source, int], Matrix] = normal_rows
    ) -> Floats:
        """A row for each address, with unit variances and the given correlation."""
        if not self.factor:
            plain = self.dimension == 1 and rows is normal_rows
            return normals(source) if plain else rows(source, self.dimension)
        out = np.empty((source.size, self.dimension))
        self.factor.apply(rows(source, self.factor.inputs), out)
        return out


class CorrelatedMotion(WithExtremes):
    """A process in one dimension, or in several with correlated noise."""

    initial: Point = 0.0
    """The value at time 0, or one for each dimension."""
    drift: Point = 0.0
    """The change in the mean per unit of time, or one for each dimension."""
    volatility: Annotated[float | tuple[float, ...], one_or_list(NonNegative)] = 1.0
    """The standard deviation after one unit of time, or one for each dimension."""
    dimension: Counting = 1
    """The number of components. It follows from any list, and each point of x is then a list."""
    correlation: RealMatrix | None = None
    """The correlation matrix of the components' noise, which may be singular."""
    repair: Flag | None = None
    """Whether an indefinite matrix is replaced by the nearest valid one, with a warning."""

    default_method = "increments"
    varying = ("initial", "drift", "volatility")

    def choose_inverting_method(self) -> str:
        return "bridge"

    @property
    def _lengths(self) -> dict[str, int]:
        values = ((name, getattr(self, name)) for name in _LISTABLE)
        return {name: len(value) for name, value in values if isinstance(value, tuple)}

    def check(self) -> None:
        super().check()
        covariance.check_square(self.correlation or (), "correlation")
        covariance.check_unit_diagonal(self.correlation or (), "correlation")
        named = {"dimension": self.dimension} if "dimension" in self.model_fields_set else {}
        (leader, size), *others = [*named.items(), *self._lengths.items()] or [("", 1)]
        for name, length in others:
            if length != size:
                detail = f"has length {length}, but {leader} gives {size} dimensions"
                raise SpecError(f"{detail}; make them agree", name)
        self.fill_in(dimension=size)

    def review(self, preparation: Preparation) -> None:
        field = next(iter(self._lengths), "dimension")
        preparation.limits.enforce("max_dimension", self.dimension, "use fewer", field)
        super().review(preparation)
        if self.correlation:
            preparation.make_room_for_factor(
                self.dimension, "correlation", repair=bool(self.repair)
            )
        if self.is_by_row:
            self.noise(preparation)  # a trial row's refusal would not be seen

    @memoized
    def domain(self) -> Domain:
        return Domain("real", self.dimension if self._lengths or self.dimension > 1 else None)

    def each(self, value: Any) -> Floats:
        """A field's value for every dimension, in a row for each path if it varies."""
        entries = value if isinstance(value, tuple) else (value,)
        if np.ndarray in set(map(type, entries)):
            return np.ones(self.dimension) * stacked(entries).T
        return np.full(self.dimension, value)

    @table
    def noise(self, preparation: Preparation) -> CorrelatedNoise:
        if not self.correlation:
            return CorrelatedNoise(self.dimension, None)
        if self.per_row:
            return preparation.of_the_whole(
                self.stated, "noise", lambda: self.stated.noise(preparation)
            )
        factored = repaired_factor(np.array(self.correlation), bool(self.repair), "correlation")
        factored.report(preparation, "correlation")
        return CorrelatedNoise(self.dimension, LinearMap(factored.factor))

    @abstractmethod
    def _from_standard(self, w: Cube) -> Cube:
        """Its paths, from those of a standard Brownian motion with its correlation."""

    def _built_by(
        self, construction: Callable[..., Cube], preparation: Preparation
    ) -> BlockSampler:
        """The sampler whose standard paths come from one of `wiener`'s constructions."""
        parts = self.grid, self.dimension, self.noise(preparation)
        return self.motion(lambda at: self._from_standard(construction(at, *parts)), preparation)

    def _stepped(
        self, preparation: Preparation, rows: Callable[[Source, int], Matrix] = normal_rows
    ) -> BlockSampler:
        """The sampler by increments, which can draw straight into a result."""
        parts = self.grid, self.dimension, partial(self.noise(preparation), rows=rows)

        def draw(source: Source, places: Places = NO_PLACES) -> Block:
            w = wiener.by_increments(source, *parts, places.get("x"))
            return Block.on_grid(self.grid, self.shaped(self._from_standard(w)))

        return replace(self.paths(draw, self._cost(preparation)), draw_into=draw)

    @prepared_method("bridge")
    def _by_bridge(self, preparation: Preparation) -> BlockSampler:
        """Draw the end, then the middle point of each gap given its neighbours, on any grid.

        The first draws settle most of the path, so it is the default under `sobol` and
        `latin_hypercube` sampling.
        """
        construction = wiener.by_midpoints if self.grid[-1] else wiener.by_increments
        return self._built_by(construction, preparation)

    @prepared_method("principal_components")
    def _by_components(self, preparation: Preparation) -> BlockSampler:
        """Sum the covariance's eigenvectors, largest first, each times a normal.

        Under `sobol` sampling it is often the most precise for averages over a path. A path of n
        points costs O(n²), and an uneven grid O(n³) to prepare. A correlation matrix that was
        repaired, or has over 64 rows, keeps its usual factor.
        """
        if self.grid[-1] == 0:
            return self._built_by(wiener.by_increments, preparation)
        volatility = self.each(1.0 if self.is_an_expression("volatility") else self.volatility)
        parts = self.grid, volatility, self.noise(preparation).factor, preparation, self.grid_field
        components = preparation.of_the_whole(
            self.stated, "axes", lambda: PrincipalComponents(*parts)
        )
        return self.motion(
            lambda source: self._from_standard(components.draw(source)),
            preparation,
            components.cost,
        )

    def _cost(self, preparation: Preparation) -> float:
        return self.normals_cost + self.fixed_points * self.noise(preparation).cost

    def motion(
        self, draw: Callable[[Source], Cube], preparation: Preparation, extra_cost: float = 0.0
    ) -> BlockSampler:
        """The sampler whose `draw` gives paths by points by dimensions."""
        cost = self._cost(preparation) + extra_cost
        return self.paths(lambda source: Block.on_grid(self.grid, self.shaped(draw(source))), cost)

    def shaped(self, values: Floats) -> Floats:
        """Without the axis of dimensions, if points are scalars."""
        return values.reshape(*values.shape[:-1], *self.domain.shape)
