"""A request that has passed every check, and the blocks that it is drawn in."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.block import Block
from variates.core.errors import Fault, SpecError
from variates.core.limits import Limits
from variates.distributions import Distribution
from variates.distributions.records.copulas import Copula
from variates.distributions.sampler import Sampler
from variates.drawing import samplings
from variates.drawing.requests import DrawRequest, ItemsRequest, PathsRequest, VariatesRequest
from variates.drawing.seeds import fresh_seed
from variates.numerics.overflow import check_range
from variates.processes import Process
from variates.reading.hints import unknown_name
from variates.results.replies import Meta
from variates.specs.prepared import prepare, working_on
from variates.specs.samplers import BlockSampler
from variates.streams.addresses import Listed
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import Stream

REQUESTS: Mapping[str, type[ItemsRequest]] = {
    "distribution": VariatesRequest,
    "process": PathsRequest,
}
"""By the field that holds the spec."""

_SPLIT_IT = "lower the count, and ask for the rest by offset"
_MIXES_STRATA = (
    "a copula mixes its members' uniforms, so their values need not fall one in each stratum, "
    "which costs precision but adds no bias; for an even spread of them together, use sobol"
)
_COST_PER_BLOCK = 2**22  # about ten milliseconds
_LONGEST_PAIRED_ITEM = 1.1e6
_MOST_STAGES = 64
_PAUSES_IN_A_SEARCH = 32


class Job:
    """A sampler, a stream and some items. They are numbered from `first`, even if listed."""

    def __init__(self, spec: Distribution | Process, request: DrawRequest, limits: Limits) -> None:
        self.field = "process" if isinstance(spec, Process) else "distribution"
        """Where the spec stands in the request."""
        self.limits, self.first, self.count = limits, request.offset, request.count
        self._listed: Ints | None = None
        self.seeded = request.seed is not None
        seed = fresh_seed() if request.seed is None else request.seed
        self.replicates = request.replicates
        """How many independent sets of evenly spread items are interleaved, if any."""

        self.given = spec
        """The spec as it came, which remembers its samplers."""
        self.prepared = prepare(spec, (self.field,), limits, request.spreads_evenly)
        self.spec, made = self.prepared.spec, self.prepared.sampler
        self.plain = made if isinstance(made, Sampler) else None
        """The sampler of a plain variate, which formats write with no name and no index."""
        self.sampler: BlockSampler = self.plain.in_blocks if self.plain else made
        self.layout = self.sampler.layout
        if self.sampler.unlisted:
            self.layout = self.layout.only(self.layout.domains.keys() - self.sampler.unlisted)
        """The columns that were asked for. A block may hold more."""
        self.meta = Meta(
            seed=seed,
            stream=request.stream,
            offset=self.first,
            count=self.count,
            exact=self.prepared.exact,
            reproducible=self.prepared.reproducible,
            warnings=list(self.prepared.warnings),
        )
        self.traced = traced = self._traced() if request.spreads_evenly else None
        self.stream = samplings.stream_of(request, seed, traced)
        if traced:
            samplings.report(request, traced, self.meta)
        if request.sampling == "latin_hypercube":
            groups = [at for at, part in self.spec.walk((self.field,)) if isinstance(part, Copula)]
            self.meta["warnings"] += [str(Fault(path, _MIXES_STRATA)) for path in groups[:1]]
        self.reached = self.first
        """The first item of the latest block, for showing progress."""

    def _traced(self) -> samplings.Trace:
        """Read off the whole sampler, before any `select`, and remembered with the spec."""

        def draw(stream: Stream, items: range, narrow: bool) -> None:
            self.stream, size = stream, self.block_size(narrow=narrow)
            for first in items[::size]:
                meter.charge((count := min(size, items.stop - first)) * self.sampler.cost)
                self.draw(first, count)

        limits, traced = self.given.remembered.get("trace", (None, None))
        if limits is not self.limits:
            traced = samplings.trace(draw)
            self.given.remembered["trace"] = self.limits, traced
        return traced  # type: ignore[no-any-return]

    @classmethod
    def read(cls, field: str, body: Any, limits: Limits) -> Self:
        """The job of a drawing route, once it is known that all may be drawn and returned."""
        request = REQUESTS[field].read(body, limits)
        job = cls(getattr(request, field), request, limits)
        job._listed = request.indices
        if request.fields is not None:
            job.select(request.fields)
        limits.enforce("max_numbers", job.count * job.numbers_each, _SPLIT_IT, job._count_field)
        job.enforce_cost()
        return job

    def select(self, fields: tuple[str, ...]) -> None:
        """Keep only these columns, and draw no more than they need."""
        if self.plain:
            raise SpecError("applies to a record only; leave it out", "fields")
        known = dict.fromkeys(["index", *self.layout.domains])
        for position, name in enumerate(fields):
            if name not in known:
                raise SpecError(unknown_name("field", name, known), "fields", position)
        self.layout = self.layout.only(wanted := set(fields))
        self.sampler = self.sampler.narrowed(wanted) if self.sampler.narrowed else self.sampler

    @property
    def numbers_each(self) -> float:
        """How many numbers of an item are asked for."""
        return max(1, self.layout.numbers(self.sampler.expected_points))

    @property
    def by_key(self) -> bool:
        return self._listed is not None

    @property
    def _count_field(self) -> str:
        return "items" if self.by_key else "count"

    def enforce_cost(self, extra_each: float = 0.0) -> None:
        """Account for the work of drawing every item, and for the memory of a block."""
        total = self.prepared.setup_cost + self.count * (self.sampler.cost + extra_each)
        if self.sampler.block_cost and (size := min(self.count, self.block_size())):
            total += self.sampler.block_cost(size) * -(-self.count // size)
        remedy = self.sampler.cost_remedy or _SPLIT_IT
        self.limits.enforce("max_draws", total, remedy, self._count_field)
        if self.sampler.stages > 1:  # its blocks are larger than every request is allowed for
            meter.reserve(
                24.0 * min(self.count, self.block_size()) * self.sampler.layout.numbers(0)
            )

    def indices(self, first: int, count: int) -> Ints:
        """The index of each of some items."""
        return first + np.arange(count) if self._listed is None else self._listed[first:][:count]

    def _source(self, first: int, count: int) -> Source:
        source = Source.of_items(self.stream, first, count)
        if self.by_key:
            listed = Listed(self.indices(first, count), np.zeros(count, np.int64))
            source = Source(self.stream, listed)
        if not self.given.unresolved:
            return source
        return source._replace(
            rows=Rows({"index": self.indices(first, count).astype(float)}, count)
        )

    def block_size(self, numbers: int = BLOCK_SIZE, narrow: bool = False) -> int:
        """The items in a block, which bounds both its memory and its time.

        A `narrow` one takes no account of the searches at a path's later steps.
        """
        sampler, stages = self.sampler, min(self.sampler.stages, _MOST_STAGES)
        widths = [
            sampler.expected_points * each.size + 1 for each in sampler.layout.series.values()
        ]
        widest, cost = max(widths) if widths else sampler.layout.numbers(0), max(1, sampler.cost)
        # A search can pause at each of its passes, and they are slow on short arrays.
        searches = sampler.expected_points if widths and stages > 1 and not narrow else 1
        unbroken = max(cost - searches * self.prepared.search_cost, cost / _PAUSES_IN_A_SEARCH)
        size = int(stages * min(numbers / max(1, widest), _COST_PER_BLOCK / unbroken))
        # One block of the stream serves two items, so they are drawn in pairs unless huge.
        paired = widest <= _LONGEST_PAIRED_ITEM and cost <= 16 * _COST_PER_BLOCK
        return max(size - size % 2, 1 + paired)

    def spans(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, int]]:
        """(first, count) of each block."""
        size = self.block_size(numbers)
        items = range(self.first, self.first + self.count) if items is None else items
        for start in items[::size]:
            self.reached = start
            yield start, min(size, items.stop - start)

    def draw(self, first: int, count: int, places: Mapping[str, Floats] | None = None) -> Block:
        """A column may be drawn straight into its array in `places`."""
        with working_on(self.spec, (self.field,)):
            source, into = self._source(first, count), self.sampler.draw_into
            block = into(source, places) if into and places else self.sampler.draw(source)
            if self.sampler.can_overflow:
                domains = self.sampler.layout.domains
                for name, values in (*block.series.items(), *block.outcomes.items()):
                    check_range(
                        values, domains[name], "a draw" if self.plain else f"a path's {name}"
                    )
        return block

    def fill(self, first: int, out: Floats) -> None:
        """`draw`, for plain variates that have an array to go into."""
        assert self.plain
        with working_on(self.spec, (self.field,)):
            self.plain.fill(self._source(first, len(out)), out)
            if self.plain.can_overflow:
                check_range(out, self.plain.domain, "a draw")

    def blocks(
        self, numbers: int = BLOCK_SIZE, items: range | None = None
    ) -> Iterator[tuple[int, Block]]:
        """Each block, after the number of its first item."""
        for first, count in self.spans(numbers, items):
            yield first, self.draw(first, count)
