"""Bounds on a row's variables, which can show that a condition is never met."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

import numpy as np

from variates.distributions.base import Distribution
from variates.distributions.combinators.sum import Sum
from variates.distributions.records.entries import Computed, Entry
from variates.expressions.intervals import ValueBounds
from variates.specs.varying import Varying

_EVERYTHING = ValueBounds(np.float64(-np.inf), np.float64(np.inf))
_NEGLIGIBLE_ODDS = np.array([-70.0, 70.0])
_SLACK = 1e-6  # for the rounding of a sum of up to 10^9 terms


class _Unknown:
    """Stands for a parameter that varies, and fails whatever uses it."""

    def _fail(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError

    __bool__ = __eq__ = __ne__ = __array__ = __iter__ = _fail


def _of_sum(law: Sum, ranges: Mapping[str, ValueBounds]) -> ValueBounds:
    terms = [_of_law(term, ranges) for term in law.terms or (law.of,) if term]
    low, high = sum(term.low for term in terms), sum(term.high for term in terms)
    counts = law.n.expression.bounds(ranges)[:2] if isinstance(law.n, Varying) else [law.n or 1]
    ends = np.outer([low, high], np.maximum(counts, 0.0))
    ends[np.isnan(ends)] = 0.0  # no terms make 0, however large one could be
    ends = np.append(ends * (1 - _SLACK), ends * (1 + _SLACK))
    return ValueBounds(ends.min(), ends.max())


def _of_law(law: Distribution, ranges: Mapping[str, ValueBounds]) -> ValueBounds:
    if law.opaque or law.domain.width or law.domain.labels or not law.chosen.exact:
        return _EVERYTHING
    if isinstance(law, Sum):
        return _of_sum(law, ranges)
    if not law.varies:
        ends = np.array(law.support(), np.float64)
        if np.isinf(ends).any() and law.has_ready_cdf:
            ends = np.where(np.isinf(ends), law.inverse.bisect(_NEGLIGIBLE_ODDS), ends)
        return ValueBounds(*ends)
    if any(law.parts()):
        return _EVERYTHING
    try:  # the support of many a law is the same whatever its parameters
        unknown = law.replaced({str(place[0]): _Unknown() for place in law.expressions})
        return ValueBounds(*np.array(unknown.support(), np.float64))
    except TypeError:
        return _EVERYTHING


def is_never_met(condition: Computed, variables: Mapping[str, Entry], names: Iterable[str]) -> bool:
    """Whether it is false for all values but those in tails of chance under 1e-30.

    `names` are the variables that it needs, each after those that it uses.
    """
    ranges: dict[str, ValueBounds] = {}
    for name in names:
        entry = variables[name]
        found = (
            entry.expression.bounds(ranges)
            if isinstance(entry, Computed)
            else _of_law(entry, ranges)
        )
        if found.low <= found.high and not (entry.nullable or entry.domain.size > 1):
            ranges[name] = found
    low, high, _ = condition.expression.bounds(ranges)
    return bool(low == high == 0)
