"""The small part of regular expressions that `pattern` reads. No text goes to Python's `re`."""

from typing import NamedTuple

from variates.core.errors import SpecError, quote
from variates.expressions.tokens import fault_at

Ranges = tuple[tuple[int, int], ...]
"""Code points from the first to the last of each pair, in order and apart."""

_SHORTHANDS: dict[str, Ranges] = {"d": ((48, 57),), "w": ((48, 57), (65, 90), (95, 95), (97, 122))}
_SURROGATES = 0xD800, 0xDFFF
_DEEPEST = 30
_ENDLESS = "has no end; give the most, as in {0,8}"
_REFUSALS = {
    "*": _ENDLESS,
    "+": _ENDLESS + ", or write \\+ for the sign",
    ".": "could be anything; give a class such as [a-z], or write \\. for a full stop",
    **dict.fromkeys("^$", "can stand only at an end; for the character, put \\ before it"),
    **dict.fromkeys("?{", "has nothing to repeat; for the character, put \\ before it"),
    **dict.fromkeys(")]}", "closes nothing; for the character, put \\ before it"),
}


class Characters(NamedTuple):
    ranges: Ranges


class Alternatives(NamedTuple):
    options: list[list["Node"]]


class Repeated(NamedTuple):
    node: "Node"
    least: int
    most: int


Node = Characters | Alternatives | Repeated


def _merged(ranges: list[tuple[int, int]]) -> Ranges:
    """So that a character that is listed twice is no more likely. Surrogates are no characters."""
    merged: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if merged and first <= merged[-1][1] + 1:
            first, last = merged[-1][0], max(last, merged.pop()[1])
        merged.append((first, last))
    below = ((a, min(b, _SURROGATES[0] - 1)) for a, b in merged if a < _SURROGATES[0])
    return (*below, *((max(a, _SURROGATES[1] + 1), b) for a, b in merged if b > _SURROGATES[1]))


class _RegexParser:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, int(text.startswith("^"))

    @property
    def _next(self) -> str:
        is_final_anchor = self._text[self._at :] == "$"
        return "" if is_final_anchor else self._text[self._at : self._at + 1]

    def _accept(self, text: str) -> bool:
        found = self._text.startswith(text, self._at)
        self._at += found * len(text)
        return found

    def _fault(self, what: str, detail: str) -> SpecError:
        return fault_at(self._at + 1, f"{quote(what) if what else 'the end'} {detail}")

    def whole(self) -> Alternatives:
        node = self._alternatives(0)
        if self._next:
            raise self._fault(self._next, _REFUSALS[self._next])
        return node

    def _alternatives(self, depth: int) -> Alternatives:
        options: list[list[Node]] = [[]]
        while self._next not in ("", ")"):
            if self._accept("|"):
                options.append([])
            else:
                options[-1].append(self._repeated(self._atom(depth)))
        return Alternatives(options)

    def _atom(self, depth: int) -> Node:
        if self._next in _REFUSALS:
            raise self._fault(self._next, _REFUSALS[self._next])
        if self._accept("["):
            return self._class()
        if not (self._accept("(?:") or self._accept("(")):
            return Characters(self._character())
        if self._next == "?":
            raise self._fault("(?", "starts a kind of group that is not read; use plain brackets")
        if depth >= _DEEPEST:
            raise self._fault("(", f"is nested more than {_DEEPEST} deep; flatten it")
        node = self._alternatives(depth + 1)
        if not self._accept(")"):
            raise self._fault("", "comes before a group is closed; add )")
        return node

    def _character(self) -> Ranges:
        is_escaped = self._accept("\\")
        if not (character := self._text[self._at : self._at + 1]):
            raise self._fault("", "comes too soon; close the class, or finish the escape")
        if is_escaped and character.isalnum() and character not in _SHORTHANDS:
            detail = (
                "is not read: only \\d, \\w and punctuation are; write the characters in a class"
            )
            raise self._fault(f"\\{character}", detail)
        if not (code := ord(character)) or _SURROGATES[0] <= code <= _SURROGATES[1]:
            raise fault_at(self._at + 1, f"U+{code:04X} is not a character of text; remove it")
        self._at += 1
        return (
            _SHORTHANDS[character] if is_escaped and character in _SHORTHANDS else ((code, code),)
        )

    def _class(self) -> Characters:
        if self._next in ("^", "]"):
            raise self._fault(f"[{self._next}", "lists no characters; list those that may come")
        ranges: list[tuple[int, int]] = []
        while not self._accept("]"):
            if self._text.startswith("[:", self._at):
                raise self._fault("[:", "starts a named class, which is not read; give its ranges")
            first = self._character()
            if self._next == "-" and not self._text.startswith("-]", self._at):
                start, self._at = self._at, self._at + 1
                ends = (*first, *self._character())
                if len(ends) != 2 or any(a != b for a, b in ends) or ends[0] > ends[1]:
                    raise fault_at(start + 1, "a range runs from one character up to a later one")
                first = ((ends[0][0], ends[1][0]),)
            ranges += first
        return Characters(_merged(ranges))

    def _count(self) -> int:
        start = self._at
        while self._next.isascii() and self._next.isdigit():
            self._at += 1
        if not 0 < self._at - start < 10:
            what = self._text[self._text.rindex("{", 0, self._at) : self._at + 1]
            raise self._fault(what, "lacks a count; give both ends, as in {3} or {1,5}")
        return int(self._text[start : self._at])

    def _repeated(self, node: Node) -> Node:
        if self._accept("?"):
            return Repeated(node, 0, 1)
        if not self._accept("{"):
            return node
        least = most = self._count()
        most = self._count() if self._accept(",") else most
        if least > most or not self._accept("}"):
            raise self._fault(self._next, "ends a count badly; write it as {3} or {1,5}")
        return Repeated(node, least, most)


def parse_regex(text: str) -> Node:
    return _RegexParser(text).whole()
