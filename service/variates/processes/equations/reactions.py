"""One reaction of a network, and the reading of its equation."""

import re
from collections import Counter
from typing import Annotated

from pydantic import Field

from variates.core.errors import SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.records.entries import RowExpression
from variates.expressions.tokens import is_name
from variates.specs.model import Model

_TERM = re.compile(r"([0-9]*)\s*\*?\s*(.*)", re.DOTALL)
_MOST_REACTANTS = 100
_MOST_PRODUCTS = 10**6
_EXAMPLE = "as in 'S + I -> 2 I'"


def _read_side(side: str) -> Counter[str]:
    counts = Counter[str]()
    for term in map(str.strip, side.split("+") if side.strip() not in ("", "0", "∅") else ()):
        found = _TERM.fullmatch(term)
        if not (found and is_name(found[2]) and len(found[1]) < 10):
            raise SpecError(
                f"{quote(term)} is not a state with a whole number before it, {_EXAMPLE}"
            )
        counts[found[2]] += int(found[1] or 1)
    return counts


class Reaction(Model):
    """A change to the counts, and how often it happens."""

    equation: Annotated[str, Field(min_length=2)]
    """What it takes and what it gives, as in `S + I -> 2 I`. Either side may be empty."""
    rate: RowExpression | None = None
    """A number, or an expression in the constants. The propensity is this times the number of ways
    to choose the reactants, which for `2 A` is A (A - 1) / 2."""
    propensity: RowExpression | None = None
    """In place of `rate`: the firings per unit of time, in the states, the constants and `t`."""

    alternatives = (("rate",), ("propensity",))

    @memoized
    def sides(self) -> tuple[Counter[str], Counter[str]]:
        """The reactants and the products."""
        if "<" in self.equation or "⇌" in self.equation:
            raise SpecError("runs one way only; write each direction as a reaction, with ->")
        if len(sides := re.split("->|→", self.equation)) != 2:
            raise SpecError(f"must have one arrow, {_EXAMPLE}")
        return _read_side(sides[0]), _read_side(sides[1])

    def check(self) -> None:
        with errors_under("equation"):
            reactants, products = self.sides
            if reactants.total() > _MOST_REACTANTS or products.total() > _MOST_PRODUCTS:
                most = f"{_MOST_REACTANTS} reactants and {_MOST_PRODUCTS:,} products"
                raise SpecError(f"is over the limit of {most}; count in larger units")
