"""The hypergeometric law."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.counting.summed import Summed
from variates.distributions.sampling import urns
from variates.numerics import beta_binomial
from variates.numerics.incomplete import log_binomial_masses
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import Natural
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source


def _within_population(field: str) -> Rule:
    detail = f"must be at most the population ({{law.population:.16g}}), not {{law.{field}:.16g}}"
    return Rule(field, lambda law: getattr(law, field) <= law.population, detail)


def urn_moments(population: int, successes: Any, draws: int) -> Moments:
    mean = draws * (successes / max(population, 1))
    failing = (population - successes) / max(population, 1)
    return Moments(mean, mean * failing * ((population - draws) / max(population - 1, 1)))


class Hypergeometric(Summed):
    """The number of successes in a sample that is drawn without replacement.

    P(k) = C(successes, k) C(population - successes, draws - k) / C(population, draws), for
    populations up to 2^53. The work does not grow with any of them.
    """

    type: Literal["hypergeometric"] = "hypergeometric"
    population: Natural
    """The number of items to draw from."""
    successes: Natural
    """How many of them count as a success."""
    draws: Natural
    """How many are drawn."""

    listing = Listing(
        LawGroup.COUNTS,
        scipy="hypergeom(population, successes, draws)",
        numpy="hypergeometric(successes, population - successes, draws)",
        r="rhyper(n, successes, population - successes, draws)",
    )
    examples = [{"population": 50, "successes": 20, "draws": 12}]
    rules = (_within_population("successes"), _within_population("draws"))
    mass_cost = 150.0

    def choose_method(self) -> str:
        possible = not self.varies and max(self.successes, self.draws) <= self.population
        return "inversion" if possible and self.has_short_table else "ratio_of_uniforms"

    @property
    def _failures(self) -> int:
        return self.population - self.successes

    @method("ratio_of_uniforms", cost=urns.COST)
    def _by_ratio_of_uniforms(self, source: Source, out: Floats) -> None:
        """Stadlober's, in O(1). The default where a table would be long, or parameters vary.

        Within 12 of an end of the support, a mean is so small that the cdf is searched instead.
        """
        out[:] = urns.hypergeometrics(source, self.draws, self.successes, self._failures)

    @property
    def sum_cost(self) -> float:
        return beta_binomial.tails_cost(self.population, self.successes, self.draws)

    def moments(self) -> Moments:
        return urn_moments(self.population, self.successes, self.draws)

    def support(self) -> tuple[Any, Any]:
        least = np.maximum(0.0, self.draws - self._failures)
        return least, 1.0 * np.minimum(self.draws, self.successes)

    def log_mass(self, k: Floats) -> Floats:
        """Had each item been drawn by its own toss, it would be a ratio of binomial masses."""
        left = self.population - self.draws
        shares = beta_binomial.shares_of(self.draws, left if self.population else 1)
        hits = log_binomial_masses(k, self.successes - k, shares)
        misses = log_binomial_masses(self.draws - k, self._failures - (self.draws - k), shares)
        return hits + misses - log_binomial_masses(self.draws, left, shares)

    def sum_tails(self, k: Floats) -> Tails:
        """X ≤ k just when at most k successes come before failure number draws - k."""
        hits_left, misses = self.successes - k, self.draws - k
        misses_left = self._failures - misses + 1
        # A law with one value is asked at it, though the answer is not used.
        return beta_binomial.tails(k, *(np.maximum(x, 1) for x in (hits_left, misses, misses_left)))
