"""The expressions that a spec was written with, kept for the warnings that their text calls for.

Validation turns one that uses no variable into its number, so the text must be noted beforehand.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from variates.core.errors import Path
from variates.reading.values import looks_like_number

_NUMBERS = {float, int, bool, type(None)}


def part_at(value: Any, path: Path) -> Any:
    """What a validated value holds at `path`, or None if it has another form by now."""
    for step in path:
        if isinstance(value, Mapping):
            value = value.get(step)
        elif isinstance(value, tuple):
            value = value[step] if isinstance(step, int) and step < len(value) else None
        else:
            value = getattr(getattr(value, "stands_for", value), str(step), None)
    return value


def expressions_in(given: Any, read: Any, path: Path = ()) -> Iterator[tuple[Path, str]]:
    """The texts in `given` that were read as expressions. A label or a name stays a plain `str`."""
    if isinstance(given, str):
        if type(read) not in (str, bool) and not looks_like_number(given):
            yield path, str(getattr(read, "formula", given))  # a bare moment stands for a formula
    elif (written := getattr(read, "written", None)) is not None:
        yield from (((*path, *place), text) for place, text in written.items())
    elif isinstance(given, Mapping):
        for key, each in given.items():
            if type(each) not in _NUMBERS:
                yield from expressions_in(each, part_at(read, (key,)), (*path, key))
    elif isinstance(given, list | tuple) and not _NUMBERS.issuperset(map(type, given)):
        yield from expressions_in(dict(enumerate(given)), read, path)
