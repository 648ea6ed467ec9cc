"""Resampling a series in blocks."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import MAX_INTEGER, Floats, IntMatrix, Matrix
from variates.core.block import Block
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.jit.compiler import kernel
from variates.numerics.deferred import fft
from variates.processes.by_row import column, for_each
from variates.processes.slots import draw_rows
from variates.processes.stepped import Stepped
from variates.specs.constraints import Rule
from variates.specs.family import OneOf
from variates.specs.fields import NAME, Natural, Real, RealMatrix, SomeItems, real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_NUMBERS: TypeAdapter[Any] = TypeAdapter(SomeItems[Real])
_ROWS: TypeAdapter[Any] = TypeAdapter(RealMatrix)


def _read_data(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, list | tuple) or not value:
        return _NUMBERS.validate_python(value)
    if set(map(type, value)) == {float} and math.isfinite(sum(value)):  # a long series, quickly
        return tuple(value)
    telling = value[-1] if isinstance(value[0], str) else value[0]  # a name may stand for a row
    rows = isinstance(telling, list | tuple | np.ndarray)
    return (_ROWS if rows else _NUMBERS).validate_python(value)


@kernel
def _follow(u: Matrix, lengths: Floats, size: int, places: IntMatrix) -> None:
    """A uniform below 1 / length starts a block, and says where. The first always does."""
    for path in range(len(u)):
        place = places[path, 0] = int(u[path, 0] * size)
        for j in range(1, u.shape[1]):
            share = u[path, j] * lengths[path]
            # Arithmetic in place of a branch, which could not be predicted.
            place = (place + 1) * (place + 1 < size)
            place += (int(min(share, 1.0) * size) - place) * (share < 1.0)
            places[path, j] = place


class Bootstrap(Stepped):
    """Data resampled in blocks, which keep its dependence over short times.

    Each block starts at a place chosen at random, and wraps around from the last entry to the
    first. So every point has the data's own law. More steps extend the same path.
    """

    type: Literal["bootstrap"] = "bootstrap"
    data: Annotated[
        tuple[float, ...] | tuple[tuple[float, ...], ...],
        OneOf(_read_data, SomeItems[Real], RealMatrix),
    ]
    """Numbers in the order of time, or rows of numbers, which are kept whole."""
    steps: Natural | None = None  # type: ignore[assignment]
    """The number of steps. A path has one more point, and by default is as long as the data."""
    block_length: Annotated[float, real(ge=1)] = 1.0
    """The mean length of a block. At 1, the points are independent."""
    blocks: Annotated[Literal["stationary", "circular"], NAME] = "stationary"
    """`stationary` blocks have geometric lengths, and `circular` ones a fixed length."""

    series = {**Stepped.series, "x": "An entry of the data: an integer, if they all are."}
    rules = (
        Rule(
            "block_length",
            lambda series: series.blocks != "circular" or series.block_length % 1 == 0,
            "must be a whole number for circular blocks",
        ),
    )
    varying = ("block_length",)
    listing = Listing(ProcessGroup.SERIES)
    examples = [
        Example(
            "One series",
            {"data": [0.4, 1.1, 0.7, -0.2, -1.5, -0.9, 0.1, 0.6], "block_length": 3, "steps": 50},
        ),
        Example(
            "Two series together",
            {"data": [[1, 10], [2, 30], [4, 20], [3, 50]], "block_length": 2, "blocks": "circular"},
        ),
    ]

    @property
    def starts_with_a_draw(self) -> bool:
        return "steps" in self.model_fields_set

    def check(self) -> None:
        if self.steps is None:
            self.fill_in(steps=len(self.data) - 1)
        lengths = [len(row) for row in self.data if isinstance(row, tuple)]
        for index, length in enumerate(lengths):
            if length != lengths[0]:
                detail = f"row has length {length}, but the first has {lengths[0]}; make them agree"
                raise SpecError(detail, "data", index)

    def review(self, preparation: Preparation) -> None:
        preparation.limits.enforce("max_dimension", self.domain.size, "use fewer columns", "data")
        preparation.reserve(16.0 * self._data.size)
        super().review(preparation)

    @memoized
    def _data(self) -> Floats:
        return np.array(self.data, np.float64) + 0.0

    @memoized
    def domain(self) -> Domain:
        data = self._data
        whole = (data == np.floor(data)).all() and np.abs(data).max() <= MAX_INTEGER
        return Domain("integer" if whole else "real", data.shape[1] if data.ndim > 1 else None)

    def is_random(self, name: str) -> bool:
        return name != "t" and bool((self._data != self._data[0]).any())

    def has_atoms(self, name: str) -> bool:
        return True

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        data, mean = self._data, self._data.mean(axis=0)
        theory = self.moments_over_time(mean, data.var(axis=0))
        if self.blocks == "stationary" and data.ndim == 1:
            preparation.charge(100 * data.size)
            around = fft.irfft(np.abs(fft.rfft(data - mean)) ** 2, data.size)
            same_block = (1 - 1 / self.block_length) ** self.lags
            theory["autocorrelation"] = same_block * np.resize(around / around[0], self.lags.size)
        return theory

    def _stationary(self, source: Source) -> Floats:
        u = draw_rows(Source.uniforms, source, self.fixed_points)
        places = np.empty(u.shape, np.int64)
        _follow(u, for_each(len(u), self.block_length), len(self._data), places)
        return self._data.take(places, axis=0)

    def _circular_by_row(self, source: Source) -> Floats:
        size, points = len(self._data), self.fixed_points
        lengths = np.minimum(self.block_length, points).astype(np.int64)
        starts = draw_rows(Source.uniforms, source, -(-points // int(lengths.min()))) * size
        blocks, within = np.divmod(np.arange(points), column(lengths))
        places = np.take_along_axis(starts.astype(np.int64), blocks, axis=1) + within
        return np.asarray(self._data.take(places, axis=0, mode="wrap"))

    def _circular(self) -> Callable[[Source], Floats]:
        if self.per_row:
            return self._circular_by_row
        size, points = len(self._data), self.fixed_points
        length = int(min(self.block_length, points))
        twice, within = np.concatenate([self._data, self._data]), np.arange(points) % length % size

        def draw(source: Source) -> Floats:
            starts = draw_rows(Source.uniforms, source, -(-points // length)) * size
            places = starts.astype(np.int64).repeat(length, axis=1)[:, :points]
            return np.asarray(twice.take(places + within, axis=0))

        return draw

    @prepared_method("resampling")
    def _by_resampling(self, preparation: Preparation) -> BlockSampler:
        """One uniform for each point of a stationary block, or for each circular block."""
        draw = self._circular() if self.blocks == "circular" else self._stationary
        cost = self.fixed_points * (3.0 + self.domain.size)
        return self.paths(lambda source: Block.on_grid(self.grid, draw(source)), cost)
