"""A fitted model, its intervals, and its place among its rivals."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.errors import Fault, Path, SpecError
from variates.core.limits import Limits
from variates.numerics.deferred import special
from variates.results.fits import CdfPlot, FailedFit, Fit, FittedParameter
from variates.specs.free_numbers import pointer_to
from variates.specs.transforms import Span
from variates.studies.fitting.search import Peak, Search

Json = dict[str, Any]
Criterion = Literal["bic", "aic"]

_FARTHEST_EXPONENT = 500.0


class Allowance:
    """The work of a fit, which is reported to the meter and held to the limit as it is done."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.spent = limits, 0.0

    def foresee(self, cost: float, *path: str | int) -> None:
        """Refuse now if so much more would pass the limit."""
        remedy = "fit fewer candidates or fewer data, or leave out the test"
        self.limits.enforce("max_draws", self.spent + cost, remedy, *path)

    def charge(self, cost: float) -> None:
        self.foresee(cost, "data")
        self.spent += cost
        meter.charge(cost)


@dataclass(frozen=True)
class Estimated:
    """One parameter's estimate."""

    value: float
    error: float | None = None
    span: Span = Span()  # noqa: RUF009 - it is immutable
    """The range that its interval keeps to."""

    def reply(self, confidence: float) -> FittedParameter:
        """With Wald's interval on the log or logit scale, wherever the range has ends."""
        x, error, (low, high, _, _) = float(self.value), self.error, self.span
        if error is None or not (0 < error < math.inf and low < x < high):
            return FittedParameter(value=x, standard_error=None, ci_low=None, ci_high=None)
        half = -float(special.ndtri((1 - confidence) / 2)) * error
        exponent = min(half / (x - low) + half / (high - x), _FARTHEST_EXPONENT)
        if low > -math.inf and high < math.inf:
            odds = math.log((x - low) / (high - x)) + np.array([-exponent, exponent])
            ends = np.clip(low + (high - low) * special.expit(odds), low, high).tolist()
        elif low > -math.inf or high < math.inf:
            end = low if low > -math.inf else high
            ends = sorted(x + (x - end) * math.expm1(side * exponent) for side in (-1, 1))
        else:
            ends = [x - half, x + half]
        least, most = (min(max(end, low, -1.7e308), high, 1.7e308) for end in ends)
        return FittedParameter(value=x, standard_error=float(error), ci_low=least, ci_high=most)


@dataclass
class Fitted:
    """One candidate at its maximum."""

    spec: Json
    log_likelihood: float
    estimates: Mapping[Path, Estimated]
    count: int
    """Of free parameters, which is fewer than the estimates where chances sum to 1."""
    warnings: list[str] = field(default_factory=list)
    distance: float | None = None
    p_value: float | None = None
    predictive: Json | None = None
    plot: CdfPlot | None = None

    def criterion(self, name: Criterion, n: float) -> float:
        return self.count * (math.log(n) if name == "bic" else 2) - 2 * self.log_likelihood


class Findings(NamedTuple):
    """What was fitted to some data."""

    fits: list[Fitted]
    """With the best first."""
    failed: list[FailedFit]
    n: float
    warnings: list[str]
    spec: Json | None = None
    """If it is not that of the best fit."""
    columns: "Mapping[str, Findings] | None" = None


def none_fitted(failed: Sequence[FailedFit]) -> SpecError:
    return SpecError.of(
        Fault(("data",), f"{each['type']} cannot be fitted: {each['detail']}")
        for each in failed[:4]
    )


def estimates_of(
    values: Mapping[Path, float], errors: Mapping[Path, Floats], spans: Mapping[Path, Span]
) -> dict[Path, Estimated]:
    """One for each of `spans`."""
    sizes = {path: math.hypot(*row) for path, row in errors.items()}
    return {path: Estimated(values[path], sizes.get(path), span) for path, span in spans.items()}


def estimates_at(peak: Peak, search: Search) -> dict[Path, Estimated]:
    """For a chart whose ranges are the parameters' own."""
    values = peak.values
    spans = {number.path: number.span(values) for number in peak.chart.numbers}
    return estimates_of(values, search.errors(peak), spans)


def limit_warnings(name: str, values: Mapping[Path, float], paths: Iterable[Path]) -> list[str]:
    """For a search that was stopped on its way to a limit, or that reached one."""
    where = " and ".join(f"{pointer_to(path)} = {values[path]:.6g}" for path in paths)
    return [
        f"{name} was stopped at {where}: its likelihood tends to a limit there, or the data do "
        "not determine that parameter; a simpler model fits as well"
    ] * bool(where)


def replies_of(
    ranked: Sequence[Fitted], n: float, criterion: Criterion, confidence: float
) -> list[Fit]:
    scores = np.array([fit.criterion(criterion, n) for fit in ranked])
    weights = np.exp((scores.min(initial=np.inf) - scores) / 2)
    replies = [
        Fit(
            spec=fit.spec,
            log_likelihood=float(fit.log_likelihood),
            aic=float(fit.criterion("aic", n)),
            bic=float(fit.criterion("bic", n)),
            weight=weight,
            parameters={pointer_to(at): x.reply(confidence) for at, x in fit.estimates.items()},
            distance=fit.distance,
            p_value=fit.p_value,
            predictive=fit.predictive,
        )
        for fit, weight in zip(ranked, (weights / weights.sum()).tolist(), strict=True)
    ]
    for fit, reply in zip(ranked, replies, strict=True):
        if fit.plot:
            reply["plot"] = fit.plot
    return replies
