"""Exact derivatives of what is on a tape, for Milstein's method."""

from variates.core.errors import SpecError
from variates.expressions.operations import OPERATIONS
from variates.processes.equations.tape import Tape

PARTIALS = {
    "+": ("1", "1"),
    "-": ("1", "-1"),
    "*": ("b", "a"),
    "/": ("1 / b", "-y / b"),
    "%": ("1", "-floor(a / b)"),
    "^": ("where(b == 0, 0, b * a ^ (b - 1))", "where(y == 0, 0, y * log(a))"),
    "negate": ("-1",),
    "if exact": ("1",),
    "min": ("a < b", "a >= b"),
    "max": ("a > b", "a <= b"),
    "clip": ("b < a < c", "a <= b", "a >= c"),
    "abs": ("sign(a)",),
    "round to digits": ("0", "0"),
    "sqrt": ("0.5 / y",),
    "exp": ("y",),
    "expm1": ("exp(a)",),
    "log": ("1 / a",),
    "log2": ("1 / log(2) / a",),
    "log10": ("1 / log(10) / a",),
    "log1p": ("1 / (1 + a)",),
    "sin": ("cos(a)",),
    "cos": ("-sin(a)",),
    "tan": ("1 + y * y",),
    "asin": ("1 / sqrt((1 - a) * (1 + a))",),
    "acos": ("-1 / sqrt((1 - a) * (1 + a))",),
    "atan": ("1 / (1 + a * a)",),
    "atan2": ("b / (a * a + b * b)", "-a / (a * a + b * b)"),
    "sinh": ("cosh(a)",),
    "cosh": ("sinh(a)",),
    "tanh": ("1 / cosh(a) ^ 2",),
    "erf": ("2 / sqrt(pi) * exp(-a * a)",),
    "erfc": ("-2 / sqrt(pi) * exp(-a * a)",),
    "normal_cdf": ("exp(-a * a / 2) / sqrt(2 * pi)",),
    "normal_quantile": ("sqrt(2 * pi) * exp(y * y / 2)",),
}
"""For y = f(a, b, c), the derivative in each operand."""


def _chained(tape: Tape, place: int, slopes: dict[int, int]) -> int:
    operation, operands, _, _ = tape.steps[place]
    zero, one = tape.number(0), tape.number(1)
    if operation == "where":
        return tape.emit("where", operands[0], *(slopes.get(each, zero) for each in operands[1:]))
    if operation not in PARTIALS:
        raise SpecError(f"milstein needs the derivative of {operation}, which it lacks; use euler")
    total, names = zero, dict(zip("abc", operands, strict=False))
    for text, operand in zip(PARTIALS[operation], operands, strict=True):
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
