"""A request that has passed every check, and the blocks that it is drawn in."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.block import Block, Layout
from variates.core.errors import Fault, SpecError
from variates.core.limits import Limits
from variates.core.unnesting import Unnesting
from variates.distributions import Distribution
from variates.distributions.sampler import Sampler
from variates.drawing import samplings
from variates.drawing.model import SimulationModel
from variates.drawing.requests import DrawRequest, ItemsRequest, PathsRequest, VariatesRequest
from variates.processes import Process
from variates.results.replies import Meta
from variates.specs.samplers import BlockSampler, Places
from variates.specs.seeds import fresh_seed
from variates.streams.stream import Stream

REQUESTS: Mapping[str, type[ItemsRequest]] = {
    "distribution": VariatesRequest,
    "process": PathsRequest,
}
"""By the field that holds the spec."""

_SPLIT_IT = "lower the count, and ask for the rest by offset"


@dataclass(frozen=True, slots=True)
class Job:
    """A model, a stream and some items. They are numbered from `first`, even if listed."""

    model: SimulationModel
    request: DrawRequest
    seed: int | str
    """The request's, or else a fresh one."""
    stream: Stream
    first: int
    count: int
    warnings: tuple[Fault, ...]
    listed: Ints | None = None
    """The index of each item, if they were asked for by key."""
    renumbered: Floats | None = None
    """What expressions see as each item's `index`, if that is not its address."""
    watcher: Callable[[int], None] | None = None
    """It is told how many items come before each block, for showing progress."""
    unnesting: Unnesting | None = None

    @classmethod
    def of(
        cls,
        spec: Distribution | Process,
        request: DrawRequest,
        limits: Limits,
        traced: samplings.Trace | None = None,
    ) -> Self:
        """With the methods that suit the request's sampling and generator."""
        model = SimulationModel.of(spec, limits, request.spreads_evenly, request.fastest)
        return cls.of_model(model, request, traced)

    @classmethod
    def of_model(
        cls, model: SimulationModel, request: DrawRequest, traced: samplings.Trace | None = None
    ) -> Self:
        """Evenly spread items follow the model's own plan of dimensions, unless one is `traced`."""
        seed, warnings = (
            fresh_seed() if request.seed is None else request.seed,
            model.prepared.warnings,
        )
        if request.spreads_evenly:
            traced = traced or model.trace()
            warnings += (*samplings.warnings_of(request, traced, model.spec.walk((model.field,))),)
        stream = samplings.stream_of(request, seed, traced)
        return cls(model, request, seed, stream, request.offset, request.count, warnings)

    @classmethod
    def read(cls, field: str, body: object, limits: Limits) -> Self:
        """The job of a drawing route, once it is known that all may be drawn and returned."""
        request = REQUESTS[field].read(body, limits)
        job = cls.of(getattr(request, field), request, limits)
        if request.items is not None:
            job = replace(job, listed=request.indices)
        if request.fields is not None:
            job = job.only(request.fields)
        if (name := getattr(request, "unnest", None)) is not None:
            job = replace(job, unnesting=Unnesting(job.layout, name))
        job._check_unique_numbers()
        limits.enforce("max_numbers", job.count * job.numbers_each, _SPLIT_IT, job._count_field)
        job.enforce_cost()
        return job

    def _check_unique_numbers(self) -> None:
        """Before any is sent. Those within other laws are checked as they are drawn."""
        variables = getattr(self.spec, "variables", None) or {}
        laws: Any = {
            ("variables", n): law
            for n, law in variables.items()
            if n in self.sampler.layout.outcomes
        }
        for path, law in {(): self.spec, **laws}.items():
            if getattr(law, "type", "") == "unique" and self.count:
                last = (
                    self.first + self.count - 1 if self.listed is None else int(self.listed.max())
                )
                if last >= law.most_items:
                    raise SpecError(law.too_few(last), self.field, *path)

    def only(self, fields: Collection[str]) -> Self:
        """With these columns alone."""
        return replace(self, model=self.model.only(fields))

    def warned(self, faults: Iterable[Fault]) -> Self:
        """With these warnings after its own."""
        return replace(self, warnings=(*self.warnings, *more)) if (more := (*faults,)) else self

    @property
    def meta(self) -> Meta:
        """A new one each time."""
        request, prepared = self.request, self.model.prepared
        meta = Meta(
            seed=self.seed,
            stream=request.stream,
            offset=self.first,
            count=self.count,
            exact=prepared.exact,
            reproducible=prepared.reproducible,
            warnings=list(map(str, self.warnings)),
        )
        if request.generator != "philox":
            meta["generator"] = request.generator
        if request.spreads_evenly:
            meta["replicates"] = request.replicates or 1
            if request.strata:
                meta["strata"] = request.strata
        return meta

    @property
    def seeded(self) -> bool:
        return self.request.seed is not None

    @property
    def field(self) -> str:
        return self.model.field

    @property
    def spec(self) -> Distribution | Process:
        return self.model.spec

    @property
    def limits(self) -> Limits:
        return self.model.limits

    @property
    def plain(self) -> Sampler | None:
        return self.model.plain

    @property
    def sampler(self) -> BlockSampler:
        return self.model.sampler

    @property
    def layout(self) -> Layout:
        return self.model.layout

    @property
    def numbers_each(self) -> float:
        """How many numbers of an item are asked for."""
        if self.unnesting:
            return max(1, self.unnesting.points * self.columns.numbers(0))
        return max(1, self.layout.numbers(self.sampler.expected_points))

    @property
    def columns(self) -> Layout:
        """Those of the reply."""
        return self.unnesting.layout if self.unnesting else self.layout

    @property
    def is_bare(self) -> bool:
        """Whether the reply's items are values with no name and no index."""
        return self.model.is_bare and not self.unnesting

    @property
    def by_key(self) -> bool:
        return self.listed is not None

    @property
    def _count_field(self) -> str:
        return "items" if self.by_key else "count"

    def enforce_cost(self, extra_each: float = 0.0) -> None:
        """Account for the work of drawing every item, and for the memory of a block."""
        sampler = self.sampler
        total = self.model.prepared.setup_cost + self.count * (sampler.cost + extra_each)
        if sampler.block_cost and (size := min(self.count, self.block_size())):
            total += sampler.block_cost(size) * -(-self.count // size)
        self.limits.enforce("max_draws", total, sampler.cost_remedy or _SPLIT_IT, self._count_field)
        if sampler.stages > 1:  # its blocks are larger than every request is allowed for
            meter.reserve(24.0 * min(self.count, self.block_size()) * sampler.layout.numbers(0))

    def indices(self, first: int, count: int) -> Ints:
        """The index of each of some items."""
        return first + np.arange(count) if self.listed is None else self.listed[first:][:count]

    def _items(self, first: int, count: int) -> range | Ints:
        return self.indices(first, count) if self.by_key else range(first, first + count)

    def _index(self, first: int, count: int) -> Floats | None:
        return None if self.renumbered is None else self.renumbered[first:][:count]

    def block_size(self, numbers: int = BLOCK_SIZE) -> int:
        return self.model.block_size(numbers)

    def spans(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, int]]:
        """(first, count) of each block."""
        items = range(self.first, self.first + self.count) if items is None else items
        for block in self.model.blocks_of(items, numbers):
            if self.watcher:
                self.watcher(block.start - self.first)
            yield block.start, len(block)

    def draw(self, first: int, count: int, places: Places | None = None) -> Block:
        """A column may be drawn straight into its array in `places`."""
        return self.model.evaluate(
            self.stream, self._items(first, count), places, self._index(first, count)
        )

    def fill(self, first: int, out: Floats) -> None:
        """`draw`, for plain variates that have an array to go into."""
        self.model.fill(
            self.stream, self._items(first, len(out)), out, self._index(first, len(out))
        )

    def blocks(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, Block]]:
        """Each block, after the number of its first item."""
        for first, count in self.spans(numbers, items):
            yield first, self.draw(first, count)

    def rows(self, numbers: int = BLOCK_SIZE) -> Iterator[tuple[Ints, Block]]:
        """The reply's `columns`, in blocks, each after the index of every row."""
        for first, block in self.blocks(numbers):
            indices = self.indices(first, len(block))
            if self.unnesting:
                yield from ((indices[i], rows) for i, rows in self.unnesting.rows(block, numbers))
            else:
                yield indices, block
