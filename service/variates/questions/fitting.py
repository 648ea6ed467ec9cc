"""The fit: its command, and the arguments that the library and the clients take."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from typing_extensions import TypedDict

from variates.core.errors import SpecError, errors_under, quote
from variates.questions import flags
from variates.questions.flags import Command, Flag, UsageError, read_json_of

TABLE_SUFFIXES = (".csv", ".tsv", ".tab")

Candidates = Sequence[object] | str | None
"""Names of laws, or templates as dicts or spec objects."""


class FitOptions(TypedDict, total=False):
    """The fields of a fit. One that goes by rows is an array, a column's name or one value."""

    column: str | Sequence[str] | None
    censored: Any
    observed: Any
    upper: Any
    truncated_below: Any
    truncated_above: Any
    weights: Any
    process: str | Mapping[str, Any] | object
    times: Any
    step: float | None
    window: Sequence[float] | None
    criterion: Literal["bic", "aic"]
    confidence: float
    test: bool
    seed: int | str
    plot: bool
    decimal: Literal[".", ","] | None
    day_first: bool | None


def _read_data(name: str) -> object:
    """A CSV file's text, or the list or the columns that a JSON file holds."""
    from variates.reading.csv_files import decode
    from variates.reading.json_input import read_json

    if name.lstrip().startswith(("[", "{")):
        return read_json_of("the data", name)
    try:
        content = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read {quote(name)}: {error.strerror}") from None
    with errors_under("data"):
        text = decode(content)
        is_json = name.lower().endswith(".json") or (name == "-" and text.lstrip()[:1] in "[{")
        if not text.strip():
            raise SpecError("the file is empty")
    return read_json(text) if is_json else text


def _json_or_text(text: str) -> object:
    return read_json_of(quote(text), text) if text.lstrip().startswith(("[", "{")) else text


def _read_candidates(arguments: list[str]) -> list[object]:
    read = (
        each.split(",") if isinstance(each, str) else each for each in map(_json_or_text, arguments)
    )
    return [one for each in read for one in (each if isinstance(each, list) else [each])]


def _read_window(text: str) -> object:
    return read_json_of("the window", text) if text.startswith("[") else text.split(",")


def _by_rows(name: str, meaning: str) -> Flag:
    return Flag(name, meaning, metavar="COLUMN", read=_json_or_text)


COMMAND = Command(
    "fit",
    "fit a law, a table or a process to data",
    (
        Flag(
            "--column", "the column to fit (default: all); repeatable", "-c", "NAME", repeated=True
        ),
        Flag(
            "--candidates",
            "types with commas between, or a template as JSON; repeatable",
            metavar="TYPES",
            read=_read_candidates,
            repeated=True,
        ),
        _by_rows("--censored", "1 or right where the real value is above the datum, left if below"),
        _by_rows("--observed", "1 where the value is exact, and 0 where the real one is above it"),
        _by_rows("--upper", "the real value lies from the datum to this"),
        _by_rows("--truncated-below", "or a number: only values above it were recorded"),
        _by_rows("--truncated-above", "or a number: only values below it were recorded"),
        _by_rows("--weights", "how many times each row counts"),
        Flag("--process", "a type or a template, of which the data are a path", read=_json_or_text),
        _by_rows("--times", "when the path was observed"),
        Flag("--step", "the time between observations (default 1)"),
        Flag("--window", "when events were recorded", metavar="START,END", read=_read_window),
        Flag("--criterion", "bic (the default) or aic"),
        flags.CONFIDENCE,
        Flag("--test", "find p-values, by 999 refits", switch=True),
        Flag("--seed", "that of the test (default 0)", "-s"),
        Flag("--plot", "give points of each cdf, in the json format", switch=True),
        Flag("--decimal", "the decimal mark, where 1,200 is ambiguous", metavar="{.|,}"),
        Flag("--day-first", "whether 3/4/2025 is in April", metavar="{true|false}"),
    ),
    formats="text spec json",
    subject=Flag(
        "file",
        "a CSV or JSON file, or - for standard input",
        metavar="FILE",
        sets="data",
        read=_read_data,
    ),
)
