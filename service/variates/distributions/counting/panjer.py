"""The base of the Poisson, binomial and negative binomial laws, which are Panjer's class."""

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.counting.tabulated import Tabulated
from variates.numerics.tails import Tails

_MOST_STEPS = 3
_LARGEST_GUESS = 1e12  # below it, rounding cannot put neighbouring values' cdfs out of order


class Panjer(Tabulated):
    """Its skewness follows from its mean and variance, which gives a close guess at a quantile."""

    def invert_rows(self, tails: Tails) -> Floats:
        """Cornish and Fisher's guess, checked against the cdf: the same value as a search finds."""
        (mean, variance), (low, high), z = self.moments(), self.support(), tails.normal
        lean = 2 * np.divide(variance, mean - low) - 1
        k = np.clip(np.ceil(mean + np.sqrt(variance) * z + lean * (z * z - 1) / 6 - 0.5), low, high)
        x, target = np.full(z.size, np.nan), tails.odds
        at = np.flatnonzero((k < _LARGEST_GUESS) & (lean < _LARGEST_GUESS) & np.isfinite(target))
        for _ in range(_MOST_STEPS):
            if not at.size:
                break
            odds = self.take(np.tile(at, 2)).tails(np.append(k[at] - 1, k[at])).odds
            before, reached = odds.reshape(2, -1) >= target[at]
            found = reached & ~before
            x[at[found]] = k[at[found]]
            k[at] += np.where(before, -1, 1)
            at = at[~found]
        return self.invert_the_rest(x, tails)
