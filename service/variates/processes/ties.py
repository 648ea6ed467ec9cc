"""The unit in which a model adds up its draws, so that ties on paper are ties in floats.

A model asks `unit_of` for each kind of quantity that it sums, such as time or stock. It draws
through `drawing_in`, and its kernel sums with `units.add`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.distributions import Affine, Distribution, Empirical
from variates.distributions.counting.finite import Finite
from variates.numerics import units
from variates.numerics.units import NO_UNIT, Unit
from variates.streams.source import Source


class _Terms(NamedTuple):
    numbers: Floats
    """Every value that has a chance of its own is a sum of whole multiples of these."""
    shift: float = 0.0
    """The size of what is added on the way to a draw, whose rounding error the draw keeps."""


def _terms_of(law: Distribution) -> _Terms:
    if law.nature == "continuous":
        return _Terms(np.empty(0))
    if law.domain.kind == "integer":
        return _Terms(np.ones(1))
    if isinstance(law, Finite):
        return _Terms(law.atoms.values)
    if isinstance(law, Empirical):
        points, repeats = np.unique(law.data or law.values or (), return_counts=True)
        return _Terms(points[repeats > 1])
    parts = [_terms_of(part) for _, part in law.parts() if isinstance(part, Distribution)]
    if not parts:  # NaN is a multiple of no unit, so that such a law's draws are left alone
        return _Terms(np.full(1, np.nan))
    numbers, shift = np.concatenate([p.numbers for p in parts]), max(p.shift for p in parts)
    if isinstance(law, Affine):
        with np.errstate(over="ignore"):
            numbers = np.append(law.scale * numbers, law.shift)
        shift = abs(law.scale) * shift + abs(law.shift)
    return _Terms(numbers, shift)


def unit_of(*laws: Distribution, levels: tuple[float, ...] = ()) -> Unit:
    """For sums of draws from these laws and of fixed `levels`.

    There is none if a law is continuous, as ties then have no chance, or if floats are exact.
    """
    natures = {law.nature for law in laws}
    if "continuous" in natures:
        return NO_UNIT
    numbers = np.concatenate([levels, *(_terms_of(law).numbers for law in laws)])
    if "mixed" not in natures and units.add_exactly(numbers):
        return NO_UNIT
    return units.common_unit(numbers)


def drawing_in(
    unit: Unit, law: Distribution, draw: Callable[[Source], Floats] | None = None
) -> Callable[[Source], Floats]:
    """The law's draws, or those of `draw`, with any that is a multiple on paper made exact."""
    plain = draw or law.draw
    if unit == NO_UNIT:
        return plain
    numbers, shift = _terms_of(law)
    always = law.nature == "discrete" and units.are_multiples(numbers, unit)
    error = math.inf if always else units.ROUNDING * shift
    return lambda source: units.snap(plain(source), unit, error)
