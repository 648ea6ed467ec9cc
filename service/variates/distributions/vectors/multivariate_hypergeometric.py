"""The multivariate hypergeometric law."""

from typing import Annotated, Any, Literal

from variates.core.arrays import MAX_INTEGER, Floats, Matrix
from variates.core.domain import Domain
from variates.core.memo import memoized
from variates.distributions.base import Distribution, Moments
from variates.distributions.counting.hypergeometric import urn_moments
from variates.distributions.parametric import stacked
from variates.distributions.sampling import urns
from variates.distributions.sampling.splitting import paired_levels, split_down
from variates.specs.constraints import Rule
from variates.specs.fields import Natural, SomeItems, or_vector
from variates.specs.spec import method
from variates.streams.source import Source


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

    examples = [{"counts": [5, 10, 15], "draws": 12}]
    rules = (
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

    @memoized
    def _counts(self) -> Floats:
        return stacked(self.counts)

    @property
    def population(self) -> Any:
        return self._counts.sum(axis=0)

    @property
    def domain(self) -> Domain:
        return Domain("integer", len(self.counts))

    @method("splitting", cost=lambda law: urns.COST * len(law.counts))
    def _by_splitting(self, source: Source, out: Matrix) -> None:
        """Split the draws between two halves of the kinds by a hypergeometric, and so on down."""
        out[:] = split_down(source, self.draws, paired_levels(self._counts), urns.hypergeometrics)

    def moments(self) -> Moments:
        return urn_moments(self.population, self._counts, self.draws)

    def support(self) -> tuple[float, float]:
        least = max(0.0, self.draws - (self.population - self._counts.min()))
        return least, float(min(self.draws, self._counts.max()))
