"""Order statistics."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.base import AnyDistribution, Moments
from variates.distributions.combinators.base import Derived
from variates.distributions.parameters import slots
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.standard_gamma import gammas
from variates.distributions.theory.quadrature import numerical_moments
from variates.numerics import incomplete
from variates.numerics.incomplete import Shares
from variates.numerics.tails import Tails, log_complement
from variates.reading.values import to_name
from variates.specs.constraints import Rule
from variates.specs.family import OneOf
from variates.specs.fields import Counting, whole
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.specs.varying import Varying
from variates.streams.source import Source

Extreme = Literal["min", "max"]


def _read_rank(value: Any) -> Any:
    if to_name(value) in ("min", "max"):
        return to_name(value)
    rank = whole().read_or_defer(value)
    if isinstance(rank, Varying):
        rank.wanted = '"min", "max" or a number from 1 to n'
    return rank


class OrderStatistic(Derived):
    """The least, the greatest or the k-th least of n independent draws.

    X = F⁻¹(B), where B is beta(rank, n - rank + 1). The work does not grow with n, which may be up
    to 1e15. The law needs a quantile function.
    """

    type: Literal["order_statistic"] = "order_statistic"
    of: AnyDistribution
    """The law of each draw."""
    n: Annotated[int, whole(ge=1, le=10**15)]
    """The number of draws."""
    rank: Annotated[Extreme | int, OneOf(_read_rank, Extreme, Counting)]
    """`min`, `max`, or a place from 1, the least, to n."""

    listing = Listing(LawGroup.COMBINED)
    examples = [
        Example("Greatest of 1,000", {"of": {"type": "normal"}, "n": 1000, "rank": "max"}),
        Example("Median of nine", {"of": {"type": "exponential"}, "n": 9, "rank": 5}),
    ]
    rules = (
        Rule(
            "rank",
            lambda law: (law._shapes[0] >= 1) & (law._shapes[1] >= 1),
            "must be from 1 to n ({law.n:,.16g}), not {law.rank}",
        ),
    )

    def choose_method(self) -> str:
        return "inversion" if self._extreme else "beta"

    def check(self) -> None:
        slots.require_scalar(self.of, "of")
        slots.require_cdf(self.of, "order_statistic", "choose a law that has them", "of")

    def review(self, preparation: Preparation) -> None:
        slots.prepare_quantiles(self.of, preparation, "of")

    @property
    def _shapes(self) -> tuple[Any, Any]:
        """The rank from below, and from above."""
        place = {"min": 1, "max": self.n}[self.rank] if isinstance(self.rank, str) else self.rank
        return place, self.n - place + 1

    @property
    def _extreme(self) -> str | None:
        """Which end it is in every row, if it is one."""
        if self.per_row or self.expressions:
            return self.rank if type(self.rank) is str else None
        return "min" if self._shapes[0] == 1 else "max" if self._shapes[1] == 1 else None

    @prepared_method("inversion", reproducible="rounding")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """One uniform: B = U^(1/n) for the greatest, in logs. The default for the two extremes."""
        return super()._by_inversion(preparation)

    def _fill_by_beta(self, source: Source, out: Floats) -> None:
        sides = zip(("below", "above"), self._shapes, strict=True)
        below, above = (gammas(source.role(side), 1.0 * shape).body for side, shape in sides)
        out[:] = self.of.invert(Tails(-np.log1p(above / below), -np.log1p(below / above)))

    @prepared_method("beta", reproducible="rounding")
    def _by_beta(self, preparation: Preparation) -> Sampler:
        """B comes from two gamma variates. The default for ranks between the extremes."""
        cost = self.of.invert_cost + 20
        return self.sampler(OrderStatistic._fill_by_beta, cost, uses_theory=True)

    @property
    def tails_cost(self) -> float:
        return self.of.tails_cost + (50 if self._extreme else incomplete.COST)

    def moments(self) -> Moments:
        return numerical_moments(self)

    def support(self) -> tuple[float, float]:
        return self.of.support()

    def log_pdf(self, x: Floats) -> Floats:
        if self.nature != "continuous":
            return self.log_jump(x)
        below, above = (shape - 1.0 for shape in self._shapes)
        others = incomplete.log_binomial_masses(below, above, Shares.of_tails(self.of.tails(x)))
        return np.where(others > -np.inf, np.log(self.n) + others + self.of.log_pdf(x), -np.inf)

    def tails(self, x: Floats) -> Tails:
        each = self.of.tails(x)
        if self._extreme == "min":
            return _all_below(each.mirrored(), self.n).mirrored()
        if self._extreme == "max":
            return _all_below(each, self.n)
        return incomplete.beta_tails(*self._shapes, Shares.of_tails(each))

    @property
    def inverts_directly(self) -> bool:
        return bool(self._extreme) and self.of.inverts_directly

    def invert(self, tails: Tails) -> Floats:
        if not self.inverts_directly:
            return super().invert(tails)
        if self._extreme == "min":
            return self.of.invert(_all_below(tails.mirrored(), 1 / self.n).mirrored())
        return self.of.invert(_all_below(tails, 1 / self.n))


def _all_below(each: Tails, n: float) -> Tails:
    """The tails of F^n. Where 1 - F is too small to show in ln F, 1 - F^n is n times it."""
    lower = n * each.lower
    return Tails(lower, np.where(each.upper < -100, each.upper + np.log(n), log_complement(lower)))
