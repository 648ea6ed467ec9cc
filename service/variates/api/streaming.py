"""Running a request, and sending its response so that a part can never be taken for the whole."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fastapi import Request, Response
from starlette.types import Receive, Scope, Send

from variates.api.admission import Admission, NotSmallError, SmallOnly, StoppedError, Ticket
from variates.api.handlers import Reply
from variates.api.inputs import Document, decode_json, read_document
from variates.api.problems import OverloadError, problem_of
from variates.core.meter import reporting_to
from variates.formats.base import Chunk

Make = Callable[[Any], Reply]
"""From a request's decoded body."""

SMALL_BODY = 2048

_log = logging.getLogger("uvicorn.error")


async def _stop_on_disconnect(receive: Receive, ticket: Ticket) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    ticket.stopped = True


def _whole(reply: Reply, data: bytes | memoryview) -> Response:
    return Response(data, 200, reply.headers, reply.output.media_type)


class ComputedResponse(Response):
    """The response to a request that computes, whose body is `document` or is yet to be read.

    A small one is made on the event loop if `hurry` allows. Otherwise each chunk is made on the
    pool, while the one before is sent and no sooner, so memory stays bounded however slow the
    reader is. Nothing is sent before the first chunk is made, so an error until then has its own
    status.
    """

    def __init__(
        self,
        request: Request,
        make: Make,
        document: Document | None = None,
        hurry: bool = False,
        decode: Callable[[bytes], Any] = decode_json,
    ) -> None:
        self.background, self._decode = None, decode
        self._request, self._make, self._document, self._hurry = request, make, document, hurry

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        admission: Admission = scope["app"].state.admission
        declared = self._request.headers.get("content-length")
        if self._hurry and not self._document and declared and int(declared) <= SMALL_BODY:
            self._document = await read_document(self._request, admission.settings)
        if self._hurry and self._document and self._document.size <= SMALL_BODY:
            with suppress(NotSmallError):
                with reporting_to(SmallOnly()):
                    reply = self._make(self._document.decode())
                    data = b"".join([chunk.data for chunk in reply.chunks])
                return await _whole(reply, data)(scope, receive, send)
        with Ticket(admission) as ticket:
            with reporting_to(ticket):
                document = self._document or await read_document(
                    self._request, admission.settings, self._decode
                )
            watch = asyncio.create_task(_stop_on_disconnect(receive, ticket))
            try:
                with suppress(StoppedError):
                    await self._on_the_pool(document, ticket, scope, send)
            finally:
                watch.cancel()

    async def _on_the_pool(
        self, document: Document, ticket: Ticket, scope: Scope, send: Send
    ) -> None:
        def begin() -> tuple[Reply, Chunk]:
            reply = self._make(document.decode())
            return reply, next(reply.chunks)

        try:
            reply, chunk = await ticket.start(begin)
        except asyncio.CancelledError:
            raise OverloadError("the server is shutting down") from None
        headers = _whole(reply, chunk.data).raw_headers
        headers = [pair for pair in headers if chunk.last or pair[0] != b"content-length"]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        sent, following = b"\n", None
        try:
            while True:
                following = None if chunk.last else ticket.start(reply.chunks.__next__)
                await send(
                    {"type": "http.response.body", "body": chunk.data, "more_body": not chunk.last}
                )
                if not following:
                    return
                sent = bytes(chunk.data[-1:]) or sent
                chunk = await following
        except StoppedError:
            raise
        except (Exception, asyncio.CancelledError) as error:
            ticket.stopped = True
            await _break_off(error, reply, sent, scope, send)
        finally:
            if following:
                following.cancel()


async def _break_off(
    error: BaseException, reply: Reply, sent: bytes, scope: Scope, send: Send
) -> None:
    """Say why, if the format can. The response stays unfinished, so the server aborts it."""
    ending = OverloadError("the server is shutting down, so resume by offset")
    problem = problem_of(error if isinstance(error, Exception) else ending)
    scope["variates.failure"] = problem["type"]
    if problem["status"] == 500:
        _log.error("A response failed midway", exc_info=error)
    if reply.output.failure:
        data = reply.output.failure(problem, sent)
        with suppress(TimeoutError):
            async with asyncio.timeout(None if isinstance(error, Exception) else 0.5):
                await send({"type": "http.response.body", "body": data, "more_body": True})
