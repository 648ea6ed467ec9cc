"""The `probabilities` | `weights` pair of fields, for laws that choose among options."""

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution
from variates.numerics import probabilities
from variates.numerics.probabilities import ChoiceTable
from variates.specs.fields import NonNegative, SomeItems
from variates.specs.preparation import Preparation


class Weighted(Distribution):
    """A law that gives each of several options a chance: equal ones, unless told otherwise."""

    probabilities: SomeItems[NonNegative] | None = None
    """The chance of each option. A sum within 0.01 of 1 is rescaled."""
    weights: SomeItems[NonNegative] | None = None
    """Any non-negative numbers in proportion to the chances, in place of `probabilities`."""

    exclusive = ("probabilities", "weights")

    def check_weights(self, options: int, noun: str) -> None:
        """Refuse chances that do not suit this many options, or fill in equal ones."""
        if self.probabilities is None and self.weights is None:
            self.settle(weights=(1.0,) * options)
        field = "weights" if self.probabilities is None else "probabilities"
        if len(self._given) != options:
            detail = f"has length {len(self._given)}, but there are {options} {noun}; give one each"
            raise SpecError(detail, field)
        if self.probabilities is None:
            if not any(self._given):
                raise SpecError("all weights are 0; make at least one positive", field)
        elif not probabilities.can_rescale(total := probabilities.total(self._given)):
            raise SpecError(
                f"probabilities sum to {total:.10g}, not 1; correct them, or send them as weights",
                field,
            )

    @property
    def _given(self) -> tuple[float, ...]:
        return self.probabilities or self.weights or ()

    @memoized
    def chances(self) -> Floats:
        """The probabilities, summing to 1."""
        scaled: Floats = np.array(self._given) / max(self._given)
        return scaled / probabilities.total(scaled.tolist())

    @memoized
    def table(self) -> ChoiceTable:
        return ChoiceTable(self._given)

    def prepare(self, preparation: Preparation) -> None:
        total = probabilities.total(self.probabilities or [1.0])
        if probabilities.needs_warning(total):
            preparation.warn(f"they sum to {total:.10g}, and were rescaled to 1", "probabilities")
