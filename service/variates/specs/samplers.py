"""What a job draws from."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from variates.core.arrays import Floats
from variates.core.block import Block, Layout
from variates.streams.source import Source

Places = Mapping[str, Floats]
"""Arrays that some columns may be drawn into."""
NO_PLACES: Places = {}


@dataclass(frozen=True, slots=True)
class BlockSampler:
    """Draws paths or rows. It holds the tables that it needs, and never changes."""

    draw: Callable[[Source], Block]
    """Gives one item for each address."""
    cost: float
    """The expected work for an item, in uniforms that would take as long."""
    layout: Layout
    fixed_points: int | None = 0
    """The number of points in each series of every item, or None if it is random."""
    expected_points: float = 0.0
    can_overflow: bool = True
    """False only if every number is known to be in range, so that blocks need no check."""
    stages: int = 1
    """How many columns are drawn one after another, each needing a long array to be quick."""
    block_cost: Callable[[int], float] | None = None
    """Gives any further work for a block of so many items."""
    cost_remedy: str | None = None
    """What to do about a request that costs too much, if the count may not be at fault."""
    unlisted: frozenset[str] = frozenset()
    """Outcomes that measures may use, but that a reply leaves out, as they never vary."""
    draw_into: Callable[[Source, Places], Block] | None = None
    """`draw`, given arrays that it may use for some of the columns, which saves a copy."""
    narrowed: Callable[[Collection[str]], "BlockSampler"] | None = None
    """Gives a sampler that draws only what some of the columns need, if that saves work."""
