"""The law of a Gaussian kernel density estimate."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Moments
from variates.distributions.continuous.tables.kernel_sums import KernelSums
from variates.distributions.continuous.tables.weights import check_weights, masses_of
from variates.distributions.sampling import standard_normal
from variates.distributions.sampling.standard_normal import normals
from variates.distributions.univariate import Univariate
from variates.numerics import maths
from variates.numerics.log_sums import log_sums
from variates.numerics.probabilities import ChoiceTable
from variates.numerics.tails import Tails
from variates.specs.fields import NonNegative, Positive, Real, SomeItems
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_MANY_DATA = 2048


class KernelDensity(Univariate):
    """A smoothed copy of some data: one datum, plus normal noise.

    Draws can fall outside the data's range, and their variance exceeds the data's by bandwidth².
    The work for the cdf at one point grows with the number of data.
    """

    type: Literal["kernel_density"] = "kernel_density"
    data: SomeItems[Real]
    """The observations, in any order."""
    weights: SomeItems[NonNegative] | None = None
    """A number in proportion to each datum's chance. They are equal by default."""
    bandwidth: Positive | None = None
    """The standard deviation of the noise. The default is Scott's, as in SciPy's `gaussian_kde`:
    the data's standard deviation times n^(-1/5), where n is their effective number."""

    default_method = "composition"
    fixed = ("data", "weights", "bandwidth")
    listing = Listing(LawGroup.JUDGEMENT, scipy="gaussian_kde(data, weights=weights)")
    examples = [
        Example("From data", {"data": [1, 2, 2.5, 4, 9]}),
        Example(
            "Weighted, with a bandwidth", {"data": [0, 5], "weights": [3, 1], "bandwidth": 0.5}
        ),
    ]

    def check(self) -> None:
        if self.weights:
            check_weights(self.weights, len(self.data), "data")
        if self.bandwidth is None:
            if not 0 < (bandwidth := self._scott_bandwidth()) < math.inf:
                detail = "is required where the data have no spread, or one too large for floats"
                raise SpecError(detail, "bandwidth")
            self.fill_in(bandwidth=bandwidth)

    @memoized
    def _centres(self) -> tuple[Floats, Floats]:
        """The data that can be chosen, and their chances."""
        masses = masses_of(self.weights or (1.0,) * len(self.data))
        return np.array(self.data)[masses > 0], masses[masses > 0]

    @np.errstate(all="ignore")
    def _scott_bandwidth(self) -> float:
        """By running sums, whose order is the same on every CPU."""
        data, masses = self._centres
        width = data.max() - data.min()
        shares = (data - data[masses.argmax()]) / width
        shares -= np.cumsum(masses * shares)[-1]
        pairs = 2 * np.cumsum(masses[1:] * np.cumsum(masses)[:-1])[-1:].sum()  # 1 - Σ mass²
        variance = np.cumsum(masses * shares * shares)[-1] / pairs
        return float(width * np.sqrt(variance) * maths.power(np.cumsum(masses * masses)[-1], 0.2))

    @property
    def _noise(self) -> float:
        assert self.bandwidth
        return self.bandwidth

    @memoized
    def _table(self) -> ChoiceTable:
        return ChoiceTable(self._centres[1])

    @method("composition", cost=4)
    def _by_composition(self, source: Source, out: Floats) -> None:
        """U1 picks a datum, and U2 gives the noise."""
        source.fill(out)
        self._table.look_up(out, self._centres[0])
        out += normals(source, 1, self._noise)

    @property
    def tails_cost(self) -> float:
        return 100.0 + 60.0 * len(self.data)

    def _mixed(self, log_part: Callable[[Floats], Any], x: Floats) -> Floats:
        data, log_masses = self._centres[0], np.log(self._centres[1])

        def log_terms(k: Ints, x: Floats) -> Any:
            return np.asarray(log_part((x - data[k]) / self._noise)) + log_masses[k]

        return log_sums(log_terms, np.full(x.size, data.size), x)

    @memoized
    def _sums(self) -> KernelSums:
        return KernelSums(*self._centres, self._noise)

    def tails(self, x: Floats) -> Tails:
        if self._centres[0].size >= _MANY_DATA:
            return self._sums.tails(x)
        return Tails.of_smaller(*self._mixed(standard_normal.tails, x))

    def log_pdf(self, x: Floats) -> Floats:
        return self._mixed(standard_normal.log_pdf, x) - math.log(self._noise)

    def moments(self) -> Moments:
        data, masses = self._centres
        mean = np.sum(masses * data)
        return Moments(mean, np.sum(masses * (data - mean) ** 2) + self._noise * self._noise)
