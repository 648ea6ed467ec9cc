"""A request that has passed every check, and the blocks that it is drawn in."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import BLOCK_SIZE, MAX_INTEGER, Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError, unknown_name
from variates.core.limits import Limits
from variates.core.results import Meta
from variates.distributions import Distribution
from variates.drawing.requests import DrawRequest, PathsRequest, VariatesRequest
from variates.drawing.seeds import fresh_seed
from variates.jit.compiler import kernel
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import from_bits
from variates.processes import Process
from variates.processes.block import PathBlock, PathLayout
from variates.specs.preparation import prepare, working_on
from variates.specs.spec import Drawable
from variates.streams.source import Source
from variates.streams.stream import AntitheticStream, PhiloxStream, Stream

Subject = TypeVar("Subject", bound=Drawable)

_SPLIT_IT = "lower the count, and ask for the rest by offset"
_COST_PER_BLOCK = 2**22  # about ten milliseconds
_LONGEST_PAIRED_ITEM = 1.1e6


@kernel
def _all_below(values: Floats, bound: float, nullable: bool) -> bool:
    below = True
    for i in range(values.size):
        below &= (abs(values[i]) < bound) | (nullable & (values[i] != values[i]))
    return below


@elementwise
def _as_integer_bits(whole: float) -> float:
    return from_bits(np.int64(whole))  # type: ignore[no-any-return]


def _check_range(values: Floats, domain: Domain, name: str) -> None:
    whole = domain.kind == "integer"
    if not _all_below(values.reshape(-1), MAX_INTEGER + 2.0 if whole else np.inf, domain.nullable):
        ceiling = "the largest exact integer, 2^53" if whole else "the largest float, 1.8e308"
        raise SpecError(f"{name} overflowed {ceiling}; use smaller parameters, or other units")


class Job(Generic[Subject]):
    """A prepared spec, a stream and a range of items."""

    field: ClassVar[str]
    """Where the spec stands in the request."""

    numbers_each: float
    """How many numbers of an item are asked for."""

    def __init__(self, spec: Subject, request: DrawRequest, limits: Limits) -> None:
        self.spec, self.limits = spec, limits
        self.first, self.count = request.offset, request.count
        self.reached = self.first
        """The first item of the latest block, for showing progress."""
        self.seeded = request.seed is not None
        seed = fresh_seed() if request.seed is None else request.seed
        stream: Stream = PhiloxStream(str(seed), str(request.stream))
        self.stream = AntitheticStream(stream) if request.sampling == "antithetic" else stream
        self.prepared = prepare(spec, (self.field,), limits)
        self.meta = Meta(
            seed=seed,
            stream=request.stream,
            offset=self.first,
            count=self.count,
            exact=self.prepared.exact,
            reproducible=self.prepared.reproducible,
            warnings=list(self.prepared.warnings),
        )

    def enforce_cost(self, extra_each: float = 0.0) -> None:
        total = self.prepared.cost + self.count * (self.prepared.item_cost + extra_each)
        self.limits.enforce("max_draws", total, _SPLIT_IT, "count")

    def for_output(self) -> Self:
        """This job, once it is known that every item may be drawn and returned."""
        self.limits.enforce("max_numbers", self.count * self.numbers_each, _SPLIT_IT, "count")
        self.enforce_cost()
        return self

    def _ranges(
        self, items: range | None, numbers_each: float, numbers: int
    ) -> Iterator[tuple[int, int]]:
        """(first, count) of each block: bounded in both memory and time."""
        cost = max(1, self.prepared.item_cost)
        size = int(min(numbers / numbers_each, _COST_PER_BLOCK / cost))
        # One block of the stream serves two items, so they are drawn in pairs unless huge.
        paired = numbers_each <= _LONGEST_PAIRED_ITEM and cost <= 16 * _COST_PER_BLOCK
        size = max(size - size % 2, 1 + paired)
        items = range(self.first, self.first + self.count) if items is None else items
        for start in items[::size]:
            self.reached = start
            yield start, min(size, items.stop - start)


class VariatesJob(Job[Distribution]):
    """Draws from a distribution."""

    field = "distribution"

    def __init__(self, law: Distribution, request: DrawRequest, limits: Limits) -> None:
        super().__init__(law, request, limits)
        self.domain = law.domain
        self.numbers_each = self.domain.size
        self._checked = law.can_overflow

    @classmethod
    def read(cls, body: Any, limits: Limits) -> Self:
        request = VariatesRequest.read(body, limits)
        return cls(request.distribution, request, limits).for_output()

    def _fill(self, first: int, out: Floats) -> None:
        with working_on(self.spec, (self.field,)):
            self.spec.fill(Source.of_items(self.stream, first, len(out)), out)
            if self._checked:
                _check_range(out, self.domain, "a draw")

    def blocks(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, Floats]]:
        """Each block, after the index of its first item."""
        for first, count in self._ranges(items, self.domain.size, numbers):
            values = np.empty((count, *self.domain.shape))
            self._fill(first, values)
            yield first, values

    def collect(self) -> NDArray[Any]:
        """Every item, as users see it."""
        out = np.empty((self.count, *self.domain.shape), self.domain.dtype)
        for first, count in self._ranges(None, self.domain.size, BLOCK_SIZE):
            target = out[first - self.first :][:count]
            values = np.empty(target.shape) if self.domain.labels else target.view(np.float64)
            self._fill(first, values)
            if self.domain.kind == "integer":
                _as_integer_bits.in_place(values)
            elif self.domain.labels:
                target[:] = self.domain.decode(values)
        return out


def _select(layout: PathLayout, fields: tuple[str, ...] | None) -> PathLayout:
    if fields is None:
        return layout
    known = ["index", *layout.series, *layout.outcomes]
    for position, name in enumerate(fields):
        if name not in known:
            raise SpecError(unknown_name("field", name, known), "fields", position)
    return PathLayout(*({n: d for n, d in part.items() if n in fields} for part in layout))


def _width(domains: Mapping[str, Domain]) -> int:
    return sum(domain.size for domain in domains.values())


class PathsJob(Job[Process]):
    """Paths of a process."""

    field = "process"

    def __init__(
        self,
        process: Process,
        request: DrawRequest,
        limits: Limits,
        fields: tuple[str, ...] | None = None,
    ) -> None:
        super().__init__(process, request, limits)
        whole, points = process.layout, process.expected_points()
        self.layout = _select(whole, fields)
        """The fields that were asked for. A block may hold more."""
        self.numbers_each = max(1, points * _width(self.layout.series) + len(self.layout.outcomes))
        self._domains = {**whole.series, **whole.outcomes}
        self._widest = points * max(domain.size for domain in whole.series.values()) + 1

    @classmethod
    def read(cls, body: Any, limits: Limits) -> Self:
        request = PathsRequest.read(body, limits)
        return cls(request.process, request, limits, request.fields).for_output()

    def simulate(self, first: int, count: int) -> PathBlock:
        with working_on(self.spec, (self.field,)):
            block = self.spec.simulate(Source.of_items(self.stream, first, count), self.limits)
            for name, values in (*block.series.items(), *block.outcomes.items()):
                _check_range(values, self._domains[name], f"a path's {name}")
        return block

    def blocks(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, PathBlock]]:
        """Each block, after the index of its first path."""
        for first, count in self._ranges(items, self._widest, numbers):
            yield first, self.simulate(first, count)
