"""Dates and moments in formulas, which the checker turns into arithmetic on whole numbers.

A date is a number of days since 1970, and a moment one of milliseconds. Users count both in days.
"""

import math

from variates.core.domain import DAY, MOMENTS, Spelling
from variates.core.errors import SpecError
from variates.expressions.draft import Draft
from variates.expressions.entries import Shorthand
from variates.expressions.operations import COMPARISONS
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at
from variates.reading.iso_moments import FIRST_DAY, LAST_DAY, read_moment

OUT_OF_RANGE = "a moment must lie in the years 1 to 9999"

_ALL_ARE_MOMENTS = (*COMPARISONS, "min", "max", "clip", "list")
_FIRST_IS_A_MOMENT = (
    "index", "point", "first", "last", "at", "gather", "slice", "keep", "sort", "cummin", "cummax",
    "its points", "is_null", "length", "argmin", "argmax", "diff",
)  # fmt: skip
_GIVE_NUMBERS = (*COMPARISONS, "is_null", "length", "argmin", "argmax")


def _unit(spelling: Spelling) -> int:
    return DAY if spelling == "date" else 1


class MomentTyping:
    """For one step that has a moment among its operands."""

    def __init__(self, draft: Draft, step: Step) -> None:
        self._draft, self._step = draft, step
        self._shapes = [draft.shapes[each] for each in step.operands]

    def _formula(self, text: str, **known: int) -> int:
        return self._draft.add_formula(text, self._step.position, **known)

    def _number(self, operand: int, unit: int = 1) -> int:
        """The place of an operand as a plain number, in units of so many milliseconds."""
        place, spelling = self._step.operands[operand], self._shapes[operand].spelling
        if not spelling:
            return place
        place = self._draft.seen_as(place, self._step.position, spelling="")
        return place if _unit(spelling) == unit else self._formula(f"a * {DAY}", a=place)

    def _spelt(self, place: int, spelling: Spelling) -> int:
        traits = {"spelling": spelling, "whole": True, "counts": False}
        return self._draft.seen_as(place, self._step.position, **traits)

    def _refusal(self, detail: str) -> SpecError:
        return fault_at(self._step.position, detail)

    def _finest(self, operands: range) -> Spelling:
        shapes = [self._shapes[each] for each in operands if not self._shapes[each].only_null]
        if any(each.labels for each in shapes):
            raise self._refusal("text is not a moment; write it as date('2026-01-05')")
        if not all(each.spelling for each in shapes):
            raise self._refusal("a moment cannot be mixed with a number; subtract another moment")
        return max((each.spelling for each in shapes), key=MOMENTS.index)

    def _shifted(self, moment: int, sign: str) -> int:
        spelling, days = self._shapes[moment].spelling, self._step.operands[1 - moment]
        spelling = spelling if self._draft.shapes[days].whole else "millisecond"
        unit = _unit(spelling)
        shift = "days" if unit == DAY else f"round(days * {DAY})"
        moved = self._formula(f"a {sign} {shift}", a=self._number(moment, unit), days=days)
        first, last = FIRST_DAY * DAY // unit, ((LAST_DAY + 1) * DAY - 1) // unit
        undefined = self._draft.append(Step("number", (), math.nan, 0), Shape())
        text = f"where(a < {first} or a > {last}, undefined, a)"
        return self._spelt(self._formula(text, a=moved, undefined=undefined), spelling)

    def _arithmetic(self) -> int:
        sign, (a, b) = self._step.operation, (bool(each.spelling) for each in self._shapes)
        if a != b and (a or sign == "+"):
            return self._shifted(int(b), sign)
        if a != b or sign == "+":
            raise self._refusal("a moment takes a number of days, or another to subtract from it")
        unit = _unit(self._finest(range(2)))
        text = "a - b" if unit == DAY else f"(a - b) / {DAY}"
        return self._formula(text, a=self._number(0, unit), b=self._number(1, unit))

    def lowered(self) -> int:
        name, count = self._step.operation, len(self._shapes)
        if name in ("+", "-"):
            return self._arithmetic()
        moments = (
            range(1, 3) if name == "where" else range(count if name in _ALL_ARE_MOMENTS else 1)
        )
        others = (self._shapes[each] for each in range(count) if each not in moments)
        known = name in ("where", *_ALL_ARE_MOMENTS, *_FIRST_IS_A_MOMENT)
        if not known or any(each.spelling for each in others):
            raise self._refusal(
                "this needs a number, and not a moment; subtract another moment to get days, or "
                "take a part, as in year(...)"
            )
        unit = _unit(spelling := self._finest(moments))
        place = self._draft.add(
            self._step._replace(operands=tuple(self._number(i, unit) for i in range(count)))
        )
        if name == "diff":
            return place if unit == DAY else self._formula(f"a / {DAY}", a=place)
        return place if name in _GIVE_NUMBERS else self._spelt(place, spelling)

    def _literal(self, label: Step) -> int:
        try:
            moment = read_moment(label.value)
        except SpecError as error:
            raise fault_at(label.position, error.faults[0].detail) from None
        number = Step(
            "number", (), float(moment.milliseconds // _unit(moment.spelling)), label.position
        )
        return self._draft.append(number, Shape(whole=True, spelling=moment.spelling))

    def written_out(self, rules: Shorthand) -> int:
        name, (given,) = self._step.operation, self._step.operands
        if not rules.of_a_moment:
            return self._formula(rules.formula, a=given)
        if (label := self._draft.steps[given]).operation == "label" and name.startswith("date"):
            return self._draft.add(self._step._replace(operands=(self._literal(label),)))
        if not (spelling := self._shapes[0].spelling):
            raise self._refusal(f"{name} needs a moment, such as date('2026-01-05') + 30")
        whole = self._number(0, _unit(spelling))
        days, clock = ("a", "0 * a") if spelling == "date" else (f"floor(a / {DAY})", f"a % {DAY}")
        parts = {"days": self._formula(days, a=whole), "clock": self._formula(clock, a=whole)}
        place = self._formula(rules.formula, **parts)
        if name == "datetime":
            return self._spelt(place, max(spelling, "second", key=MOMENTS.index))
        return self._spelt(place, "date") if name == "date" else place
