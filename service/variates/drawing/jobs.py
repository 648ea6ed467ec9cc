"""A request that has passed every check, and the blocks that it is drawn in."""

from collections.abc import Iterator, Mapping
from typing import ClassVar, Generic, TypeVar

import numpy as np
from typing_extensions import TypedDict

from variates.core.arrays import BLOCK_SIZE, MAX_INTEGER, Floats
from variates.core.compiler import kernel
from variates.core.domain import Domain
from variates.core.errors import SpecError, unknown_name
from variates.core.limits import Limits
from variates.core.preparation import Preparation, working_on
from variates.core.source import Source
from variates.core.spec import Reproducibility, Sampler
from variates.core.stream import AntitheticStream, PhiloxStream, Stream
from variates.distributions import Distribution
from variates.drawing.requests import DrawRequest, PathsRequest, VariatesRequest
from variates.drawing.seeds import fresh_seed
from variates.processes import Process
from variates.processes.block import PathBlock, PathLayout

Subject = TypeVar("Subject", bound=Sampler)

_NUMBERS_PER_BLOCK = 2 * BLOCK_SIZE
_COST_PER_BLOCK = 2**22  # about ten milliseconds
_LONGEST_PAIRED_ITEM = 2**20


class Meta(TypedDict):
    """What is needed to repeat a response, and how far to trust it."""

    seed: int | str
    stream: int | str
    offset: int
    count: int
    exact: bool
    reproducible: Reproducibility
    warnings: list[str]


@kernel
def _all_below(values: Floats, bound: float, nullable: bool) -> bool:
    below = True
    for i in range(values.size):
        below &= (abs(values[i]) < bound) | (nullable & (values[i] != values[i]))
    return below


def _check_range(values: Floats, domain: Domain, name: str) -> None:
    whole = domain.kind == "integer"
    if not _all_below(values.reshape(-1), MAX_INTEGER + 2.0 if whole else np.inf, domain.nullable):
        ceiling = "the largest exact integer, 2^53" if whole else "the largest float, 1.8e308"
        raise SpecError(f"{name} overflowed {ceiling}; use smaller parameters, or other units")


class Job(Generic[Subject]):
    """A prepared spec, a stream and a range of items."""

    field: ClassVar[str]
    """Where the spec stands in the request."""

    def __init__(self, spec: Subject, request: DrawRequest, limits: Limits) -> None:
        self.spec, self.limits = spec, limits
        self.first, self.count = request.offset, request.count
        self.seeded = request.seed is not None
        seed = fresh_seed() if request.seed is None else request.seed
        plain = PhiloxStream(str(seed), str(request.stream))
        self.stream: Stream = AntitheticStream(plain) if request.sampling == "antithetic" else plain
        preparation = Preparation(spec, (self.field,), limits)
        with working_on(spec, (self.field,)):
            self.item_cost = spec.cost()
            remedy = "that is for a single item, so use a cheaper method or smaller parameters"
            limits.enforce("max_draws", preparation.cost + self.item_cost, remedy)
        self.cost = preparation.cost + self.count * self.item_cost
        self.meta = Meta(
            seed=seed,
            stream=request.stream,
            offset=self.first,
            count=self.count,
            exact=preparation.exact,
            reproducible=preparation.reproducible,
            warnings=preparation.warnings,
        )

    def _enforce_totals(self, numbers_each: float) -> None:
        remedy = "lower the count, and ask for the rest by offset"
        self.limits.enforce("max_numbers", self.count * numbers_each, remedy, "count")
        self.limits.enforce("max_draws", self.cost, remedy, "count")

    def _ranges(self, first: int, count: int, numbers_each: float) -> Iterator[tuple[int, int]]:
        """(first, count) of each block: bounded in both memory and time."""
        size = int(min(_NUMBERS_PER_BLOCK / numbers_each, _COST_PER_BLOCK / max(1, self.item_cost)))
        # One block of the stream serves two items, so they are drawn in pairs unless huge.
        paired = max(numbers_each, self.item_cost) <= _LONGEST_PAIRED_ITEM
        size = max(size - size % 2, 2 if paired else 1)
        stop = first + count
        return ((start, min(size, stop - start)) for start in range(first, stop, size))


class VariatesJob(Job[Distribution]):
    """Draws from a distribution."""

    field = "distribution"

    def __init__(self, request: VariatesRequest, limits: Limits) -> None:
        super().__init__(request.distribution, request, limits)
        self.domain = self.spec.domain
        self._enforce_totals(self.domain.size)

    def fill(self, first: int, out: Floats) -> None:
        """Write the items from index `first` on into `out`."""
        checked = self.spec.can_overflow
        with working_on(self.spec, (self.field,)):
            for start, count in self._ranges(first, len(out), self.domain.size):
                block = out[start - first : start - first + count]
                self.spec.fill(Source.of_items(self.stream, start, count), block)
                if checked:
                    _check_range(block, self.domain, "a draw")

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """Each block, after the index of its first item."""
        for first, count in self._ranges(self.first, self.count, self.domain.size):
            values = np.empty((count, *self.domain.shape))
            self.fill(first, values)
            yield first, values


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

    def __init__(self, request: PathsRequest, limits: Limits) -> None:
        super().__init__(request.process, request, limits)
        self.layout = _select(self.spec.layout, request.fields)
        """The fields that were asked for. A block may hold more."""
        self._domains = {**self.spec.layout.series, **self.spec.layout.outcomes}
        points = self.spec.expected_points()
        self._enforce_totals(
            max(1, points * _width(self.layout.series) + len(self.layout.outcomes))
        )

    def simulate(self, first: int, count: int) -> PathBlock:
        with working_on(self.spec, (self.field,)):
            block = self.spec.simulate(Source.of_items(self.stream, first, count), self.limits)
            for name, values in (*block.series.items(), *block.outcomes.items()):
                _check_range(values, self._domains[name], f"a path's {name}")
        return block

    def blocks(self) -> Iterator[tuple[int, PathBlock]]:
        """Each block, after the index of its first path."""
        widest = max(domain.size for domain in self.spec.layout.series.values())
        numbers = self.spec.expected_points() * widest + 1
        for first, count in self._ranges(self.first, self.count, numbers):
            yield first, self.simulate(first, count)
