"""Brownian motion with drift."""

import math
from functools import partial
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.errors import SpecError
from variates.distributions.sampling import ziggurat
from variates.numerics.blas import one_blas_thread
from variates.numerics.covariance import PORTABLE_DIMENSION
from variates.numerics.products import LinearMap
from variates.processes.gaussian import gauss_markov, wiener
from variates.processes.gaussian.correlated import CorrelatedMotion, add_trend
from variates.processes.gaussian.extremes import Dynamics
from variates.processes.gaussian.gauss_markov import GaussMarkov
from variates.processes.gaussian.given import GivenPoints, Known, under_given
from variates.processes.gaussian.grid import even_spacing
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


def _signs(source: Source, width: int) -> Matrix:
    return np.sign(source.uniform_rows(width) - 0.5)


class Brownian(CorrelatedMotion):
    """Continuous random motion, with independent normal increments.

    X(t) = initial + drift t + volatility W(t). The law on the grid is exact at any spacing, and
    `given` points cost O(n).
    """

    type: Literal["brownian"] = "brownian"
    given: GivenPoints | None = None
    """Points to pass through, such as those of a coarser path."""

    listing = Listing(ProcessGroup.GAUSSIAN)
    examples = [
        Example("With drift", {"drift": 0.5, "steps": 100}),
        Example("Two, correlated", {"correlation": [[1, 0.8], [0.8, 1]], "steps": 100}),
        Example(
            "Through known points", {"steps": 100, "given": {"times": [0.5, 1], "values": [1, -1]}}
        ),
        Example("Highs and lows", {"steps": 10, "extremes": True}),
    ]

    def check(self) -> None:
        super().check()
        if self.given:
            self.refuse_expressions("under given points")
            self.given.check_width(self.domain.width)
            if self.method != "increments":
                raise SpecError(f"{self.method} cannot take given points; use increments", "method")
        steps = self.steps or sum(time > 0 for time in self.times or ())
        if self.method == "midpoint" and steps.bit_count() != 1:
            detail = f"midpoint needs a power of two steps, such as {2 ** steps.bit_length():,}"
            raise SpecError(f"{detail}, not {steps:,}", self.grid_field)

    def choose_inverting_method(self) -> str:
        return "increments" if self.given else super().choose_inverting_method()

    def choose_fastest_method(self) -> str:
        return "increments" if self.given else "ziggurat"

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.given:
            preparation.charge(gauss_markov.SETUP_COST * self.fixed_points * self.dimension)
            self._conditioned(preparation)
            self._check_reachable(self.given.on(self.grid), self.noise(preparation).factor)

    @property
    def _motion(self) -> Dynamics:
        initial, volatility = self.each(self.initial)[..., :1], self.each(self.volatility)[..., :1]
        return Dynamics(initial, volatility, given=self.given.on(self.grid) if self.given else None)

    def _under_given(self, source: Source) -> Source:
        return under_given(source, self.given)

    def _mean(self, times: Floats) -> Matrix:
        return self.each(self.initial) + self.each(self.drift) * times[:, None]

    def _check_reachable(self, known: Known, tied: LinearMap | None) -> None:
        """A singular correlation confines the path to a subspace."""
        if not tied or tied.inputs == self.dimension <= PORTABLE_DIMENSION:
            return
        volatility, mean = self.each(self.volatility), self._mean(known.times)
        moving = volatility > 0
        w = ((known.values - mean)[:, moving] / volatility[moving]).T
        if not (w.size and np.isfinite(w).all()):
            return
        with one_blas_thread():
            factor = tied.matrix[moving]
            misses = np.abs(factor @ np.linalg.lstsq(factor, w, 1e-7)[0] - w).max(axis=0)
        slack = (
            1e-6 * np.abs(w).max(axis=0)
            + 1e-12 * np.abs(mean[:, moving] / volatility[moving]).max()
        )
        for index in np.flatnonzero(misses > slack)[:1]:
            detail = "is impossible: the correlation is singular, and ties the components together"
            raise SpecError(f"{detail}; correct it", "given", "values", int(index))

    @table
    def _conditioned(self, preparation: Preparation) -> GaussMarkov:
        assert self.given
        known, scales = self.given.on(self.grid), self.each(self.volatility)
        return GaussMarkov(self.grid, self._mean, wiener.transition, scales, known)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        if self.given:
            moments = [each[self.described] for each in self._conditioned(preparation).moments()]
        else:
            t = self.grid[self.described]
            moments = [self._mean(t), self.each(self.volatility) ** 2 * t[:, None]]
        return self.moments_over_time(*map(self.shaped, moments))

    def _from_standard(self, w: Cube) -> Cube:
        initial, drift = self.each(self.initial), self.each(self.drift)
        add_trend(self.grid, initial, drift, self.each(self.volatility), w)
        return w

    @prepared_method("increments")
    def _by_increments(self, preparation: Preparation) -> BlockSampler:
        """A running sum of normal increments, each conditioned on the next given point if any."""
        if not self.given:
            return self._stepped(preparation)
        law, noise = self._conditioned(preparation), self.noise(preparation)
        scales = self.each(self.volatility)

        def draw(source: Source) -> Cube:
            return law.draw(self._under_given(source), lambda at: noise(at) * scales)

        return self.motion(draw, preparation)

    @prepared_method("ziggurat")
    def _by_ziggurat(self, preparation: Preparation) -> BlockSampler:
        """The fastest: `increments`, with normal variates from the ziggurat."""
        return self._stepped(preparation, ziggurat.normal_rows)

    @prepared_method("midpoint")
    def _by_midpoint(self, preparation: Preparation) -> BlockSampler:
        """Draw the end, then each midpoint given its neighbours (Lévy's construction).

        The steps must be a power of two, and doubling them keeps every earlier point.
        """
        return self._built_by(wiener.by_midpoints, preparation)

    @prepared_method("donsker", exact=False)
    def _by_donsker(self, preparation: Preparation) -> BlockSampler:
        """Steps of ±sqrt(Δt) at even odds, which tend to Brownian motion as Δt shrinks."""
        noise = partial(self.noise(preparation), rows=_signs)
        step = even_spacing(self.grid if self.skipped else np.append(0.0, self.grid))
        # On an even grid the steps are counted, so that the walk returns to exactly 0.
        times = np.rint(self.grid / step) if step else self.grid

        def draw(source: Source) -> Cube:
            w = wiener.by_increments(source, times, self.dimension, noise)
            w *= math.sqrt(step or 1.0)
            return self._from_standard(w)

        return self.motion(draw, preparation)
