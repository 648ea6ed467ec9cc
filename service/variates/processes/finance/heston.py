"""Heston's model of stochastic volatility."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.block import Block, Layout
from variates.core.domain import REAL
from variates.core.errors import SpecError
from variates.distributions.sampling.standard_normal import normal_quantiles, normals
from variates.jit.compiler import inline, kernel
from variates.numerics.deferred import special
from variates.numerics.maths import log
from variates.numerics.maths.exponential import log_of_positive
from variates.processes.by_row import by_path, column
from variates.processes.finance.prices import Price
from variates.processes.finance.square_root import Reversion, by_step, has_a_square
from variates.specs.fields import Counting, NonNegative, real
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_SWITCH = 1.5  # Andersen's, on the next variance's variance over its squared mean
_COST_OF_A_STEP = 20.0

Outcome = tuple[float, float, float]
"""The next variance v', and A v' - ln E exp(A v') as a number plus half the log of another."""


@inline
def _quadratic(mean: float, spread: float, sigma: float, leverage: float, z: float) -> Outcome:
    """v' = (sqrt(centre) + sigma sqrt(width) z)², arranged so that nothing is divided by sigma."""
    root = math.sqrt(1.0 - 0.5 * sigma * sigma * spread / mean)
    centre, width = math.sqrt(mean * root), math.sqrt(0.5 * spread / (1.0 + root))
    level = centre + sigma * width * z
    linear, square = leverage * centre * width, leverage * sigma * width * width
    room = 1.0 - 2.0 * square
    return level * level, (2.0 * linear + square * z) * z - 2.0 * linear * linear / room, room


@inline
def _exponential(mean: float, spread: float, sigma: float, leverage: float, u: float) -> Outcome:
    """v' is 0, or else exponential with the mean `size`."""
    size, weight = 0.5 * (mean + sigma * sigma * spread), leverage / sigma
    odds = mean / (size * (1.0 - u))
    variance = size * log_of_positive(odds) if odds > 1.0 else 0.0
    room = 1.0 - weight * size
    share = room / (room + weight * mean)
    return variance, weight * variance, share * share


@kernel
def _take_steps(
    table: Cube,
    draws: tuple[Matrix, Matrix, Matrix],
    state: Matrix,
    place: tuple[int, int, int],
    out: tuple[Matrix, Matrix, Matrix],
) -> None:
    """Andersen's steps, from substep `first` on. `table` is one of `by_step`.

    `state` holds each path's variance and its log price, as a sum and a product under a logarithm.
    The product saves a logarithm in most steps, and `out` gets all three at each point.
    """
    (u, z, own), (first, substeps, skipped) = draws, place
    for j in range(u.shape[1]):
        step = (first + j) // substeps
        terms, point = table[:, step], np.uint64(step + skipped)
        for path in range(len(u)):  # paths go innermost, so that their square roots overlap
            row = np.uint64(path * (table.shape[2] > 1))
            kept, pull, memory = terms[0, row], terms[1, row], terms[2, row]
            leverage, half, sigma = terms[3, row], terms[4, row], terms[5, row]
            before, total, product = state[path, 0], state[path, 1], state[path, 2]
            mean, after, gain, factor = kept * before + pull, 0.0, 0.0, 1.0
            spread = memory * (1.0 - 0.5 * pull / mean)  # Var v' / (sigma² mean)
            if sigma * sigma * spread > _SWITCH * mean:
                after, gain, factor = _exponential(mean, spread, sigma, leverage, u[path, j])
            elif mean > 0.0:
                after, gain, factor = _quadratic(mean, spread, sigma, leverage, z[path, j])
            rest = half * (before + after)
            total += gain + (math.sqrt(rest) * own[path, j] - 0.5 * rest)
            product *= factor
            if not 1e-100 < product < 1e100:
                total, product = total + 0.5 * log_of_positive(product), 1.0
            state[path, 0], state[path, 1], state[path, 2] = after, total, product
            out[0][path, point], out[1][path, point], out[2][path, point] = after, total, product


class Heston(Price):
    """A price whose variance is a Cox-Ingersoll-Ross process.

    dS = drift S dt + sqrt(V) S dW and dV = reversion (mean_variance - V) dt + variance_volatility
    sqrt(V) dZ, where W and Z have the given correlation. The scheme is approximate, but the price's
    mean, and the variance's mean and variance, are exact at any spacing.
    """

    type: Literal["heston"] = "heston"
    initial_variance: NonNegative
    """The variance at time 0, which is the square of a volatility: 0.04 for 20%."""
    reversion: NonNegative
    """The strength of the pull on the variance."""
    mean_variance: NonNegative
    """The level that it pulls towards."""
    variance_volatility: NonNegative
    """The size of the variance's noise where it is 1."""
    correlation: Annotated[float, real(ge=-1, le=1)]
    """That of the price's noise and the variance's."""
    substeps: Counting = 1
    """The number of equal steps of the scheme between two points of the grid."""

    series = {**Price.series, "x": "The price at each time.", "variance": "Its variance rate, V."}
    varying = (
        "initial",
        "drift",
        "initial_variance",
        "reversion",
        "mean_variance",
        "variance_volatility",
        "correlation",
    )
    rules = (has_a_square("variance_volatility"),)
    listing = Listing(ProcessGroup.PRICES)
    examples = [
        {
            "initial": 100,
            "initial_variance": 0.04,
            "reversion": 1.5,
            "mean_variance": 0.04,
            "variance_volatility": 0.5,
            "correlation": -0.7,
            "steps": 100,
        }
    ]

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        preparation.limits.enforce("max_points", self._scheme_steps, "take fewer", "substeps")
        if not self.is_by_row:
            self._warn_of_long_steps(preparation)

    def _warn_of_long_steps(self, preparation: Preparation) -> None:
        reach = np.max(self.reversion) * self.step_lengths.max(initial=0.0)
        if reach > self.substeps:
            preparation.warn(
                f"a step is {reach / self.substeps:.3g} times the variance's memory, 1 / reversion,"
                " so the price's law can be far off; take more substeps",
                "substeps",
            )

    @property
    def _scheme_steps(self) -> int:
        return (self.fixed_points - self.skipped) * self.substeps

    @property
    def layout(self) -> Layout:
        return Layout(dict.fromkeys(self.series, REAL))

    def is_random(self, name: str) -> bool:
        if self.is_by_row:
            return name != "t"
        moves = bool(self.initial_variance or self.reversion * self.mean_variance)
        return moves and (name == "x" or (name == "variance" and self.variance_volatility > 0))

    def has_atoms(self, name: str) -> bool:
        return name == "variance" or super().has_atoms(name)  # the scheme can give exactly 0

    def _excess(self, t: Floats) -> Floats:
        """ln(E x² / (E x)²), from its Riccati equation. It can become infinite in a finite time."""
        sigma, inflow = self.variance_volatility, 2 * self.reversion * self.mean_variance
        pull, square = np.float64(self.reversion - 2 * self.correlation * sigma), sigma * sigma
        rate = np.sqrt(abs(discriminant := pull * pull - 2 * square))
        if discriminant < 0:
            angle = rate * t / 2
            wave = np.cos(angle) + pull * np.sin(angle) / rate
            slope, finite = 2 * np.sin(angle) / (rate * wave), angle < np.arctan2(rate, -pull)
            level = (pull * t / 2 - np.log(wave)) / square
        else:
            span = t * special.exprel(-rate * t)
            gap = 2 / (pull + rate) if pull > 0 else (pull - rate) / square
            bend = np.nan_to_num(square * gap * span / 2)
            slope, finite = span / (1 + bend), bend > -1
            level = gap / 2 * (t - span * np.where(bend, np.log1p(bend) / bend, 1.0))
        excess = slope * self.initial_variance + (inflow * level if inflow else 0.0)
        return np.where(finite, excess, np.inf) if self.is_random("x") else 0 * t

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        t = self.grid[self.described]
        over = Reversion.over(t, self.reversion, self.mean_variance)
        mean, variance = over.moments(self.initial_variance, self.variance_volatility)
        own = {"mean_of_variance": mean, "variance_of_variance": variance}
        return {**self.price_moments(self._excess(t)), **own}

    def _table(self, preparation: Preparation) -> Cube:
        """The rows that `_take_steps` reads. `leverage` is Andersen's A times sigma."""
        sigma, lengths = column(self.variance_volatility), self.step_lengths / self.substeps
        rho = np.where(sigma, column(self.correlation), 0.0)  # one noise has nothing to correlate
        step = Reversion.over(lengths, self.reversion, self.mean_variance)
        leverage = (
            rho * (1 + 0.5 * column(self.reversion) * lengths) - 0.25 * sigma * rho * rho * lengths
        )
        # The exponential branch has a mean of at most (1 + 1 / 1.5) / 2 × sigma² × memory.
        if not (leverage * sigma * step.memory < 1.19).all():
            with preparation.only_for_drawing():
                raise SpecError(
                    "with so long a step and a positive correlation, the scheme's price can have "
                    "no mean; take more substeps",
                    "substeps",
                )
        return by_step(*step, leverage, 0.5 * (1 - rho * rho) * lengths, sigma)

    @prepared_method("quadratic_exponential", exact=False)
    def _by_quadratic_exponential(self, preparation: Preparation) -> BlockSampler:
        """Andersen's scheme (2008), with central weights and its martingale correction.

        The next variance is a squared normal or, near 0, an exponential variate or 0. While V stays
        away from 0, the bias of an expectation falls as the square of the step. Otherwise it falls
        less regularly, so compare two numbers of substeps.
        """
        table = self._table(preparation)
        if self.per_row:
            self._warn_of_long_steps(preparation)

        def draw(source: Source) -> Block:
            state = by_path(source.size, self.initial_variance, 0.0, 1.0)
            variance, x, products = np.empty((3, source.size, self.fixed_points))
            variance[:, 0], x[:, 0], products[:, 0] = state.T
            for first, width in source.spans(self._scheme_steps, 3):
                window = source.positions(first, width)
                u, own = window.uniforms().reshape(-1, width), normals(window, 1).reshape(-1, width)
                normal_quantiles((z := u.copy()).reshape(-1), 0.0, 1.0)
                place = first, self.substeps, self.skipped
                _take_steps(table, (u, z, own), state, place, (variance, x, products))
            log.in_place(products)
            products *= 0.5
            x += products
            self.grow(x, self.drift)
            return Block.on_grid(self.grid, x, variance=variance)

        return self.paths(draw, _COST_OF_A_STEP * (self._scheme_steps + 1))
