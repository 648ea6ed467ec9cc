"""Warnings that the text of a valid expression calls for, wherever it stands."""

from collections.abc import Container, Iterator, Sequence

from variates.expressions.misreadings import misreadings
from variates.expressions.operations import TRUTHS
from variates.expressions.parser import CONSTANTS, parse
from variates.expressions.steps import Step
from variates.expressions.tokens import tokenize

_EVERY_SIDE = "write a whole comparison on each side, as in x == 1 or x == 2"


class _EveryName:
    def __contains__(self, _name: object) -> bool:
        return True


def parse_with_any_names(text: str) -> tuple[Step, ...]:
    """With `e` and `pi` as names too, as a variable may hide those."""
    return parse(text, _EveryName())


def _bare_sides(steps: Sequence[Step], reals: Container[str]) -> Iterator[tuple[int, str]]:
    """`x == 1 or 2`, and `a or b > 5` where a is no flag."""
    for step in steps:
        if step.operation not in ("and", "or"):
            continue
        sides = [steps[each] for each in step.operands]
        sides = [steps[side.operands[0]] if side.operation == "negate" else side for side in sides]
        for side, other in zip(sides, sides[::-1], strict=True):
            is_written = side.operation == "number"
            compares = other.operation in TRUTHS
            is_bare = is_written or (side.operation == "name" and side.value in reals)
            if (is_bare and compares) or (is_written and other.operation == "number"):
                shown = f"{side.value:g}" if is_written else side.value
                detail = f"{shown} alone is a condition, which holds unless it is 0; {_EVERY_SIDE}"
                yield step.position, detail
                break


def slips_in(text: str, reals: Container[str], out_of_reach: Container[str]) -> list[str]:
    """The warnings for an expression.

    `reals` are its variables that are not whole. `out_of_reach` are the model's variables that it
    cannot use, so that one called `e` or `pi` is the constant here.
    """
    steps = parse_with_any_names(text)
    found = [(each.position, each.detail) for each in misreadings(text, tokenize(text))]
    found += _bare_sides(steps, reals)
    for step in steps:
        if step.operation == "name" and step.value in CONSTANTS and step.value in out_of_reach:
            detail = (
                f"{step.value} is the constant {CONSTANTS[step.value]:.4g} here, as the variable "
                "of that name is out of reach; give the variable another name"
            )
            found.append((step.position, detail))
    return [f"at position {position}: {detail}" for position, detail in sorted(found)]
