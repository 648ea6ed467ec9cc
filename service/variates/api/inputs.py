"""From an HTTP request to the JSON document that it stands for."""

import asyncio
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from fastapi import Request

from variates.api.problems import BodyTooLargeError, OverloadError, StalledError
from variates.api.settings import Settings
from variates.core import meter
from variates.core.errors import LimitError, SpecError, quote
from variates.core.meter import checkpoint
from variates.reading.json_input import MalformedJsonError, read_json

_COST_OF_A_BYTE = 50
_BYTES_PER_BYTE = 32  # of the objects that JSON can decode to
_LONG_BODY = 2**16
_MOST_LISTS = 10**6
_TEXTS = ("regex", "template")  # which may start with a bracket, and are still no JSON


class Document(NamedTuple):
    """A request's JSON, which is decoded only where that work is allowed."""

    size: int
    decode: Callable[[], Any]


def decode_json(text: bytes) -> Any:
    meter.reserve(_BYTES_PER_BYTE * len(text))
    if len(text) > _MOST_LISTS and (lists := text.count(b"[")) > _MOST_LISTS:  # read with no pause
        detail = f"{lists:,} lists in the body is over the limit of {_MOST_LISTS:,}"
        raise LimitError(f"{detail}; send a smaller spec")
    return read_json(text, checkpoint if len(text) > _LONG_BODY else None)


async def read_document(
    request: Request, settings: Settings, decode: Callable[[bytes], Any] = decode_json
) -> Document:
    """The body, whatever its Content-Type, or a refusal as soon as it is known to be too large."""

    def enforce(size: int, figure: str) -> None:
        if size > (limit := settings.max_body_bytes):
            raise BodyTooLargeError(
                f"a body of {figure}{size:,} bytes is over the limit of {limit:,} "
                "(max_body_bytes); send a smaller spec"
            )

    enforce(int(request.headers.get("content-length", 0)), "")
    parts, size, more = [], 0, True
    while more:
        try:
            if "variates.arrived" in request.scope:  # no need for a timer, which is slow to set
                message = await request.receive()
            else:
                message = await asyncio.wait_for(request.receive(), settings.stall_seconds)
        except asyncio.CancelledError:
            raise OverloadError("the server is shutting down") from None
        except TimeoutError:
            raise StalledError(f"the body stopped after {size:,} bytes; send it again") from None
        if message["type"] == "http.disconnect":
            raise MalformedJsonError(f"the body broke off after {size:,} bytes")
        parts.append(message.get("body", b""))
        size, more = size + len(parts[-1]), message.get("more_body", False)
        enforce(size, "at least ")
        meter.reserve(2 * len(parts[-1]))
    settings.enforce(
        "max_draws", _COST_OF_A_BYTE * size * (size > _LONG_BODY), "send a smaller body"
    )
    return Document(size, partial(decode, b"".join(parts)))


def read_query(request: Request) -> dict[str, str]:
    """The query string's parameters. Bytes that are not UTF-8 are refused, never replaced."""
    if not request.scope["query_string"]:
        return {}
    try:
        pairs = parse_qsl(request.scope["query_string"].decode(), True, errors="strict")
    except UnicodeDecodeError:
        raise SpecError("the query string must be percent-encoded UTF-8") from None
    query: dict[str, str] = {}
    for name, value in pairs:
        if name in query:
            detail = f"the parameter {quote(name)} is repeated; give it once, and a list as JSON"
            raise SpecError(detail, name)
        query[name] = value
    return query


def refuse_parameters(query: Collection[str]) -> None:
    """A POST that ignored `?seed=1` would give other numbers than its sender expects."""
    for name in query:
        detail = f"a POST takes only format in its query string; move {quote(name)} into the body"
        raise SpecError(detail, name)


def _query_value(text: str, *path: str) -> Any:
    if not text.lstrip().startswith(("[", "{")):
        return text
    try:
        return read_json(text)
    except MalformedJsonError as error:
        raise MalformedJsonError(f"in the parameter {quote(path[-1])}: {error}") from None
    except SpecError as error:
        raise SpecError.of(fault.under(path) for fault in error.faults) from None


def decode_upload(field: str, query: dict[str, str], content: bytes) -> dict[str, Any]:
    """The request whose `field` is a file, and whose other fields are in the query string."""
    if field in query:
        raise SpecError("is the body itself here; leave it out of the query", field)
    meter.reserve(_BYTES_PER_BYTE * len(content))
    as_text = {name: query[name] for name in query.keys() & {"seed", "stream"}}
    values = {name: _query_value(text, name) for name, text in query.items() if name not in as_text}
    return {**values, **as_text, field: content}


def _body_of_query(
    query: dict[str, str], drawing_fields: Collection[str], subject: str, spec_type: str
) -> dict[str, Any]:
    """The body that a POST would send: parameters that are not drawing fields go to the spec."""
    spec: dict[str, Any] = {"type": spec_type}
    body: dict[str, Any] = {subject: spec}
    for name, text in query.items():
        if name == "type":
            raise SpecError("the route names the type; leave it out of the query", subject, name)
        if name in ("seed", "stream"):  # any text, even if it looks like JSON
            body[name] = text
        elif name in drawing_fields and name != subject:
            body[name] = _query_value(text, name)
        else:
            spec[name] = text if name in _TEXTS else _query_value(text, subject, name)
    return body


def document_of_query(
    query: dict[str, str], drawing_fields: Collection[str], subject: str, spec_type: str
) -> Document:
    size = sum(map(len, query.values()))
    return Document(size, lambda: _body_of_query(query, drawing_fields, subject, spec_type))
