"""First-order series with a chosen marginal law: `ar1` and `ear1`."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from variates.core.arrays import SMALL_BLOCK, Matrix
from variates.core.block import Block
from variates.core.domain import Domain
from variates.distributions import Normal
from variates.distributions.base import AnyDistribution
from variates.distributions.continuous.positive.exponential import exponential_quantile
from variates.distributions.parameters import slots
from variates.distributions.sampling import standard_normal
from variates.jit.compiler import kernel
from variates.jit.elementwise import elementwise
from variates.numerics.maths.exponential import log_of_positive
from variates.processes.by_row import by_path, column
from variates.processes.slots import draw_rows, moments_of
from variates.processes.stepped import Stepped
from variates.specs.fields import Positive, real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source

_STANDARD_NORMAL: Any = {"type": "normal"}


@kernel
def _recur(terms: Matrix, y: Matrix) -> None:
    """Y(i) = phi Y(i - 1) + scale ε(i), in place of ε, from Y(0) = ε(0)."""
    for path, row in enumerate(y):
        phi, scale, level = terms[path, 0], terms[path, 1], row[0]
        for i in range(1, row.size):
            level = phi * level + scale * row[i]
            row[i] = level


class Ar1(Stepped):
    """A stationary first-order series with any marginal law.

    x = F⁻¹(Φ(Y)), where Y is a Gaussian AR(1) of unit variance. A Pareto marginal gives the ARP
    process. Unless the marginal is normal, the correlation of x is not phi, and values agree across
    CPUs to rounding error.
    """

    type: Literal["ar1"] = "ar1"
    phi: Annotated[float, real(gt=-1, lt=1)]
    """The correlation of neighbouring values of Y."""
    marginal: AnyDistribution = Field(_STANDARD_NORMAL, validate_default=True)
    """The law of every point. It needs a quantile function."""

    varying = ("phi",)
    listing = Listing(ProcessGroup.SERIES)
    examples = [
        Example("Normal values", {"phi": 0.8, "steps": 100}),
        Example(
            "Pareto values", {"phi": 0.8, "marginal": {"type": "pareto", "shape": 3}, "steps": 100}
        ),
    ]

    @property
    def starts_with_a_draw(self) -> bool:
        return True

    def check(self) -> None:
        slots.require_scalar(self.marginal, "marginal")
        slots.require_cdf(self.marginal, "ar1", "choose a law that has them", "marginal")

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        slots.prepare_quantiles(self.marginal, preparation, "marginal")
        if not isinstance(self.marginal, Normal):
            preparation.reproducible = "rounding"

    @property
    def domain(self) -> Domain:
        return self.marginal.domain

    @property
    def _cost(self) -> float:
        mapping = 0 if isinstance(self.marginal, Normal) else 50 + self.marginal.invert_cost
        return self.fixed_points * (2 + mapping)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        known = isinstance(self.marginal, Normal)
        return {
            **self.moments_over_time(*moments_of(self.marginal, preparation)),
            "autocorrelation": self.phi**self.lags if known else None,
        }

    @method("recursion", cost=lambda series: series._cost)
    def _by_recursion(self, source: Source) -> Block:
        """Y(0) = Z, and Y(i) = phi Y(i - 1) + sqrt(1 - phi²) Z."""
        y = draw_rows(standard_normal.normals, source, self.fixed_points)
        _recur(by_path(len(y), self.phi, np.sqrt((1 - self.phi) * (1 + self.phi))), y)
        rows = source.rows if self.per_row and self.marginal.varies else None
        law = self.marginal.in_rows(rows, True) if rows else self.marginal
        if isinstance(law, Normal):
            y *= column(law.sd)
            y += column(law.mean)
            return Block.on_grid(self.grid, y)
        for start in range(0, y.size, SMALL_BLOCK):
            piece = y.reshape(-1)[start : start + SMALL_BLOCK]
            own = (
                law.take(np.arange(start, start + piece.size) // self.fixed_points) if rows else law
            )
            piece[:] = own.invert(standard_normal.tails(piece))
        return Block.on_grid(self.grid, y)


@elementwise
def _innovation(u: float, phi: float) -> float:
    """The quantile of a law that is 0 with chance phi, and otherwise a unit exponential."""
    return max(-log_of_positive((1.0 - u) / (1.0 - phi)), 0.0)


class Ear1(Stepped):
    """A stationary first-order series with exponential marginals.

    Y(i) = phi Y(i - 1), plus an exponential variate with probability 1 - phi. The correlation at
    lag k is phi^k.
    """

    type: Literal["ear1"] = "ear1"
    phi: Annotated[float, real(ge=0, lt=1)]
    """The correlation of neighbouring values."""
    rate: Positive = 1.0
    """The rate of the exponential marginal."""

    varying = ("phi", "rate")
    listing = Listing(ProcessGroup.SERIES)
    examples = [{"phi": 0.8, "steps": 100}]

    @property
    def starts_with_a_draw(self) -> bool:
        return True

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        moments = self.moments_over_time(1 / self.rate, 1 / self.rate / self.rate)
        return {**moments, "autocorrelation": self.phi**self.lags}

    @method("recursion", cost=lambda series: series.fixed_points + 1)
    def _by_recursion(self, source: Source) -> Block:
        """Y(0) is exponential, and each step inverts the law of what it adds at one uniform."""
        y = draw_rows(Source.uniforms, source, self.fixed_points)
        first = exponential_quantile(y[:, 0], 1 / self.rate)
        _innovation.in_place(y, column(self.phi))
        y[:, 0] = first
        _recur(by_path(len(y), self.phi, 1 / self.rate), y)
        return Block.on_grid(self.grid, y)
