"""The base of models that are driven by Poisson events up to a horizon."""

from typing import Any

from variates.processes.arrivals.rates import Rate
from variates.processes.arrivals.varying_rates import arrivals_of
from variates.processes.base import Process
from variates.specs.fields import Positive
from variates.specs.preparation import Preparation, table


class Driven(Process):
    """A model whose events arrive on (0, horizon]. A longer horizon extends the same path."""

    rate: Rate
    """Events per unit of time: a number, an expression in t or a piecewise table."""
    horizon: Positive
    """The end of the window, which starts at 0."""

    @table
    def _arrivals(self, preparation: Preparation) -> Any:
        return arrivals_of(self.rate, (0.0, self.horizon), self, preparation)
