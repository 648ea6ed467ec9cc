"""Downloading in any format, as one unbroken file however often the connection breaks."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import unquote

import httpx

from variates.client.boundaries import BY_FORMAT, Boundaries, CsvPaths
from variates.client.calls import Call
from variates.client.failures import PassingError, ServiceError, foreign
from variates.core.errors import SpecError, quote
from variates.reading.values import to_name, to_whole

_LONG_ITEM = 2**20  # bytes


def _span_of(body: Mapping[str, Any]) -> dict[str, int] | None:
    """A request's offset, count and any strata, unless one is an expression."""
    if isinstance(body.get("items"), list):
        return {"offset": 0, "count": len(body["items"])}
    try:
        span = {"offset": to_whole(body.get("offset", 0)), "count": to_whole(body.get("count", 1))}
        if to_name(body.get("sampling")) == "latin_hypercube" and body.get("strata") is None:
            span["strata"] = max(
                1, -(-span["count"] // (to_whole(body.get("replicates") or 1) or 1))
            )
    except SpecError:
        return None
    return span


def _marks_its_end(reply: httpx.Response) -> bool:
    """An HTTP/1.0 proxy just closes the connection, which a break does too."""
    framed = "content-length" in reply.headers or "transfer-encoding" in reply.headers
    return framed or not reply.http_version.startswith("HTTP/1")


class DownloadCall(Call[bytes]):
    """The bytes of any format. It passes on whole items only, and resumes after the last of them.

    Where it cannot tell which item that is, it asks for everything again, and skips what it has
    passed on once it has seen that those bytes are the same.
    """

    def __init__(self, route: str, body: Mapping[str, Any], output: str) -> None:
        super().__init__(route, body, output)
        self._format, self._span = output, _span_of(body)
        self._by_key = isinstance(body.get("items"), list)
        self._by_index = output == "csv" and route.endswith("paths")
        if self._by_index and self._by_key:  # a key may be repeated, and its path may have no rows
            self._span = None
        if body.get("unnest") is not None:  # its rows are not its items
            self._span = None
        self._items = self._bytes = 0
        self._digest = hashlib.sha256()
        self._doubtful_end: tuple[int, bytes] | None = None

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        if self._span and self._items and self.body:
            left = self._span["count"] - self._items
            rest = {**self._span, "offset": self._span["offset"] + self._items, "count": left}
            if self._by_key:
                self.body["items"] = self.body["items"][len(self.body["items"]) - left :]
            else:
                self.body |= rest
        return super().request(http)

    def begin(self, reply: httpx.Response) -> None:
        if "variates-seed" not in reply.headers:
            raise foreign()
        super().begin(reply)
        if not self._bytes:
            self.seed = unquote(reply.headers["variates-seed"])
            warnings = unquote(reply.headers.get("variates-warnings", ""))
            self.warnings = warnings.split(" | ") if warnings else []
        self._boundaries: Boundaries = BY_FORMAT[self._format]()
        if self._by_index and self._span:
            self._boundaries = CsvPaths(self._span["offset"] + self._items)
        counted = self._format in ("json", "arrow") or (self._span and not self._by_index)
        self._end_is_sure = counted or _marks_its_end(reply)
        self._held, self._opened, self._searched = bytearray(), False, 0
        self._repeated, self._to_skip = hashlib.sha256(), 0 if self._span else self._bytes

    def _pass_on(self, data: bytes) -> Iterator[bytes]:
        if self._to_skip:
            old, data = data[: self._to_skip], data[self._to_skip :]
            self._repeated.update(old)
            self._to_skip -= len(old)
            if not self._to_skip and self._repeated.digest() != self._digest.digest():
                raise self._incomplete(ServiceError("a second response differs from the first"))
        if data:
            if not self._span:
                self._digest.update(data)
            self._bytes, self.failures = self._bytes + len(data), 0
            yield data

    def _release(self) -> Iterator[bytes]:
        """Any opening, and then the whole items."""
        data = bytes(self._held)
        if not self._opened:
            if (length := self._boundaries.opening(data)) is None:
                return
            if not (self._span and self._bytes):
                yield from self._pass_on(data[:length])
            self._opened, data = True, data[length:]
        length, items = self._boundaries.cut(data)
        if self._span and self._items + items > self._span["count"]:
            raise self._incomplete(ServiceError("the response has more items than were asked for"))
        self._items += items
        self._held, self._searched = bytearray(data[length:]), len(data) - length
        yield from self._pass_on(data[:length])

    def _feed(self, data: bytes) -> Iterator[bytes]:
        self._held += data
        if self._searched < _LONG_ITEM or len(self._held) >= 2 * self._searched:
            yield from self._release()

    def _end(self) -> Iterator[bytes]:
        yield from self._release()
        rest = bytes(self._held)
        if not self._opened or (items := self._boundaries.close(rest)) is None:
            raise PassingError("the response broke off")
        short = self._span and self._items + items != self._span["count"]
        if short and not self._by_index:
            raise PassingError("the response lacks some items")
        if short or not self._end_is_sure:
            # In CSV the last paths may have no points, and a path's last rows may be missing.
            # A response that is whole will end at the same place again.
            before, self._doubtful_end = self._doubtful_end, (self._bytes, rest)
            if before != self._doubtful_end:
                raise PassingError("the response may lack some items")
        yield from self._pass_on(rest)
        if self._to_skip:
            raise PassingError("the response broke off")

    def _incomplete(self, error: ServiceError) -> ServiceError:
        rest = f"run it again with the seed {quote(self.seed)}"
        if self._span and self._by_key:
            rest = f"for the rest, use the seed {quote(self.seed)} and drop {self._items:,} keys"
        elif self._span:
            strata = f", the strata {self._span['strata']}" if "strata" in self._span else ""
            offset = self._span["offset"] + self._items
            rest = f"for the rest, use the seed {quote(self.seed)}{strata} and the offset {offset}"
        return ServiceError(f"the output is incomplete: {error}; {rest}", error.problem)

    def pause_after(self, error: Exception, retries: int) -> float:
        if not self._bytes:
            return super().pause_after(error, retries)
        try:  # with work to lose, it is worth waiting out a restart
            return super().pause_after(error, 2 * retries)
        except ServiceError as last:
            raise self._incomplete(last) from error
