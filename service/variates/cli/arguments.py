"""The command line's grammar, and the request that it stands for."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

from variates import __version__
from variates.cli.spec_files import read_spec_file
from variates.core.cores import MOST_THREADS
from variates.core.errors import VariatesError, quote
from variates.questions import flags
from variates.questions.fitting import TABLE_SUFFIXES
from variates.questions.flags import Command, Flag, UsageError
from variates.questions.table import STUDIES
from variates.reading.json_input import read_json

_SPEC = (
    "a type's name, JSON text, a file of JSON, YAML or TOML, or - for standard input; "
    "a whole request also serves"
)


def _read_point(text: str) -> Any:
    """A number if it is spelt as JSON spells one, and else a label, which may be in quotes."""
    try:
        return point if type(point := read_json(text)) in (int, float, str) else text.strip()
    except VariatesError:
        return text.strip()


def _read_points(text: str) -> list[Any] | None:
    return list(map(_read_point, text.split(","))) if text else None


def _drawing(name: str, purpose: str, field: str, columns: str, *more: Flag) -> Command:
    fields = Flag("--fields", f"{columns} to give, with commas between")
    about = "an index or a text key; repeatable"
    item = Flag("--item", about, metavar="KEY", repeated=True, sets="items")
    options = (flags.count_flag(1), *flags.DRAWING, fields, item, *more)
    return Command(name, purpose, options, "json ndjson csv arrow npy", spec_field=field)


_UNNEST = Flag("--unnest", "give a row for each entry of this vector, child rows or path")
_DESCRIBE = Command(
    "describe",
    "show a spec's defaults and its theory",
    (
        Flag("--at", "points for the density and the cdf, with commas between", read=_read_points),
        Flag("--probabilities", "those of quantiles, with commas between", read=flags.read_list),
    ),
    "text json",
)
STUDY_COMMANDS = {entry.command.name: entry for entry in STUDIES if entry.command}
_COMMANDS = {
    command.name: command
    for command in (
        _drawing(
            "sample", "draw from a distribution", "distribution", "a record's variables", _UNNEST
        ),
        _drawing("paths", "simulate a process", "process", "the series and outcomes"),
        *(entry.command for entry in STUDIES if entry.command),
        _DESCRIBE,
    )
}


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
    usual = f"text on a terminal, and otherwise {choices[1]}" if "text" in choices else "json"
    command.add_argument(
        "--format", "-f", type=str.lower, choices=choices, help=f"default: {usual}"
    )


def _add_flag(command: argparse.ArgumentParser, flag: Flag) -> None:
    options: dict[str, Any] = {"action": "append" if flag.repeated else "store"}
    options |= {"action": "store_const", "const": True} if flag.switch else {}
    names = filter(None, (flag.name, flag.short))
    command.add_argument(*names, metavar=flag.metavar, help=flag.help, **options)
    if flag.abbreviations:
        _keep_abbreviations(command, flag.name, *flag.abbreviations)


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

    for name, each in _COMMANDS.items():
        command = add(name, each.purpose)
        for flag in (each.subject or Flag("spec", _SPEC, metavar="SPEC"), *each.flags):
            _add_flag(command, flag)
        _add_format(command, each.formats)
        if name == "sample":
            _keep_abbreviations(command, "--format", "--f")
            _keep_abbreviations(command, "--url", "--u")
        if name in STUDY_COMMANDS:
            cores = _whole_number(1, MOST_THREADS)
            command.add_argument("--threads", type=cores, help="cores to use here (default: all)")
    catalog = add("catalog", "list the types, or show one")
    catalog.add_argument("type", nargs="?", help="the type to show")
    _add_format(catalog, "text json")
    serve = add("serve", "run the HTTP service", remote=False)
    serve.add_argument(
        "--host", default="127.0.0.1", help="the address to bind (default %(default)s)"
    )
    serve.add_argument("--port", default=8000, type=_whole_number(0, 65535), help="default 8000")
    serve.add_argument("--workers", default=1, type=_whole_number(1, 1024), help="processes to run")
    ahead = add("compile", "compile the kernels now, so that no later start waits", remote=False)
    ahead.add_argument(
        "--all", action="store_true", help="also those that are left until their first use"
    )
    return root


def _read_spec(argument: str) -> Any:
    if argument == "-":
        return read_spec_file(sys.stdin.buffer.read(), "standard input")
    if argument.lstrip("\ufeff \t\r\n'").startswith(("{", "[")):
        return read_json(os.fsencode(argument))
    if re.fullmatch(r"[\w -]+", argument) and not os.path.isfile(argument):
        return {"type": argument}
    if argument.lower().endswith(TABLE_SUFFIXES):
        raise UsageError(
            f"{quote(argument)} holds data, and not a spec; to make a spec from it, run "
            f"variates fit {shlex.quote(argument)}"
        )
    try:
        return read_spec_file(Path(argument).read_bytes(), argument)
    except OSError as error:
        raise UsageError(f"cannot read {quote(argument)}: {error.strerror}") from None


def _as_request(spec: Any, command: Command, field_of: Callable[[Any], str]) -> dict[str, Any]:
    """A bare spec in its field, or the part of a whole request that is this command's."""
    if isinstance(spec, dict) and {"meta", "spec", "fits"} <= spec.keys():
        spec = spec["spec"]  # the whole reply of a fit
    names = spec.keys() if isinstance(spec, dict) else set()
    if not names & {"distribution", "process"}:
        for name in sorted(names & {"measures", "scenarios", "seed"}):
            detail = "put the spec under distribution or process, and this beside it"
            raise UsageError(f"{quote(name)} is not part of a spec; {detail}")
        return {command.spec_field or field_of(spec): spec}
    if command.name == "sample" and "distribution" not in names:
        raise UsageError("this request has a process; run variates paths")
    if command.name == "paths" and "process" not in names:
        raise UsageError("this request has a distribution; run variates sample")
    # Passing over the fields of other commands lets one file serve them all.
    others = {flag.field for each in _COMMANDS.values() if not each.subject for flag in each.flags}
    others -= {flag.field for flag in command.flags}
    return {name: spec[name] for name in names if name not in others}


def _fields_set_by(options: Iterable[Flag], given: dict[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for flag in options:
        if given[flag.key] is not None and (value := flag.read(given[flag.key])) is not None:
            key = flag.sets.partition("/")[2]
            fields[flag.field] = {**fields.get(flag.field, {}), key: value} if key else value
    return fields


def request_of(arguments: argparse.Namespace, field_of: Callable[[Any], str]) -> dict[str, Any]:
    """Options override the fields of a whole request."""
    given, command = vars(arguments), _COMMANDS[arguments.command]
    if command.subject:
        body = _fields_set_by([command.subject], given)
    else:
        body = _as_request(_read_spec(arguments.spec), command, field_of)
    if given.get("count") or given.get("offset"):
        body.pop("items", None)
    if given.get("item"):
        body = {name: body[name] for name in body.keys() - {"count", "offset"}}
    body |= _fields_set_by(command.flags, given)
    for field, remedy in command.needs.items():
        if field not in body:
            raise UsageError(remedy)
    return body
