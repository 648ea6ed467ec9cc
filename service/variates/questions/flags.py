"""A command's options as data: how each is spelt, and which field of a request it sets."""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from variates.core.errors import VariatesError, quote
from variates.reading.json_input import read_json

_NAMED = re.compile(r"\s*([\w.-]+)\s*=(?!=)(.*)", re.DOTALL)


class UsageError(VariatesError):
    """A mistake on the command line."""


class Flag(NamedTuple):
    """An option, or with no dashes in its `name`, a positional argument."""

    name: str
    help: str
    short: str = ""
    metavar: str | None = None
    read: Callable[[Any], Any] = lambda text: text
    """Gives the field's value from the text, or from the list of them if it is `repeated`."""
    repeated: bool = False
    switch: bool = False
    """Whether it takes no value, and stands for true."""
    sets: str = ""
    """The field, if it is not called as the option is. `a/b` is the key b of the field a."""
    abbreviations: tuple[str, ...] = ()
    """Those that scripts may use, and that a later flag would have made ambiguous."""

    @property
    def key(self) -> str:
        """Its name among the parsed arguments."""
        return self.name.lstrip("-").replace("-", "_")

    @property
    def field(self) -> str:
        return self.sets.partition("/")[0] or self.key


class Command(NamedTuple):
    """A subcommand of `variates` that sends one request."""

    name: str
    purpose: str
    flags: tuple[Flag, ...]
    formats: str = "text json ndjson"
    subject: Flag | None = None
    """Its positional argument, if that is not a spec."""
    spec_field: str | None = None
    """Where a bare spec goes, unless its type is to decide."""
    needs: Mapping[str, str] = {}
    """What to tell a user who has left out each of some fields."""


def read_json_of(what: str, text: str) -> Any:
    try:
        return read_json(os.fsencode(text))
    except VariatesError as error:
        raise UsageError(f"the JSON of {what}: {error}") from None


def read_list(text: str) -> list[str] | None:
    return text.split(",") if text else None


def read_named(noun: str, arguments: list[str], example: str = "") -> dict[str, str]:
    """Each is NAME=TEXT. Unless there is an `example` to insist on, a text may be its own name."""
    named: dict[str, str] = {}
    for argument in arguments:
        if not (match := _NAMED.fullmatch(argument)) and example:
            raise UsageError(f"name each {noun}, as in {example}")
        name, text = match.groups() if match else (argument, argument)
        if name in named:
            raise UsageError(f"the {noun} {quote(name)} is repeated; name each once")
        named[name] = text
    return named


def _read_measures(arguments: list[str]) -> dict[str, Any]:
    return {
        name: read_json_of(f"the measure {quote(name)}", text) if text.lstrip()[:1] == "{" else text
        for name, text in read_named("measure", arguments).items()
    }


def _read_scenarios(arguments: list[str]) -> dict[str, Any]:
    named = read_named("scenario", arguments, """--scenario 'three={"servers": 3}'""")
    return {name: read_json_of(f"the scenario {quote(name)}", text) for name, text in named.items()}


def _read_derivatives(arguments: list[str]) -> dict[str, str | None]:
    named = read_named("derivative", [each for text in arguments for each in text.split(",")])
    return {name.strip(): None if step == name else step for name, step in named.items()}


def _read_decision(name: str, text: str) -> Any:
    if text.lstrip().startswith("{"):
        return read_json_of(f"the decision {quote(name)}", text)
    low, *rest = (part.strip() for part in text.split(":"))
    if not rest:
        return {"values": text.split(",")}
    if rest[1:] not in ([], ["int"]):
        raise UsageError(f"the decision {quote(name)} must be LOW:HIGH, LOW:HIGH:int or A,B,C")
    return {"low": low, "high": rest[0], "integer": len(rest) > 1}


def _read_decisions(arguments: list[str]) -> dict[str, Any]:
    named = read_named("decision", arguments, "--decision order=0:200")
    return {name: _read_decision(name, text) for name, text in named.items()}


def count_flag(default: int, of: str = "the number of items") -> Flag:
    return Flag("--count", f"{of} (default {default:,})", "-n")


SEED = (
    Flag("--seed", "an integer or any text (default: a fresh one)", "-s"),
    Flag(
        "--stream", "the name of an independent stream of the seed", abbreviations=("--st", "--str")
    ),
    Flag("--generator", "philox (the default), or aes, which is faster"),
)
SAMPLING = (
    Flag("--sampling", "independent, antithetic, sobol or latin_hypercube"),
    Flag("--replicates", "independent sets of Sobol points or hypercubes"),
    Flag("--strata", "the points in each Latin hypercube"),
)
DRAWING = (*SEED, Flag("--offset", "the index of the first item"), *SAMPLING)
CONFIDENCE = Flag("--confidence", "of the intervals (default 0.95)")
PLAIN_MEASURE = Flag(
    "--measure",
    "repeatable",
    "-m",
    "[NAME=]EXPRESSION",
    _read_measures,
    repeated=True,
    sets="measures",
)
MEASURE = PLAIN_MEASURE._replace(
    help='repeatable; also {"ratio": [a, b]}, {"pool": a, "where": b} or '
    '{"mean": a, "controls": [{"of": b, "mean": 0}]}, as JSON'
)
NEEDS_A_MEASURE = {
    "measures": "give a measure, such as --measure 'mean=x' or --measure 'last(x) > 1'"
}
QUANTILES = Flag("--quantiles", "probabilities, with commas between", read=read_list)
TOLERANCE = (
    Flag(
        "--tolerance",
        "stop once every half-width is this small",
        metavar="WIDTH",
        sets="tolerance/absolute",
    ),
    Flag(
        "--relative-tolerance",
        "the same, as a share of the mean",
        metavar="SHARE",
        sets="tolerance/relative",
    ),
)
SCENARIO = Flag(
    "--scenario",
    "JSON to merge into the spec; repeatable",
    metavar="NAME=PATCH",
    read=_read_scenarios,
    repeated=True,
    sets="scenarios",
)
DERIVATIVE = Flag(
    "--derivative",
    "a plain number by which to differentiate each mean; repeatable",
    metavar="NAME[=STEP]",
    read=_read_derivatives,
    repeated=True,
    sets="derivatives",
)
DECISION = Flag(
    "--decision",
    "a plain number to choose, as LOW:HIGH, LOW:HIGH:int or A,B,C; repeatable",
    "-d",
    "NAME=RANGE",
    _read_decisions,
    repeated=True,
    sets="decisions",
)
