"""The compound Poisson process."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from variates.core.domain import INTEGER, REAL
from variates.distributions.base import AnyDistribution
from variates.distributions.sampling.slots import require_scalar
from variates.numerics.units import Unit
from variates.processes.arrivals.events import Events
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS, Windowed
from variates.processes.block import PathBlock, PathLayout
from variates.processes.ragged import accumulate, counts_of, offsets_with_ends, with_ends
from variates.processes.slots import draw_points, moments_of
from variates.processes.ties import drawing_in, unit_of
from variates.specs.fields import Real
from variates.specs.preparation import Preparation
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
    examples = [{"rate": 1, "horizon": 10, "jump": {"type": "gamma", "shape": 7}}]

    if TYPE_CHECKING:
        _unit: ClassVar[Unit]

    def check(self) -> None:
        self.check_window(self.horizon)
        require_scalar(self.jump, "jump")

    def prepare(self, preparation: Preparation) -> None:
        self.prepare_arrivals(self.horizon, preparation)
        preparation.make_room(self.expected_points(), TOO_MANY_EVENTS, "horizon")
        self.settle(_unit=unit_of(self.jump))

    @property
    def layout(self) -> PathLayout:
        size = self.jump.domain
        return PathLayout({"t": REAL, "jump": size, "x": size}, {"count": INTEGER, "total": size})

    def expected_points(self) -> float:
        return self._arrivals.expected + 2

    def cost(self) -> float:
        return self.events_cost() + self.expected_points() * (self.jump.cost() + 2)

    def has_atoms(self, name: str) -> bool:
        return name == "t" or self.has_discrete_law

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        t, counts = self._arrivals.expected_counts()
        mean, variance = moments_of(self.jump, preparation)
        moments = {"mean": counts * mean, "variance": counts * (variance + mean * mean)}
        return {"expected_count": counts[-1], "t": t, **moments}

    def _block(self, source: Source, events: Events) -> PathBlock:
        inner, offsets = events.offsets, offsets_with_ends(events.offsets)
        drawn = draw_points(drawing_in(self._unit, self.jump), source.role("jump"), inner)
        jumps = with_ends(inner, drawn, 0.0, 0.0)
        x = np.empty_like(jumps)
        accumulate(offsets, jumps, self._unit, x)
        times = with_ends(inner, events.times, self.start, self.horizon)
        outcomes = {"count": counts_of(inner), "total": x[offsets[1:] - 1]}
        return PathBlock(offsets, {"t": times, "jump": jumps, "x": x}, outcomes)
