"""The GARCH series, with Glosten, Jagannathan and Runkle's asymmetry."""

import math
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple, NoReturn

import numpy as np
from pydantic import Field

from variates.core.arrays import Cube, Floats, Matrix, Parameter
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions import StudentT
from variates.distributions.base import AnyDistribution
from variates.distributions.counting.finite import Finite
from variates.distributions.parameters.slots import require_scalar
from variates.distributions.parametric import stacked
from variates.distributions.records.graph import rows_of
from variates.jit.compiler import kernel
from variates.processes.by_row import by_path, column
from variates.processes.expectations import SYMMETRIC, downside_share
from variates.processes.gaussian.given import Point, one_or_list
from variates.processes.slots import draw_rows, law_by_row, moments_of
from variates.processes.stepped import Stepped
from variates.specs.fields import NonNegative, Real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

Weights = Annotated[float | tuple[float, ...], one_or_list(NonNegative)]

_NORMAL: Any = {"type": "normal"}
_UNIT_ROOT = 1e-12  # weights that sum to 1 on paper may fall this far short


@kernel
def _recur(tables: Cube, terms: Matrix, z: Matrix, variance: Matrix) -> int:
    """Fill in the variances, and give the place of the first that overflows, or -1.

    A path's table has the rows of `Garch._weights`, and then each lag's expected weight, which
    stands for the steps before 0. As e² = variance × z², no square root holds up the next step.
    """
    for path in range(len(z)):
        weights, omega, initial = tables[path * (len(tables) > 1)], terms[path, 0], terms[path, 1]
        variance[path, 0] = initial
        for t in range(1, z.shape[1]):
            level = omega
            for lag in range(t, weights.shape[1]):
                level += weights[3, lag] * initial
            for lag in range(min(t, weights.shape[1])):
                then = np.uint64(t - 1 - lag)
                noise = z[path, then]
                shock = weights[np.uint64(noise < 0.0), lag] * (noise * noise)
                level += (shock + weights[2, lag]) * variance[path, then]
            variance[path, t] = level
            if not level < math.inf:
                return int(path * z.shape[1] + t)
    return -1


class _Start(NamedTuple):
    noise_mean: Parameter
    noise_sd: Parameter
    expected_weights: Floats
    """Of each earlier variance in the next. NaN if the noise's downside is unknown."""
    long_run: Parameter
    initial: Parameter


class Garch(Stepped):
    """Returns whose variance rises after large moves, so that calm and wild spells cluster.

    With e = x - mean = sqrt(variance) × noise, the next variance is omega + (alpha + gamma [e < 0])
    e² + beta × variance. Before step 0, each variance is the initial one and each shock has its
    expected size. More steps extend the same path.
    """

    type: Literal["garch"] = "garch"
    omega: NonNegative
    """The constant part of the variance."""
    alpha: Weights
    """The weight of the last squared shock, or a list of weights, the latest first."""
    beta: Weights
    """The weight of the last variance, or a list likewise."""
    gamma: Point = 0.0
    """The further weight of a negative shock, or a list likewise. It is at least -alpha."""
    mean: Real = 0.0
    """The mean of x."""
    noise: AnyDistribution = Field(_NORMAL, validate_default=True)
    """The law of the noise, which is shifted and scaled to a mean of 0 and a variance of 1."""
    initial_variance: NonNegative | None = None
    """The variance at step 0. The default is the long-run variance, if there is one."""

    series = {**Stepped.series, "variance": "The variance of x, given the earlier steps."}
    varying = ("omega", "alpha", "beta", "gamma", "mean", "initial_variance")
    listing = Listing(ProcessGroup.SERIES)
    examples = [
        Example("GARCH(1, 1)", {"omega": 0.05, "alpha": 0.1, "beta": 0.85, "steps": 250}),
        Example(
            "Asymmetric, with heavy tails",
            {
                "omega": 0.05,
                "alpha": 0.03,
                "gamma": 0.12,
                "beta": 0.88,
                "noise": {"type": "student_t", "df": 6},
                "steps": 250,
            },
        ),
    ]

    @property
    def starts_with_a_draw(self) -> bool:
        return True

    def check(self) -> None:
        require_scalar(self.noise, "noise")
        if self.is_by_row and self.noise.free_names() and not isinstance(self.noise, StudentT):
            detail = "can vary only if it is a student_t, as its variance is needed for each row"
            raise SpecError(f"{detail}; give numbers", "noise")
        if not self.is_an_expression("alpha", "beta", "gamma"):
            self._check_asymmetry()

    def _check_asymmetry(self) -> None:
        for lag in np.nonzero(self._weights[1] < 0)[0][:1].tolist():
            detail = "must be at least -alpha, or the variance could be negative"
            raise SpecError(detail, "gamma", *[lag] * isinstance(self.gamma, tuple))

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        for field in ("alpha", "beta", "gamma"):
            lags = np.size(getattr(self, field))
            preparation.limits.enforce("max_dimension", lags, "use fewer lags", field)
        if not self.is_by_row:
            self._warn_of_persistence(preparation)

    def _warn_of_persistence(self, preparation: Preparation) -> None:
        if (
            persistence := self._start(preparation).expected_weights.sum(axis=0).max()
        ) > 1 + _UNIT_ROOT:
            detail = f"the persistence is {persistence:.6g}, so the expected variance has no bound"
            preparation.warn(detail, "beta")

    @memoized
    def _weights(self) -> Matrix:
        """At each lag, those of a rise's square, a fall's square and the variance.

        In a record, there is a last axis with an entry for each path, or one for all.
        """
        lists = [
            each if isinstance(each, tuple) else (each,)
            for each in (self.alpha, self.gamma, self.beta)
        ]
        lags = max(map(len, lists))
        table = stacked(tuple(x for each in lists for x in (*each, *[0.0] * (lags - len(each)))))
        alpha, gamma, beta = table.reshape(3, lags, *table.shape[1:] or (1,) * self.is_by_row)
        return np.array([alpha, alpha + gamma, beta], np.float64)

    def _noise_moments(self, preparation: Preparation) -> tuple[Any, Any]:
        if isinstance(law := law_by_row(self.noise, preparation), StudentT) and law.per_row:
            return law.location, np.where(
                law.df > 2, law.scale * law.scale * law.df / (law.df - 2), 0
            )
        return preparation.of_the_whole(law, "moments", lambda: moments_of(law, preparation))

    def _refuse_start(self, persistence: float, long_run: float) -> NoReturn:
        reason = f"the persistence is {persistence:.6g}, so there is no long-run variance"
        if math.isnan(long_run):
            reason = "the long-run variance cannot be computed for this noise"
        elif persistence <= 1 - _UNIT_ROOT and long_run:
            reason = "the long-run variance overflows the largest float"
        elif not long_run:
            reason = "omega is 0, and so is the long-run variance"
        raise SpecError(f"is required, as {reason}", "initial_variance")

    @table
    def _start(self, preparation: Preparation) -> _Start:
        mean, variance = self._noise_moments(preparation)
        if not np.all((variance > 0) & (variance < math.inf)):
            detail = "needs a known, finite and positive variance, to be standardised"
            raise SpecError(f"{detail}; use another law, such as student_t with df over 2", "noise")
        if not isinstance(self.noise, (*SYMMETRIC, Finite)):
            preparation.reproducible = "rounding"
        rise, fall, beta = self._weights
        downside = partial(downside_share, self.noise, mean, variance, preparation)
        share = (
            preparation.of_the_whole(self.noise, "downside", downside) if (fall - rise).any() else 0
        )
        expected = rise + np.where(fall == rise, 0.0, share * (fall - rise)) + beta
        persistence = np.cumsum(expected, axis=0)[-1]
        long_run = np.where(persistence > 1 - _UNIT_ROOT, math.inf, self.omega / (1 - persistence))[
            ()
        ]
        if self.initial_variance is None and np.any(
            wrong := ~((long_run > 0) & (long_run < math.inf))
        ):
            self._refuse_start(
                *(
                    np.broadcast_to(x, wrong.shape).flat[wrong.argmax()]
                    for x in (persistence, long_run)
                )
            )
        initial = long_run if self.initial_variance is None else self.initial_variance
        return _Start(mean, np.sqrt(variance), expected, long_run, initial)

    @property
    def layout(self) -> Layout:
        return Layout({"t": INTEGER, "x": REAL, "variance": REAL})

    def is_random(self, name: str) -> bool:
        return name == "x" or (
            name == "variance" and bool(self.is_by_row or self._weights[:2].any())
        )

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        start = self._start(preparation)
        weights, variance = start.expected_weights, np.full((1, self.fixed_points), start.initial)
        if self.initial_variance is not None:  # the same recursion, with each shock at its mean
            preparation.charge(self.fixed_points * weights.size)
            certain = np.array([0 * weights, 0 * weights, weights, weights])
            if (
                end := _recur(
                    certain[None], by_path(1, self.omega, start.initial), 0 * variance, variance
                )
            ) >= 0:
                variance[0, end:] = math.nan
        moments = self.moments_over_time(self.mean, variance[0, self.described])
        return {**moments, "persistence": weights.sum(), "long_run_variance": start.long_run}

    @prepared_method("recursion")
    def _by_recursion(self, preparation: Preparation) -> BlockSampler:
        """Draw the noise, and follow the equation."""
        start, noise = self._start(preparation), preparation.sampler_of(self.noise)
        rise, fall, beta = self._weights
        unknown = np.isnan(start.expected_weights)
        earlier = np.where(unknown, (rise + fall) / 2 + beta, start.expected_weights)
        weights = np.array(np.broadcast_arrays(rise, fall, beta, earlier))
        tables = np.ascontiguousarray(weights.reshape(4, len(beta), -1).transpose(2, 0, 1))
        if self.per_row:
            self._check_asymmetry()
            self._warn_of_persistence(preparation)

        def draw(source: Source) -> Block:
            x = draw_rows(noise.draw, source.role("noise"), self.fixed_points)
            if np.any(start.noise_mean) or np.any(start.noise_sd != 1):
                x = (x - column(start.noise_mean)) / column(start.noise_sd)
            terms = by_path(source.size, self.omega, start.initial)
            if (end := _recur(tables, terms, x, v := np.empty_like(x))) >= 0:
                row, t = divmod(end, self.fixed_points)
                path = int(rows_of(source).column("index")[row])
                raise SpecError(
                    f"the variance of path {path} explodes past the largest float at t = {t}; "
                    "lower alpha, beta or gamma, or take fewer steps",
                    "beta",
                )
            x *= np.sqrt(v)
            x += column(self.mean)
            return Block.on_grid(self.grid, x, variance=v)

        return self.paths(draw, self.fixed_points * (noise.cost + 4 + 2 * len(beta)))
