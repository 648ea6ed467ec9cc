"""Splitting an expression into numbers, names, labels and symbols."""

import re
import unicodedata
from typing import NamedTuple

from variates.core.errors import SpecError, quote

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<name>[^\W\d])
    | (?P<label>'[^']*'|"[^"]*")
    | (?P<symbol>\*\*|[<>=!]=|[-+*/%^<>(),:\[\]])
    | (?P<end>\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
A_TIME = "write a time as a number, as in 9.5 for 9:30, and a ratio with /"
BARE_NAME = "write a function by its bare name, as in exp(x)"
_HINTS = {
    "=": "write == to compare, and give a formula's right side alone",
    "&": "write and",
    "|": "write or, or abs(...)",
    "!": "write not",
    "'": "close the label with another quote",
    '"': "close the label with another quote",
    ".": BARE_NAME,
    ";": "separate arguments with commas",
    "·": "write *",
    "≤": "write <=",
    "≥": "write >=",
    "≠": "write !=",
    "√": "write sqrt(...)",
    "‰": "write it as a decimal, as in 0.005",
    **dict.fromkeys("{}", "write round brackets"),
}
_LOOKALIKES = (
    (r"PLUS-MINUS", "write + or -, or give a law for the spread"),
    (r"MINUS|DASH|HYPHEN", "write a plain hyphen (-)"),
    (r"MULTIPLICATION|TIMES|ASTERISK|DOT OPERATOR|BULLET", "write *"),
    (r"DIVISION|SLASH", "write /"),
    (r"QUOTATION MARK|PRIME|ACCENT", "write a plain quote (')"),
    (r"LESS-THAN OR", "write <="),
    (r"GREATER-THAN OR", "write >="),
)
"""By the words in a character's Unicode name."""


class Token(NamedTuple):
    kind: str
    text: str
    position: int
    """Counted in characters from 1."""

    def __str__(self) -> str:
        return "the end" if self.kind == "end" else quote(self.text)


def fault_at(position: int, detail: str) -> SpecError:
    return SpecError(f"at position {position}: {detail}")


def _remedy_for(character: str) -> str:
    """For one that is not allowed. Most come from a word processor, in place of a plain sign."""
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKC", character)
    if character in _HINTS:
        return _HINTS[character]
    if name.startswith("SUPERSCRIPT"):
        return f"write ^{plain if plain.isdigit() else '(...)'}"
    if name.startswith("VULGAR FRACTION"):
        return "write " + plain.replace("\N{FRACTION SLASH}", "/")
    for words, remedy in _LOOKALIKES:
        if re.search(words, name):
            return remedy
    return f"write {plain}" if plain != character and plain.isascii() else "remove it"


def _continues_a_name(character: str) -> bool:
    return f"_{character}".isidentifier() and character not in _HINTS


def is_name(text: str) -> bool:
    """Whether an expression would read it as one name: an identifier, in any alphabet."""
    return text.isidentifier() and all(map(_continues_a_name, text))


def _end_of_name(text: str, end: int) -> int:
    """A dot within a name leads to a field, as in day.wait."""
    while end < len(text) and (
        _continues_a_name(text[end]) or (text[end] == "." and is_name(text[end + 1 : end + 2]))
    ):
        end += 1
    return end


def tokenize(text: str) -> list[Token]:
    """The tokens, the last of which is of the kind `end`."""
    tokens: list[Token] = []
    end = 0
    while not tokens or tokens[-1].kind != "end":
        match = _TOKEN.match(text, end)
        assert match
        kind = match.lastgroup or ""
        start, end = match.span(kind)
        end = _end_of_name(text, end) if kind == "name" else end
        tokens.append(token := Token(kind, text[start:end], start + 1))
        if kind == "stray" or (kind == "name" and not is_name(token.text.partition(".")[0])):
            remedy = _remedy_for(token.text[0])
            raise fault_at(token.position, f"{quote(token.text[0])} is not allowed; {remedy}")
    return tokens
