"""Errors as problem documents (RFC 9457)."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import NotRequired

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from variates.core.errors import LimitError, SpecError
from variates.reading.hints import unknown_name
from variates.reading.json_input import MalformedJsonError

MEDIA_TYPE = "application/problem+json"


class FieldError(TypedDict):
    """A fault, at a JSON Pointer into the request."""

    pointer: str
    detail: str


class Problem(TypedDict):
    """What went wrong. A 422 lists each fault under `errors`."""

    type: str
    title: str
    status: int
    detail: str
    errors: NotRequired[list[FieldError]]


class UnknownFormatError(ValueError):
    """A format that is not on offer."""


class BodyTooLargeError(ValueError):
    """A body over the limit."""


class MissingKeyError(ValueError):
    """A request without a valid API key."""


class StalledError(ValueError):
    """A body that stopped arriving."""


class OverloadError(RuntimeError):
    """A sound request that the server has no room for now."""


class StuckError(RuntimeError):
    """A worker whose heavy requests have all stopped advancing."""


_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    408: {"Connection": "close"},
    503: {"Retry-After": "1"},
}
_KINDS: dict[type[Exception], tuple[int, str, str]] = {
    MalformedJsonError: (400, "malformed-json", "Malformed JSON"),
    MissingKeyError: (401, "missing-key", "Missing or wrong key"),
    UnknownFormatError: (406, "unknown-format", "Unknown format"),
    StalledError: (408, "stalled", "Body stalled"),
    BodyTooLargeError: (413, "body-too-large", "Body too large"),
    SpecError: (422, "invalid-request", "Invalid request"),
    LimitError: (422, "over-limit", "Over a limit"),
    OverloadError: (503, "overloaded", "Busy; try again"),
    StuckError: (503, "stuck", "Stuck; restart it"),
}
EXPECTED = tuple(_KINDS)


def _plain_problem(status: int, detail: str) -> Problem:
    title = HTTPStatus(status).phrase
    return Problem(type="about:blank", title=title, status=status, detail=detail)


def problem_of(error: Exception) -> Problem:
    kind = next((each for each in type(error).__mro__ if each in _KINDS), None)
    if kind is None:
        return _plain_problem(500, "the service failed; this is a bug, and its log has the cause")
    status, name, title = _KINDS[kind]
    problem = Problem(type=f"urn:variates:{name}", title=title, status=status, detail=str(error))
    if isinstance(error, SpecError):
        problem["errors"] = [FieldError(pointer=f.pointer, detail=f.detail) for f in error.faults]
        if more := len(error.faults) - 1:
            problem["detail"] = f"{error.faults[0]} (and {more} more)"
    return problem


def respond(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    headers = headers or _HEADERS.get(problem["status"])
    return Response(orjson.dumps(problem), problem["status"], headers, MEDIA_TYPE)


async def _handle(_request: Request, error: Exception) -> Response:
    return respond(problem_of(error))


async def _handle_routing(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    detail = error.detail
    if error.status_code == 404:
        routes = {route.path for route in iter_route_contexts(request.app.routes)}
        detail = unknown_name("route", request.scope["path"], sorted(filter(None, routes)))
    elif error.status_code == 405 and error.headers:
        detail = f"this route takes {error.headers['Allow']}, not {request.method}; see /docs"
    return respond(_plain_problem(error.status_code, detail), error.headers)


def handle_problems(app: FastAPI) -> None:
    """Make every error of `app` a problem document."""
    for kind in (*_KINDS, Exception):
        app.add_exception_handler(kind, _handle)
    app.add_exception_handler(HTTPException, _handle_routing)
