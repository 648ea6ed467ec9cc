"""Pure ASGI middleware: the log and metrics, the root path, API keys, and a shortcut."""

import hashlib
import hmac
import os
import re
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from fastapi import Request
from starlette.datastructures import Headers
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from variates.api.metrics import Metrics
from variates.api.problems import EXPECTED, MissingKeyError, problem_of, respond
from variates.api.request_log import RequestLog

_REQUEST_ID = re.compile(rb"[\w.:-]{1,128}")
_METHODS = ("GET", "HEAD", "POST", "OPTIONS")


def _request_id(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _REQUEST_ID.fullmatch(value):
            return bytes(value)
    return os.urandom(16).hex().encode()


class Observe:
    """Counts each request, and logs it as a line of JSON.

    It records the route's template and never the URL or the body, which can hold seeds and keys.
    """

    def __init__(self, app: ASGIApp, metrics: Metrics, log: RequestLog | None) -> None:
        self._app, self._metrics, self._log = app, metrics, log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, request_id = time.perf_counter(), _request_id(scope)
        status, size, complete = 499, 0, False  # nginx's status for a client that left first

        async def watched(message: Message) -> None:
            nonlocal status, size, complete
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id)]
            else:
                size, complete = size + len(message.get("body", b"")), not message.get("more_body")
            await send(message)

        try:
            await self._app(scope, receive, watched)
        except Exception:
            status, scope["variates.failure"] = 500, "about:blank"
            raise
        finally:
            failure = scope.get("variates.failure")
            outcome = "complete" if complete else "failed" if failure else "abandoned"
            route = getattr(scope.get("route"), "path", "other")
            method = scope["method"] if scope["method"] in _METHODS else "other"
            seconds = time.perf_counter() - started
            self._metrics.record((route, method, str(status), outcome), size, seconds)
            if self._log:
                line = {
                    "time": datetime.now(UTC),
                    "request_id": request_id.decode(),
                    "method": method,
                    "route": route,
                    "status": status,
                    "outcome": outcome,
                    "bytes": size,
                    "seconds": round(seconds, 6),
                    **({"problem": failure} if failure else {}),
                }
                self._log.add(line)


class StripRoot:
    """Serves every route with and without a prefix, so that a proxy may keep it or strip it."""

    def __init__(self, app: ASGIApp, root: str) -> None:
        self._app, self._root = app, root

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        if path == self._root:  # the pages' relative links need the slash
            return await RedirectResponse(f"{self._root}/")(scope, receive, send)
        if path.startswith(f"{self._root}/"):
            scope["path"] = path.removeprefix(self._root)
        return await self._app(scope, receive, send)


class RequireKey:
    """Guards /v1. It compares digests in constant time, which hides a key's length too."""

    def __init__(self, app: ASGIApp, keys: Iterable[str]) -> None:
        self._app, self._digests = app, [hashlib.sha256(key.encode()).digest() for key in keys]

    def _accepts(self, headers: Headers) -> bool:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        offers = headers.get("x-api-key", ""), token.strip() if scheme.lower() == "bearer" else ""
        offered = [hashlib.sha256(offer.encode("latin-1")).digest() for offer in offers]
        return bool(sum(hmac.compare_digest(a, b) for a in offered for b in self._digests))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        guarded = scope["type"] == "http" and scope["path"].startswith("/v1")
        if guarded and not self._accepts(Headers(scope=scope)):
            error = MissingKeyError(
                "send a valid key as Authorization: Bearer KEY, or as X-API-Key"
            )
            return await respond(problem_of(error))(scope, receive, send)
        return await self._app(scope, receive, send)


class Shortcut:
    """Calls POST routes directly, as the router would take a quarter of a small request's time."""

    def __init__(self, app: ASGIApp, routes: Iterable[Any]) -> None:
        self._app = app
        self._posts = {route.path: route for route in routes if "POST" in route.methods}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = self._posts.get(scope["path"]) if scope.get("method") == "POST" else None
        if not route:
            return await self._app(scope, receive, send)
        scope["route"] = route
        try:
            response = await route.endpoint(Request(scope, receive))
            return await response(scope, receive, send)  # type: ignore[no-any-return]
        except EXPECTED as error:  # which no response raises once it has begun
            return await respond(problem_of(error))(scope, receive, send)
