"""The command line's grammar, and the request that it stands for."""

import argparse
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from variates import __version__
from variates.cli.spec_files import read_spec_file
from variates.core.cores import MOST_THREADS
from variates.core.defaults import ESTIMATE_COUNT, EVEN_COUNT
from variates.core.errors import VariatesError, quote
from variates.reading.json_input import read_json

_NAMED = re.compile(r"\s*([\w.-]+)\s*=(?!=)(.*)", re.DOTALL)
_FIELDS = (
    "count",
    "seed",
    "stream",
    "offset",
    "sampling",
    "replicates",
    "strata",
    "fields",
    "confidence",
)
_LISTS = ("quantiles", "at", "probabilities")
_OF_ESTIMATES = {"quantiles", "tolerance", "scenarios"}
_OF_DESCRIPTIONS = {"at", "probabilities"}
_OF_OTHER_COMMANDS = {
    "sample": {"measures", "confidence", *_OF_ESTIMATES, *_OF_DESCRIPTIONS},
    "paths": {"measures", "confidence", *_OF_ESTIMATES, *_OF_DESCRIPTIONS},
    "estimate": {"fields", "items", *_OF_DESCRIPTIONS},
    "sensitivity": {"fields", "items", *_OF_ESTIMATES, *_OF_DESCRIPTIONS},
    "describe": {"measures", "items", *_FIELDS, *_OF_ESTIMATES},
}
"""The fields of a whole request that a command passes over, so that one file can serve them all."""

_SPEC = (
    "a type's name, JSON text, a file of JSON, YAML or TOML, or - for standard input; "
    "a whole request also serves"
)


_MEASURE = (
    'repeatable; also {"ratio": [a, b]} or {"mean": a, "controls": [{"of": b, "mean": 0}]}, as JSON'
)


class UsageError(VariatesError):
    """A mistake on the command line."""


class _CommandParser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that --at -1,1 is not a flag

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see --help\n")


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return read


def _keep_abbreviations(command: argparse.ArgumentParser, flag: str, *short: str) -> None:
    """Scripts may use these, which a later flag with the same start would make ambiguous."""
    actions = command._option_string_actions
    actions |= dict.fromkeys(short, actions[flag])


def _add_format(command: argparse.ArgumentParser, formats: str) -> None:
    choices = formats.split()
    usual = "text on a terminal, and otherwise json" if "text" in choices else "json"
    command.add_argument(
        "--format", "-f", type=str.lower, choices=choices, help=f"default: {usual}"
    )


def _add_drawing(command: argparse.ArgumentParser, formats: str, count: int) -> None:
    command.add_argument("spec", metavar="SPEC", help=_SPEC)
    command.add_argument("--count", "-n", help=f"the number of items (default {count:,})")
    command.add_argument("--seed", "-s", help="an integer or any text (default: a fresh one)")
    command.add_argument("--stream", help="the name of an independent stream of the seed")
    command.add_argument("--offset", help="the index of the first item")
    command.add_argument("--sampling", help="independent, antithetic, sobol or latin_hypercube")
    command.add_argument("--replicates", help="independent sets of Sobol points or hypercubes")
    command.add_argument("--strata", help="the points in each Latin hypercube")
    _keep_abbreviations(command, "--stream", "--st", "--str")
    _add_format(command, formats)


def parser() -> argparse.ArgumentParser:
    about = "Seeded random variates, stochastic-process paths and Monte Carlo estimates."
    root = _CommandParser(prog="variates", description=about)
    root.add_argument("--version", action="version", version=__version__)
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str, remote: bool = True) -> argparse.ArgumentParser:
        command: argparse.ArgumentParser = commands.add_parser(
            name, help=purpose, description=purpose
        )
        if remote:
            where = "use this service (default $VARIATES_URL), with any key in $VARIATES_API_KEY"
            command.add_argument("--url", default=os.environ.get("VARIATES_URL"), help=where)
        return command

    _add_drawing(
        sample := add("sample", "draw from a distribution"), "json ndjson csv arrow npy", 1
    )
    _keep_abbreviations(sample, "--format", "--f")
    _add_drawing(paths := add("paths", "simulate a process"), "json ndjson csv arrow npy", 1)
    for command, columns in ((sample, "a record's variables"), (paths, "the series and outcomes")):
        command.add_argument("--fields", help=f"{columns} to give, with commas between")
        command.add_argument(
            "--item", action="append", metavar="KEY", help="an index or a text key; repeatable"
        )
    _add_drawing(
        estimate := add("estimate", "estimate means, with errors"),
        "text json ndjson",
        ESTIMATE_COUNT,
    )
    _add_drawing(
        sensitivity := add("sensitivity", "find which inputs of a record matter"),
        "text json ndjson",
        EVEN_COUNT,
    )
    for command in (estimate, sensitivity):
        command.add_argument(
            "--measure",
            "-m",
            action="append",
            metavar="[NAME=]EXPRESSION",
            help=_MEASURE if command is estimate else "repeatable",
        )
        command.add_argument("--confidence", help="of the intervals (default 0.95)")
        command.add_argument(
            "--threads",
            type=_whole_number(1, MOST_THREADS),
            help="cores to use here (default: all)",
        )
    estimate.add_argument("--quantiles", help="probabilities, with commas between")
    estimate.add_argument(
        "--tolerance", metavar="WIDTH", help="stop once every half-width is this small"
    )
    estimate.add_argument(
        "--relative-tolerance", metavar="SHARE", help="the same, as a share of the mean"
    )
    estimate.add_argument(
        "--scenario",
        action="append",
        metavar="NAME=PATCH",
        help="JSON to merge into the spec; repeatable",
    )
    describe = add("describe", "show a spec's defaults and its theory")
    describe.add_argument("spec", metavar="SPEC", help=_SPEC)
    describe.add_argument("--at", help="points for the density and the cdf, with commas between")
    describe.add_argument("--probabilities", help="those of quantiles, with commas between")
    _add_format(describe, "text json")
    catalog = add("catalog", "list the types, or show one")
    catalog.add_argument("type", nargs="?", help="the type to show")
    _add_format(catalog, "text json")
    serve = add("serve", "run the HTTP service", remote=False)
    serve.add_argument(
        "--host", default="127.0.0.1", help="the address to bind (default %(default)s)"
    )
    serve.add_argument("--port", default=8000, type=_whole_number(0, 65535), help="default 8000")
    serve.add_argument("--workers", default=1, type=_whole_number(1, 1024), help="processes to run")
    add("compile", "compile the kernels now, so that no later start waits", remote=False)
    return root


def _read_spec(argument: str) -> Any:
    if argument == "-":
        return read_spec_file(sys.stdin.buffer.read(), "standard input")
    if argument.lstrip("\ufeff \t\r\n'").startswith(("{", "[")):
        return read_json(os.fsencode(argument))
    if re.fullmatch(r"[\w -]+", argument) and not os.path.isfile(argument):
        return {"type": argument}
    try:
        return read_spec_file(Path(argument).read_bytes(), argument)
    except OSError as error:
        raise UsageError(f"cannot read {quote(argument)}: {error.strerror}") from None


def _read_json_of(what: str, text: str) -> Any:
    try:
        return read_json(os.fsencode(text))
    except VariatesError as error:
        raise UsageError(f"the JSON of {what}: {error}") from None


def _read_measures(arguments: list[str]) -> dict[str, Any]:
    measures: dict[str, Any] = {}
    for argument in arguments:
        name, text = (
            match.groups() if (match := _NAMED.fullmatch(argument)) else (argument, argument)
        )
        if name in measures:
            raise UsageError(f"the measure {quote(name)} is repeated; name each once")
        is_json = text.lstrip().startswith("{")
        measures[name] = _read_json_of(f"the measure {quote(name)}", text) if is_json else text
    return measures


def _read_scenarios(arguments: list[str]) -> dict[str, Any]:
    scenarios: dict[str, Any] = {}
    for argument in arguments:
        if not (match := _NAMED.fullmatch(argument)):
            raise UsageError("""name each scenario, as in --scenario 'three={"servers": 3}'""")
        if match[1] in scenarios:
            raise UsageError(f"the scenario {quote(match[1])} is repeated; name each once")
        scenarios[match[1]] = _read_json_of(f"the scenario {quote(match[1])}", match[2])
    return scenarios


def _read_point(text: str) -> Any:
    """A number if it is spelt as JSON spells one, and else a label, which may be in quotes."""
    try:
        return point if type(point := read_json(text)) in (int, float, str) else text.strip()
    except VariatesError:
        return text.strip()


def _as_request(spec: Any, command: str, field_of: Callable[[Any], str]) -> dict[str, Any]:
    """A bare spec in its field, or the part of a whole request that is this command's."""
    names = spec.keys() if isinstance(spec, dict) else set()
    if not names & {"distribution", "process"}:
        for name in sorted(names & {"measures", "scenarios", "seed"}):
            detail = "put the spec under distribution or process, and this beside it"
            raise UsageError(f"{quote(name)} is not part of a spec; {detail}")
        return {field_of(spec): spec}
    if command == "sample" and "distribution" not in names:
        raise UsageError("this request has a process; run variates paths")
    if command == "paths" and "process" not in names:
        raise UsageError("this request has a distribution; run variates sample")
    return {name: spec[name] for name in names if name not in _OF_OTHER_COMMANDS[command]}


def request_of(arguments: argparse.Namespace, field_of: Callable[[Any], str]) -> dict[str, Any]:
    """Options override the fields of a whole request."""
    given = vars(arguments)
    body = _as_request(_read_spec(arguments.spec), arguments.command, field_of)
    if given.get("count") or given.get("offset"):
        body.pop("items", None)
    body |= {name: given[name] for name in _FIELDS if given.get(name) is not None}
    if given.get("item"):
        overridden = {name for name in ("count", "offset") if given[name] is None}
        body = {name: body[name] for name in body.keys() - overridden} | {"items": given["item"]}
    if given.get("measure"):
        body["measures"] = _read_measures(given["measure"])
    body |= {name: given[name].split(",") for name in _LISTS if given.get(name)}
    if given.get("at"):
        body["at"] = list(map(_read_point, body["at"]))
    if given.get("scenario"):
        body["scenarios"] = _read_scenarios(given["scenario"])
    bounds = {"absolute": given.get("tolerance"), "relative": given.get("relative_tolerance")}
    if tolerance := {kind: bound for kind, bound in bounds.items() if bound is not None}:
        body["tolerance"] = tolerance
    if arguments.command in ("estimate", "sensitivity") and "measures" not in body:
        raise UsageError("give a measure, such as --measure 'mean=x' or --measure 'last(x) > 1'")
    return body
