"""Brownian motions, and processes that revert to a mean, by the exact law of each step."""

import math

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import Path, SpecError
from variates.numerics.deferred import special
from variates.specs.free_numbers import Assignment, FreeNumber, Limit
from variates.specs.transforms import Span
from variates.studies.fitting.fitted import Estimated, Fitted
from variates.studies.fitting.processes.base import (
    LOG_TAU,
    ObservedPath,
    ProcessTemplate,
    in_units,
    need_points,
    need_variation,
)
from variates.studies.fitting.search import Unfittable

_REVERTING = ("reversion", "mean", "volatility")
_POSITIVE = (Limit(0.0),)


def _held_entries(template: ProcessTemplate, size: int) -> dict[Path, float]:
    held: dict[Path, float] = {}
    for name in ("drift", "volatility"):
        given = template.given.get(name)
        entries = given if isinstance(given, list | tuple) else [given] * size
        if len(entries) != size:
            raise SpecError(f"has {len(entries)} entries, for {size} columns", "process", name)
        held |= {
            (name, i): template.number(name, x) for i, x in enumerate(entries) if x is not None
        }
    if (rows := template.given.get("correlation")) is not None:
        if not (isinstance(rows, list | tuple) and len(rows) == size) or any(
            not isinstance(row, list | tuple) or len(row) != size for row in rows
        ):
            raise SpecError(
                f"must be a matrix of {size} rows and columns", "process", "correlation"
            )
        pairs = ((i, j, rows[i][j]) for i in range(size) for j in range(i + 1, size))
        held |= {
            ("correlation", i, j): template.number("correlation", x)
            for i, j, x in pairs
            if x is not None
        }
    return held


def fit_brownian(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """The steps' mean and covariance are sufficient, and are the answer if nothing is held."""
    need_points(path, 3)
    geometric, (count, size) = template.name == "geometric_brownian", path.values[1:].shape
    template.allowance.limits.enforce("max_dimension", size, "use fewer columns", "data")
    template.allowance.charge(count * size * (30.0 + size) + 5e3 * size * size)
    if geometric and path.values.min() <= 0:
        raise Unfittable(f"cannot hold the value {path.values.min():.10g}: it is always positive")
    moves = np.diff(path.values, axis=0)
    moves = np.log1p(moves / path.values[:-1]) if geometric else moves
    gaps, span, held = path.gaps[:, None], float(path.gaps.sum()), _held_entries(template, size)
    need_variation(moves / gaps)
    slopes = moves.sum(0) / span
    scaled = (moves - slopes * gaps) / np.sqrt(gaps)
    sds = np.sqrt(np.mean(scaled * scaled, 0))
    related: Matrix = np.clip((scaled / sds).T @ (scaled / sds) / count, -1, 1)
    constant = -size * (count * LOG_TAU + np.log(gaps).sum()) / 2
    constant -= np.log(path.values[1:]).sum() if geometric else 0.0
    pairs = [("correlation", i, j) for i in range(size) for j in range(i + 1, size)]

    def arrays(values: Assignment) -> tuple[Floats, Floats, Matrix]:
        matrix = np.eye(size)
        for at in pairs:
            matrix[at[1:]] = matrix[at[:0:-1]] = values[at]
        drift, sd = (np.array([values[n, i] for i in range(size)]) for n in ("drift", "volatility"))
        return drift, sd, matrix

    def log_likelihood(values: Assignment) -> float:
        drift, sd, matrix = arrays(values)
        off, root = (drift - geometric * sd * sd / 2 - slopes) / sd, np.linalg.cholesky(matrix)
        squares = count * related * np.outer(sds / sd, sds / sd) + span * np.outer(off, off)
        logs = np.log(sd).sum() + np.log(root.diagonal()).sum()
        return float(constant - count * logs - np.linalg.solve(matrix, squares).trace() / 2)

    found: dict[Path, Estimated] = {}
    for i, sd in enumerate(sds.tolist()):
        error = sd * math.sqrt(1 / span + geometric * sd * sd / (2 * count))
        found["drift", i] = Estimated(float(slopes[i]) + geometric * sd * sd / 2, error)
        found["volatility", i] = Estimated(sd, sd / math.sqrt(2 * count), Span(0.0))
    for at in pairs:
        r = float(related[at[1:]])
        found[at] = Estimated(r, (1 - r * r) / math.sqrt(count), Span(-1.0, 1.0))
    values = {at: estimate.value for at, estimate in found.items()}
    if np.linalg.eigvalsh(related)[0] < 1e-12:
        raise Unfittable("a column moves exactly as others do, or the rows are too few; drop one")
    if held:
        numbers = [
            FreeNumber(at, (Limit(x.span.low),), (Limit(x.span.high),), frame)
            for at, x in found.items()
            for frame in [(x.value, x.value if at[0] == "volatility" else x.error or 1.0)]
        ]
        search = template.search(log_likelihood, count, 1e3 * size * size)
        values, fit = template.maximum(
            search, numbers, held, [values, values | dict.fromkeys(pairs, 0.0)], 1
        )
    else:
        fit = Fitted({}, log_likelihood(values), found, len(found))
    drift, sd, matrix = (each.tolist() for each in arrays(values))
    last = path.values[-1].tolist()
    if size == 1:
        fit.estimates = {at[:1]: estimate for at, estimate in fit.estimates.items()}
        fit.spec = template.spec({"drift": drift[0], "volatility": sd[0]}, initial=last[0])
    else:
        fit.spec = template.spec(
            {"drift": drift, "volatility": sd, "correlation": matrix}, initial=last
        )
    return [fit]


def _reversions(x: Floats, gaps: Floats) -> list[float]:
    """From the correlation of each value with the next, and some way to each side of that."""
    kept = np.nan_to_num(np.corrcoef(x[1:], x[:-1])[0, 1], nan=0.5)
    usual = -math.log(min(max(kept, 0.05), 1 - 0.5 / x.size)) / float(np.median(gaps))
    return [usual] if np.ptp(gaps) < 1e-6 * gaps[0] else [usual, usual / 10, usual * 10]


def fit_ornstein_uhlenbeck(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    need_points(path, 4)
    need_variation(path.x)
    origin, unit = float(path.x.mean()), float(path.x.std())
    x, held = (path.x - origin) / unit, template.held(*_REVERTING)
    gaps = path.gaps if np.ptp(path.gaps) else path.gaps[:1]
    frames: dict[Path, tuple[float, float]] = {
        ("reversion",): (1.0, 0.0),
        ("mean",): (unit, origin),
        ("volatility",): (unit, 0.0),
    }

    def log_likelihood(values: Assignment) -> float:
        reversion, mean, volatility = (values[name,] for name in _REVERTING)
        variances = volatility**2 * -np.expm1(-2 * reversion * gaps) / (2 * reversion)
        misses = np.diff(x) + (x[:-1] - mean) * -np.expm1(-reversion * gaps)
        return -(x.size - 1) * float(np.log(variances).mean() + (misses**2 / variances).mean()) / 2

    rates = _reversions(x, path.gaps)
    starts: list[Assignment] = [
        {("reversion",): k, ("mean",): 0.0, ("volatility",): math.sqrt(2 * k)} for k in rates
    ]
    numbers = [
        FreeNumber(("reversion",), _POSITIVE, frame=(0.0, rates[0])),
        FreeNumber(("mean",)),
        FreeNumber(("volatility",), _POSITIVE, frame=(0.0, math.sqrt(2 * rates[0]))),
    ]
    standard = {at: (value - frames[at][1]) / frames[at][0] for at, value in held.items()}
    search = template.search(log_likelihood, x.size, 30.0 * x.size)
    _, fit = template.maximum(search, numbers, standard, starts)
    fit.estimates = {at: in_units(each, *frames[at]) for at, each in fit.estimates.items()}
    fit.log_likelihood -= (x.size - 1) * (math.log(unit) + LOG_TAU / 2)
    return [_finished(template, fit, path)]


def _finished(template: ProcessTemplate, fit: Fitted, path: ObservedPath) -> Fitted:
    if fit.warnings:
        fit.warnings = [
            f"{template.name} was stopped at a limit: the path shows no pull towards a mean, or no "
            "memory from one observation to the next, so it does not determine the parameters"
        ]
    fitted = {str(at[0]): estimate.value for at, estimate in fit.estimates.items()}
    fit.spec = template.spec(fitted, initial=float(path.x[-1]))
    return fit


def _log_scaled_bessel(order: float, z: Floats) -> Floats:
    """ln(I(order, z) exp(-z)). Where SciPy's fails, the order or z is large, as Debye's needs."""
    logs = np.log(special.ive(order, z))
    if (lost := ~(logs > -690)).any():
        far = np.hypot(order, z[lost])
        lean, rise = np.square(order / far), order * order / (far + z[lost])
        series = (3 - 5 * lean) / (24 * far) + (81 - 462 * lean + 385 * lean**2) / (1152 * far**2)
        leading = rise - order * np.arcsinh(order / z[lost]) - (LOG_TAU + np.log(far)) / 2
        logs[lost] = leading + np.log1p(series)
    return np.asarray(logs)


def fit_cox_ingersoll_ross(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """A step is a scaled noncentral chi-squared variate."""
    need_points(path, 4)
    if (x := path.x).min() <= 0:
        raise Unfittable(
            f"cannot hold the value {x.min():.10g}: its density is for positive values"
        )
    need_variation(x)
    roots, growth = np.sqrt(x), np.log(x[1:] / x[:-1])

    def log_likelihood(values: Assignment) -> float:
        reversion, mean, volatility = (values[name,] for name in _REVERTING)
        scale = 2 * reversion / (volatility**2 * -np.expm1(-reversion * path.gaps))
        order, faded = (
            2 * reversion * mean / volatility**2 - 1,
            roots[:-1] * np.exp(-reversion * path.gaps / 2),
        )
        terms = np.log(scale) - scale * np.square(roots[1:] - faded)
        terms += order / 2 * (growth + reversion * path.gaps)
        return float((terms + _log_scaled_bessel(order, 2 * scale * faded * roots[1:])).sum())

    mean, spread = float(x.mean()), float(x.std())
    starts: list[Assignment] = [
        {("reversion",): k, ("mean",): mean, ("volatility",): spread * math.sqrt(2 * k / mean)}
        for k in _reversions(x, path.gaps)
    ]
    numbers = [FreeNumber(at, _POSITIVE, frame=(0.0, value)) for at, value in starts[0].items()]
    search = template.search(log_likelihood, x.size, 600.0 * x.size)
    _, fit = template.maximum(search, numbers, template.held(*_REVERTING), starts)
    return [_finished(template, fit, path)]
