"""Reading a spec that someone has saved as JSON, YAML or TOML. Each parser is loaded on use."""

import datetime
import json
import re
from pathlib import PurePath
from typing import Any

from variates.core.errors import SpecError, VariatesError, quote
from variates.reading.json_input import MalformedJsonError, read_json

_SUFFIXES = {".json": "json", ".yaml": "yaml", ".yml": "yaml", ".toml": "toml"}
_FIRST_LINE = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_TOML_LINE = re.compile(r"""\[+\s*[A-Za-z_][\w.\s-]*\]|[\w.\s"'-]+=""")
_JSON_TOKEN = re.compile(r'[{}]|("(?:[^"\\]|\\.)*")(\s*:)?')
_PASTED = re.compile("\xa0|^```", re.MULTILINE)
_KEYED_BY_NUMBERS = ("quantiles", "cases")
_UNQUOTED_IN_TOML = ("Invalid value", "Expected newline", "Unclosed inline", "Unclosed array")
_NUMBER_KEY = re.compile(r"""(?<![\w"'-])(-?\d+)(\.\d+)?(?=\s*=|\]|\.[A-Za-z_])""")
_ROWS_OF_DATA = re.compile(r"^([^:\n]*\d[^:\n]*\n){2}", re.MULTILINE)
_DECIMALS = re.compile(r"\d+([eE]-?\d+)?")


class SpecFileError(VariatesError):
    """A file that cannot be read as a spec."""


def _decode(data: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark, and with any system's line ends."""
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        detail = f"line {line} is not valid {error.encoding.upper()}; save the file as UTF-8"
        raise SpecFileError(detail) from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff"))


def _format_of(text: str) -> str:
    """By its first line that is not a comment."""
    found = _FIRST_LINE.search(text)
    if found and _TOML_LINE.match(found[1]):
        return "toml"
    return "json" if not found or found[1].startswith(("{", "[", "/", "'{")) else "yaml"


def _line_of_repeated_key(text: str) -> int:
    open_objects: list[set[str]] = []
    for token in _JSON_TOKEN.finditer(text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            if (key := json.loads(token[1])) in open_objects[-1]:
                break
            open_objects[-1].add(key)
    return text.count("\n", 0, token.start()) + 1


def _read_json(text: str) -> Any:
    try:
        return read_json(text)
    except SpecError as error:
        raise SpecFileError(f"line {_line_of_repeated_key(text)}: {error}") from None


def _with_decimal_keys(table: dict[str, Any]) -> dict[str, Any]:
    """TOML takes `0.05 = 1` for a table `0` with a key `05`, which no spec could mean."""
    mended: dict[str, Any] = {}
    for key, value in table.items():
        entries = {key: value}
        if isinstance(value, dict) and value and key.lstrip("-").isdecimal():
            own = {name: part for name, part in value.items() if not _DECIMALS.fullmatch(name)}
            entries = {key: own} if own else {}
            entries |= {f"{key}.{rest}": value[rest] for rest in value if rest not in own}
        for twice in entries.keys() & mended.keys():
            raise SpecFileError(f"the key {quote(twice)} is repeated; give it once")
        mended |= entries
    return mended


def _from_toml(value: Any, field: str = "") -> Any:
    if isinstance(value, dict):
        table = _with_decimal_keys(value) if field in _KEYED_BY_NUMBERS else value
        return {key: _from_toml(part, key) for key, part in table.items()}
    if isinstance(value, list):
        return [_from_toml(part, field) for part in value]
    if isinstance(value, datetime.datetime | datetime.time):  # its spelling is lost
        raise SpecFileError(f"{quote(field)} holds the time {value}; put it in quotes, as text")
    return value.isoformat() if isinstance(value, datetime.date) else value


def _split_key(text: str, line: str) -> str | None:
    """A decimal key with no quotes, whose whole part is also a key on the line at fault."""
    keys = {found[1] for found in _NUMBER_KEY.finditer(line)}
    decimals = (found for found in _NUMBER_KEY.finditer(text) if found[2] and found[1] in keys)
    return next((found[0] for found in decimals), None)


def _read_toml(text: str) -> Any:
    import tomllib

    try:
        return _from_toml(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).removesuffix(")").rpartition(" (at ")
        lines, found = text.split("\n"), re.match(r"line (\d+)", place)
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
        place = place if found else f"line {line}, where the file ends"
        detail = f"{problem[:1].lower()}{problem[1:]}, in {quote(lines[line - 1].strip())}"
        if problem.startswith(_UNQUOTED_IN_TOML):
            detail += "; text and expressions go in quotes"
        elif problem.startswith("Cannot") and (key := _split_key(text, lines[line - 1])):
            whole = key.partition(".")[0]
            detail += f'; TOML reads {key} as a key within {whole}, so write "{key}" in quotes'
        raise SpecFileError(f"{place}: {detail}") from None


def _read_yaml(text: str) -> Any:
    from variates.cli.yaml_input import read_yaml

    return read_yaml(text)


def _pasting_hint(text: str) -> str:
    """For what comes with text from a web page, and which a parser's own message would not name."""
    found = _PASTED.search(text)
    if not found:
        return ""
    line = text.count("\n", 0, found.start()) + 1
    what = (
        "a no-break space; use a plain one" if found[0] == "\xa0" else "a Markdown fence; drop it"
    )
    return f"; line {line} has {what}"


def read_spec_file(data: bytes, name: str) -> Any:
    """In the format that the name's suffix stands for, or else that the text looks like."""
    readers = {"json": _read_json, "toml": _read_toml, "yaml": _read_yaml}
    text = ""
    try:
        text = _decode(data)
        document = readers[_SUFFIXES.get(PurePath(name).suffix.lower()) or _format_of(text)](text)
    except MalformedJsonError as error:  # it has its own hints
        raise SpecFileError(f"{name}: {error}") from None
    except VariatesError as error:
        raise SpecFileError(f"{name}: {error}{_pasting_hint(text)}") from None
    except RecursionError:
        raise SpecFileError(f"{name}: it is nested too deeply") from None
    except ValueError:
        raise SpecFileError(f"{name}: an integer has thousands of digits") from None
    if document is None or document == {}:
        raise SpecFileError(f"{name}: it holds no spec; give at least a type")
    if isinstance(document, str) and _ROWS_OF_DATA.search(text):
        raise SpecFileError(f"{name}: it holds data, and not a spec; to make one, run variates fit")
    if isinstance(document, str) and ":" in document:
        detail = "it is one text, with no fields; in YAML, put a space after each colon"
        raise SpecFileError(f"{name}: {detail}{_pasting_hint(text)}")
    return document
