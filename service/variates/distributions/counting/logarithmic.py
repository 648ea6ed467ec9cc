"""The logarithmic law."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import Moments
from variates.distributions.counting.summed import Summed
from variates.distributions.counting.waiting import LEAST_CHANCE, geometric_quantile
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.maths import exp, log, log1p
from variates.numerics.remainders import exp_remainder
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule
from variates.specs.fields import real
from variates.specs.listing import LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_VANISHING = 2.0**-70  # a shape whose beta function is its reciprocal, to the last digit


class Logarithmic(Summed):
    """Fisher's log-series: a count from 1, such as the size of a cluster or a species.

    P(k) = p^k / (k L), where L = -ln(1 - p). A p within 1e-12 of 1 is refused, since one uniform
    could not tell neighbouring counts apart.
    """

    type: Literal["logarithmic"] = "logarithmic"
    p: Annotated[float, real(gt=0, lt=1)]
    """The nearer to 1, the longer the tail."""

    listing = Listing(LawGroup.COUNTS, scipy="logser(p)", numpy="logseries(p)")
    examples = [{"p": 0.9}]
    rules = (
        Rule(
            "p",
            lambda law: law.p <= 1 - LEAST_CHANCE,
            f"is within the limit of {LEAST_CHANCE:g} of 1, where draws would lose their last "
            "digits; lower it",
        ),
    )

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "kemp"

    @property
    def _total(self) -> Any:
        return -log1p(-self.p)

    @property
    def tail_length(self) -> float:
        return 1 / (1 - self.p)

    @method("kemp", cost=6.0)
    def _by_kemp(self, source: Source, out: Floats) -> None:
        """A geometric variate whose chance is (1 - p)^U. The default where a table is long."""
        source.fill(out)
        log_q = log1p(-exp(-self._total * source.uniforms(1)))
        geometric_quantile.in_place(out, log_q, 1.0)

    @property
    def sum_cost(self) -> float:
        return 2 * incomplete.COST

    def moments(self) -> Moments:
        mean = self.p / self._total / (1 - self.p)
        return Moments(mean, mean * self._total * exp_remainder(-self._total) / (1 - self.p))

    def support(self) -> tuple[float, float]:
        return 1.0, math.inf

    def log_mass(self, k: Floats) -> Floats:
        return np.asarray((k - 1) * log(self.p) - log(k * (self._total / self.p)))

    def sum_tails(self, k: Floats) -> Tails:
        """The terms beyond k add up to the incomplete beta function B(p; k + 1, 0)."""
        beyond = incomplete.beta_tails(k + 1, _VANISHING, Shares.of(self.p)).lower
        return Tails.of_upper(beyond - math.log(_VANISHING) - np.log(self._total))
