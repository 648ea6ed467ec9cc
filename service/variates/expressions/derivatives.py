"""Exact derivatives of what is on a tape, for Milstein's method."""

from variates.core.errors import SpecError
from variates.expressions.operations import OPERATIONS
from variates.expressions.tape import Tape


def _chained(tape: Tape, place: int, slopes: dict[int, int]) -> int:
    operation, operands, _, _ = tape.steps[place]
    zero, one = tape.number(0), tape.number(1)
    if operation == "where":
        return tape.emit("where", operands[0], *(slopes.get(each, zero) for each in operands[1:]))
    if not (partials := OPERATIONS[operation].partials):
        raise SpecError(f"milstein needs the derivative of {operation}, which it lacks; use euler")
    total, names = zero, dict(zip("abc", operands, strict=False))
    for text, operand in zip(partials.split(";"), operands, strict=True):
        if (inner := slopes.get(operand, zero)) == zero:
            continue
        term = tape.formula(text, y=place, **names)
        if tape.steps[term].operation != "number" and tape.steps[inner].operation != "number":
            # Where the operand is flat, as max(x, 0) is below 0, even an infinite slope gives 0.
            term = tape.formula("where(inner, outer * inner, 0)", outer=term, inner=inner)
        elif inner != one:
            term = tape.emit("*", term, inner)
        total = term if total == zero else tape.emit("+", total, term)
    return total


def derivative(tape: Tape, place: int, variable: int) -> int:
    """The place of a step's derivative in an input. It is 0 at a jump, and one-sided at a kink."""
    slopes = {variable: tape.number(1)}
    for each in tape.leading_to([place]):
        operation, operands, _, _ = tape.steps[each]
        if (
            any(operand in slopes for operand in operands)
            and OPERATIONS[operation].whole != "always"
        ):
            slopes[each] = _chained(tape, each, slopes)
    return slopes.get(place, tape.number(0))
