"""What a parameter may be, as data. One declaration checks a spec, or a column of its values."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.core.errors import SpecError, quote
from variates.reading.values import to_real, to_whole

_TESTS = (
    (operator.gt, "greater than {:g}", "exclusiveMinimum"),
    (operator.ge, "at least {:,.16g}", "minimum"),
    (operator.lt, "less than {:g}", "exclusiveMaximum"),
    (operator.le, "at most {:,.16g}", "maximum"),
)


class Bounds:
    """The range of one finite number."""

    def __init__(
        self,
        whole: bool = False,
        *,
        gt: float | None = None,
        ge: float | None = None,
        lt: float | None = None,
        le: float | None = None,
    ) -> None:
        self.whole = whole
        self.low: float = next((end for end in (gt, ge) if end is not None), -math.inf)
        self.high: float = next((end for end in (lt, le) if end is not None), math.inf)
        self.least = self.low if gt is None else math.nextafter(gt, math.inf)
        """The least float that is in range."""
        ends = zip(_TESTS, (gt, ge, lt, le), strict=True)
        self._tests = [(*test, end) for test, end in ends if end is not None]

    def read(self, value: Any) -> float:
        """The number that `value` spells, or a refusal."""
        number = to_whole(value) if self.whole else to_real(value)
        for holds, wanted, _, end in self._tests:
            if not holds(number, end):
                shown = quote(number if isinstance(value, str | np.generic) else value)
                raise SpecError(f"must be {wanted.format(end)}, not {shown}")
        return number

    @property
    def any_value(self) -> float:
        """One that is in range."""
        least = max(self.low, 0.0)
        return (
            math.floor(least + 1)
            if self.whole or self.high > least + 1
            else (least + self.high) / 2
        )

    def allow(self, values: Floats) -> bool:
        """Whether every one of some finite numbers is in range."""
        extremes = (values.min(), values.max()) if self._tests and values.size else ()
        inside = all(holds(x, end) for holds, _, _, end in self._tests for x in extremes)
        return inside and not (self.whole and (values != np.floor(values)).any())

    def hold_for(self, values: Floats) -> Bools:
        held = values == np.floor(values) if self.whole else np.isfinite(values)
        for holds, _, _, end in self._tests:
            held &= holds(values, end)
        return np.asarray(held)

    @property
    def json_schema(self) -> dict[str, Any]:
        ends = {key: end for _, _, key, end in self._tests}
        return {**dict(sorted(ends.items())), "type": "integer" if self.whole else "number"}


class Rule(NamedTuple):
    """A condition on several parameters of a spec, each of which is a number or an array."""

    field: str
    """Where a refusal points."""
    holds: Callable[[Any], Any]
    detail: str
    """The refusal, which is formatted with the offending `law`, as in `{law.low:g}`."""
    order: tuple[str, str] | None = None
    """The lesser and the greater parameter, if the rule is only that they are in order."""


def ordered(lesser: str, greater: str, *, strictly: bool = False) -> Rule:
    """The rule that one parameter is at most, or below, another. One that is None is exempt."""

    def holds(law: Any) -> Any:
        a, b = getattr(law, lesser), getattr(law, greater)
        return a is None or b is None or (a < b if strictly else a <= b)

    wanted = f"{'greater than' if strictly else 'at least'} {lesser} ({{law.{lesser}:.16g}})"
    return Rule(greater, holds, f"must be {wanted}, not {{law.{greater}:.16g}}", (lesser, greater))


def within(field: str) -> tuple[Rule, Rule]:
    """The rules that a parameter lies from `low` to `high`."""
    detail = "must lie from low ({law.low:.16g}) to high ({law.high:.16g})"
    sides = ordered("low", field), ordered(field, "high")
    above, below = (rule._replace(field=field, detail=detail) for rule in sides)
    return above, below


def for_method(name: str, holds: Callable[[Any], Any], needs: str, field: str = "method") -> Rule:
    """A rule that applies only under one method. `needs` follows the method's name in a refusal."""
    return Rule(field, lambda law: law.method != name or holds(law), f"{name} {needs}")


INTERVAL = (
    ordered("low", "high", strictly=True),
    Rule(
        "high",
        lambda law: law.low is None or law.high is None or law.high - law.low < math.inf,
        "high - low overflows the largest float, 1.8e308; narrow it",
    ),
)
"""Fields `low` and `high` bound an interval of finite, positive length."""
