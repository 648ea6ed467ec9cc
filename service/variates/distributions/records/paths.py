"""A process as a variable of a record."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from variates.core.block import Block, Layout, among_nulls, empty_column
from variates.core.domain import Domain, Nesting
from variates.core.errors import Path
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Nature
from variates.distributions.sampler import Sampler
from variates.numerics.overflow import check_range
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import Spec, prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source


class PathVariable(Distribution):
    """What a resolved record holds for a process. It answers what is asked of a law."""

    stands_for: Any
    """The process."""
    has_free_positions: bool

    opaque = True

    @classmethod
    def of(cls, process: Spec, context: Context) -> "PathVariable":
        inner = context._replace(substitutes=True, has_free_positions=False)
        fields: Any = {"type": "path", "method": "paths", "stands_for": process.resolved(inner)}
        return cls.model_construct(set(), has_free_positions=context.has_free_positions, **fields)

    def parts(self) -> Iterator[tuple[Path, Spec]]:
        yield (), self.stands_for

    @memoized
    def varies(self) -> bool:
        return bool(self.free_names())

    @memoized
    def nullable(self) -> bool:
        return bool(self.stands_for.nullable)

    @property
    def nature(self) -> Nature:
        return "mixed"

    @property
    def cost_is_random(self) -> bool:
        return self.varies

    def _domain(self, layout: Layout, expected_points: float) -> Domain:
        process, null = self.stands_for, self.nullable
        outcomes = {n: d._replace(nullable=d.nullable or null) for n, d in layout.outcomes.items()}
        points = process.fixed_points, expected_points
        nesting = Nesting("path", layout.series, outcomes, *points, process)
        return Domain("real", nullable=null, nesting=nesting)

    @memoized
    def domain(self) -> Domain:
        return self._domain(self.stands_for.layout, self.stands_for.fixed_points or 0)

    def _draw(self, paths: BlockSampler, source: Source) -> Block:
        process = self.stands_for
        if self.nullable and source.rows and (null := process.null_paths(source.rows)).any():
            present = np.flatnonzero(~null)
            drawn = self._draw(paths, source.take(present)) if present.size else self._none(paths)
            return cast(Block, among_nulls(drawn, ~null))
        if not (process.is_by_row or process.reads_rows):
            source = source._replace(rows=None)
        with process.errors_at():
            block = paths.draw(source if self.has_free_positions else source.children(1, 1))
            columns = {**block.series, **block.outcomes} if paths.can_overflow else {}
            for name, domain in paths.layout.domains.items():
                if name in columns:
                    check_range(columns[name], domain, f"a path's {name}")
        return block

    def _none(self, paths: BlockSampler) -> Block:
        block = empty_column(self._domain(paths.layout, 0))
        outcomes = block.outcomes | dict.fromkeys(self.stands_for.hidden_outcomes, np.empty(0))
        if (times := self.stands_for.fixed_times) is None:
            return Block(block.offsets, block.series, outcomes)
        series = {name: each for name, each in block.series.items() if name != "t"}
        return Block(block.offsets, series, outcomes, {"t": times})

    def _sampler(self, paths: BlockSampler) -> Sampler:
        layout = paths.layout.only(paths.layout.domains.keys() - paths.unlisted)
        domain = self._domain(layout, paths.expected_points)
        return Sampler.nesting(lambda source: self._draw(paths, source), paths.cost, domain)

    @prepared_method("paths")
    def _by_paths(self, preparation: Preparation) -> Sampler:
        """The process draws by its own method."""
        paths: BlockSampler = preparation.sampler_of(self.stands_for)

        def narrowed(fields: Collection[str]) -> Sampler:
            assert paths.narrowed
            needs_times = not paths.layout.series.keys().isdisjoint(fields)
            return self._sampler(paths.narrowed({*fields, "t"} if needs_times else fields))

        return replace(self._sampler(paths), narrowed=narrowed if paths.narrowed else None)
