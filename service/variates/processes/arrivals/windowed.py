"""The base of processes that are Poisson events, with something attached to each."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from variates.core.errors import SpecError
from variates.processes.arrivals.algorithms import usual_method
from variates.processes.arrivals.events import Events
from variates.processes.arrivals.rates import Rate
from variates.processes.arrivals.varying_rates import arrivals_of
from variates.processes.base import Process
from variates.specs.constraints import Rule
from variates.specs.fields import Real
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

TOO_MANY_EVENTS = "that is the expected count, so lower the rate or shorten the horizon"


def _is_a_window(start: Any, end: Any) -> Any:
    return end is None or (end - start > 0) & (end - start < math.inf)


class Windowed(Process):
    """A process whose events arrive at a `rate`, from `start` to a horizon."""

    rate: Rate
    """Events per unit of time: a number, an expression in t or a piecewise table."""
    start: Real = 0.0
    """The start of the window."""

    kept_with_paths = ("horizon",)
    rules = (
        Rule(
            "horizon",
            lambda process: _is_a_window(process.start, process.window_end),
            "must be a finite time after start ({law.start:.16g})",
        ),
    )

    def choose_method(self) -> str:
        return usual_method(self.rate)

    def check_method(self) -> None:
        if (
            self.method not in ("interarrival", "thinning")
            and usual_method(self.rate) == "thinning"
        ):
            self.refuse_expressions(
                f"with a rate in t, under {self.method}", "rate", "start", "horizon"
            )
        if self.method == "interarrival" and usual_method(self.rate) != "interarrival":
            detail = f"interarrival needs a constant rate; use {usual_method(self.rate)}"
            raise SpecError(detail, "method")

    @table
    def _arrivals(self, preparation: Preparation) -> Any:
        assert self.window_end is not None
        arrivals = arrivals_of(self.rate, (self.start, self.window_end), self, preparation)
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

    @property
    def _events_wanted(self) -> Any:
        """The number of events that is asked for, if any."""
        return None

    def _arriving(self, preparation: Preparation, **options: Any) -> BlockSampler:
        arrivals, wanted = self._arrivals(preparation), self._events_wanted
        count = arrivals.expected if wanted is None else float(np.mean(wanted))
        most = arrivals.longest if wanted is None else np.max(wanted)
        preparation.limits.enforce("max_points", most, TOO_MANY_EVENTS, "horizon")
        cost = (count + 2) * (1 if self.method == "interarrival" else 8)
        cost = arrivals.thinning_cost if self.method == "thinning" else cost
        events = partial(getattr(arrivals, self.method), limits=preparation.limits, **options)
        return self._with_events(events, cost, count, preparation)

    @prepared_method("interarrival")
    def _by_interarrival(self, preparation: Preparation) -> BlockSampler:
        """Add up exponential gaps. For a constant rate only, where it is the default."""
        return self._arriving(preparation)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> BlockSampler:
        """Map the events of a unit-rate process through Λ⁻¹. The default for a piecewise rate.

        An expression is integrated numerically, to about 1e-12 of its total.
        """
        return self._arriving(preparation)

    @prepared_method("thinning")
    def _by_thinning(self, preparation: Preparation) -> BlockSampler:
        """Draw from a step function above the rate, and keep an event with chance rate / step.

        The default for an expression. The steps come from interval arithmetic, so they miss no
        peak.
        """
        return self._arriving(preparation)

    @prepared_method("order_statistics")
    def _by_order_statistics(self, preparation: Preparation) -> BlockSampler:
        """Draw the count, then as many sorted uniforms, and map those through Λ⁻¹.

        A longer horizon gives another path.
        """
        return self._arriving(preparation, count=self._events_wanted)
