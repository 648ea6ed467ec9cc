"""Reading JSON as people send it."""

import itertools
import json
from collections import Counter
from collections.abc import Callable
from typing import Any

from variates.core.errors import Path, SpecError, VariatesError, quote


class MalformedJsonError(VariatesError, ValueError):
    """Text that is not JSON."""


class _Repeated(dict[str, Any]):
    """An object in which `key` came more than once."""

    key: str


class _RepeatedKeyError(Exception):
    pass


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(built := dict(pairs)) < len(pairs):
        raise _RepeatedKeyError
    return built


_STRICT = json.JSONDecoder(object_pairs_hook=_unique)


def _marked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(built := dict(pairs)) == len(pairs):
        return built
    marked = _Repeated(built)
    marked.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return marked


def _find_repeated(document: Any) -> Path:
    pending: list[tuple[Any, Path]] = [(document, ())]
    while True:
        node, path = pending.pop()
        if isinstance(node, _Repeated):
            return (*path, node.key)
        entries = node.items() if isinstance(node, dict) else enumerate(node)
        pending += [
            (part, (*path, step)) for step, part in entries if isinstance(part, dict | list)
        ]


def _pausing(read: Callable[[str], Any], pause: Callable[[], None]) -> Callable[[str], Any]:
    counter = itertools.count()

    def read_number(text: str) -> Any:
        if not next(counter) % 4096:
            pause()
        return read(text)

    return read_number


def read_json(source: bytes | str, pause: Callable[[], None] | None = None) -> Any:
    """Decode JSON in UTF-8, -16 or -32, with or without a byte-order mark.

    Integers keep all their digits. NaN and Infinity are let through, for validation to refuse with
    their place. A repeated key is refused, since only one of its values could be used.
    With `pause`, which is called now and then, other threads can run while a long text is read.
    """
    try:
        text = source
        if not isinstance(text, str):
            text = text.decode(json.detect_encoding(text), "surrogatepass")
        floats, ints = (_pausing(float, pause), _pausing(int, pause)) if pause else (None, None)
        try:
            if not pause:
                return _STRICT.decode(text)
            return json.loads(text, object_pairs_hook=_unique, parse_float=floats, parse_int=ints)
        except _RepeatedKeyError:  # read it again, to find the place
            document = json.loads(
                text, object_pairs_hook=_marked, parse_float=floats, parse_int=ints
            )
    except json.JSONDecodeError as error:
        raise MalformedJsonError(_explain(error)) from None
    except UnicodeDecodeError as error:
        detail = f"byte {error.start} is not valid {error.encoding.upper()}; send UTF-8"
        raise MalformedJsonError(detail) from None
    except RecursionError:
        raise MalformedJsonError("brackets are nested too deeply") from None
    except ValueError:
        raise MalformedJsonError("an integer has thousands of digits") from None
    path = _find_repeated(document)
    raise SpecError(f"the key {quote(path[-1])} is repeated; give it once", *path)


def _explain(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "there is nothing to read at line 1, column 1; send a JSON object"
    found = error.doc[error.pos : error.pos + 1]
    hint = ""
    if not found:
        hint = "; the text ends too soon"
    elif found in "'\u2018\u2019\u201c\u201d":
        hint = '; JSON needs plain double quotes (")'
    elif found in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        hint = "; remove the comma before it"
    elif found == "`":
        hint = "; remove the Markdown fence"
    elif found == "\xa0":
        hint = "; replace the no-break space with a plain one"
    elif found in "/#":
        hint = "; JSON has no comments"
    problem = error.msg.removesuffix(" at").removesuffix(" starting")
    place = f"line {error.lineno}, column {error.colno} (position {error.pos})"
    return f"{problem[0].lower()}{problem[1:]} at {place}{hint}"
