"""A simulation model: a spec as a pure function from uniforms to items."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.block import Block, Layout
from variates.core.domain import field_names
from variates.core.errors import SpecError, errors_under
from variates.core.limits import DEFAULT_LIMITS, Limits
from variates.distributions import DISTRIBUTIONS, Distribution
from variates.distributions.sampler import Sampler
from variates.drawing import samplings
from variates.drawing.requests import field_of
from variates.numerics.overflow import check_range
from variates.processes import PROCESSES, Process
from variates.reading.hints import unknown_name
from variates.specs.nesting import enforce_nesting
from variates.specs.prepared import Prepared, prepare, working_on
from variates.specs.samplers import BlockSampler, Places
from variates.specs.varying import Fastest
from variates.streams.addresses import Listed
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import Stream

_COST_PER_BLOCK = 2**22  # about ten milliseconds
_LONGEST_PAIRED_ITEM = 1.1e6
_MOST_STAGES = 64
_PAUSES_IN_A_SEARCH = 32


def read_spec(field: str, data: Mapping[str, Any], limits: Limits) -> Distribution | Process:
    """The spec that `data` would be as the `distribution` or the `process` of a request."""
    enforce_nesting(data, (field,), limits)
    with errors_under(field):
        return PROCESSES.parse(data) if field == "process" else DISTRIBUTIONS.parse(data)


@dataclass(frozen=True, slots=True)
class SimulationModel:
    """It knows of no seed, count or sampling, and never changes, so threads can share it."""

    given: Distribution | Process
    """The spec as it came, which remembers its samplers."""
    field: str
    """Where the spec stands in a request, and so in the pointer of an error."""
    limits: Limits
    by_inversion: bool
    fastest: Fastest
    prepared: Prepared
    plain: Sampler | None
    """The sampler of a plain variate that fills an array."""
    sampler: BlockSampler
    layout: Layout
    """The columns that were asked for. A block may hold more."""

    @classmethod
    def of(
        cls,
        spec: Distribution | Process | Mapping[str, Any],
        limits: Limits = DEFAULT_LIMITS,
        by_inversion: bool = False,
        fastest: Fastest = "nowhere",
    ) -> Self:
        """`by_inversion` makes each default method one whose draws follow its uniforms smoothly."""
        if isinstance(spec, Mapping):
            spec = read_spec(field_of(spec), spec, limits)
        field = "process" if isinstance(spec, Process) else "distribution"
        prepared = prepare(spec, (field,), limits, by_inversion, fastest)
        made = prepared.sampler
        plain = made if isinstance(made, Sampler) and not made.nested else None
        sampler = made.in_blocks if isinstance(made, Sampler) else cast(BlockSampler, made)
        layout = sampler.layout
        if sampler.unlisted:
            layout = layout.only(layout.domains.keys() - sampler.unlisted)
        return cls(spec, field, limits, by_inversion, fastest, prepared, plain, sampler, layout)

    @property
    def spec(self) -> Distribution | Process:
        """With its expressions resolved, and its default methods chosen."""
        return cast(Distribution | Process, self.prepared.spec)

    @property
    def is_bare(self) -> bool:
        """Whether an item is one value, which formats write with no name and no index."""
        return isinstance(self.prepared.sampler, Sampler)

    def only(self, fields: Collection[str]) -> Self:
        """With these columns alone, which may be within others. It draws no more than they need."""
        if self.is_bare:
            raise SpecError("applies to a record only; leave it out", "fields")
        known, wanted = dict.fromkeys(["index", *field_names(self.layout.domains)]), set[str]()
        for position, name in enumerate(fields):
            group = [name] if name in known else [n for n in known if n.startswith(f"{name}.")]
            if not group:
                raise SpecError(unknown_name("field", name, known), "fields", position)
            wanted.update(group)
        narrowed = self.sampler.narrowed
        sampler = narrowed(wanted) if narrowed else self.sampler
        return replace(self, layout=self.layout.only(wanted), sampler=sampler)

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

    def blocks_of(self, items: range, numbers: int = BLOCK_SIZE) -> Iterator[range]:
        size = self.block_size(numbers)
        return (items[start : start + size] for start in range(0, len(items), size))

    def trace(self) -> samplings.Trace:
        """Which uniforms its first items use: the plan of its dimensions.

        That of a whole model is remembered with the spec.
        """

        def draw(stream: Stream, items: range, narrow: bool) -> None:
            size = self.block_size(narrow=narrow)
            for start in range(0, len(items), size):
                meter.charge(len(part := items[start : start + size]) * self.sampler.cost)
                self.evaluate(stream, part)

        if not (self.is_bare or self.sampler is self.prepared.sampler):
            return samplings.trace(draw)
        limits, traced = self.given.remembered.get(
            key := ("trace", self.by_inversion, self.fastest), (None, None)
        )
        if limits is not self.limits:
            self.given.remembered[key] = self.limits, (traced := samplings.trace(draw))
        return cast(samplings.Trace, traced)

    def _source(self, stream: Stream, items: range | Ints, index: Floats | None) -> Source:
        if isinstance(items, range) and items.step == 1:
            source = Source.of_items(stream, items.start, len(items))
        else:
            source = Source(
                stream, Listed(np.array(items, np.int64), np.zeros(len(items), np.int64))
            )
        if not self.given.unresolved:
            return source
        if index is None and isinstance(items, range):
            index = np.arange(float(len(items))) * items.step + items.start
        elif index is None:
            index = np.asarray(items, float)
        return source._replace(rows=Rows({"index": index}, len(items)))

    def evaluate(
        self,
        stream: Stream,
        items: range | Ints,
        places: Places | None = None,
        index: Floats | None = None,
    ) -> Block:
        """The items of these numbers, all at once, from the uniforms that `stream` has for them.

        A plain variate is the outcome `value`. A column may be drawn straight into its array in
        `places`. Expressions see each item's number as `index`, unless that is given.
        """
        with working_on(self.spec, (self.field,)):
            source, into = self._source(stream, items, index), self.sampler.draw_into
            block = into(source, places) if into and places else self.sampler.draw(source)
            if self.sampler.can_overflow:
                domains = self.sampler.layout.domains
                for name, values in (*block.series.items(), *block.outcomes.items()):
                    check_range(
                        values, domains[name], "a draw" if self.plain else f"a path's {name}"
                    )
        return block

    def fill(
        self, stream: Stream, items: range | Ints, out: Floats, index: Floats | None = None
    ) -> None:
        """`evaluate`, for plain variates that have an array to go into."""
        assert self.plain
        with working_on(self.spec, (self.field,)):
            self.plain.fill(self._source(stream, items, index), out)
            if self.plain.can_overflow:
                check_range(out, self.plain.domain, "a draw")
