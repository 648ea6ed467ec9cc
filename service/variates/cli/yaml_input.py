"""YAML 1.2 as JSON data. ruamel.yaml parses it, and this gives each scalar its type.

A key is always the text that was written, as in JSON, so `0.05: 1` and `1: a` need no quotes.
Values follow the core schema, which has no dates and in which `no` is text and `1e3` a number.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from variates.cli.yaml_scanner import Scanner
from variates.core.errors import VariatesError, quote

_MOST_COPIED = 10**6
"""The values that aliases may add. A long text counts for more than one."""

_CORE = "tag:yaml.org,2002:"
_SCHEMA: list[tuple[str, re.Pattern[str], Callable[[str], Any]]] = [
    ("null", re.compile(r"|~|null|Null|NULL"), lambda _: None),
    ("bool", re.compile(r"true|True|TRUE|false|False|FALSE"), lambda text: text[0] in "tT"),
    ("int", re.compile(r"[-+]?[0-9]+"), int),
    ("int", re.compile(r"0o[0-7]+|0x[0-9a-fA-F]+"), lambda text: int(text, 0)),
    ("float", re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?"), float),
    (
        "float",
        re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)"),
        lambda text: float(text.replace(".", "")),
    ),
]
_PADDED = re.compile(r"0[0-9]+")
_NAMES = ("seed", "stream", "items")
"""The fields of a request in which 007 is not 7, as on the command line."""
_LABELS = ("values", "states", "at")
"""Those in which it could be either."""


class YamlError(VariatesError):
    def __init__(self, mark: Any, detail: str) -> None:
        super().__init__(f"line {mark.line + 1}, column {mark.column + 1}: {detail}")


def _scalar(event: Any, path: tuple[str, ...]) -> Any:
    text, tag = event.value, event.tag
    if tag in ("!", f"{_CORE}str") or (event.style and not tag):
        return text
    if not tag and path and _PADDED.fullmatch(text):
        if len(path) == 1 and path[0] in _NAMES:
            return text
        if path[-1] in _LABELS:
            detail = f"write {text} in quotes if it is a label, or with no leading zero if a number"
            raise YamlError(event.start_mark, detail)
    for kind, pattern, convert in _SCHEMA:
        if tag in (None, _CORE + kind) and pattern.fullmatch(text):
            return convert(text)
    if tag:
        raise _bad_tag(event)
    return text


def _bad_tag(event: Any) -> YamlError:
    tag = quote(event.tag.replace(_CORE, "!!"))
    return YamlError(event.start_mark, f"the tag {tag} does not apply; drop it, or use quotes")


def _require_value(key: Any, name: str, value: Any) -> None:
    """YAML would give a null, but the cause is a slip, and a null variable would pass unnoticed."""
    if isinstance(value, events.ScalarEvent) and not (value.value or value.style or value.tag):
        remedy = "give one, check the next line's indentation, or write null"
        if value.start_mark.index == key.end_mark.index:  # it has no colon
            remedy = "within { }, put a space after each colon, and text that has a comma in quotes"
        raise YamlError(key.start_mark, f"{quote(name)} has no value; {remedy}")


class _Builder:
    """Makes data of a parser's events, and keeps count of its size with aliases expanded."""

    def __init__(self, stream: Iterator[Any]) -> None:
        self._stream = stream
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._size = self._copied = 0

    def value(self, event: Any, path: tuple[str, ...] = (), is_key: bool = False) -> Any:
        if isinstance(event, events.AliasEvent):
            return self._alias(event)
        before, built = self._size, None
        self._size += 1
        self._anchors.pop(event.anchor, None)
        if isinstance(event, events.ScalarEvent):
            self._size += len(event.value) // 32
            built = event.value if is_key else _scalar(event, path)
        elif event.tag not in (None, "!", f"{_CORE}seq", f"{_CORE}map"):
            raise _bad_tag(event)
        elif isinstance(event, events.SequenceStartEvent):
            built = [self.value(entry, path) for entry in self._entries()]
        else:
            built = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = built, self._size - before
        return built

    def _entries(self) -> Iterator[Any]:
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            yield event

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            detail = f"the alias {quote(event.anchor)} has no anchor that ends before it"
            raise YamlError(event.start_mark, detail)
        built, size = self._anchors[event.anchor]
        self._size, self._copied = self._size + size, self._copied + size
        if self._copied > _MOST_COPIED:
            detail = f"aliases expand to over {_MOST_COPIED:,} values; use fewer"
            raise YamlError(event.start_mark, detail)
        return built

    def _mapping(self, path: tuple[str, ...]) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for event in self._entries():
            key, mark = self.value(event, is_key=True), event.start_mark
            if not isinstance(key, str):
                raise YamlError(mark, "a key must be text; put it in quotes")
            if key in lines:
                detail = f"the key {quote(key)} is repeated from line {lines[key]}; give it once"
                raise YamlError(mark, detail)
            _require_value(event, key, following := next(self._stream))
            lines[key], value = mark.line + 1, self.value(following, (*path, key))
            if key != "<<" or getattr(event, "style", None):
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise YamlError(mark, "<< merges a mapping, or a list of them")
                merged |= {name: source[name] for name in source if name not in merged}
        return merged | own


def _explain(error: MarkedYAMLError, text: str) -> YamlError:
    mark = error.problem_mark or error.context_mark
    detail = error.problem or error.context
    if error.context_mark and error.context_mark.line != mark.line:
        detail = f"{detail}, {error.context} from line {error.context_mark.line + 1}"
    if text[mark.index : mark.index + 1] == "\t":
        detail = "YAML takes no tab here; use spaces"
    elif str(detail).startswith("expected <block end>"):
        detail = "this does not fit what is before it; check the indentation, and put the whole "
        detail += "of any text that starts with a quote or a bracket in quotes"
    elif "mapping values are not allowed" in str(detail):
        detail = f"{detail}; check the indentation, and put text that has a colon in quotes"
    return YamlError(mark, str(detail))


def read_yaml(text: str) -> Any:
    """The one document in `text`, or None."""
    document, yaml = None, YAML(typ="safe", pure=True)
    yaml.Scanner = Scanner
    try:
        stream = yaml.parse(text)
        for start in (event for event in stream if isinstance(event, events.DocumentStartEvent)):
            if (found := _Builder(stream).value(next(stream))) is not None:
                if document is not None:
                    raise YamlError(start.start_mark, "a second document starts; give only one")
                document = found
    except MarkedYAMLError as error:
        raise _explain(error, text) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise VariatesError(f"line {line}: remove the character U+{error.character:04X}") from None
    except AssertionError:  # how the parser refuses a later version
        raise VariatesError("the %YAML line asks for a version other than 1.2; drop it") from None
    return document
