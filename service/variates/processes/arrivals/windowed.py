"""The base of processes that are Poisson events, with something attached to each."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import partial

from variates.core.errors import SpecError
from variates.processes.arrivals.algorithms import Arrivals, usual_method
from variates.processes.arrivals.events import Events
from variates.processes.arrivals.rates import Rate
from variates.processes.base import Process
from variates.specs.fields import Real
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

TOO_MANY_EVENTS = "that is the expected count, so lower the rate or shorten the horizon"


class Windowed(Process):
    """A process whose events arrive at a `rate`, from `start` to a horizon."""

    rate: Rate
    """Events per unit of time: a number, an expression in t or a piecewise table."""
    start: Real = 0.0
    """The start of the window."""

    def choose_method(self) -> str:
        return usual_method(self.rate)

    def check_window(self, horizon: float) -> None:
        if not 0 < horizon - self.start < math.inf:
            raise SpecError(f"must be a finite time after start ({self.start:.16g})", "horizon")
        if self.method == "interarrival" and not isinstance(self.rate, float):
            detail = f"interarrival needs a constant rate; use {usual_method(self.rate)}"
            raise SpecError(detail, "method")

    @table
    def _arrivals(self, preparation: Preparation) -> Arrivals:
        assert self.window_end is not None
        arrivals = Arrivals(self.rate, (self.start, self.window_end), self, preparation)
        integrates = self.method in ("inversion", "order_statistics")
        if integrates and math.isfinite(arrivals.expected) and math.isnan(arrivals.exact_total):
            detail = f"{self.method} cannot integrate so intricate a rate; use thinning"
            raise SpecError(detail, "method")
        return arrivals

    @abstractmethod
    def _with_events(
        self,
        events: Callable[[Source], Events],
        cost: float,
        count: float,
        preparation: Preparation,
    ) -> BlockSampler:
        """The sampler of paths that have these events, given their cost and expected count."""

    def _arriving(self, algorithm: Callable[..., Events], preparation: Preparation) -> BlockSampler:
        arrivals = self._arrivals(preparation)
        count = arrivals.expected if self.fixed_points is None else self.fixed_points
        cost = (count + 2) * (1 if self.method == "interarrival" else 8)
        cost = arrivals.thinning_cost if self.method == "thinning" else cost
        events = partial(algorithm, arrivals, limits=preparation.limits)
        return self._with_events(events, cost, count, preparation)

    @prepared_method("interarrival")
    def _by_interarrival(self, preparation: Preparation) -> BlockSampler:
        """Add up exponential gaps. For a constant rate only, where it is the default."""
        return self._arriving(Arrivals.interarrival, preparation)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> BlockSampler:
        """Map the events of a unit-rate process through Λ⁻¹. The default for a piecewise rate.

        An expression is integrated numerically, to about 1e-12 of its total.
        """
        return self._arriving(Arrivals.inversion, preparation)

    @prepared_method("thinning")
    def _by_thinning(self, preparation: Preparation) -> BlockSampler:
        """Draw from a step function above the rate, and keep an event with chance rate / step.

        The default for an expression. The steps come from interval arithmetic, so they miss no
        peak.
        """
        return self._arriving(Arrivals.thinning, preparation)

    @prepared_method("order_statistics")
    def _by_order_statistics(self, preparation: Preparation) -> BlockSampler:
        """Draw the count, then as many sorted uniforms, and map those through Λ⁻¹.

        A longer horizon gives another path.
        """
        algorithm = partial(Arrivals.order_statistics, count=self.fixed_points)
        return self._arriving(algorithm, preparation)
