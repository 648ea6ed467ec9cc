"""The `probabilities` | `weights` pair of fields, for laws that choose among options."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution
from variates.distributions.parametric import stacked
from variates.numerics import probabilities
from variates.numerics.probabilities import ChoiceTable
from variates.specs.constraints import Rule
from variates.specs.fields import NonNegative, SomeItems, or_vector
from variates.specs.preparation import Preparation

Weights = Annotated[SomeItems[NonNegative], or_vector(NonNegative)]
Chooser = Callable[[Any, Floats, Floats], None]
"""Takes `(law, u, values)`, and replaces each uniform by the value of the option that it picks."""


def _choose_in_rows(chances: Floats, u: Floats, values: Floats) -> None:
    cumulative = np.cumsum(chances, axis=0)
    u[:] = values[np.count_nonzero(cumulative[:-1] < u * cumulative[-1], axis=0)]


class Weighted(Distribution):
    """A law that gives each of several options a chance: equal ones, unless told otherwise."""

    probabilities: Weights | None = None
    """The chance of each option. A sum within 0.01 of 1 is rescaled."""
    weights: Weights | None = None
    """Any non-negative numbers in proportion to the chances, in place of `probabilities`."""

    exclusive = ("probabilities", "weights")
    rules: ClassVar[tuple[Rule, ...]] = (
        Rule(
            "weights",
            lambda law: law.weights is None or law.total > 0,
            "all weights are 0; make at least one positive",
        ),
        Rule(
            "probabilities",
            lambda law: law.probabilities is None or probabilities.can_rescale(law.total),
            "probabilities sum to {law.total:.10g}, not 1; correct them, or send them as weights",
        ),
    )

    def check_weights(self, options: int, noun: str) -> None:
        """Refuse chances that do not suit this many options, or fill in equal ones."""
        if self.probabilities is None and self.weights is None:
            self.fill_in(weights=(1.0,) * options)
        if len(self.given) != options:
            detail = f"has length {len(self.given)}, but there are {options} {noun}; give one each"
            raise SpecError(detail, "weights" if self.probabilities is None else "probabilities")

    @property
    def given(self) -> tuple[float, ...]:
        return self.probabilities or self.weights or ()

    @property
    def total(self) -> Any:
        if self.per_row:
            return np.cumsum(stacked(self.given), axis=0)[-1]
        return probabilities.total(self.given)

    @memoized
    def chances(self) -> Floats:
        """The probability of each option, or a row of them if they vary. They sum to 1."""
        scaled = stacked(self.given)
        scaled /= scaled.max(axis=0)
        if scaled.ndim > 1:
            return np.asarray(scaled / np.cumsum(scaled, axis=0)[-1])
        return scaled / probabilities.total(scaled.tolist())

    @property
    def chances_vary(self) -> bool:
        return any(place[0] in ("probabilities", "weights") for place in self.expressions)

    @property
    def choice_cost(self) -> float:
        return 4.0 * len(self.given) if self.chances_vary else 1.0

    def chooser(self, order: Ints) -> Chooser:
        """For the options taken in this order."""
        if self.chances_vary:
            return lambda law, u, values: _choose_in_rows(law.chances[order], u, values)
        table = ChoiceTable(np.array(self.given)[order])
        return lambda _, u, values: table.look_up(u, values)

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.probabilities and not self.chances_vary and probabilities.needs_warning(self.total):
            detail = f"they sum to {self.total:.10g}, and were rescaled to 1"
            preparation.warn(detail, "probabilities")
