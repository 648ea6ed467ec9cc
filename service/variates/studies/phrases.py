"""Cutting an expression at its outermost operators, for studies that treat its parts apart."""

from collections.abc import Iterator, Sequence

from variates.expressions.tokens import Token, fault_at

Tokens = Sequence[Token]


def _outermost(tokens: Tokens) -> Iterator[int]:
    """The places of those that no bracket encloses, bar opening brackets."""
    depth = 0
    for place, token in enumerate(tokens):
        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
        if not depth:
            yield place


def split(tokens: Tokens, *words: str) -> tuple[list[Tokens], list[Token]]:
    """The parts between such words, and the words."""
    cuts = [place for place in _outermost(tokens) if tokens[place].text in words]
    ends = zip([-1, *cuts], [*cuts, len(tokens)], strict=True)
    return [tokens[start + 1 : stop] for start, stop in ends], [tokens[place] for place in cuts]


def end_of_bracket(tokens: Tokens) -> int:
    """The place of the one that closes the first."""
    for place in _outermost(tokens):
        return place
    raise fault_at(tokens[0].position, "this bracket is never closed; close it")


def is_bracketed(tokens: Tokens) -> bool:
    return bool(tokens) and tokens[0].text == "(" and end_of_bracket(tokens) == len(tokens) - 1


def bare(tokens: Tokens) -> Tokens:
    """Without any brackets around the whole."""
    while is_bracketed(tokens):
        tokens = tokens[1:-1]
    return tokens


def text_of(tokens: Tokens) -> str:
    """Padded, so that an error's position is that in the whole expression."""
    text = ""
    for token in tokens:
        text = text.ljust(token.position - 1) + token.text
    return text
