"""What the fits of processes share: the template, the observed path, and the search."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.processes.base import Process
from variates.specs.constraints import Bounds
from variates.specs.fields import to_constant
from variates.specs.free_numbers import Assignment, FreeNumber, number_fields
from variates.studies.fitting.fitted import (
    Allowance,
    Estimated,
    Fitted,
    Json,
    estimates_at,
    limit_warnings,
)
from variates.studies.fitting.search import Chart, Search, Unfittable

LOG_TAU = math.log(2 * math.pi)
_COST_OF_A_CALL = 5e4


class ObservedPath(NamedTuple):
    """In order of time, with no missing value."""

    values: Matrix
    """A row for each time, and a column for each component. A label is its place in `labels`."""
    gaps: Floats
    """The time from each row to the next."""
    rows: Floats
    """Each one's place in the path, which skips where a value was missing."""
    labels: tuple[str, ...]
    window: tuple[float, float] | None

    @property
    def x(self) -> Floats:
        return np.ascontiguousarray(self.values[:, 0])


@dataclass
class ProcessTemplate:
    """A process's fields as they were given, and the account of its fit."""

    cls: type[Process]
    name: str
    given: Json
    allowance: Allowance
    warnings: list[str] = field(default_factory=list)

    def number(self, name: str, value: object, *steps: int) -> float:
        with errors_under("process", name, *steps):
            if isinstance(value, list | tuple | dict):
                raise SpecError(f"must be one number or null in this fit, not {quote(value)}")
            signed = name in ("drift", "correlation", "gamma")
            bounds = number_fields(self.cls, True).get(name) or Bounds(ge=None if signed else 0)
            return bounds.read(to_constant(value))

    def held(self, *names: str) -> dict[Path, float]:
        """Those of these single numbers that were given."""
        given = ((name, self.given.get(name)) for name in names)
        return {(name,): self.number(name, value) for name, value in given if value is not None}

    def refuse(self, *names: str) -> None:
        for name in (name for name in names if self.given.get(name) is not None):
            raise SpecError(
                f"has no place in a fit of {self.name}; add it afterwards", "process", name
            )

    def spec(self, fitted: Mapping[str, Any], **defaults: Any) -> Json:
        """With what was fitted, and then `defaults` for what is still not given."""
        given = {name: value for name, value in self.given.items() if value is not None}
        return {"type": self.name, **defaults, **given, **fitted}

    def search(
        self, log_likelihood: Callable[[Assignment], float], size: int, cost: float
    ) -> Search:
        """`cost` is that of one evaluation."""

        def metered(values: Assignment) -> float:
            self.allowance.charge(_COST_OF_A_CALL + cost)
            try:
                return log_likelihood(values)
            except (ArithmeticError, ValueError):
                return -math.inf

        return Search(metered, max(size, 3))

    def maximum(
        self,
        search: Search,
        numbers: Sequence[FreeNumber],
        held: Assignment,
        starts: Iterable[Assignment],
        most: int = 3,
    ) -> tuple[dict[Path, float], Fitted]:
        """Every number at the best maximum, and a fit that lacks only its spec."""
        chart = Chart([number for number in numbers if number.path not in held], held)
        if not (peaks := search.peaks([(chart, start) for start in starts], most)):
            raise Unfittable("cannot have given this path, with the parameters that are held")
        estimates = estimates_at(peak := peaks[0], search)
        warnings = limit_warnings(self.name, peak.values, [*peak.stopped, *peak.at_ends])
        return peak.values, Fitted({}, peak.height, estimates, len(estimates), warnings)


def need_points(path: ObservedPath, least: int) -> None:
    if len(path.values) < least:
        raise SpecError(f"needs at least {least} observations, not {len(path.values)}", "data")


def need_variation(x: Floats | Matrix) -> None:
    if not (np.ptp(x, axis=0) > 1e-14 * np.abs(x).max(0)).all():
        raise Unfittable("the path has no noise, so its likelihood has no maximum")


def in_units(estimate: Estimated, unit: float, origin: float = 0.0) -> Estimated:
    """One that was found for standardised data, in the data's own units."""
    span = estimate.span._replace(
        low=origin + unit * estimate.span.low, high=origin + unit * estimate.span.high
    )
    return Estimated(origin + unit * estimate.value, estimate.error and unit * estimate.error, span)
