"""An autoregressive moving average, by its exact Gaussian likelihood."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path, SpecError
from variates.specs.free_numbers import Assignment, FreeNumber, Limit
from variates.studies.fitting.fitted import Fitted, estimates_of
from variates.studies.fitting.processes.base import (
    LOG_TAU,
    ObservedPath,
    ProcessTemplate,
    in_units,
    need_points,
    need_variation,
)
from variates.studies.fitting.processes.filters import residuals
from variates.studies.fitting.search import Chart, Peak, Unfittable

Weights = tuple[Floats, Floats]

_RANKED_ORDERS, _HIGHEST_ORDER = 3, 24
_SIGNS = {"ar": 1.0, "ma": -1.0}
_EDGE = 1 - 1e-6  # of a partial autocorrelation: a root any nearer to 1 could not be drawn


def _from_partials(partials: list[float]) -> list[float]:
    """Durbin and Levinson's map from partial autocorrelations onto stationary weights."""
    weights: list[float] = []
    for each in partials:
        weights = [*(a - each * b for a, b in zip(weights, weights[::-1], strict=True)), each]
    return weights


def _to_partials(weights: list[float]) -> list[float]:
    """Its inverse. The weights are stationary if all of these lie within ±1."""
    partials = []
    while weights:
        partials.append(last := weights[-1])
        rest, scale = weights[:-1], max(1 - last * last, 1e-300)
        weights = [(a + last * b) / scale for a, b in zip(rest, rest[::-1], strict=True)]
    return partials[::-1]


class _ByPartials(Chart):
    """A list of weights that are all free moves by its partial autocorrelations."""

    def _lists(self) -> Iterator[tuple[float, list[Path]]]:
        for name, sign in _SIGNS.items():
            if not any(path[0] == name for path in self.held):
                yield sign, [path for path in self.paths if path[0] == name]

    def values_at(self, point: Floats) -> dict[Path, float]:
        values = super().values_at(point)
        for sign, paths in self._lists():
            weights = _from_partials([_EDGE * math.tanh(values[path]) for path in paths])
            values.update(zip(paths, (sign * each for each in weights), strict=True))
        return values

    def point_of(self, values: Assignment, keep_ends: bool = False) -> Floats:
        moved = dict(values)
        for sign, paths in self._lists():
            partials = np.clip(_to_partials([sign * values[path] for path in paths]), -0.999, 0.999)
            moved.update(zip(paths, np.arctanh(partials).tolist(), strict=True))
        return super().point_of(moved)


def _squares_and_volume(y: Floats, ar: Floats, ma: Floats) -> tuple[float, float]:
    """yᵀ V⁻¹ y and ln det V, where V is the covariance of y under noise of variance 1.

    The residuals from a start at rest lack only the effect of the first state, which is linear.
    That state is integrated out, under its stationary law.
    """
    residuals(ar, ma, y, errors := np.empty(y.size))
    if not (size := max(ar.size, ma.size)):
        return float(errors @ errors), 0.0
    step, push = np.eye(size, k=1), np.zeros(size)
    step[: ar.size, 0] = push[: ar.size] = ar
    push[: ma.size] += ma
    both = (step[:, None, :, None] * step[None, :, None, :]).reshape(size * size, -1)
    state = np.linalg.solve(np.eye(size * size) - both, np.outer(push, push).ravel())
    state, length = state.reshape(size, size), 64 * size
    while True:
        (impulse := np.zeros(length := min(length, y.size) + size - 1))[size - 1] = 1.0
        residuals(ar[:0], ma, impulse, echo := np.empty(length))
        if length >= y.size or np.abs(echo[-size:]).max() < 1e-14:
            break
        length *= 6
    effects = np.array([echo[size - 1 - lag : length - lag] for lag in range(size)])
    pulls, blend = (
        effects @ errors[: effects.shape[1]],
        np.eye(size) + state @ (effects @ effects.T),
    )
    squares = errors @ errors - pulls @ np.linalg.solve(blend, state @ pulls)
    return float(squares), math.log(np.linalg.det(blend))


def _starts(y: Floats, p: int, q: int, found: dict[tuple[int, int], Weights]) -> Iterator[Weights]:
    """Hannan and Rissanen's, lower orders' maxima, and those with a factor on both sides."""
    yield np.zeros(p), np.zeros(q)
    y, long = y[:20_000], min(max(p, q) + 12, y.size // 4) * bool(q)
    if y.size > 2 * (long + p + q) and p + q:

        def lagged(x: Floats, count: int) -> list[Floats]:
            return [np.append(np.zeros(lag), x[:-lag]) for lag in range(1, count + 1)]

        past = np.array(lagged(y, long)).reshape(-1, y.size).T
        noise = y - past @ np.linalg.lstsq(past, y)[0] if long else y
        weights = np.linalg.lstsq(np.array(lagged(y, p) + lagged(noise, q)).T[long:], y[long:])[0]
        yield np.asarray(weights[:p], np.float64), np.asarray(weights[p:], np.float64)
    for order in ((p - 1, q), (p, q - 1)):
        if order in found:
            yield np.append(found[order][0], 0.0)[:p], np.append(found[order][1], 0.0)[:q]
    factors = [np.array([1.0, side]) for side in (-1, 1)]
    factors += [np.array([1.0, -2 * math.cos(angle), 1.0]) for angle in (0.5, 1.2, 1.9, 2.6)]
    for factor in factors:
        if min(p, q) >= (k := factor.size - 1):
            ar, ma = found.get((p - k, q - k), (np.zeros(p - k), np.zeros(q - k)))
            yield (
                -np.convolve(np.append(1, -ar), factor * 0.9 ** np.arange(k + 1))[1:],
                np.convolve(np.append(1, ma), factor * 0.88 ** np.arange(k + 1))[1:],
            )


def _orders(template: ProcessTemplate) -> tuple[list[tuple[int, int]], dict[Path, float]]:
    if all(template.given.get(name) is None for name in _SIGNS):
        ranges = [
            range(
                _RANKED_ORDERS + 1
                if name in template.given or not _SIGNS.keys() & template.given
                else 1
            )
            for name in _SIGNS
        ]
        return list(product(*ranges)), {}  # type: ignore[arg-type]
    sizes, held = [], dict[Path, float]()
    for name in _SIGNS:
        given = template.given.get(name) or []
        if not isinstance(given, list | tuple) or len(given) > _HIGHEST_ORDER:
            detail = (
                f"must be a list of up to {_HIGHEST_ORDER} numbers or nulls, as in [null, null]"
            )
            raise SpecError(detail, "process", name)
        sizes.append(len(given))
        held |= {
            (name, i): template.number(name, x, i) for i, x in enumerate(given) if x is not None
        }
    return [(sizes[0], sizes[1])], held


def _fit_order(
    template: ProcessTemplate,
    y: Floats,
    order: tuple[int, int],
    held: Assignment,
    found: dict[tuple[int, int], Weights],
) -> tuple[Peak, Fitted]:
    lists = [[(name, i) for i in range(size)] for name, size in zip(_SIGNS, order, strict=True)]

    def weights_in(values: Assignment) -> Weights:
        return np.array([values[at] for at in lists[0]]), np.array([values[at] for at in lists[1]])

    def log_likelihood(values: Assignment) -> float:
        """With the best `sd`, if the values have none."""
        ar, ma = weights_in(values)
        if any(path[0] in _SIGNS for path in held):
            stationary = all(abs(each) < 1 for each in _to_partials(ar.tolist()))
            if not (stationary and all(abs(each) <= 1 for each in _to_partials((-ma).tolist()))):
                return -math.inf
        squares, volume = _squares_and_volume(y - values["mean",], ar, ma)
        variance = values["sd",] ** 2 if ("sd",) in values else squares / y.size
        return -(y.size * math.log(variance) + volume + squares / variance) / 2

    search = template.search(log_likelihood, y.size, 1e5 + 10.0 * y.size + 2 * max(order) ** 6)
    weights = [FreeNumber(at) for at in (*lists[0], *lists[1]) if at not in held]
    rough = _ByPartials(weights, {("mean",): 0.0, **held})
    starts = (
        (rough, dict(zip((*lists[0], *lists[1]), np.concatenate(start).tolist(), strict=True)))
        for start in _starts(y, *order, found)
    )
    if not (peaks := search.roughly(1e-2).peaks(starts)):  # type: ignore[arg-type]
        raise Unfittable("the weights that are held are not stationary, or not invertible")
    ar, ma = weights_in(start := peaks[0].values)
    start["sd",] = math.sqrt(_squares_and_volume(y - start["mean",], ar, ma)[0] / y.size)
    if start["sd",] < 1e-5:
        raise Unfittable("the path has no noise, so its likelihood has no maximum")
    others = [FreeNumber(("mean",)), FreeNumber(("sd",), (Limit(0.0),))]
    chart = _ByPartials(weights + [each for each in others if each.path not in held], held)
    peak = search.climb(chart, chart.point_of(start))
    found[order] = weights_in(peak.values)
    spans = {number.path: number.span({}) for number in chart.numbers}
    return peak, Fitted(
        {}, peak.height, estimates_of(peak.values, search.errors(peak), spans), len(spans)
    )


def fit_arma(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    template.refuse("noise")
    orders, held = _orders(template)
    need_points(path, sum(orders[0]) + 4)
    need_variation(path.x)
    origin, unit = float(path.x.mean()), float(path.x.std())
    frames: dict[Path, tuple[float, float]] = {("mean",): (unit, origin), ("sd",): (unit, 0.0)}
    held |= {at: (x - frames[at][1]) / unit for at, x in template.held("mean", "sd").items()}
    y, fits, found = (path.x - origin) / unit, [], dict[tuple[int, int], Weights]()
    for order in (
        order for order in orders if order == orders[0] or 3 * (sum(order) + 2) <= y.size
    ):
        with suppress(*[Unfittable] * (len(orders) > 1)):
            peak, fit = _fit_order(template, y, order, held, found)
            fit.log_likelihood -= y.size * (math.log(unit) + LOG_TAU / 2)
            fit.estimates = {
                at: in_units(x, *frames.get(at, (1.0, 0.0))) for at, x in fit.estimates.items()
            }
            fitted = {
                name: w.tolist() for name, w in zip(_SIGNS, found[order], strict=True) if w.size
            }
            fitted |= {str(at[0]): x.value for at, x in fit.estimates.items() if at in frames}
            fit.spec = template.spec(fitted, steps=y.size - 1)
            partials = _to_partials(found[order][0].tolist())
            if peak.stopped or peak.at_ends or max(map(abs, partials), default=0) > 1 - 5 / y.size:
                fit.warnings.append(
                    f"arma{order} has a root at or near 1, or roots that cancel, so its weights "
                    "are in doubt; if the path wanders, fit its differences, or use a lower order"
                )
            fits.append(fit)
    template.warnings.append(
        "arma starts from its stationary law, so its paths do not go on from the last observation"
    )
    return fits
