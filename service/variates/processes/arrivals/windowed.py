"""The base of processes that are Poisson events, with something attached to each."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.processes.arrivals.algorithms import Arrivals, usual_method
from variates.processes.arrivals.events import Events
from variates.processes.arrivals.rates import Rate
from variates.processes.base import Process
from variates.processes.block import PathBlock
from variates.specs.fields import Real
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

TOO_MANY_EVENTS = "that is the expected count, so lower the rate or shorten the horizon"


class Windowed(Process):
    """A process whose events arrive at a `rate`, from `start` to a horizon."""

    rate: Rate
    """Events per unit of time: a number, an expression in t or a piecewise table."""
    start: Real = 0.0
    """The start of the window."""

    if TYPE_CHECKING:
        _arrivals: ClassVar[Arrivals]

    def choose_method(self) -> str:
        return usual_method(self.rate)

    def check_window(self, horizon: float) -> None:
        if not 0 < horizon - self.start < math.inf:
            raise SpecError(f"must be a finite time after start ({self.start:.16g})", "horizon")
        if self.method == "interarrival" and not isinstance(self.rate, float):
            detail = f"interarrival needs a constant rate; use {usual_method(self.rate)}"
            raise SpecError(detail, "method")

    def prepare_arrivals(self, horizon: float, preparation: Preparation) -> None:
        arrivals = Arrivals(self.rate, (self.start, horizon), self, preparation)
        self.settle(_arrivals=arrivals)
        integrates = self.method in ("inversion", "order_statistics")
        if integrates and math.isfinite(arrivals.expected) and math.isnan(arrivals.exact_total):
            detail = f"{self.method} cannot integrate so intricate a rate; use thinning"
            raise SpecError(detail, "method")

    def events_cost(self) -> float:
        if self.method == "thinning":
            return self._arrivals.thinning_cost
        return (self.expected_points() + 2) * (1 if self.method == "interarrival" else 8)

    @abstractmethod
    def _block(self, source: Source, events: Events) -> PathBlock:
        """The paths that have these events."""

    @method("interarrival")
    def _by_interarrival(self, source: Source, limits: Limits) -> PathBlock:
        """Add up exponential gaps. For a constant rate only, where it is the default."""
        return self._block(source, self._arrivals.interarrival(source, limits))

    @method("inversion")
    def _by_inversion(self, source: Source, limits: Limits) -> PathBlock:
        """Map the events of a unit-rate process through Λ⁻¹. The default for a piecewise rate.

        An expression is integrated numerically, to about 1e-12 of its total.
        """
        return self._block(source, self._arrivals.inversion(source, limits))

    @method("thinning")
    def _by_thinning(self, source: Source, limits: Limits) -> PathBlock:
        """Draw from a step function above the rate, and keep an event with chance rate / step.

        The default for an expression. The steps come from interval arithmetic, so they miss no
        peak.
        """
        return self._block(source, self._arrivals.thinning(source, limits))

    @method("order_statistics")
    def _by_order_statistics(self, source: Source, limits: Limits) -> PathBlock:
        """Draw the count, then as many sorted uniforms, and map those through Λ⁻¹.

        A longer horizon gives another path.
        """
        events = self._arrivals.order_statistics(source, limits, self.fixed_points)
        return self._block(source, events)
