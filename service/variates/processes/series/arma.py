"""The ARMA(p, q) series."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Matrix
from variates.core.block import Block
from variates.core.memo import memoized
from variates.distributions import Constant, Distribution, Normal
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.distributions.sampling.standard_normal import normals
from variates.processes.by_row import column
from variates.processes.series import autoregression
from variates.processes.series.autoregression import Autoregression
from variates.processes.slots import Draw, draw_rows, moments_of
from variates.processes.stepped import Stepped
from variates.specs.fields import Items, NonNegative, Real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Arma(Stepped):
    """An autoregressive moving average, stationary from its first point.

    x = mean + Y, where Y(i) = Σ ar(j) Y(i - j) + ε(i) + Σ ma(j) ε(i - j). With normal noise the
    start is exact. With other noise and an AR part it is burnt in until a shock has faded to 1e-13,
    and `exact` is false. A non-stationary AR part is refused. More steps extend the same path.
    """

    type: Literal["arma"] = "arma"
    ar: Items[Real] = ()
    """The weights of earlier values, the latest first."""
    ma: Items[Real] = ()
    """The weights of earlier noise, the latest first."""
    mean: Real = 0.0
    """The level that is added to Y."""
    sd: NonNegative | None = 1.0
    """The standard deviation of normal noise ε."""
    noise: AnyDistribution | None = None
    """The law of ε, in place of `sd`."""

    alternatives = (("sd",), ("noise",))
    varying = ("mean", "sd")
    listing = Listing(ProcessGroup.SERIES)
    examples = [
        Example("ARMA(2, 1)", {"ar": [1.2, -0.3], "ma": [0.4], "steps": 100}),
        Example("Moving average", {"ma": [0.5], "steps": 100}),
    ]

    @property
    def starts_with_a_draw(self) -> bool:
        return True

    def check(self) -> None:
        if self.noise:
            require_scalar(self.noise, "noise")

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        limits = preparation.limits
        for field in ("ar", "ma"):
            limits.enforce("max_dimension", len(getattr(self, field)), "lower the order", field)
        preparation.charge(autoregression.setup_cost(len(self.ar)), "ar")
        if self.is_by_row:
            self._burn_in(preparation)  # a trial row's refusal would not be seen

    def _burn_in(self, preparation: Preparation) -> int:
        if self.per_row:
            return preparation.of_the_whole(
                self.stated, "past", lambda: self.stated._burn_in(preparation)
            )
        recursion, burn_in, limits = self._recursion, 0, preparation.limits
        if self.noise and not isinstance(self.noise, Normal):
            preparation.charge(limits.max_points * len(self.ar), "ar")
            burn_in = recursion.burn_in(limits.max_points)
            remedy = "the burn-in is that long or longer, so use normal noise or a shorter memory"
            limits.enforce("max_points", burn_in, remedy, "ar")
            preparation.exact &= not burn_in
        return burn_in

    @memoized
    def _recursion(self) -> Autoregression:
        return Autoregression(self.ar)

    @memoized
    def _noise(self) -> Distribution:
        """If `sd` varies, it scales the whole path afterwards."""
        sd = 1.0 if self.is_an_expression("sd") else self.sd
        return self.noise or (Normal(sd=sd) if sd else Constant(value=0.0))

    @property
    def _held(self) -> int:
        return max(len(self.ar), len(self.ma))

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        preparation.charge(5000 * (self.lags.size + len(self.ma)))
        weights, order = np.array([1.0, *self.ma]), len(self.ma)
        inner = self._recursion.autocovariance(self.lags.size - 1 + order)
        both_ways = np.concatenate([inner[order:0:-1], inner])
        covariances = np.convolve(both_ways, np.convolve(weights, weights[::-1]), "valid")
        mean, variance = moments_of(self._noise, preparation)
        level = self.mean + mean * weights.sum() / (1 - math.fsum(self.ar))
        return {
            **self.moments_over_time(level, variance * covariances[0]),
            "autocorrelation": variance * covariances / (variance * covariances[0]),
        }

    def _run(self, draw: Draw, source: Source, length: int, past: Matrix, x: Matrix) -> None:
        ar, ma = self._recursion.ar, np.array(self.ma, np.float64)
        for first, width in source.spans(length):
            noise = draw(source.positions(first, width)).reshape(-1, width)
            autoregression.run(ar, ma, 0.0 if self.per_row else self.mean, noise, past, first, x)

    def _past(self, draw: Draw, source: Source, burn_in: int) -> Matrix:
        """The last values of W before step 0."""
        if isinstance(noise := self._noise, Normal):
            past = draw_rows(normals, source, self._held)
            self._recursion.make_stationary(past)
            noise = noise.in_rows(source.rows, True) if noise.varies and source.rows else noise
            return np.asarray(
                past * column(noise.sd) + column(noise.mean) / (1 - math.fsum(self.ar))
            )
        past = np.zeros((source.size, self._held))
        self._run(draw, source, burn_in + self._held, past, np.empty((0, 0)))
        return past

    @prepared_method("recursion")
    def _by_recursion(self, preparation: Preparation) -> BlockSampler:
        """Run the pure autoregression W from its stationary law, and take W's moving average."""
        burn_in, noise = self._burn_in(preparation), preparation.sampler_of(self._noise)

        def draw(source: Source) -> Block:
            x = np.empty((source.size, self.fixed_points))
            past = self._past(noise.draw, source.role("past"), burn_in)
            self._run(noise.draw, source.role("noise"), self.fixed_points, past, x)
            if self.per_row:
                x *= column(self.sd) if self.is_an_expression("sd") else 1.0
                x += column(self.mean)
            return Block.on_grid(self.grid, x)

        each = noise.cost + 1 + len(self.ar) + len(self.ma) / 4
        return self.paths(draw, (self.fixed_points + burn_in + self._held) * each)
