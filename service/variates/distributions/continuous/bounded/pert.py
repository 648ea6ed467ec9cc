"""The PERT law."""

from typing import Annotated, Any, Literal

from variates.distributions.continuous.bounded.beta import BetaFamily
from variates.specs.constraints import within
from variates.specs.fields import Real, real
from variates.specs.listing import LawGroup, Listing


class Pert(BetaFamily):
    """A smooth hump from three estimates: the least, the likeliest and the greatest.

    It is the beta law on the range, with alpha = 1 + weight m and beta = 1 + weight (1 - m), where
    m = (mode - low) / (high - low). The mode may be at either end.
    """

    type: Literal["pert"] = "pert"
    low: Real
    """The least value."""
    mode: Real
    """The likeliest value."""
    high: Real
    """The greatest value."""
    weight: Annotated[float, real(ge=0, le=1e15)] = 4.0
    """Confidence in the mode: the mean is (low + weight mode + high) / (weight + 2)."""

    listing = Listing(
        LawGroup.JUDGEMENT,
        scipy="beta(1 + weight * (mode - low) / (high - low), "
        "1 + weight * (high - mode) / (high - low), low, high - low)",
    )
    examples = [{"low": 2, "mode": 4, "high": 10}]
    rules = within("mode")

    @property
    def _shapes(self) -> tuple[Any, Any]:
        width = self.high - self.low
        before, after = (self.mode - self.low) / width, (self.high - self.mode) / width
        return 1 + self.weight * before, 1 + self.weight * after
