"""The renewal process."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Parameter
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.processes.arrivals.events import at_each_event, events_until, first_events
from variates.processes.base import Process
from variates.processes.ragged import counts_of
from variates.processes.slots import Amount, amount_of
from variates.processes.ties import unit_of
from variates.specs.fields import Natural, Positive
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


def expected_renewals(gaps: Amount, horizon: Parameter, preparation: Preparation) -> float:
    """Roughly, with room made for them."""
    mean = gaps.rough_mean(preparation, horizon)
    if not mean:  # gaps above 0 are too rare for the trial run
        mean = min(gaps.moments(preparation).mean, np.max(horizon) / 100)
    if not mean > 0:
        detail = "is almost always 0, so a path would pass the limit on points; lengthen it"
        raise SpecError(detail, "interarrival")
    remedy = "that is about the expected count, so shorten the horizon"
    preparation.make_room(np.max(horizon) / mean, remedy, "horizon")
    return float(np.mean(horizon)) / mean


class Renewal(Process):
    """Events separated by independent gaps of any law.

    Event k is at the sum of the first k gaps. A longer horizon, or more arrivals, extends the same
    path.
    """

    type: Literal["renewal"] = "renewal"
    interarrival: AnyDistribution
    """The law of each gap. Up to 1% of it may be negative, and is drawn again."""
    horizon: Positive | None = None
    """The end of the window, which starts at 0."""
    arrivals: Natural | None = None
    """The number of events, in place of `horizon`."""

    alternatives = (("horizon",), ("arrivals",))
    series = {"t": "The time of each event."}
    lists_events = True
    outcomes = {"count": "The number of events."}
    varying = ("horizon", "arrivals")
    kept_with_paths = ("horizon",)
    listing = Listing(ProcessGroup.ARRIVALS)
    examples = [{"interarrival": {"type": "weibull", "shape": 2}, "horizon": 10}]

    def check(self) -> None:
        require_scalar(self.interarrival, "interarrival")

    @table
    def _gaps(self, preparation: Preparation) -> Amount:
        return amount_of(self.interarrival, preparation, "interarrival")

    @property
    def layout(self) -> Layout:
        return Layout({"t": REAL}, {"count": INTEGER})

    @property
    def fixed_points(self) -> int | None:
        return None if self.is_an_expression("arrivals") else self.arrivals

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        mean = self._gaps(preparation).moments(preparation).mean
        count = math.nan if self.arrivals is None else self.arrivals
        return {"expected_count": count, "long_run_rate": 1 / mean if mean else math.inf}

    @prepared_method("interarrival")
    def _by_interarrival(self, preparation: Preparation) -> BlockSampler:
        """Add up the gaps."""
        gaps, unit, limits = self._gaps(preparation), unit_of(self.interarrival), preparation.limits
        draw_gaps, count = gaps.drawing_in(unit), 0 if self.arrivals is None else self.arrivals
        preparation.make_room(np.max(count), "ask for fewer", "arrivals")
        horizon, expected = self.horizon, float(np.mean(count))
        expected = expected if horizon is None else expected_renewals(gaps, horizon, preparation)

        def draw(source: Source) -> Block:
            source = source.role("interarrival")
            if horizon is not None:
                events = events_until(source, draw_gaps, horizon, expected, limits, unit=unit)
                np.minimum(events.times, at_each_event(horizon, events.offsets), out=events.times)
            else:
                events = first_events(source, draw_gaps, count, unit)
            return Block(events.offsets, {"t": events.times}, {"count": counts_of(events.offsets)})

        return self.paths(draw, (expected + 2) * gaps.cost, expected)
