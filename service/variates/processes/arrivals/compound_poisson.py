"""The compound Poisson process."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.processes.arrivals.events import Events
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS, Windowed
from variates.processes.ragged import accumulate, counts_of, offsets_with_ends, with_ends
from variates.processes.slots import draw_points, moments_of
from variates.processes.ties import drawing_in, unit_of
from variates.specs.fields import Real
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source


class CompoundPoisson(Windowed):
    """The running total of independent jumps, at the events of a Poisson process.

    The total has mean Λ E[J] and variance Λ E[J²], where Λ is the rate's integral. A path has a
    point with a jump of 0 at each end of the window.
    """

    type: Literal["compound_poisson"] = "compound_poisson"
    horizon: Real
    """The end of the window."""
    jump: AnyDistribution
    """The law of each jump."""

    series = {
        "t": "The start, the time of each jump, and the horizon.",
        "jump": "The size of each jump.",
        "x": "The running total.",
    }
    event_series = ("jump",)
    outcomes = {"count": "The number of jumps.", "total": "The sum of the jumps."}
    varying = ("rate", "start", "horizon")
    listing = Listing(ProcessGroup.ARRIVALS)
    examples = [{"rate": 1, "horizon": 10, "jump": {"type": "gamma", "shape": 7}}]

    def check(self) -> None:
        self.check_method()
        require_scalar(self.jump, "jump")

    def review(self, preparation: Preparation) -> None:
        if not self.is_by_row:
            preparation.make_room(
                self._arrivals(preparation).expected + 2, TOO_MANY_EVENTS, "horizon"
            )

    @property
    def layout(self) -> Layout:
        size = self.jump.domain
        return Layout({"t": REAL, "jump": size, "x": size}, {"count": INTEGER, "total": size})

    def has_atoms(self, name: str) -> bool:
        return name == "t" or self.has_discrete_law

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        t, counts = self._arrivals(preparation).expected_counts()
        mean, variance = moments_of(self.jump, preparation)
        moments = {"mean": counts * mean, "variance": counts * (variance + mean * mean)}
        return {"expected_count": counts[-1], "t": t, **moments}

    def _with_events(
        self,
        events: Callable[[Source], Events],
        cost: float,
        count: float,
        preparation: Preparation,
    ) -> BlockSampler:
        sizes, unit = preparation.sampler_of(self.jump), unit_of(self.jump)
        draw_jumps = drawing_in(unit, self.jump, sizes.draw)

        def draw(source: Source) -> Block:
            inner, times = events(source)
            offsets = offsets_with_ends(inner)
            jumps = with_ends(inner, draw_points(draw_jumps, source.role("jump"), inner), 0.0, 0.0)
            accumulate(offsets, jumps, unit, x := np.empty_like(jumps))
            series = {"t": with_ends(inner, times, self.start, self.horizon), "jump": jumps, "x": x}
            return Block(offsets, series, {"count": counts_of(inner), "total": x[offsets[1:] - 1]})

        return self.paths(draw, cost + (count + 2) * (sizes.cost + 2), count + 2)
