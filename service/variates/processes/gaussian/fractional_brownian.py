"""Fractional Brownian motion."""

from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.core.errors import SpecError
from variates.jit.compiler import inline, kernel
from variates.numerics.maths import power
from variates.numerics.maths.exponential import exp, expm1, log1p, log_of_positive
from variates.processes.by_row import for_each
from variates.processes.gaussian import circulant
from variates.processes.gaussian.dense import DensePaths
from variates.processes.gaussian.grid import even_spacing
from variates.processes.gaussian.scalar import Conditionable, GaussianPaths, ScaledPaths
from variates.specs.fields import NonNegative, real
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_SERIES_FROM = 64
_LONGEST_LEAD = 16  # the path before the first time is drawn too


@inline
def _covariances(hurst: float, out: Floats) -> None:
    """½ ((k + 1)^2H - 2 k^2H + (k - 1)^2H) at each lag k, without its cancellation.

    From lag 64 it is the binomial series k^2H Σ C(2H, 2j) k^-2j, whose terms all have one sign.
    """
    a = 2.0 * hurst
    out[0] = 1.0
    for k in range(1, min(out.size, _SERIES_FROM)):
        sides = expm1(a * log1p(1.0 / k)) + expm1(a * log1p(-1.0 / k))
        out[k] = 0.5 * exp(a * log_of_positive(float(k))) * sides
    c2 = a * (a - 1.0) / 2.0
    c4 = c2 * (a - 2.0) * (a - 3.0) / 12.0
    c6 = c4 * (a - 4.0) * (a - 5.0) / 30.0
    c8 = c6 * (a - 6.0) * (a - 7.0) / 56.0
    far = out[_SERIES_FROM:]
    for i in range(far.size):
        lag = float(i + _SERIES_FROM)
        r = 1.0 / (lag * lag)
        far[i] = exp((a - 2.0) * log_of_positive(lag)) * (c2 + r * (c4 + r * (c6 + r * c8)))


@kernel
def _covariances_by_row(hursts: Floats, out: Matrix) -> None:
    for row in range(len(out)):
        _covariances(hursts[row], out[row])


def noise_covariances(hurst: Parameter, lags: int) -> Matrix:
    """A row for each Hurst index."""
    hursts = np.array(hurst, np.float64, ndmin=1)
    _covariances_by_row(hursts, out := np.empty((hursts.size, lags)))
    return out


@kernel
def _sum_rows(noise: Matrix, scales: Floats, first: int, x: Matrix) -> None:
    """Write the running sums from that of `first` terms on."""
    for path in range(len(x)):
        total, scale = 0.0, scales[path]
        for j in range(first):
            total += noise[path, j]
        x[path, 0], rest = scale * total, noise[path, first:]
        for j in range(x.shape[1] - 1):
            total += rest[j]
            x[path, j + 1] = scale * total


class _CirculantPaths:
    def __init__(self, spec: "FractionalBrownian", step: float, preparation: Preparation) -> None:
        self._grid, self._first = spec.grid, round(spec.grid[0] / step)
        self._hurst, self._volatility = spec.hurst, spec.volatility
        half = circulant.fast_length(self._first + self._grid.size - 1)
        circulant.account(half, 4, preparation)
        # It is definite at every H (Craigmile, 2003).
        self._noise = circulant.Embedding(noise_covariances(spec.hurst, half + 1))
        steps = np.full(spec.hurst.size, step) if isinstance(spec.hurst, np.ndarray) else step
        self._scale, self.cost = spec.volatility * power(steps, spec.hurst), self._noise.cost

    def draw(self, source: Source) -> Floats:
        x = np.empty((source.size, self._grid.size))
        _sum_rows(self._noise.draw(source), for_each(source.size, self._scale), self._first, x)
        return x

    def moments(self) -> tuple[Floats, Floats]:
        return 0 * self._grid, np.square(self._volatility * self._grid**self._hurst)


class FractionalBrownian(Conditionable):
    """Self-similar motion whose increments are correlated at every lag.

    Cov(X(s), X(t)) = volatility² (s^2H + t^2H - |s - t|^2H) / 2, for the Hurst index H. Above ½ it
    trends, below ½ it is rough, and at ½ it is Brownian motion. Another grid gives another path.
    """

    type: Literal["fractional_brownian"] = "fractional_brownian"
    hurst: Annotated[float, real(gt=0, lt=1)]
    """The Hurst index H."""
    volatility: NonNegative = 1.0
    """The standard deviation at time 1."""

    varying = ("hurst", "volatility")
    listing = Listing(ProcessGroup.GAUSSIAN)
    examples = [
        Example("Smooth", {"hurst": 0.8, "steps": 256}),
        Example("Rough, at given times", {"hurst": 0.3, "times": [0.1, 0.2, 0.5, 1, 2]}),
    ]

    @property
    def _step(self) -> float | None:
        """The spacing, if the times are consecutive multiples of it, and do not start far out."""
        if self.times is None:
            return (self.horizon or 1.0) / (self.steps or 1)
        with np.errstate(all="ignore"):
            step = even_spacing(np.array(self.times)) if self.times[1:] else self.times[0]
        first = self.times[0] / step if step else np.inf
        near = first <= _LONGEST_LEAD * len(self.times) and abs(first - round(first)) <= 1e-9
        return step if near else None

    def choose_method(self) -> str:
        return "circulant" if self._step and not self.given else "cholesky"

    def check(self) -> None:
        super().check()
        if self.method != "circulant":
            self.refuse_expressions("under cholesky, whose matrix it fixes", "hurst")
        if self.method == "circulant" and not self._step:
            raise SpecError(
                "circulant needs consecutive multiples of one step, from near 0; use cholesky",
                "method",
            )

    def _covariance(self, s: Floats, t: Floats) -> Floats:
        """With the later time's two terms joined, as they cancel when the other is far earlier."""
        early, late, a = np.minimum(s, t), np.maximum(s, t), 2 * self.hurst
        joined = -np.maximum(power(s, a), power(t, a)) * expm1(a * log1p(-early / late))
        both = np.minimum(power(s, a), power(t, a)) + joined
        return np.where(early > 0, 0.5 * self.volatility * self.volatility * both, 0.0)

    def _build_law(self, preparation: Preparation) -> GaussianPaths:
        if self.per_row and not self.is_an_expression("hurst"):
            return ScaledPaths(
                self._standard_law(preparation, volatility=1.0), 0.0, self.volatility
            )
        if self.method == "circulant":
            return _CirculantPaths(self, self._step or 0.0, preparation)
        if not np.isfinite(self._covariance(self.grid[-1:], self.grid[-1:])).all():
            raise SpecError("the variance overflows the largest float; lower it", "volatility")
        DensePaths.account(self.grid, self.known, 20, preparation, self.grid_field)
        return DensePaths(self.grid, np.zeros_like, self._covariance, self.known, preparation)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        (lags,) = noise_covariances(self.hurst, min(self.fixed_points, 1001))
        free = self._step and not self.given
        return {**super().theory(preparation), "increment_autocorrelation": lags if free else None}

    @prepared_method("circulant", reproducible="rounding")
    def _by_circulant(self, preparation: Preparation) -> BlockSampler:
        """Sum fractional noise from a circulant embedding, in O(n log n). For even grids."""
        return self._paths(preparation)

    @prepared_method("cholesky")
    def _by_cholesky(self, preparation: Preparation) -> BlockSampler:
        """Factor the covariance matrix. The default on an uneven grid, or with given points.

        Above 64 points, values agree across CPUs to rounding error.
        """
        return self._paths(preparation)
