"""GARCH(1, 1), with normal or Student's noise, and perhaps a further weight on falls."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path, SpecError, errors_under
from variates.distributions.base import DISTRIBUTIONS
from variates.specs.fields import to_constant
from variates.specs.free_numbers import Assignment, FreeNumber, Limit
from variates.specs.transforms import Span
from variates.studies.fitting.fitted import Estimated, Fitted, Json
from variates.studies.fitting.laws.templates import fields_of
from variates.studies.fitting.processes.base import (
    LOG_TAU,
    ObservedPath,
    ProcessTemplate,
    in_units,
    need_points,
    need_variation,
)
from variates.studies.fitting.processes.filters import residuals

_MEAN, _OMEGA, _ALPHA, _GAMMA, _BETA = ("mean",), ("omega",), ("alpha",), ("gamma",), ("beta",)
_DF = ("noise", "df")
_FADING, _EARLY_STEPS = 0.94, 75
_LEAST_DF, _MOST_DF = 2.05, 1e6
_NO_WEIGHTS = np.empty(0)
_STARTS = ((0.08, 0.88), (0.03, 0.96), (0.15, 0.7), (0.25, 0.25), (0.05, 0.02))
_CLEAR_GAIN = 25.0


def _noise_of(template: ProcessTemplate) -> Json | None:
    """The fields of Student's noise, or None if it is normal."""
    if template.given.get("noise") is None:
        return None
    with errors_under("process", "noise"):
        cls, fields = fields_of(template.given["noise"], DISTRIBUTIONS)
        if (name := cls.__pydantic_fields__["type"].default) not in ("normal", "student_t"):
            raise SpecError("must be normal or student_t in a fit")
        fields = {"type": name} | {key: x for key, x in fields.items() if x is not None}
        with errors_under("df"):
            if "df" in fields and not to_constant(fields["df"]) > 2:
                raise SpecError("must be above 2, for the noise to have a variance")
    template.given["noise"] = fields
    return fields if name == "student_t" else None


def _numbers(held: Assignment) -> list[FreeNumber]:
    """With alpha + gamma / 2 + beta at most 1, unless what is held has passed that already."""
    shares = {_ALPHA: 1.0, _GAMMA: 0.5, _BETA: 1.0}
    bounded = sum(share * held.get(at, 0.0) for at, share in shares.items()) < 1
    floors = {_ALPHA: Limit(terms=((-1.0, _GAMMA),)), _GAMMA: Limit(terms=((-1.0, _ALPHA),))}
    numbers, known = (
        [FreeNumber(_MEAN), FreeNumber(_OMEGA, (Limit(0.0),), frame=(0.0, 0.05))],
        {*held},
    )
    for at, share in shares.items():
        used = tuple((-shares[other] / share, other) for other in shares if other in known)
        lows = (Limit(0.0),) * (at != _GAMMA) + ((floors[at],) if at in floors else ())
        numbers.append(FreeNumber(at, lows, (Limit(1 / share, used),) * bounded))
        known.add(at)
    return [*numbers, FreeNumber(_DF, (Limit(_LEAST_DF),), (Limit(_MOST_DF),))]


def fit_garch(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """Before the first step, the variance and the squared shock are a mean of the earliest ones."""
    need_points(path, 10)
    need_variation(path.x)
    for name in ("alpha", "beta", "gamma"):
        if isinstance(listed := template.given.get(name), list | tuple) and len(listed) == 1:
            template.given[name] = listed[0]
    origin, unit, student = float(path.x.mean()), float(path.x.std()), _noise_of(template)
    frames: dict[Path, tuple[float, float]] = {_MEAN: (unit, origin), _OMEGA: (unit * unit, 0.0)}
    held = template.held("mean", "omega", "alpha", "gamma", "beta")
    held |= {at: (held[at] - frames[at][1]) / frames[at][0] for at in frames if at in held}
    held |= {} if "gamma" in template.given else {_GAMMA: 0.0}
    held |= {_DF: to_constant(student["df"])} if student and "df" in student else {}
    held |= {} if student else {_DF: math.inf}
    y, fading = (path.x - origin) / unit, _FADING ** np.arange(min(_EARLY_STEPS, path.x.size))
    early = float(fading @ np.square(y[: fading.size] - held.get(_MEAN, 0.0)) / fading.sum())

    def squares_and_variances(values: Assignment) -> tuple[Floats, Floats]:
        """The variances run one step beyond the data."""
        shocks, alpha, gamma = y - values[_MEAN], values[_ALPHA], values[_GAMMA]
        squares, inputs = shocks * shocks, np.empty(y.size + 1)
        inputs[0] = (alpha + gamma / 2 + values[_BETA]) * early
        np.multiply(squares, alpha + gamma * (shocks < 0) if gamma else alpha, out=inputs[1:])
        inputs += values[_OMEGA]
        residuals(_NO_WEIGHTS, np.array([-values[_BETA]]), inputs, inputs)
        return squares, inputs

    def log_likelihood(values: Assignment) -> float:
        squares, variances = squares_and_variances(values)
        squares /= variances[:-1]
        volume = float(np.log(variances[:-1]).sum())
        if not student:
            return -(y.size * LOG_TAU + volume + float(squares.sum())) / 2
        df = values[_DF]
        ratio = math.lgamma((df + 1) / 2) - math.lgamma(df / 2)
        ratio = ratio if df < 300 else math.log(df / 2) / 2 - 1 / (4 * df) + 1 / (24 * df**3)
        constant = y.size * (ratio - math.log(math.pi * (df - 2)) / 2)
        return constant - (volume + (df + 1) * float(np.log1p(squares / (df - 2)).sum())) / 2

    starts: list[Assignment] = [
        {_MEAN: 0.0, _OMEGA: 1 - a - b, _ALPHA: a, _GAMMA: a / 10, _BETA: b, _DF: 8.0}
        for a, b in _STARTS
    ]
    search, numbers = template.search(log_likelihood, y.size, 10.0 * y.size), _numbers(held)
    values, fit = template.maximum(search, numbers, held, starts, 1)
    # Where the variance barely clusters, there are often several maxima.
    steady = {_OMEGA: 1.0, _ALPHA: 0.0, _GAMMA: 0.0, _BETA: 0.0}
    if fit.log_likelihood < search.log_likelihood(values | steady) + _CLEAR_GAIN:
        values, fit = template.maximum(search, numbers, held, starts, len(starts))
    fit.log_likelihood -= y.size * math.log(unit)
    ranges: dict[Path, Span] = {
        _ALPHA: Span(0.0, 1.0),
        _BETA: Span(0.0, 1.0),
        _GAMMA: Span(),
        _DF: Span(2.0),
    }
    fit.estimates = {
        at: in_units(x, *frames[at]) if at in frames else Estimated(x.value, x.error, ranges[at])
        for at, x in fit.estimates.items()
    }
    fitted: Json = {str(at[0]): x.value for at, x in fit.estimates.items() if at != _DF}
    fitted |= {"noise": {**student, "df": values[_DF]}} if student else {}
    if fit.warnings:
        reached = ", ".join(str(at[-1]) for at, x in fit.estimates.items() if x.error is None)
        fit.warnings = [f"garch was stopped at a limit of {reached}, which has no standard error"]
    if values[_ALPHA] + values[_GAMMA] / 2 + values[_BETA] > 1 - 1e-9:
        fit.warnings.append(
            "alpha + gamma / 2 + beta has reached 1, so there is no long-run variance"
        )
    following = float(squares_and_variances(values)[1][-1]) * unit * unit
    fit.spec = template.spec(fitted, steps=y.size - 1, initial_variance=following)
    return [fit]
