"""An event as branches of comparisons: its disjunctive normal form.

A search climbs towards one way for the event to happen, and may never see another that looks
remote from the bulk of the draws. So each way is searched apart.
"""

from collections.abc import Callable, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from variates.core.errors import SpecError
from variates.expressions.tokens import fault_at, tokenize
from variates.studies.phrases import Tokens, bare, is_bracketed, split, text_of

MOST_BRANCHES = 64

_MOST_WITH_HIDDEN_ONES = 8
_ORDERS = ("<", "<=", ">", ">=")
_EXAMPLE = "as in loss > 1000"


class Comparison(NamedTuple):
    """`high > low`, or `>=`. Each side is padded, so that its positions are those in the event."""

    high: str
    low: str
    strict: bool
    whole: "Comparison | None" = None
    """If a side is one argument of a `max`, a `min` or an `abs`: the comparison as written."""


Branch = tuple[Comparison, ...]
"""Comparisons that must all hold."""


def _chain(tokens: Tokens) -> Branch:
    if tokens[0].text == "not":
        detail = "a search cannot tell how near a not is to holding"
        raise fault_at(tokens[0].position, f"{detail}; turn the comparison round")
    sides, signs = split(tokens, *_ORDERS, "==", "!=")
    if not signs:
        detail = "this is no comparison, so a search cannot tell how near it is to holding"
        remedy = f"compare the number behind it with a threshold, {_EXAMPLE}"
        raise fault_at(tokens[0].position, f"{detail}; {remedy}")
    chain = []
    for left, sign, right in zip(sides, signs, sides[1:], strict=False):
        if sign.text not in _ORDERS:
            detail = f"a search cannot tell how near {sign.text} is to holding; use < <= > or >=,"
            raise fault_at(sign.position, f"{detail} as in 25 <= x <= 25 for x == 25")
        high, low = (left, right) if ">" in sign.text else (right, left)
        chain.append(Comparison(text_of(high), text_of(low), "=" not in sign.text))
    return tuple(chain)


def _branches(tokens: Tokens) -> list[Branch]:
    tokens = bare(tokens)
    if len(ways := split(tokens, "or")[0]) > 1:
        factors = [[branch for way in ways for branch in _branches(way)]]
    elif len(parts := split(tokens, "and")[0]) > 1:
        factors = list(map(_branches, parts))
    else:
        return [_chain(tokens)]
    if (count := prod(map(len, factors))) > MOST_BRANCHES:
        detail = f"it can happen in {count:,} ways, over the limit of {MOST_BRANCHES}"
        raise SpecError(f"{detail}; join like ones with max(...) or min(...)")
    return [sum(choice, ()) for choice in product(*factors)]


def _arguments(text: str, extreme: str, formulas: Mapping[str, str]) -> list[str]:
    """The expressions of which `text` is the `max`, or the `min`. It may be the only one."""
    tokens = bare(tokenize(text)[:-1])
    if len(tokens) == 1 and (name := tokens[0].text) in formulas:
        others = {key: each for key, each in formulas.items() if key != name}
        return found if len(found := _arguments(formulas[name], extreme, others)) > 1 else [text]
    if is_bracketed(tokens[1:]):
        inner = [text_of(part).strip() for part in split(tokens[2:-1], ",")[0]]
        if (tokens[0].text, extreme) == ("abs", "max"):
            return [inner[0], f"-({inner[0]})"]
        if tokens[0].text == extreme and len(inner) > 1:
            return [each for part in inner for each in _arguments(part, extreme, formulas)]
    return [text]


class SideTexts(NamedTuple):
    """What is known of the texts that may stand in a comparison."""

    formulas: Mapping[str, str]
    """Those of a record's variables."""
    is_usable: Callable[[str], bool]
    is_moment: Callable[[str], bool]

    def as_number(self, text: str) -> str:
        return f"{text} - date('1970-01-01')" if self.is_moment(text) else text

    def in_numbers(self, written: Comparison) -> Comparison:
        return written._replace(high=self.as_number(written.high), low=self.as_number(written.low))


def _hidden_ways(written: Comparison, known: SideTexts) -> list[Comparison]:
    """`max(a, b) > c` is `a > c or b > c` in disguise."""
    whole = known.in_numbers(written)
    for side, extreme in (("high", "max"), ("low", "min")):
        parts = list(dict.fromkeys(_arguments(getattr(written, side), extreme, known.formulas)))
        if not 1 < len(parts) <= _MOST_WITH_HIDDEN_ONES:
            continue
        # One that is infinite is no fault, so long as the extreme is finite.
        texts = [f"max(min({known.as_number(part)}, 1e300), -1e300)" for part in parts]
        if all(map(known.is_usable, texts)):
            sides = ((text, whole.low) if side == "high" else (whole.high, text) for text in texts)
            return [Comparison(high, low, whole.strict, whole) for high, low in sides]
    return [whole]


def branches_of(event: str) -> list[Branch]:
    """`event` must be a valid expression."""
    return list(dict.fromkeys(_branches(tokenize(event)[:-1])))


def with_hidden_branches(branches: list[Branch], known: SideTexts) -> list[Branch]:
    """Unless there would then be too many. Each side that is a moment becomes its days."""
    ways = [[_hidden_ways(each, known) for each in branch] for branch in branches]
    if sum(prod(map(len, each)) for each in ways) > _MOST_WITH_HIDDEN_ONES:
        return [tuple(map(known.in_numbers, branch)) for branch in branches]
    return [choice for each in ways for choice in product(*each)]
