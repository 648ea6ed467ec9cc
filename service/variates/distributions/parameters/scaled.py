"""The `scale` | `rate` pair of fields."""

import math
from typing import ClassVar, cast

from variates.distributions.base import Distribution
from variates.specs.constraints import Rule
from variates.specs.fields import Positive


class Scaled(Distribution):
    """A positive law whose unit is given as a scale or as a rate."""

    scale: Positive | None = 1.0
    """The unit that draws are multiplied by."""
    rate: Positive | None = None
    """1 / scale, in place of `scale`."""

    alternatives = (("scale",), ("rate",))
    rules: ClassVar[tuple[Rule, ...]] = (
        Rule(
            "rate",
            lambda law: law.unit < math.inf,
            "1 / rate overflows the largest float; use other units",
        ),
    )

    @property
    def unit(self) -> float:
        return 1 / self.rate if self.rate is not None else cast(float, self.scale)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf
