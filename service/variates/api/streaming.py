"""Sending a response chunk by chunk, so that a part can never be taken for the whole."""

import asyncio
import logging
from collections.abc import Iterator
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from variates.api.problems import problem_of
from variates.core.errors import SpecError
from variates.drawing.jobs import Meta
from variates.formats.base import Chunk, Format

_LONGEST_WARNINGS_HEADER = 2000
_READABLE = " !\"#$&'()*+,/:;<=>?@[\\]^`{|}"

_log = logging.getLogger("uvicorn.error")


def headers_of(meta: Meta, seeded: bool) -> dict[str, str]:
    """The part of `meta` that every format carries."""
    headers = {"variates-seed": quote(str(meta["seed"]), safe=""), "vary": "Accept"}
    if meta["warnings"]:
        shown = " | ".join(meta["warnings"])
        while len(encoded := quote(shown, safe=_READABLE)) > _LONGEST_WARNINGS_HEADER:
            shown = shown[: len(shown) * 3 // 4] + "..."
        headers["variates-warnings"] = encoded
    if not seeded:
        headers["cache-control"] = "no-store"
    return headers


async def _until_disconnect(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


class ChunkedResponse(Response):
    """The rest of a response whose first chunk is already made.

    Each chunk is made on a worker thread, and only once the one before has been taken, so memory
    stays bounded however slow the reader is.
    """

    def __init__(
        self, first: Chunk, rest: Iterator[Chunk], output: Format, headers: dict[str, str]
    ) -> None:
        self.status_code, self.media_type, self.background = 200, output.media_type, None
        self.init_headers(headers)
        self._chunk, self._rest, self._output = first, rest, output

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        gone = asyncio.create_task(_until_disconnect(receive))
        try:
            while not gone.done():
                data, last = self._chunk
                await send({"type": "http.response.body", "body": data, "more_body": not last})
                if last or not await self._advance(send):
                    return  # an unfinished response makes the server abort the connection
        finally:
            gone.cancel()

    async def _advance(self, send: Send) -> bool:
        try:
            self._chunk = await run_in_threadpool(next, self._rest)
        except Exception as error:
            cause = None if isinstance(error, SpecError) else error
            _log.warning("A response failed midway: %s", error, exc_info=cause)
            if self._output.failure:
                data = self._output.failure(problem_of(error), self._chunk.data)
                await send({"type": "http.response.body", "body": data, "more_body": True})
            return False
        return True


def begin(chunks: Iterator[Chunk], output: Format, headers: dict[str, str]) -> Response:
    """Make the first chunk, while a failure can still be an error status, and then a response."""
    first = next(chunks)
    if first.last:
        return Response(first.data, 200, headers, output.media_type)
    return ChunkedResponse(first, chunks, output, headers)
