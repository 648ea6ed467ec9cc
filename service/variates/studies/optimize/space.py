"""The feasible region, as far as the decisions alone settle it. Solvers see it as a unit cube."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats, Matrix
from variates.core.errors import SpecError
from variates.numerics.deferred import optimize
from variates.streams.source import Source
from variates.streams.stream import CounterStream
from variates.studies.optimize.formulas import Relation
from variates.studies.optimize.request import Decision

Point = tuple[float, ...]
"""The value of each decision."""

_MOST_LISTED = 2**18
_RETREATS = np.array([0.0, *(10.0**-k for k in range(15, 1, -1)), *np.arange(1, 21) / 20])
_NONE_ALLOWED = "no values of the decisions were found that meet those in the decisions alone"


class Axis:
    """One decision."""

    def __init__(self, decision: Decision) -> None:
        self.values = None if decision.values is None else np.unique(decision.values)
        ends = (decision.low, decision.high) if self.values is None else self.values[[0, -1]]
        self.low, self.high = (float(end or 0.0) for end in ends)
        self.is_whole = decision.integer or (
            self.values is not None and not (self.values % 1).any()
        )
        if decision.integer:
            self.low, self.high = float(math.ceil(self.low)), float(math.floor(self.high))
        self.gaps = self.high - self.low if decision.integer or self.low == self.high else math.inf
        """One fewer than the values that it can take."""
        if self.values is not None:
            self.gaps = self.values.size - 1

    def value(self, unit: Floats, snapped: bool = True) -> Floats:
        if snapped and self.gaps < math.inf:
            place = np.rint(unit * self.gaps)
            return self.low + place if self.values is None else self.values[place.astype(np.int64)]
        if self.values is not None:
            return np.asarray(np.interp(unit * self.gaps, np.arange(self.values.size), self.values))
        inner = np.clip(self.low + unit * (self.high - self.low), self.low, self.high)
        return np.where(unit > 1 - 1e-12, self.high, np.where(unit < 1e-12, self.low, inner))

    def unit(self, value: float) -> float:
        if self.values is not None:
            return float(np.interp(value, self.values, np.linspace(0, 1, self.values.size)))
        return min(1.0, max(0.0, (value - self.low) / (self.high - self.low or 1.0)))


def hypercube(count: int, size: int) -> Matrix:
    """A Latin hypercube that is the same in every request."""
    uniforms = Source.of_items(CounterStream("screen"), 0, count).uniform_rows(size)
    return np.asarray((uniforms.argsort(axis=0) + 0.5) / count)


class Space:
    """`rules` are the constraints in the decisions alone. Every point that it gives meets them."""

    def __init__(self, decisions: Mapping[str, Decision], rules: Sequence[Relation]) -> None:
        self.names, self._rules = list(decisions), rules
        self.axes = list(map(Axis, decisions.values()))
        self.gaps = np.array([axis.gaps for axis in self.axes], float)
        self.continuous: Bools = self.gaps == math.inf
        self._listed = self._all_allowed() if math.prod(self.gaps + 1) <= _MOST_LISTED else None
        self._anchor = self._find_anchor() if rules else np.full(len(self.axes), 0.5)

    def named(self, point: Point) -> dict[str, float]:
        values = zip(self.names, self.axes, point, strict=True)
        return {
            name: int(value) if axis.is_whole and abs(value) < 2**53 else value
            for name, axis, value in values
        }

    def values(self, units: Matrix, snapped: bool = True) -> Matrix:
        columns = zip(self.axes, np.clip(units, 0, 1).T, strict=True)
        return np.transpose([axis.value(column, snapped) + 0.0 for axis, column in columns])

    def units(self, point: Sequence[float]) -> Floats:
        return np.array([axis.unit(value) for axis, value in zip(self.axes, point, strict=True)])

    def excesses(self, unit: Floats) -> Floats:
        """By how much a solver's proposal breaks each rule."""
        if not self._rules:
            return np.empty(0)
        values = self.values(unit[None], snapped=False)
        return np.array([rule.excesses(values)[0] for rule in self._rules])

    def allowed(self, values: Matrix, on_paper: bool = True) -> Bools:
        meets = np.ones(len(values), np.bool_)
        for rule in self._rules:
            meter.checkpoint()
            excesses = rule.excesses(values, on_paper)
            meets &= excesses <= 0 if "=" in rule.sign else excesses < 0
        return meets

    def _all_allowed(self) -> Matrix:
        ticks = (np.linspace(0, 1, int(gaps) + 1) for gaps in self.gaps)
        units = np.transpose([each.ravel() for each in np.meshgrid(*ticks, indexing="ij")])
        return np.asarray((values := self.values(units))[self.allowed(values)])

    def every_point(self, most: int) -> list[Point] | None:
        """None if there are more than so many."""
        if self._listed is None or len(self._listed) > most:
            return None
        return list(map(tuple, self._listed.tolist()))

    def _projected(self, unit: Floats) -> Floats:
        """About the nearest that meets the rules, were no decision whole."""
        found = optimize.minimize(
            lambda x: (0.5 * np.square(x - unit).sum(), x - unit),
            unit,
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * unit.size,
            constraints={"type": "ineq", "fun": lambda x: -self.excesses(x)},
            options={"ftol": 1e-12, "maxiter": 30},
        )
        return np.asarray(np.nan_to_num(found.x, nan=0.5))

    def _find_anchor(self) -> Floats:
        """A point that is allowed, and well inside if it can be."""
        size = len(self.axes)
        if self._listed is None:
            units = hypercube(1024, size)
            units = np.concatenate([units, np.zeros((1, size)), np.ones((1, size))])
            if np.count_nonzero(self.allowed(self.values(units))) < 8:
                edges = np.array([self._projected(each) for each in units[:16]])
                inner = np.tile(edges.mean(axis=0), (len(_RETREATS), 1))
                units = np.concatenate([units, edges, inner, inner * (1 - _RETREATS[:, None])])
            found = (values := self.values(units))[self.allowed(values)]
        else:
            found = self._listed
        if not len(found):
            raise SpecError(f"{_NONE_ALLOWED}; widen the ranges, or loosen them", "subject_to")
        units = np.array([self.units(each) for each in found[:: 1 + len(found) // 256]])
        inner = np.concatenate([units.mean(axis=0, keepdims=True), units])
        return np.asarray(inner[self.allowed(self.values(inner)).argmax()])

    def point(self, unit: Floats) -> Point:
        """A proposal as a candidate: on its grid, and moved onto the rules if it breaks them."""
        values, exact = self.values(unit[None]), bool(self.continuous.any())
        if not self.allowed(values, not exact)[0]:
            edge = self._projected(np.clip(unit, 0, 1))
            values = self.values(edge + _RETREATS[:, None] * (self._anchor - edge))
            values[-1] = self.values(self._anchor[None])[0]
            meets = self.allowed(values, not exact)
            if not meets[:12].any():  # as where two rules make an equation
                meets = self.allowed(values)
            values = values[meets]
        return tuple(values[0].tolist())
