"""The field that maps probabilities to values."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from variates.core.errors import SpecError, errors_under, quote
from variates.specs.constraints import Bounds
from variates.specs.fields import to_constant

_MOST_ENTRIES = 1000
_INNER = Bounds(gt=0, lt=1)


class ByProbability(dict[str, float]):
    """Quantiles that have been read, so that each probability has one spelling."""

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self),)


def spelt_as_kept(key: Any) -> Any:
    """The key of a `ByProbability` that this one means, if it is a probability."""
    try:
        return repr(_INNER.read(key))
    except SpecError:
        return key


def _read(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping) or len(given) > _MOST_ENTRIES:
        wanted = 'a short object from probabilities to values, such as {"0.1": 35, "0.9": 75}'
        raise SpecError(f"must be {wanted}, not {quote(given)}")
    points = []
    for key, value in given.items():
        try:
            probability = _INNER.read(key)
        except SpecError as error:
            raise SpecError(f"the key is a probability, and {error}", str(key)) from None
        with errors_under(str(key)):
            points.append((probability, to_constant(value), str(key)))
    points.sort()
    for (earlier, smaller, _), (later, larger, key) in pairwise(points):
        if later == earlier:
            raise SpecError(f"repeats the probability {later!r}; give it once", key)
        if not larger > smaller:
            detail = f"must be greater than the quantile at {earlier!r} ({smaller:.16g})"
            raise SpecError(f"{detail}, not {larger:.16g}", key)
    return ByProbability({repr(probability): value for probability, value, _ in points})


Quantiles = Annotated[
    dict[str, float],
    PlainValidator(_read),
    WithJsonSchema({"type": "object", "additionalProperties": {"type": "number"}}),
]
"""Probabilities strictly between 0 and 1, in order, with values that increase."""


def points_of(quantiles: Mapping[str, float]) -> tuple[list[float], list[float]]:
    """The probabilities, and the values."""
    return [float(key) for key in quantiles], list(quantiles.values())
