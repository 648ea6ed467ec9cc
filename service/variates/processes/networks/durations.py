"""Drawing a station's times, which may depend on the customer, and the unit in which they tie."""

import math
from collections.abc import Iterable

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError, quote
from variates.distributions import Distribution
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.sampler import Sampler
from variates.numerics import units
from variates.numerics.overflow import check_range
from variates.numerics.units import NO_UNIT, Unit
from variates.processes.networks.blueprint import Blueprint
from variates.processes.slots import Amount
from variates.specs.preparation import Preparation
from variates.streams.source import Source

_MOST_NEGATIVE = 0.01
_ATTEMPTS = 7
_SHARES = 5040
"""Sharing cuts times into fractions, and those of up to ten customers are multiples of 1 / this."""
_FINEST_SHARE = 1e10
_TRUNCATE = 'wrap it in {"type": "truncated", "low": 0, "of": ...}'


def varies(entry: Entry) -> bool:
    return isinstance(entry, Computed) or entry.varies


def _atoms_of(entry: Entry) -> Floats:
    if not isinstance(entry, Computed) and entry.nature == "continuous":
        return np.empty(0)
    if varies(entry) and entry.denominator:
        return np.array([1 / entry.denominator])
    return np.empty(0) if isinstance(entry, Computed) else entry.atom_terms().numbers


def _fixed_times(plan: Blueprint) -> Iterable[Floats]:
    yield from (_atoms_of(e) for path, e in plan.entries() if path[2] in _TIMES)
    for station in plan.stations.values():
        yield np.append(station.shifts.times[:-1], station.shifts.period)
    yield from (np.array(source.times or ()) for source in plan.sources.values())


_TIMES = ("service", "patience", "interarrival")


def time_unit(plan: Blueprint) -> tuple[Unit, float]:
    """The unit for sums, and how near two times must at least be, to be taken for one instant."""
    numbers = np.concatenate(list(_fixed_times(plan)))
    numbers = numbers[np.isfinite(numbers) & (numbers != 0)]
    is_known = not any(
        varies(entry) and not entry.denominator and _may_have_atoms(entry)
        for path, entry in plan.entries()
        if path[2] in _TIMES
    )
    top, bottom = unit = units.common_unit(numbers)
    if not numbers.size or unit == NO_UNIT:
        return NO_UNIT, 0.0 if is_known and not numbers.size else math.inf
    shares = any(each.discipline == "processor_sharing" for each in plan.stations.values())
    if shares and bottom * _SHARES < _FINEST_SHARE:
        unit = top, bottom * _SHARES
    elif units.add_exactly(numbers):
        unit = NO_UNIT
    return unit, top / bottom / 4


def _may_have_atoms(entry: Entry) -> bool:
    return isinstance(entry, Computed) or entry.nature != "continuous"


def _refusal(source: Source, row: int, fault: str, remedy: str) -> SpecError:
    assert source.rows
    return SpecError(f"for {source.rows.place(row)}, {fault}; {remedy}")


def require_values(values: Floats, source: Source) -> Floats:
    if (null := np.isnan(values)).any():
        fault = "it is null, and a number is needed"
        raise _refusal(source, int(null.argmax()), fault, "guard it with where(...)")
    return values


class Duration:
    """A time that cannot be negative. Errors start at its `field`, which `draw`'s caller adds."""

    def __init__(self, entry: Entry, unit: Unit, preparation: Preparation, field: str) -> None:
        self.entry, self._unit = entry, unit
        self._sampler: Sampler = preparation.sampler_of(entry)
        self.amount = None
        """What theory knows of it, if its law is the same for all."""
        if isinstance(entry, Distribution) and not entry.varies:
            if entry.nullable:
                raise SpecError("can be null, and a number is needed; guard it", field)
            self.amount = Amount(entry, preparation, field)
            self._draw = self.amount.drawing_in(unit if _may_have_atoms(entry) else NO_UNIT)
        else:
            self._draw = self._draw_for_each
        if isinstance(entry, Computed) and not entry.names and entry.expression.constant() < 0:
            raise SpecError(f"cannot be negative, as {quote(entry)} is", field)
        self.cost = self._sampler.cost + 1

    def draw(self, source: Source) -> Floats:
        values = self._draw(source)
        if self._sampler.can_overflow:
            check_range(values, self._sampler.domain, "a draw")
        return values

    def _check_tolerated(self, source: Source, values: Floats) -> None:
        """Of rows whose draws are negative."""
        law, fault = self.entry, f"it is {values[0]:.6g}, and a time cannot be negative"
        if isinstance(law, Computed):
            raise _refusal(source, 0, fault, "keep it in range, as with max(...)")
        if law.has_ready_cdf:
            assert source.rows
            masses = np.exp(law.in_rows(source.rows, True).tails_before(0 * values).lower)
            if masses.max() > _MOST_NEGATIVE * (1 + 1e-9):
                fault = f"{100 * masses.max():.3g}% of this law is negative, and 1% is tolerated"
                raise _refusal(source, int(masses.argmax()), fault, _TRUNCATE)

    def _draw_for_each(self, source: Source) -> Floats:
        """A law's negative draws are drawn again, as `Amount` does."""
        values = require_values(self._sampler.draw(source.children(0, 1)), source)
        for attempt in range(1, _ATTEMPTS + 1):
            if not (negative := np.flatnonzero(values < 0)).size:
                break
            self._check_tolerated(rest := source.take(negative), values[negative])
            if attempt == _ATTEMPTS:
                raise _refusal(rest, 0, "it is too often negative", _TRUNCATE)
            values[negative] = self._sampler.draw(rest.children(attempt, 1))
        values += 0.0  # never -0.0
        return units.snap(values, self._unit) if _may_have_atoms(self.entry) else values
