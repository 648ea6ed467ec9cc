"""The Poisson process."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions.base import AnyDistribution
from variates.distributions.continuous.exponential import exponentials
from variates.processes.arrivals.algorithms import BernoulliGrid
from variates.processes.arrivals.events import Events, first_events, keep_in_window
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS, Windowed
from variates.processes.block import PathBlock, PathLayout
from variates.processes.ragged import counts_of
from variates.processes.slots import draw_points
from variates.specs.fields import Natural, Positive, Real
from variates.specs.preparation import Preparation
from variates.specs.spec import method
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
    """The law of an independent mark on each event."""
    step: Positive | None = None
    """The spacing of the grid, for `bernoulli_grid`."""

    series = {"t": "The time of each event.", "mark": "Each event's mark, if there are `marks`."}
    lists_events = True
    outcomes = {"count": "The number of events."}
    examples = [
        {"rate": 2, "horizon": 5},
        {"rate": "1 + sin(t/5)", "horizon": 50},
        {
            "rate": {"type": "piecewise_constant", "times": [0, 10], "rates": [0.25, 5]},
            "horizon": 20,
        },
        {"rate": 1.5, "arrivals": 10, "marks": {"type": "categorical", "values": ["buy", "sell"]}},
    ]

    if TYPE_CHECKING:
        _grid: ClassVar[BernoulliGrid]

    def choose_method(self) -> str:
        conditioned = self.arrivals is not None and self.horizon is not None
        return "order_statistics" if conditioned else super().choose_method()

    def check(self) -> None:
        if self.horizon is not None:
            self.check_window(self.horizon)
        elif self.arrivals is None:
            raise SpecError("is required: give horizon, arrivals or both", "horizon")
        elif not isinstance(self.rate, float) or not self.rate:
            raise SpecError("must be a positive constant, unless there is a horizon", "rate")
        if self.arrivals is not None and self.method != (suited := self.choose_method()):
            raise SpecError(f"{self.method} cannot fix the arrivals here; use {suited}", "method")
        if self.method == "bernoulli_grid" and self.step is None:
            raise SpecError("is required by bernoulli_grid", "step")
        if self.method != "bernoulli_grid" and self.step is not None:
            raise SpecError("applies to bernoulli_grid only; name that method, or drop it", "step")

    def prepare(self, preparation: Preparation) -> None:
        width = self.marks.domain.size if self.marks else 1
        if self.arrivals is not None:
            preparation.make_room(self.arrivals * width, "ask for fewer", "arrivals")
        if self.horizon is None:
            return
        self.prepare_arrivals(self.horizon, preparation)
        if self.arrivals is None:
            preparation.make_room(self._arrivals.expected * width, TOO_MANY_EVENTS, "horizon")
        elif self.arrivals and not 1e-300 < self._arrivals.exact_total < np.inf:
            detail = f"its integral over the window is {self._arrivals.exact_total:.3g}"
            raise SpecError(f"{detail}, so no event can be placed; rescale it", "rate")
        if self.step:
            self.settle(_grid=BernoulliGrid(self._arrivals, self.step, preparation))

    @property
    def layout(self) -> PathLayout:
        marks = {"mark": self.marks.domain} if self.marks else {}
        return PathLayout({"t": REAL, **marks}, {"count": INTEGER})

    @property
    def fixed_points(self) -> int | None:
        return self.arrivals

    def expected_points(self) -> float:
        if self.step:
            return float(self._grid.chances.sum())
        return self._arrivals.expected if self.arrivals is None else self.arrivals

    def cost(self) -> float:
        events = self._grid.times.size if self.step else self.events_cost()
        return events + (self.expected_points() * self.marks.cost() if self.marks else 0)

    def has_atoms(self, name: str) -> bool:
        return self.step is not None if name == "t" else self.has_discrete_law

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        """`mean` and `variance` are those of the count up to each time."""
        if self.horizon is None:
            return {"expected_count": self.arrivals}
        t, mean = self._arrivals.expected_counts()
        if self.arrivals is None:
            return {"expected_count": mean[-1], "t": t, "mean": mean, "variance": mean}
        share = np.nan_to_num(mean / mean[-1])
        mean, variance = self.arrivals * share, self.arrivals * share * (1 - share)
        return {"expected_count": self.arrivals, "t": t, "mean": mean, "variance": variance}

    def _block(self, source: Source, events: Events) -> PathBlock:
        series = {"t": events.times}
        if marks := self.marks:
            theirs = source.role("marks")
            series["mark"] = draw_points(marks.draw, theirs, events.offsets, marks.domain.shape)
        return PathBlock(events.offsets, series, {"count": counts_of(events.offsets)})

    def _by_interarrival(self, source: Source, limits: Limits) -> PathBlock:
        if self.arrivals is None:
            return super()._by_interarrival(source, limits)
        assert isinstance(self.rate, float)
        events = first_events(source, partial(exponentials, mean=1 / self.rate), self.arrivals)
        events.times[:] += self.start
        keep_in_window(*events, self.start, np.inf)
        return self._block(source, events)

    @method("bernoulli_grid", exact=False)
    def _by_bernoulli_grid(self, source: Source, limits: Limits) -> PathBlock:
        """An event at the end of each `step`, with chance step × the rate at its middle.

        That chance must be at most 1. Counts vary less than Poisson ones do.
        """
        return self._block(source, self._grid.draw(source, limits))
