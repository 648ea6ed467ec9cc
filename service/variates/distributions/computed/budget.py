"""The limit on the work of one table, and how far into the tails a table goes."""

from variates.core import meter
from variates.core.errors import SpecError

REACH = 56.0
"""The log-odds beyond which a law's mass, 5e-25, is left out."""
ERROR = 1e-21
"""The absolute error of a table's far tails."""
TYPICAL_COST = 1e8
"""The work of one table, in uniforms that would take as long."""

_MOST_COST = 4e9


class NoTable(SpecError):
    """A cdf that cannot be computed."""

    def __init__(self, reason: str) -> None:
        remedy = "draw it by a method that is no inversion, such as a sum's convolution"
        super().__init__(f"its cdf cannot be computed, as {reason}; {remedy}")


class Budget:
    def __init__(self) -> None:
        self._left = _MOST_COST

    def spend(self, cost: float) -> None:
        self._left -= cost
        if self._left < 0:
            raise NoTable("it has too many atoms, corners or peaks")
        meter.charge(cost)
