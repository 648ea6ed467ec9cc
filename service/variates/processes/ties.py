"""The unit in which a model adds up its draws, so that ties on paper are ties in floats.

A model asks `unit_of` for each kind of quantity that it sums, such as time or stock. It draws
through `drawing_in`, and its kernel sums with `units.add`.
"""

import math
from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats
from variates.distributions import Distribution
from variates.numerics import units
from variates.numerics.units import NO_UNIT, Unit
from variates.streams.source import Source


def unit_of(*laws: Distribution, levels: tuple[float, ...] = ()) -> Unit:
    """For sums of draws from these laws and of fixed `levels`.

    There is none if a law is continuous, as ties then have no chance, or if floats are exact.
    """
    natures = {law.nature for law in laws}
    if "continuous" in natures:
        return NO_UNIT
    numbers = np.concatenate([levels, *(law.atom_terms().numbers for law in laws)])
    if "mixed" not in natures and units.add_exactly(numbers):
        return NO_UNIT
    return units.common_unit(numbers)


def drawing_in(
    unit: Unit, law: Distribution, draw: Callable[[Source], Floats]
) -> Callable[[Source], Floats]:
    """The law's draws, with any that is a multiple on paper made exact."""
    if unit == NO_UNIT:
        return draw
    numbers, shift, _ = law.atom_terms()
    is_listed = law.type in ("categorical", "constant") and law.domain.kind == "real"
    if is_listed and not law.varies and units.are_countable(np.array(numbers, np.float64), unit):
        return draw
    always = law.nature == "discrete" and units.are_multiples(numbers, unit)
    error = math.inf if always else units.ROUNDING * shift
    return lambda source: units.snap(draw(source), unit, error)
