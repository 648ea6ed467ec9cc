"""Bijections from the real line onto a range, and the one registry that chooses among them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.numerics.deferred import special


class Span(NamedTuple):
    """A constraint: the open interval from `low` to `high`, with the size of a moderate move."""

    low: float = -math.inf
    high: float = math.inf
    centre: float = 0.0
    """The value at coordinate 0, where there is neither end."""
    unit: float = 1.0
    """The scale of the coordinate, where an end is missing."""


class Bijection(NamedTuple):
    """A transform between a value in a `Span` and an unconstrained coordinate."""

    value: Callable[[Span, float], float]
    """At a coordinate. An infinite coordinate gives an end of the span."""
    coordinate: Callable[[Span, float], float]
    """Of a value: infinite at an end, and NaN beyond it."""


_BIJECTIONS = {
    (True, True): Bijection(
        lambda span, t: span.low + (span.high - span.low) * special.expit(t),
        lambda span, x: special.logit(np.divide(x - span.low, span.high - span.low)),
    ),
    (True, False): Bijection(
        lambda span, t: span.low + span.unit * np.exp(t),
        lambda span, x: np.log((x - span.low) / span.unit),
    ),
    (False, True): Bijection(
        lambda span, t: span.high - span.unit * np.exp(t),
        lambda span, x: np.log((span.high - x) / span.unit),
    ),
    # Linear near the centre, and logarithmic far from it, so that few steps cover any distance.
    (False, False): Bijection(
        lambda span, t: span.centre + span.unit * np.sinh(t),
        lambda span, x: np.arcsinh((x - span.centre) / span.unit),
    ),
}
"""By whether a span has a low end, and a high one."""


def bijection_onto(span: Span) -> Bijection:
    """Logit between two ends, log from one, and asinh with none."""
    return _BIJECTIONS[span.low > -math.inf, span.high < math.inf]
