"""The multinomial law."""

from typing import Literal

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.sampling import transformed_rejection
from variates.distributions.sampling.weighted import Weighted
from variates.specs.fields import Natural
from variates.specs.spec import method
from variates.streams.source import Source


class Multinomial(Weighted):
    """How many of a fixed number of trials fall in each category.

    The counts sum to `trials`, which may be up to 2^53. The work does not grow with it.
    """

    type: Literal["multinomial"] = "multinomial"
    trials: Natural
    """The number of trials."""

    examples = [{"trials": 10, "probabilities": [0.2, 0.3, 0.5]}]

    def check(self) -> None:
        if not (given := self.probabilities or self.weights):
            raise SpecError("is required: give either probabilities, or weights", "probabilities")
        self.check_weights(len(given), "categories")

    @property
    def domain(self) -> Domain:
        return Domain("integer", len(self.given))

    @memoized
    def _splits(self) -> list[tuple[Floats, Floats]]:
        """Level by level from the root of a tree of neighbours, each pair's two shares."""
        splits, masses = [], self.chances
        while len(masses) > 1:
            pairs = len(masses) // 2
            left, right = masses[0 : 2 * pairs : 2], masses[1::2]
            both = np.maximum(left + right, 5e-324)
            splits.append((left / both, right / both))
            masses = np.concatenate([left + right, masses[2 * pairs :]])
        return splits[::-1]

    @method("binomial_splitting", cost=lambda law: 4 * transformed_rejection.COST * len(law.given))
    def _by_binomial_splitting(self, source: Source, out: Matrix) -> None:
        """Split the trials between two halves of the categories by a binomial, and so on down."""
        counts = np.full(source.size, self.trials, np.float64)[:, None]
        for level, shares in enumerate(self._splits):
            pairs = len(shares[0])
            nodes, totals = source.role("level", level).children(0, pairs), counts[:, :pairs]
            p, q = (np.broadcast_to(each.T, totals.shape).flatten() for each in shares)
            left = transformed_rejection.binomials(nodes, totals.flatten(), p, q).reshape(-1, pairs)
            halves = np.stack([left, totals - left], axis=2).reshape(source.size, -1)
            counts = np.hstack([halves, counts[:, pairs:]])
        out[:] = counts

    def moments(self) -> Moments:
        return Moments(self.trials * self.chances, self.trials * self.chances * (1 - self.chances))

    def support(self) -> tuple[float, float]:
        return 0.0, float(self.trials)
