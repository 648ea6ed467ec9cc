"""Which parameters a `match` frees, and the points from which to search for them."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.distributions.base import Distribution
from variates.distributions.matching.conditions import Conditions, Match
from variates.specs.constraints import Bounds
from variates.specs.free_numbers import FARTHEST, FreeNumber, FreeNumbers, Limit, number_fields

_LOCATIONS = ("location", "mean", "log_mean", "shift", "low")
_SCALES = ("scale", "sd", "log_sd", "rate", "spread", "high")
_POINTS = {
    "low": -1.0,
    "top_low": -0.2,
    "top_high": 0.2,
    "high": 1.0,
    **dict.fromkeys(("location", "mean", "mode", "shift", "distance"), 0.0),
}
"""Parameters that are points of the law's range, with the side on which each usually lies."""
_POSITIVE_SHAPES = (2.5, 0.8, 8.0, 0.2, 60.0)
_SIGNED_SHAPES = (0.2, -0.3, 1.5, -2.0, 6.0)


@cache
def solvable(cls: type[Distribution]) -> dict[str, Bounds]:
    """The parameters that are single numbers, and fix no table."""
    # The whole numbers of one that holds a law count draws, and have no values in between.
    holds_a_law = "of" in cls.__pydantic_fields__
    return {
        name: bounds
        for name, bounds in number_fields(cls).items()
        if name not in cls.fixed and not (holds_a_law and bounds.whole)
    }


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def lacking(
    cls: type[Distribution], given: Collection[str], usual_group: int
) -> tuple[list[str], list[str]]:
    """The solvable parameters that are not given: those that are required, and the optional."""
    fields, groups = cls.__pydantic_fields__, cls.alternatives or ((),)
    group = next((group for group in groups if set(group) & set(given)), groups[usual_group])
    unused = {name for other in groups if other is not group for name in other}
    free = [name for name in solvable(cls) if name not in given and name not in unused]
    required = [
        name
        for name in free
        if fields[name].is_required() or (name in group and fields[name].default is None)
    ]
    return required, [name for name in free if name not in required]


def choose_unknowns(
    cls: type[Distribution], given: Collection[str], match: Match, usual_group: int
) -> list[str]:
    """Required parameters first; then a location, a scale and optional shapes."""
    required, optional = lacking(cls, given, usual_group)
    # An sd says nothing of a location.
    last = 3 * (match.mean is None and not match.quantiles)
    optional.sort(key=lambda name: last if name in _LOCATIONS else 2 - (name in _SCALES))
    free = [*required, *optional]
    has = f"has {match.count} condition{'s' * (match.count > 1)}"
    if match.count < len(required):
        raise SpecError(f"{has}, for {listed(required)}; give a parameter, or add a condition")
    if match.count > len(free):
        left = f"only {listed(free)}" if free else "no parameter"
        raise SpecError(f"{has}, and {left} to solve for; leave out a condition or a parameter")
    return [name for name in cls.__pydantic_fields__ if name in free[: match.count]]


class Unknowns:
    """A law's free numbers by name, in frames that suit the conditions, and where to start."""

    def __init__(self, law: Distribution, names: Sequence[str], conditions: Conditions) -> None:
        self.names, self._conditions, self._bounds = list(names), conditions, solvable(type(law))
        others = ((name, getattr(law, name)) for name in self._bounds if name not in names)
        self._free = FreeNumbers(
            [self._number(type(law), name) for name in names],
            {(name,): value for name, value in others if value is not None},
        )

    def _number(self, cls: type[Distribution], name: str) -> FreeNumber:
        number = FreeNumber.declared(cls, (name,))
        if name in _POINTS:
            return number._replace(frame=(self._conditions.centre, self._conditions.spread))
        return number.above(Limit(0.0)) if name == "scale" else number

    def values_at(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.names, self._free.values_at(point).values(), strict=True))

    def point_of(self, values: Mapping[str, float]) -> Floats:
        return self._free.point_of({(name,): values[name] for name in self.names})

    def _guesses(self, name: str) -> Sequence[float]:
        centre, spread = self._conditions.centre, self._conditions.spread
        places = [centre, *self._conditions.places]
        least, greatest = min(places), max(places)
        if abs(side := _POINTS.get(name, math.nan)) == 1:
            end = least if side < 0 else greatest
            return (
                end + 2 * side * spread,
                end + side * spread / 4,
                end / 2,
                end + 9 * side * spread,
            )
        if name in _POINTS:
            return centre + side * spread, least - spread, greatest + spread, least - 9 * spread
        typical = float(np.median(np.abs(places))) or spread
        if name in ("scale", "sd", "spread", "rate"):
            power = {"spread": 2, "rate": -1}.get(name, 1)
            return list(np.array([spread, typical, min(spread, abs(least) or spread) / 3]) ** power)
        if name == "log_mean":
            return [math.log(typical)]
        if (bounds := self._bounds[name]).high < FARTHEST:
            return [bounds.high - share for share in (0.5, 0.9, 0.1, 0.999)]
        if bounds.whole:
            return [2.5 * typical + 3, *_POSITIVE_SHAPES]
        if bounds.low < 0:
            return _SIGNED_SHAPES
        return [*(max(bounds.low, 0) + shape for shape in _POSITIVE_SHAPES), typical]

    def starts(self) -> Iterator[Floats]:
        """Points to search from, the likeliest first."""
        guesses = [list(enumerate(self._guesses(name))) for name in self.names]
        for picks in sorted(product(*guesses), key=lambda picks: sum(rank for rank, _ in picks)):
            yield self.point_of({n: value for n, (_, value) in zip(self.names, picks, strict=True)})
