"""Parsing an expression, by precedence climbing, into steps that each use earlier ones.

From the loosest binding: `or`, `and`, `not`, comparisons, `+ -`, `* / %`, a sign, `^`, `[index]`.
Comparisons chain, so `0 < t < 1` means what it does on paper.
"""

import math
from collections.abc import Collection, Container, Mapping

from variates.core.arrays import MAX_INTEGER
from variates.expressions.misreadings import NO_COMMAS, PERCENT, joins_digits, refuse_misreadings
from variates.expressions.operations import COMPARISONS, FUNCTIONS
from variates.expressions.steps import Step
from variates.expressions.tokens import A_TIME, BARE_NAME, Token, fault_at, tokenize
from variates.reading.hints import unknown_name

KEYWORDS = ("and", "or", "not", "null")
CALLED: Mapping[str, Collection[int]] = {
    **{
        name: (each.arity,)
        for name, each in FUNCTIONS.items()
        if name.isidentifier() and name not in KEYWORDS and each.is_called
    },
    **dict.fromkeys(("min", "max"), range(1, 10**6)),
    "round": (1, 2),
}
"""The functions that have a name, each with the numbers of arguments that it takes."""

CONSTANTS = {"pi": math.pi, "e": math.e}
_NOT, _COMPARISON, _SIGN = 3, 4, 7
_BINDING = {
    "or": 1,
    "and": 2,
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    "%": 6,
    "^": 8,
    "**": 8,
    **dict.fromkeys(COMPARISONS, _COMPARISON),
}
_DEEPEST = 100


class _Parser:
    def __init__(self, text: str, names: Container[str]) -> None:
        self._in_order = tokenize(text)
        refuse_misreadings(text, self._in_order)
        self._tokens = self._in_order[::-1]
        self._names = names
        self._places: dict[object, int] = {}
        self.steps: list[Step] = []

    def _emit(
        self, operation: str, at: Token, *operands: int, value: float | str | None = None
    ) -> int:
        """A repeated part is kept once: it costs less, and x * x is seen to be a square."""
        place = self._places.setdefault((operation, operands, value), len(self.steps))
        if place == len(self.steps):
            self.steps.append(Step(operation, operands, value, at.position))
        return place

    def _accept(self, text: str) -> bool:
        found = self._tokens[-1].text == text
        if found:
            self._tokens.pop()
        return found

    def expect(self, text: str) -> None:
        if not self._accept(text):
            token = self._tokens[-1]
            wanted = f"an operator or {f'{text!r}' if text else 'the end'}"
            hint = "; write * to multiply" if token.kind != "symbol" or token.text == "(" else ""
            hint = f"; {NO_COMMAS}" if token.text == "," else hint
            hint = f"; {A_TIME}" if token.text == ":" else hint
            hint = "; close the bracket" if token.kind == "end" else hint
            hint = "; write where(condition, a, b)" if token.text == "if" else hint
            raise fault_at(token.position, f"expected {wanted}, not {token}{hint}")

    def expression(self, binding: int, depth: int) -> int:
        """Read as far as the operators bind more tightly than `binding`."""
        if depth > _DEEPEST:
            detail = f"this is nested more than {_DEEPEST} deep; flatten it"
            raise fault_at(self._tokens[-1].position, detail)
        left, compared = self._operand(depth + 1), None
        while (strength := _BINDING.get(self._tokens[-1].text, 0)) > binding:
            token = self._tokens.pop()
            symbol = "^" if token.text == "**" else token.text
            right = self.expression(_SIGN if symbol == "^" else strength, depth + 1)
            if strength == _COMPARISON and compared is not None:
                left = self._emit("and", token, left, self._emit(symbol, token, compared, right))
            else:
                left = self._emit(symbol, token, left, right)
            compared = right if strength == _COMPARISON else None
        return left

    def _operand(self, depth: int) -> int:
        token = self._tokens.pop()
        if token.text == "not":
            return self._emit("not", token, self.expression(_NOT, depth))
        if token.text in ("+", "-"):
            operand = self.expression(_SIGN, depth)
            return operand if token.text == "+" else self._emit("negate", token, operand)
        place = self._atom(token, depth)
        while self._accept("["):
            place = self._subscript(place, depth)
        return place

    def _subscript(self, vector: int, depth: int) -> int:
        token = self._tokens[-1]
        if token.text.isdigit() and len(token.text) < 10 and self._tokens[-2].text == "]":
            del self._tokens[-2:]
            return self._emit("index", token, vector, value=int(token.text))
        start = self._end_of_a_slice(":", 0, depth)
        if not self._accept(":"):
            self.expect("]")
            return self._emit("gather", token, vector, start)
        ending = ":" if self._tokens[-1].text == ":" else "]"
        stop = self._end_of_a_slice(ending, MAX_INTEGER - 1, depth)
        if (token := self._tokens[-1]).text == ":":
            raise fault_at(token.position, "a slice has no step; list the places, as in v[[0, 2]]")
        self.expect("]")
        return self._emit("slice", token, vector, start, stop)

    def _end_of_a_slice(self, following: str, default: int, depth: int) -> int:
        if (token := self._tokens[-1]).text == following:
            return self._emit("number", token, value=float(default))
        return self.expression(0, depth)

    def _arguments(self, closing: str, depth: int) -> list[int]:
        arguments = [self.expression(0, depth)]
        while self._accept(","):
            arguments.append(self.expression(0, depth))
        self.expect(closing)
        return arguments

    def _list(self, bracket: Token, depth: int) -> int:
        if self._accept("]"):
            raise fault_at(bracket.position, "a list needs an entry; give one or more")
        entries = self._arguments("]", depth)
        if any(self.steps[each].operation == "list" for each in entries):
            raise fault_at(bracket.position, "a list cannot hold lists; use one list for each")
        return self._emit("list", bracket, *entries)

    def _atom(self, token: Token, depth: int) -> int:
        if token.kind == "number":
            if math.isinf(number := float(token.text)):
                raise fault_at(token.position, f"{token} is above the largest float, 1.8e308")
            return self._emit("number", token, value=number)
        if token.kind == "label":
            return self._emit("label", token, value=token.text[1:-1])
        if token.text == "null":
            return self._emit("null", token)
        if token.text in CONSTANTS and token.text not in self._names:
            return self._emit("number", token, value=CONSTANTS[token.text])
        if token.kind == "name" and token.text not in _BINDING:
            if self._accept("("):
                return self._call(token, depth)
            if token.text == "π" and token.text not in self._names:
                raise fault_at(token.position, f"{token} is not allowed; write pi")
            if token.text in CALLED and token.text not in self._names:
                raise fault_at(token.position, f"{token} is a function; write {token.text}(...)")
            return self._emit("name", token, value=token.text)
        if token.text == "[":
            return self._list(token, depth)
        if token.text != "(":
            if (before := self._in_order[-len(self._tokens) - 2 :][0]).text == "%":
                raise fault_at(before.position, PERCENT)
            raise fault_at(token.position, f"expected a number, a name or '(', not {token}")
        inner = self.expression(0, depth)
        self.expect(")")
        return inner

    def _call(self, name: Token, depth: int) -> int:
        if "." in name.text:
            raise fault_at(name.position + name.text.index("."), f"'.' is not allowed; {BARE_NAME}")
        if name.text not in CALLED:
            detail = unknown_name("function", name.text, CALLED)
            hint = f"; to multiply, write {name.text} * (...)" if len(name.text) == 1 else ""
            raise fault_at(name.position, f"unknown function {name}{hint}" if hint else detail)
        arguments = self._arguments(")", depth)
        if len(arguments) not in (arities := CALLED[name.text]):
            counts = (
                f"{arities[0]} or more"
                if isinstance(arities, range)
                else " or ".join(map(str, arities))
            )
            noun = "argument" if counts == "1" else "arguments"
            detail, tokens = f"{name} takes {counts} {noun}, not {len(arguments)}", self._in_order
            has_comma = any(map(joins_digits, tokens, tokens[1:], tokens[2:]))
            if name.text in ("date", "datetime"):
                raise fault_at(name.position, f"{detail}; write it as in date('2026-01-05')")
            raise fault_at(name.position, f"{detail}; {NO_COMMAS}" if has_comma else detail)
        while name.text in ("min", "max") and len(arguments) > 2:
            arguments[:2] = [self._emit(name.text, name, *arguments[:2])]
        to_digits = name.text == "round" and len(arguments) == 2
        return self._emit("round to digits" if to_digits else name.text, name, *arguments)


def parse(text: str, names: Container[str] = ()) -> tuple[Step, ...]:
    """The steps of `text`. The last gives its value. Names are left for the caller to check.

    Those among `names` hide a constant or a function that is spelt the same.
    """
    parser = _Parser(text, names)
    parser.expression(0, 0)
    parser.expect("")
    return tuple(parser.steps)
