"""The `scale` | `rate` pair of fields."""

import math

from variates.core.errors import SpecError
from variates.distributions.base import Distribution
from variates.specs.fields import Positive


class Scaled(Distribution):
    """A positive law whose unit is given as a scale or as a rate."""

    scale: Positive | None = 1.0
    """The unit that draws are multiplied by."""
    rate: Positive | None = None
    """1 / scale, in place of `scale`."""

    alternatives = (("scale",), ("rate",))

    def check(self) -> None:
        if math.isinf(self.unit):
            raise SpecError("1 / rate overflows the largest float; use other units", "rate")

    @property
    def unit(self) -> float:
        return self.scale or 1 / (self.rate or 1.0)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf
