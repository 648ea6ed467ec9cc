"""From a start to a maximum of a likelihood: inside the ranges, at their ends, or at a limit."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from variates.core.arrays import Bools, Floats, Matrix
from variates.core.errors import Path
from variates.numerics.deferred import optimize
from variates.specs.free_numbers import Assignment, FreeNumbers
from variates.specs.transforms import Span
from variates.studies.fitting.ascent import Ascent, Height, ascend

TOLERANCE = 1e-7
"""Of the log-likelihood. Newton's last step then leaves an error near its square."""

_FLAT = 1e-3  # a curvature: a standard error of 30 in a logarithm
_ROUNDING = 2.0**-52


class Unfittable(Exception):
    """A candidate cannot hold the data, or its likelihood has no maximum. The text says why."""


UNBOUNDED = (
    "its likelihood has no maximum: it grows without bound as the law piles up on one value or at "
    "an end of its range; hold a parameter, or use a simpler law"
)


class Chart(FreeNumbers):
    """Coordinates in which an infinite one gives an end exactly, as a bound at a datum must."""

    def value_in(self, span: Span, t: float) -> float:
        if t == math.inf and span.low > -math.inf:
            return span.high
        return super().value_in(span, t) if span.low <= span.high else math.nan

    def holding(self, values: Assignment) -> Self:
        rest = [number for number in self.numbers if number.path not in values]
        return type(self)(rest, {**self.held, **values})


class Peak(NamedTuple):
    """A local maximum."""

    chart: Chart
    point: Floats
    """Infinite for a number that is at an end of its range."""
    height: float
    spreads: Matrix
    """R, with a row for each coordinate, such that R Rᵀ is the inverse of the information."""
    stopped: tuple[Path, ...] = ()
    """The numbers along which the likelihood had all but ceased to rise. They count as held."""

    @property
    def values(self) -> dict[Path, float]:
        return {**self.chart.held, **self.chart.values_at(self.point)}

    @property
    def at_ends(self) -> list[Path]:
        return [path for path, t in zip(self.chart.paths, self.point, strict=True) if np.isinf(t)]


@dataclass(frozen=True)
class Search:
    """A log-likelihood of a spec's numbers, and what a search must know of it."""

    log_likelihood: Callable[[Assignment], float]
    """Minus infinity or NaN where the numbers make no model that could give the data."""
    size: float
    """The number of observations."""
    coarseness: float = 1.0
    """The data's size over their spread, by which rounding errors are magnified."""
    is_spike: Callable[[Assignment], bool] = lambda _: False
    """Whether a climb that found no summit was on its way up an unbounded one."""
    tolerance: float = TOLERANCE

    def height_on(self, chart: Chart) -> Height:
        def height(point: Floats) -> float:
            found = self.log_likelihood({**chart.held, **chart.values_at(point)})
            return -math.inf if math.isnan(found) else found

        return height

    def _noise(self, height: float) -> float:
        spread_out = math.sqrt(self.size) * min(self.coarseness, 1e12)
        return _ROUNDING * (abs(height) + 4 * self.size + spread_out)

    def _ascend(self, f: Height, point: Floats, moving: Bools, axes: Matrix | None) -> Ascent:
        """In the `moving` coordinates alone. The result's point has them all."""

        def whole(part: Floats) -> Floats:
            (full := point.copy())[moving] = part
            return full

        if axes is None or axes.shape != (moving.sum(),) * 2:
            axes = np.eye(moving.sum()) / math.sqrt(self.size)
        of_part = f if moving.all() else lambda part: f(whole(part))
        found = ascend(of_part, point[moving], axes, self._noise(f(point)), self.tolerance)
        return found._replace(point=whole(found.point))

    def _to_an_end(self, f: Height, found: Ascent, moving: Bools) -> Floats | None:
        """A climb only creeps towards an end of a range. This is a point there that is as high."""
        least = found.height - 10 * max(self.tolerance, self._noise(found.height))
        for axis in np.flatnonzero(moving)[::-1]:
            point = found.point.copy()
            point[axis] = math.inf if point[axis] > 0 else -math.inf
            if (there := f(point)) == math.inf and abs(found.point[axis]) > 8:
                raise Unfittable(UNBOUNDED)
            if least <= there < math.inf:
                return point
        return None

    def _off_an_end(self, f: Height, found: Ascent) -> Floats | None:
        least = found.height + 10 * max(self.tolerance, self._noise(found.height))
        for axis in np.flatnonzero(np.isinf(found.point)):
            for distance in (3.0, 6.0, 10.0):
                point = found.point.copy()
                point[axis] = math.copysign(distance, point[axis])
                if least < f(point) < math.inf:
                    return point
        return None

    def _by_simplex(self, f: Height, found: Ascent, moving: Bools) -> Floats | None:
        """Nelder and Mead's search, which gets past the kinks and walls that block Newton's."""
        point, size = found.point.copy(), int(moving.sum())

        def depth(part: Floats) -> float:
            point[moving] = part
            return -height if (height := f(point)) < math.inf else math.inf

        corners = found.point[moving] + np.eye(size + 1, size, -1) * min(0.3, self.size**-0.5)
        options = {"initial_simplex": corners, "xatol": 1e-7, "fatol": self.tolerance}
        best = optimize.minimize(depth, corners[0], method="Nelder-Mead", options=options)
        point[moving] = best.x
        return point if -best.fun > found.height + 10 * self.tolerance else None

    def climb(self, chart: Chart, point: Floats, spreads: Matrix | None = None) -> Peak:
        """From a point of finite height. `spreads` are those of a peak of much the same shape."""
        f, simplexes = self.height_on(chart), 0
        axes = None if spreads is None else spreads[np.isfinite(point)]
        for _ in range(2 * point.size + 4):
            found = self._ascend(f, point, moving := np.isfinite(point), axes)
            regular = found.ending == "level" and (found.curvatures > _FLAT).all()
            moved = None if regular else self._to_an_end(f, found, moving)
            if moved is None and not regular:
                if self.is_spike({**chart.held, **chart.values_at(found.point)}):
                    raise Unfittable(UNBOUNDED)
                if found.ending == "blocked" and (simplexes := simplexes + 1) <= 2:
                    moved = self._by_simplex(f, found, moving)
            if moved is None and (moved := self._off_an_end(f, found)) is None:
                break
            point, axes = moved, None
        return self._peak(chart, f, found, moving)

    def _peak(self, chart: Chart, f: Height, found: Ascent, moving: Bools) -> Peak:
        """Hold the number that leads each flat direction, until the others have a true summit."""
        stopped, moving = [], moving.copy()
        while moving.any() and (found.ending != "level" or found.curvatures.min() <= _FLAT):
            leader = np.flatnonzero(moving)[
                np.abs(found.axes[:, found.curvatures.argmin()]).argmax()
            ]
            stopped.append(chart.paths[leader])
            moving[leader] = False
            found = self._ascend(f, found.point, moving, None)
        spreads = np.zeros((moving.size, moving.sum()))
        spreads[moving] = found.axes / np.sqrt(found.curvatures)
        return Peak(chart, found.point, found.height, spreads, tuple(stopped))

    def _feasible(self, f: Height, point: Floats) -> Floats | None:
        """The point, or one some way along an axis, if the data are possible there."""
        moves = (axis * far for far in (1, -1, 3, -3, 8, -8) for axis in np.eye(point.size))
        return next((point + move for move in moves if math.isfinite(f(point + move))), None)

    def peaks(self, starts: Iterable[tuple[Chart, Assignment]], most: int = 100) -> list[Peak]:
        """The distinct maxima that the `most` likeliest starts lead to, with the best first.

        There are none if no start can hold the data. If all that can lead up a spike, it raises.
        """
        placed = [(chart, self.height_on(chart), chart.point_of(at)) for chart, at in starts]
        ranked = [(f(point), chart, point) for chart, f, point in placed]
        ranked = sorted((r for r in ranked if math.isfinite(r[0])), key=lambda r: -round(r[0], 6))
        for chart, f, point in placed:
            if not ranked and (moved := self._feasible(f, point)) is not None:
                ranked.append((f(moved), chart, moved))
        found: list[Peak] = []
        for _, chart, point in ranked:
            try:
                found.append(self.climb(chart, point))
            except Unfittable:
                continue
            if len(found) == most:
                break
        if ranked and not found:
            raise Unfittable(UNBOUNDED)
        found.sort(key=lambda peak: 1e-5 * len(peak.stopped) - peak.height)
        return [
            p for i, p in enumerate(found) if not i or abs(found[i - 1].height - p.height) > 1e-4
        ]

    def beside(self, peak: Peak) -> Assignment | None:
        """The values at the summit nearest to that of a likelihood much like this one, if any."""
        if not math.isfinite(height := (f := self.height_on(peak.chart))(peak.point)):
            return None
        found = ascend(f, peak.point, peak.spreads, self._noise(height), self.tolerance)
        return peak._replace(point=found.point).values if found.ending == "level" else None

    def roughly(self, tolerance: float) -> Self:
        return replace(self, tolerance=tolerance)

    def errors(self, peak: Peak) -> Mapping[Path, Floats]:
        """For each number with a standard error, a row of R, where R Rᵀ is their covariance."""
        step = min(0.05, max(1e-4, 30 * math.sqrt(self._noise(peak.height))))
        columns = []
        for spread in peak.spreads.T:
            share = step / np.abs(spread).max()
            ends = (peak.chart.values_at(peak.point + side * share * spread) for side in (1, -1))
            ahead, behind = (np.array(list(end.values())) for end in ends)
            columns.append((ahead - behind) / (2 * share))
        moving = zip(
            peak.chart.paths, np.abs(peak.spreads).sum(1), np.array(columns).T, strict=False
        )
        return {path: row for path, moves, row in moving if moves and np.isfinite(row).all()}
