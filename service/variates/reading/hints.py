"""Which name a user meant: one that other software calls by their word, or one that they mistyped.

No hint is better than a wrong one, so a name that is merely the nearest is not suggested.
"""

import difflib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from variates.core.errors import quote, shorten
from variates.reading import foreign_names
from variates.reading.foreign_names import NONE, Table

_SHORT_LIST = 12
_LONGEST_LIST = 50
TYPE_KINDS = ("type", "distribution", "process", "covariance kernel", "rate table")

_TABLES: Mapping[str, Table] = {
    **dict.fromkeys(TYPE_KINDS, foreign_names.TYPES),
    "field": foreign_names.FIELDS,
    "method": foreign_names.METHODS,
    "function": foreign_names.FUNCTIONS,
    "name": foreign_names.VARIABLES,
}
_AROUND_A_TYPE = re.compile(
    "^(numpy|np|scipy|stats|random|rng|standard)+(?=.)|(dist|distribution|inv|rvs|process|motion)$"
)
_LONGEST_NAME = 60
_SHORTEST_GUESSED = 3
_SHORTEST_FOREIGN_GUESSED = 8


class Hint(NamedTuple):
    """The name that was meant, and a remark on the difference. Either may be empty."""

    name: str = NONE
    remark: str = ""


def hint_for(kind: str, typed: Any, names: Collection[str], owner: Any = None) -> Hint:
    """Which of `names` was meant. For a field, `owner` is the type of its spec, if it has one."""
    if not isinstance(typed, str) or len(typed) > _LONGEST_NAME or not (word := _folded(typed)):
        return Hint()
    ours = {_folded(name): name for name in names}
    own = foreign_names.FIELDS_OF.get(owner, {}) if isinstance(owner, str) else {}
    theirs = [*_rows(own), *_rows(_TABLES.get(kind, {}))]
    for form in _forms(word) if kind in TYPE_KINDS else [word]:
        if form in ours:
            return Hint(ours[form])
        if known := [hint for foreign, hint in theirs if foreign == form]:
            # A remark on a field that has no counterpart is about specs, and not requests.
            remarks = [] if kind == "field" and not isinstance(owner, str) else [NONE]
            return next((hint for hint in known if hint.name in (*names, *remarks)), Hint())
    if name := _mistyped(word, ours) or _abbreviated(word, ours):
        return Hint(name)
    for foreign, hint in theirs:
        long = len(foreign) >= _SHORTEST_FOREIGN_GUESSED
        if long and hint.name in names and _edits(word, foreign) == 1:
            return hint
    return Hint()


def _folded(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name.casefold())


def _rows(table: Table) -> Iterator[tuple[str, Hint]]:
    for ours, theirs in table.items():
        hint = Hint(ours) if isinstance(ours, str) else Hint(*ours)
        yield from ((_folded(foreign), hint) for foreign in theirs.split())


def _forms(word: str) -> list[str]:
    """A type's name, then without the likes of `np.random.`, `.DIST` and the r of R's `rnorm`."""
    return [word, _AROUND_A_TYPE.sub("", word), word.removeprefix("r")]


def _mistyped(word: str, ours: Mapping[str, str]) -> str | None:
    """The name that is the fewest slips away, if they are few for its length."""
    # A beginning that all the names share, as settings do, earns no more slips.
    shared = sum(all(each.startswith(word[: i + 1]) for each in ours) for i in range(len(word)))
    alike = [each for each in ours if abs(len(each) - len(word)) <= 2]
    candidates = difflib.get_close_matches(word, alike, n=5, cutoff=0.6)
    for each in sorted(candidates, key=lambda each: _edits(word, each)):
        length = max(len(word), len(each))
        if length >= _SHORTEST_GUESSED and _edits(word, each) <= 1 + (length - shared >= 7):
            return ours[each]
    return None


def _abbreviated(word: str, ours: Mapping[str, str]) -> str | None:
    """The only name that begins with the word, or whose last words it is."""
    if len(word) < _SHORTEST_GUESSED:
        return None
    found = [
        name
        for folded, name in ours.items()
        if folded.startswith(word)
        or (folded.endswith(word) and _folded(name.partition("_")[2]) == word)
        or (word.startswith("/") and folded.endswith(word))
    ]
    return found[0] if len(found) == 1 else None


def _edits(a: str, b: str) -> int:
    """How many letters must be added, dropped, changed or swapped with a neighbour."""
    rows = [list(range(len(b) + 1))]
    for i, letter in enumerate(a, 1):
        row = [i]
        for j, other in enumerate(b, 1):
            row.append(min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and (letter, a[i - 2]) == (b[j - 2], other):
                row[j] = min(row[j], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]


def unknown_name(kind: str, name: Any, valid: Iterable[str], owner: Any = None) -> str:
    """A message for a name that is not among the valid ones, with the one meant, if that is plain.

    For a field, `owner` is the type of its spec, which decides what a word like `sigma` means.
    """
    names = list(valid)
    meant, remark = hint_for(kind, name, names, owner)
    sentences = [f"did you mean {quote(meant)}?"] if meant else []
    if remark:
        sentences.append(f"{remark}.")
    if len(names) <= (_SHORT_LIST if meant or kind in TYPE_KINDS else _LONGEST_LIST):
        sentences.append(f"The choices are {', '.join(map(shorten, names))}")
    elif kind in TYPE_KINDS and not meant:
        sentences.append("The catalogue lists them all")
    advice = " ".join(sentences).removesuffix(".") if remark else " ".join(sentences)
    return f"unknown {kind} {quote(name)}" + (advice and f"; {advice[0].lower()}{advice[1:]}")
