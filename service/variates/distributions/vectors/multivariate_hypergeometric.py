"""The multivariate hypergeometric law."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats, IntMatrix, Matrix
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.counting.hypergeometric import urn_moments
from variates.distributions.parametric import stacked
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import urns
from variates.distributions.sampling.splitting import paired_levels, split_down
from variates.jit.compiler import kernel
from variates.numerics.maths import exp, log
from variates.numerics.probabilities import ChoiceTable, choose
from variates.specs.constraints import Rule, for_method
from variates.specs.fields import Natural, SomeItems, or_vector
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import method, prepared_method
from variates.streams.source import Source

_MOST_CELLS = 2**17


def _log_ways(counts: Floats, draws: int) -> Matrix:
    """ln C(count, k) for each count, and k from 0 to `draws`."""
    k = np.arange(draws)
    steps = log(np.maximum(counts[:, None] - k, 0.0) / (k + 1))
    return np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)


def _conditional_masses(counts: Floats, draws: int) -> Matrix:
    """For each kind but the last, and each number of draws left, the law of that kind's count."""
    own, later = (_log_ways(each, draws) for each in (counts[:-1], counts[:0:-1].cumsum()[::-1]))
    rest = np.subtract.outer(np.arange(draws + 1), np.arange(draws + 1))
    logs = np.where(rest >= 0, own[:, None] + later[:, rest], -np.inf).reshape(-1, draws + 1)
    logs[np.isinf(logs).all(axis=1)] = 0.0  # so many are never left
    return np.asarray(exp(logs - logs.max(axis=1, keepdims=True)))


@kernel
def _deal(cumulative: Matrix, guide: IntMatrix, uniforms: Matrix, out: Matrix) -> None:
    states, last = cumulative.shape[1], uniforms.shape[1]
    out[:, last] = states - 1
    for kind in range(last):
        for row in range(len(out)):
            left = np.int64(out[row, last])
            count = choose(cumulative, guide, kind * states + left, uniforms[row, kind])
            out[row, kind], out[row, last] = count, left - count


class MultivariateHypergeometric(Distribution):
    """How many of each kind are in a sample that is drawn without replacement.

    The components sum to `draws`. The population may be anything below 2^53, and the work does not
    grow with it.
    """

    type: Literal["multivariate_hypergeometric"] = "multivariate_hypergeometric"
    counts: Annotated[SomeItems[Natural], or_vector(Natural)]
    """The number of items of each kind."""
    draws: Natural
    """How many are drawn."""

    listing = Listing(
        LawGroup.VECTORS,
        scipy="multivariate_hypergeom(counts, draws)",
        numpy="multivariate_hypergeometric(counts, draws)",
    )
    examples = [{"counts": [5, 10, 15], "draws": 12}]
    rules = (
        for_method(
            "conditional_tables",
            lambda law: law.has_small_tables,
            f"needs fixed parameters, and (kinds - 1) (draws + 1)² from 1 to {_MOST_CELLS:,}; "
            "use splitting",
        ),
        Rule(
            "counts",
            lambda law: law.population < MAX_INTEGER,
            "they sum to {law.population:.16g}, and the limit is below 2^53; use smaller counts",
        ),
        Rule(
            "draws",
            lambda law: law.draws <= law.population,
            "must be at most the sum of counts ({law.population:.16g}), not {law.draws:.16g}",
        ),
    )

    def choose_method(self) -> str:
        return "conditional_tables" if self.has_small_tables else "splitting"

    @property
    def _cells(self) -> int:
        return (len(self.counts) - 1) * (self.draws + 1) ** 2

    @property
    def has_small_tables(self) -> bool:
        return not (self.varies or self.per_row) and 0 < self._cells <= _MOST_CELLS

    @memoized
    def _counts(self) -> Floats:
        return stacked(self.counts)

    @property
    def population(self) -> Any:
        return self._counts.sum(axis=0)

    @property
    def domain(self) -> Domain:
        return Domain("integer", len(self.counts))

    @prepared_method("conditional_tables")
    def _by_conditional_tables(self, preparation: Preparation) -> Sampler:
        """Invert each kind's count in turn, from a table for the number of draws that are left.

        The default with fixed parameters, if (kinds - 1) (draws + 1)² is at most 131,072.
        """
        preparation.charge(20 * self._cells)
        preparation.reserve(2**19 + 48 * self._cells)
        table = ChoiceTable(_conditional_masses(self._counts, self.draws))

        def fill(law: MultivariateHypergeometric, source: Source, out: Matrix) -> None:
            _deal(table.cumulative, table.guide, source.uniform_rows(len(law.counts) - 1), out)

        return self.sampler(fill, 4 * len(self.counts))

    @method("splitting", cost=lambda law: urns.COST * len(law.counts))
    def _by_splitting(self, source: Source, out: Matrix) -> None:
        """Split the draws between two halves of the kinds by a hypergeometric, and so on down."""
        out[:] = split_down(source, self.draws, paired_levels(self._counts), urns.hypergeometrics)

    def moments(self) -> Moments:
        return urn_moments(self.population, self._counts, self.draws)

    def support(self) -> tuple[float, float]:
        least = max(0.0, self.draws - (self.population - self._counts.min()))
        return least, float(min(self.draws, self._counts.max()))
