"""Each kind of call, across all its attempts. The clients supply the sockets and the waiting."""

import json
import numbers
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, Generic, TypeVar
from urllib.parse import unquote

import httpx
import numpy as np

from variates.client.batches import BatchReader, concatenate
from variates.client.failures import PassingError, ServiceError, error_of, foreign
from variates.core.errors import SpecError, VariatesError, quote
from variates.core.unnesting import Unnesting
from variates.questions.entry import StudyEntry
from variates.results.replies import Meta
from variates.results.reports import shown
from variates.results.tables import Columns, Paths, Table

Result = TypeVar("Result")

_LONGEST_BACKOFF = 8.0
_LONGEST_WAIT = 300.0
_LASTING = (
    httpx.TooManyRedirects,
    httpx.InvalidURL,
    httpx.UnsupportedProtocol,
    httpx.LocalProtocolError,
)


def _plain(value: Any) -> Any:
    if hasattr(value, "model_fields_set"):
        names = {"type", *value.model_fields_set}.intersection(type(value).model_fields)
        return {name: getattr(value, name) for name in sorted(names)}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    if isinstance(value, Mapping | range):
        return dict(value) if isinstance(value, Mapping) else list(value)
    raise SpecError(f"{quote(value)} cannot be sent as JSON; use numbers, text, lists and dicts")


class Call(ABC, Generic[Result]):
    """A request whose every attempt uses the seed of the first."""

    opening = b""
    """How this service's answer starts."""

    def __init__(self, route: str, body: Mapping[str, Any] | None, output: str | None) -> None:
        self._route, self._output = route, output
        self.body = None if body is None else dict(body)
        self.failures = 0
        """Since anything was last gained."""

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        if self.body is None:
            return http.build_request("GET", self._route)
        query = {"format": self._output} if self._output else None
        content, headers = (
            json.dumps(self.body, default=_plain),
            {"content-type": "application/json"},
        )
        return http.build_request(
            "POST", self._route, params=query, content=content, headers=headers
        )

    def begin(self, reply: httpx.Response) -> None:
        self._unchecked = self.opening
        if self.body is not None and "variates-seed" in reply.headers:
            self.body["seed"] = unquote(reply.headers["variates-seed"])

    def read(self, data: bytes | None) -> Iterator[Result]:
        """What these bytes complete, or with None, what the end of the response does."""
        if data and self._unchecked:
            if not data.startswith(self._unchecked[: len(data)]):
                raise foreign()
            self._unchecked = self._unchecked[len(data) :]
        try:
            yield from self._end() if data is None else self._feed(data)
        except (VariatesError, MemoryError):
            raise
        except Exception as error:  # each parser has its own kinds
            raise PassingError("the response is damaged") from error

    @abstractmethod
    def _feed(self, data: bytes) -> Iterator[Result]: ...

    def _end(self) -> Iterator[Result]:
        """It raises `PassingError` if the response was not whole."""
        return iter(())

    def pause_after(self, error: Exception, retries: int) -> float:
        """The seconds to wait before the next attempt, or an error if there is to be none."""
        self.failures += 1
        asked = max(0.0, getattr(error, "seconds", 0.0))
        if isinstance(error, _LASTING):
            why = "another attempt would not help"
        elif asked > _LONGEST_WAIT:
            why = f"Retry-After asks for {asked:.6g} s, which is too long to wait"
        elif self.failures > retries:
            why = f"gave up after {self.failures} attempts"
        else:
            backoff = min(0.05 * 2.0 ** min(self.failures, 20), _LONGEST_BACKOFF)
            # Jitter, from the system so as to leave the caller's own generator alone.
            return asked + backoff * random.SystemRandom().random()
        detail = f"{str(error) or type(error).__name__} ({why})"
        raise ServiceError(detail, getattr(error, "problem", None)) from error


class DocumentCall(Call[Any]):
    """One JSON object, which is this service's if it has the `keys`."""

    opening = b"{"

    def __init__(self, route: str, body: Mapping[str, Any] | None, keys: set[str]) -> None:
        super().__init__(route, body, None)
        self._keys = keys

    def begin(self, reply: httpx.Response) -> None:
        super().begin(reply)
        self._text = bytearray()

    def _feed(self, data: bytes) -> Iterator[Any]:
        self._text += data
        return iter(())

    def _end(self) -> Iterator[Any]:
        document = json.loads(self._text)
        if not self._keys <= document.keys():
            raise foreign()
        yield document if self.body is None else shown(document, self.body)


class DrawCall(Call[Any]):
    """Blocks of items, with plain variates named `value`. It resumes after the last whole block."""

    opening = b"\xff\xff\xff\xff"

    def __init__(self, route: str, body: Mapping[str, Any]) -> None:
        super().__init__(route, body, "arrow")
        self._fresh, self._delivered = True, 0

    def begin(self, reply: httpx.Response) -> None:
        super().begin(reply)
        self._reader, self._taken = BatchReader(), 0

    def _block(self, meta: Meta, columns: dict[str, Any]) -> Columns:
        assert self.body
        indices = columns.pop("index", None)
        kind = Table if "distribution" in self.body and indices is not None else Paths
        return kind(meta, columns, indices if "items" in self.body else None, self._reader.layout)

    def _feed(self, data: bytes) -> Iterator[Columns]:
        assert self.body
        for columns in self._reader.feed(data):
            meta, count = self._reader.meta, len(next(iter(columns.values())))
            first, self._taken = meta["offset"] + self._taken, self._taken + count
            if "items" in self.body:
                first, self.body["items"] = self._delivered, self.body["items"][count:]
            elif not self._fresh and first != self.body["offset"]:
                raise PassingError("the response did not resume where it was asked to")
            else:
                self.body.update(offset=first + count, count=meta["count"] - self._taken)
                if "strata" in meta:  # its default follows the count
                    self.body["strata"] = meta["strata"]
            self._fresh, self.failures, self._delivered = False, 0, self._delivered + count
            yield self._block({**meta, "offset": first, "count": count}, columns)

    def _end(self) -> Iterator[Columns]:
        if not self._reader.ended:
            raise PassingError("the response broke off")
        columns = {} if self._taken else self._reader.columns()
        if self._taken != self._reader.meta["count"]:
            raise PassingError("the response lacks some items")
        if self._fresh:  # a count of 0 still has fields and types
            yield self._block(self._reader.meta, columns)


Joined = TypeVar("Joined", bound=Columns)


def join(blocks: list[Joined]) -> Joined:
    meta: Meta = {**blocks[0].meta, "count": sum(map(len, blocks))}
    parts = [each.stored() for each in blocks]
    columns = {name: concatenate([each[name] for each in parts]) for name in parts[0]}
    indices = np.concatenate([each["index"] for each in blocks]) if blocks[0].by_key else None
    return type(blocks[0])(meta, columns, indices, blocks[0].layout)


def as_sampled(block: Columns, unnest: str | None) -> Any:
    """What `sample` gives: a record's `Table`, or the array of a plain distribution."""
    if unnest is not None:  # here, as a download can resume only after a whole item
        return block.unnested(Unnesting(block.layout, unnest))
    return block if isinstance(block, Table) else block["value"]


class RunningCall(Call[Any]):
    """A study's running replies, which keep a proxy from timing out. Each attempt starts afresh."""

    opening = b'{"'

    def __init__(self, entry: StudyEntry, body: Mapping[str, Any]) -> None:
        super().__init__(f"v1/{entry.route}", body, "ndjson")
        self._entry = entry

    def begin(self, reply: httpx.Response) -> None:
        super().begin(reply)
        self._rest, self.done = b"", False

    def _feed(self, data: bytes) -> Iterator[Any]:
        *lines, self._rest = (self._rest + data).split(b"\n")
        for line in map(json.loads, lines):
            if isinstance(line.get("error"), dict) and "status" in line["error"]:
                raise error_of(line["error"])
            if not {"meta", self._entry.answer, "done"} <= line.keys():
                raise foreign()
            self.done = line.pop("done")
            yield shown(line, self.body or {}, self._entry.sections)

    def _end(self) -> Iterator[Any]:
        if not self.done:
            raise PassingError("the response broke off")
        return iter(())
