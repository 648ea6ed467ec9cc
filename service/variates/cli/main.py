"""Running a command: its output, its progress and its errors."""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from variates.cli.arguments import STUDY_COMMANDS, parser, request_of
from variates.core.errors import VariatesError
from variates.questions.entry import StudyEntry
from variates.questions.flags import UsageError
from variates.reading.hints import unknown_name
from variates.results.reports import Sections, of_description, shown

if TYPE_CHECKING:
    from variates.cli.backends import Local, Piece, Remote

_QUIET_SECONDS = 0.5
_ERASE_LINE = "\r\x1b[K"


def _say(message: str) -> None:
    print(_ERASE_LINE * sys.stderr.isatty() + "variates:", *message.split(), file=sys.stderr)


def _write(pieces: Iterable["Piece"]) -> None:
    """To standard output, with a line of progress on a terminal if it takes a while."""
    due, size, visible = time.monotonic() + _QUIET_SECONDS, 0, False
    for data, progress, remarks in pieces:
        for remark in remarks:
            _say(remark)
        if visible and data and sys.stdout.isatty():
            print(end=_ERASE_LINE, file=sys.stderr, flush=True)
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        size += len(data)
        crowded = data and sys.stdout.isatty()
        if sys.stderr.isatty() and not crowded and time.monotonic() > due:
            done = progress or f"{size / 1e6:,.0f} MB"
            print(end=f"{_ERASE_LINE}{done}", file=sys.stderr, flush=True)
            due, visible = time.monotonic() + 0.1, True
    if visible and not sys.stdout.isatty():
        print(end=_ERASE_LINE, file=sys.stderr, flush=True)


def _document(reply: Any, body: dict[str, Any], output: str, sections: Sections | None) -> str:
    as_text, reply = output == "text", reply["spec"] if output == "spec" else reply
    return (repr(shown(reply, body, sections)) if as_text else json.dumps(reply, indent=2)) + "\n"


def _encoded(text: str) -> bytes:
    """JSON is ASCII. A table may hold any label, so it goes in the terminal's own encoding."""
    return text.encode() if text.isascii() else text.encode(sys.stdout.encoding, "backslashreplace")


def _description(backend: "Local | Remote", body: dict[str, Any], output: str) -> Iterator["Piece"]:
    from variates.cli.backends import Piece, remarks_on

    theory = backend.describe(body)
    yield Piece(
        _encoded(_document(theory, body, output, of_description)),
        None,
        remarks_on(theory["warnings"]),
    )


def _reports(
    backend: "Local | Remote", entry: StudyEntry, body: dict[str, Any], output: str
) -> Iterator["Piece"]:
    from variates.cli.backends import Piece, remarks_on

    for result, done in backend.study(entry, body, output == "ndjson" or sys.stderr.isatty()):
        meta, text = result["meta"], ""
        if output == "ndjson":
            text = json.dumps({**result, "done": done}, separators=(",", ":")) + "\n"
        elif done:
            text = _document(result, body, output, entry.sections)
        remarks = remarks_on(meta["warnings"]) if done else []
        yield Piece(_encoded(text), entry.progress(result, body), remarks)


def _catalog(catalog: Any, name: str | None, output: str) -> str:
    from variates.reading.values import to_name

    kinds = {kind: catalog[kind] for kind in ("distributions", "processes")}
    if name:
        names = {entry["type"] for entries in kinds.values() for entry in entries}
        if to_name(name) not in names:
            raise UsageError(unknown_name("type", name, sorted(names)))
        kinds = {k: [e for e in es if e["type"] == to_name(name)] for k, es in kinds.items()}
    if output == "json":
        return json.dumps(catalog | kinds, indent=2)
    lines = []
    for kind, entries in kinds.items():
        lines += [kind.capitalize()] if entries else []
        for entry in entries:
            lines.append(f"  {entry['type']:24} {entry['summary']}")
            if name:
                fields = entry["schema"]["properties"].items()
                lines += [
                    f"    {n:22} {' '.join(f['description'].split())}"
                    for n, f in fields
                    if n not in ("type", "method")
                ]
                lines.append(f"    {'method':22} {', '.join(m['name'] for m in entry['methods'])}")
                lines += [f"    {json.dumps(example)}" for example in entry["examples"]]
    return "\n".join(lines)


def _run(arguments: argparse.Namespace) -> None:
    command = arguments.command
    if command == "serve":
        from variates.api.server import serve

        return serve(arguments.host, arguments.port, arguments.workers)
    if command == "compile":
        from variates.api.app import warm_up

        return warm_up(arguments.all)
    from variates.cli.backends import Local, Remote

    if (threads := getattr(arguments, "threads", None)) and arguments.url:
        raise UsageError("a service chooses its own threads; drop --threads, or give --url ''")
    backend = Remote(arguments.url) if arguments.url else Local(threads)
    as_table = sys.stdout.isatty() and command not in ("sample", "paths")
    output = arguments.format or ("text" if as_table else "spec" if command == "fit" else "json")
    if command == "describe":
        return _write(_description(backend, request_of(arguments, backend.field_of), output))
    if command == "catalog":
        return print(_catalog(backend.catalog(), arguments.type, output), flush=True)
    if entry := STUDY_COMMANDS.get(command):
        return _write(_reports(backend, entry, request_of(arguments, backend.field_of), output))
    if output in ("arrow", "npy") and sys.stdout.isatty():
        raise UsageError(f"{output} is binary; send it to a file with > FILE")
    route = "paths" if command == "paths" else "variates"
    _write(backend.draw(route, request_of(arguments, backend.field_of), output))
    return print() if output == "json" else None


def main(argv: Sequence[str] | None = None) -> None:
    if sys.stdout is None:
        sys.exit("variates: standard output is closed")
    try:
        _run(parser().parse_args(argv))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # or the exit would flush again
    except KeyboardInterrupt:
        sys.exit(130)
    except (VariatesError, OSError) as error:
        _say(str(error))
        sys.exit(1)
