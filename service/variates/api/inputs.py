"""From an HTTP request to the JSON document that it stands for."""

from collections.abc import Collection
from typing import Any
from urllib.parse import parse_qsl

from fastapi import Request
from starlette.requests import ClientDisconnect

from variates.api.problems import BodyTooLargeError
from variates.core.errors import SpecError, quote
from variates.core.json_input import MalformedJsonError, read_json


async def read_body(request: Request, limit: int) -> bytes:
    """The body, whatever its Content-Type, or a refusal as soon as it is known to be too large."""

    def enforce(size: int, figure: str) -> None:
        if size > limit:
            raise BodyTooLargeError(
                f"a body of {figure} bytes is over the limit of {limit:,} (max_body_bytes); "
                "send a smaller spec"
            )

    declared = int(request.headers.get("content-length", 0))
    enforce(declared, f"{declared:,}")
    parts, size = [], 0
    try:
        async for part in request.stream():
            parts.append(part)
            size += len(part)
            enforce(size, f"at least {size:,}")
    except ClientDisconnect:
        raise MalformedJsonError(f"the body broke off after {size:,} bytes") from None
    return b"".join(parts)


def read_query(request: Request) -> dict[str, str]:
    """The query string's parameters. Bytes that are not UTF-8 are refused, never replaced."""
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


def body_of_query(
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
            spec[name] = _query_value(text, subject, name)
    return body
