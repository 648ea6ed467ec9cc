"""The multinomial law."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.parameters.weighted import Weighted
from variates.distributions.sampling import transformed_rejection
from variates.distributions.sampling.splitting import paired_levels, split_down
from variates.specs.fields import Natural
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


class Multinomial(Weighted):
    """How many of a fixed number of trials fall in each category.

    The counts sum to `trials`, which may be up to 2^53. The work does not grow with it.
    """

    type: Literal["multinomial"] = "multinomial"
    trials: Natural
    """The number of trials."""

    listing = Listing(
        LawGroup.VECTORS,
        scipy="multinomial(trials, probabilities)",
        numpy="multinomial(trials, probabilities)",
        r="t(rmultinom(n, trials, probabilities))",
    )
    examples = [{"trials": 10, "probabilities": [0.2, 0.3, 0.5]}]

    def check(self) -> None:
        if not (given := self.probabilities or self.weights):
            raise SpecError("is required: give either probabilities, or weights", "probabilities")
        self.check_weights(len(given), "categories")

    @property
    def domain(self) -> Domain:
        return Domain("integer", len(self.given))

    @memoized
    def _shares(self) -> list[tuple[Floats, Floats]]:
        levels = []
        for left, right in paired_levels(self.chances):
            both = np.maximum(left + right, 5e-324)
            levels.append((left / both, right / both))
        return levels

    @method("binomial_splitting", cost=lambda law: 4 * transformed_rejection.COST * len(law.given))
    def _by_binomial_splitting(self, source: Source, out: Matrix) -> None:
        """Split the trials between two halves of the categories by a binomial, and so on down."""
        out[:] = split_down(source, self.trials, self._shares, transformed_rejection.binomials)

    def moments(self) -> Moments:
        return Moments(self.trials * self.chances, self.trials * self.chances * (1 - self.chances))

    def support(self) -> tuple[float, float]:
        return 0.0, float(self.trials)
