"""Splitting an expression into numbers, names, labels and symbols."""

import re
from typing import NamedTuple

from variates.core.errors import SpecError, quote

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<name>[A-Za-z_][A-Za-z_0-9]*)
    | (?P<label>'[^']*'|"[^"]*")
    | (?P<symbol>\*\*|[<>=!]=|[-+*/%^<>(),\[\]])
    | (?P<end>\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_HINTS = {
    "=": "write == to compare, and give a formula's right side alone",
    "&": "write and",
    "|": "write or, or abs(...)",
    "!": "write not",
    "'": "close the label with another quote",
    '"': "close the label with another quote",
    ".": "write a function by its bare name, as in exp(x)",
    "π": "write pi",
    "×": "write *",
    "·": "write *",
    "²": "write ^2",
    "\N{MINUS SIGN}": "write a plain hyphen (-)",
}


class Token(NamedTuple):
    kind: str
    text: str
    position: int
    """Counted in characters from 1."""

    def __str__(self) -> str:
        return "the end" if self.kind == "end" else quote(self.text)


def fault_at(position: int, detail: str) -> SpecError:
    return SpecError(f"at position {position}: {detail}")


def tokenize(text: str) -> list[Token]:
    """The tokens, the last of which is of the kind `end`."""
    tokens: list[Token] = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        token = Token(kind, match[kind], match.start(kind) + 1)
        if kind == "stray":
            remedy = _HINTS.get(token.text, "remove it")
            raise fault_at(token.position, f"{token} is not allowed; {remedy}")
        tokens.append(token)
        if kind == "end":
            break
    return tokens
