"""The Poisson process."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, cast

import numpy as np

from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError, errors_under
from variates.distributions.base import AnyDistribution
from variates.distributions.records.graph import nature_of
from variates.distributions.records.record import Record
from variates.processes.arrivals.algorithms import BernoulliGrid, usual_method
from variates.processes.arrivals.events import (
    Events,
    at_each_event,
    exponential_gaps,
    first_events,
    keep_in_window,
)
from variates.processes.arrivals.marks import SCOPE, Marks, series_of
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS, Windowed
from variates.processes.ragged import counts_of
from variates.specs.fields import Natural, Positive, Real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source


class PoissonProcess(Windowed):
    """Events that arrive independently of each other, at a rate that may vary in time.

    The count in any interval is Poisson, with the rate's integral Λ over it as its mean. Events lie
    in (start, horizon], in order, and a longer horizon extends the same path. A rate that is
    negative, undefined or unbounded in the window is refused, with the place.
    """

    type: Literal["poisson"] = "poisson"
    horizon: Real | None = None
    """The end of the window."""
    arrivals: Natural | None = None
    """With a horizon, condition on exactly this many events. Without, give the first so many."""
    marks: AnyDistribution | None = None
    """The law of a mark on each event, whose parameters may be expressions in t. Of a record, each
    variable is a series."""
    step: Positive | None = None
    """The spacing of the grid, for `bernoulli_grid`."""

    series = {"t": "The time of each event.", "mark": "Each event's mark, if there are `marks`."}
    lists_events = True
    outcomes = {"count": "The number of events."}
    varying = ("rate", "start", "horizon", "arrivals")
    listing = Listing(ProcessGroup.ARRIVALS)
    examples = [
        Example("Steady rate", {"rate": 2, "horizon": 5}),
        Example("Rate by formula", {"rate": "1 + sin(t/5)", "horizon": 50}),
        Example(
            "Rate by table",
            {
                "rate": {"type": "piecewise_constant", "times": [0, 10], "rates": [0.25, 5]},
                "horizon": 20,
            },
        ),
        Example(
            "Marked arrivals",
            {
                "rate": 1.5,
                "arrivals": 10,
                "marks": {"type": "categorical", "values": ["buy", "sell"]},
            },
        ),
    ]

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        with errors_under("marks"):
            marks = self.marks and self.marks.resolved(context.naming(SCOPE))
        return {"marks": marks}

    def free_names(self) -> set[str]:
        of_marks = self.marks.free_names() - {"t"} if self.marks else set()
        return of_marks.union(*(each.names for each in self.expressions.values()))

    def choose_method(self) -> str:
        conditioned = self.arrivals is not None and self.horizon is not None
        return "order_statistics" if conditioned else super().choose_method()

    def check(self) -> None:
        if self.horizon is not None:
            self.check_method()
        elif self.arrivals is None:
            raise SpecError("is required: give horizon, arrivals or both", "horizon")
        elif usual_method(self.rate) != "interarrival" or not self.rate:
            raise SpecError("must be a positive constant, unless there is a horizon", "rate")
        if self.arrivals is not None and self.method != (suited := self.choose_method()):
            raise SpecError(f"{self.method} cannot fix the arrivals here; use {suited}", "method")
        if self.method == "bernoulli_grid":
            self.refuse_expressions("under bernoulli_grid")
        if self.method == "bernoulli_grid" and self.step is None:
            raise SpecError("is required by bernoulli_grid", "step")
        if self.method != "bernoulli_grid" and self.step is not None:
            raise SpecError("applies to bernoulli_grid only; name that method, or drop it", "step")

    def review(self, preparation: Preparation) -> None:
        width = max(1, self.layout.numbers(1) - 2)
        if self.fixed_points is not None:
            preparation.make_room(self.fixed_points * width, "ask for fewer", "arrivals")
        if self.horizon is None or self.expressions:
            return
        events = self._arrivals(preparation)
        if self.arrivals is None:
            preparation.make_room(events.expected * width, TOO_MANY_EVENTS, "horizon")
        elif self.arrivals and not 1e-300 < events.exact_total < np.inf:
            detail = f"its integral over the window is {events.exact_total:.3g}"
            raise SpecError(f"{detail}, so no event can be placed; rescale it", "rate")

    @property
    def layout(self) -> Layout:
        marks = series_of(self.marks) if self.marks else {}
        return Layout({"t": REAL, **marks}, {"count": INTEGER})

    @property
    def fixed_points(self) -> int | None:
        return None if self.is_an_expression("arrivals") else self.arrivals

    @property
    def _events_wanted(self) -> Any:
        return self.arrivals

    def has_atoms(self, name: str) -> bool:
        if isinstance(marks := self.marks, Record) and name in marks.variables:
            return nature_of(marks.variables[name], marks.variables) != "continuous"
        return self.step is not None if name == "t" else self.has_discrete_law

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        """`mean` and `variance` are those of the count up to each time."""
        if self.horizon is None:
            return {"expected_count": self.arrivals}
        t, mean = self._arrivals(preparation).expected_counts()
        if self.arrivals is None:
            return {"expected_count": mean[-1], "t": t, "mean": mean, "variance": mean}
        share = np.nan_to_num(mean / mean[-1])
        mean, variance = self.arrivals * share, self.arrivals * share * (1 - share)
        return {"expected_count": self.arrivals, "t": t, "mean": mean, "variance": variance}

    def _with_events(
        self,
        events: Callable[[Source], Events],
        cost: float,
        count: float,
        preparation: Preparation,
    ) -> BlockSampler:
        end = self.start + count / cast(float, self.rate) if self.horizon is None else self.horizon
        marks = self.marks and Marks(self.marks, (self.start, end), preparation)

        def draw(source: Source) -> Block:
            offsets, times = drawn = events(source)
            series = {"t": times, **(marks.draw(source.role("marks"), drawn) if marks else {})}
            return Block(offsets, series, {"count": counts_of(offsets)})

        return self.paths(draw, cost + (count * marks.cost if marks else 0), count)

    def _first_events(self, source: Source) -> Events:
        gaps, scales = exponential_gaps(cast(float, self.rate))
        events = first_events(source, gaps, self._events_wanted)
        if scales is not None:
            events.times[:] *= at_each_event(scales, events.offsets)
        events.times[:] += at_each_event(self.start, events.offsets)
        keep_in_window(*events, self.start, np.inf)
        return events

    def _arriving(self, preparation: Preparation, **options: Any) -> BlockSampler:
        if self.horizon is not None:
            return super()._arriving(preparation, **options)
        preparation.limits.enforce(
            "max_points", np.max(self._events_wanted), "ask for fewer", "arrivals"
        )
        count = float(np.mean(self._events_wanted))
        return self._with_events(self._first_events, count + 2, count, preparation)

    @prepared_method("bernoulli_grid", exact=False)
    def _by_bernoulli_grid(self, preparation: Preparation) -> BlockSampler:
        """An event at the end of each `step`, with chance step × the rate at its middle.

        That chance must be at most 1. Counts vary less than Poisson ones do.
        """
        grid = BernoulliGrid(self._arrivals(preparation), self.step or 0.0, preparation)
        events = partial(grid.draw, limits=preparation.limits)
        return self._with_events(events, grid.times.size, float(grid.chances.sum()), preparation)
