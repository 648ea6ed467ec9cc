"""What `prepare` makes of a distribution."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import Floats
from variates.core.block import Block, Column, Layout
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source

Fill = Callable[[Source, Floats], None]


def _cannot_fill(_source: Source, _out: Floats) -> None:
    raise TypeError("a nested column has no array to fill")


@dataclass(frozen=True)
class Sampler:
    """Draws one law by one method. It holds the tables that it needs, and never changes."""

    fill: Fill
    """Writes one item for each address."""
    cost: float
    """The expected work for an item, in uniforms that would take as long."""
    domain: Domain
    can_overflow: bool = True
    """False only if every draw is known to be finite, so that blocks need no check."""
    quantiles: Fill | None = None
    """If the method is an inversion: replaces given uniforms, on the stream's grid, by their
    quantiles. The source serves only for its rows."""
    nested: Callable[[Source], Block] | None = None
    """If its domain is nested, this draws the column, in place of `fill`."""
    narrowed: Callable[[Collection[str]], "Sampler"] | None = None
    """Gives one that draws only what some of the fields need, if that saves work."""

    @classmethod
    def nesting(cls, draw: Callable[[Source], Block], cost: float, domain: Domain) -> "Sampler":
        """One whose items are lists or objects. It checks its own numbers."""
        return cls(_cannot_fill, cost, domain, can_overflow=False, nested=draw)

    def column(self, source: Source) -> Column:
        return self.nested(source) if self.nested else self.draw(source)

    def draw(self, source: Source) -> Floats:
        out = np.empty((source.size, *self.domain.shape))
        self.fill(source, out)
        return out

    @memoized
    def in_blocks(self) -> BlockSampler:
        """The same draws, as the column `value`."""
        return BlockSampler(
            lambda source: Block.of_rows(source.size, {"value": self.column(source)}),
            self.cost,
            Layout({}, {"value": self.domain}),
            can_overflow=self.can_overflow,
        )
