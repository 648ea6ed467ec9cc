"""Each kind of call, across all its attempts. The clients supply the sockets and the waiting."""

import json
import numbers
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from email.utils import parsedate_to_datetime
from typing import Any, Generic, TypeVar
from urllib.parse import unquote

import httpx

from variates.client.batches import BatchReader, concatenate
from variates.core.errors import Fault, LimitError, SpecError, VariatesError, quote
from variates.core.results import Estimates, Meta, Paths

Result = TypeVar("Result")

_PASSING = (408, 429, 502, 503, 504)
_LONGEST_BACKOFF = 8.0


class ServiceError(VariatesError):
    """A call failed for a reason other than its spec. `status` is None if nothing answered."""

    def __init__(self, detail: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(detail)
        self.problem = problem or {}
        self.status: int | None = self.problem.get("status")


class PassingError(ServiceError):
    """One that another attempt may not meet. The server asked for a pause of `seconds`."""

    seconds = 0.0


def error_of(problem: Mapping[str, Any]) -> Exception:
    """A refused spec raises what the library would."""
    if problem.get("errors"):
        kind = LimitError if str(problem.get("type")).endswith("over-limit") else SpecError
        return kind.of(Fault.at(each["pointer"], each["detail"]) for each in problem["errors"])
    error = PassingError if problem["status"] in _PASSING else ServiceError
    return error(f"{problem['status']}: {problem.get('detail')}", problem)


def _seconds_in(retry_after: str) -> float:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0


def refusal_in(reply: httpx.Response) -> Exception:
    described = reply.headers.get("content-type", "").startswith("application/problem+json")
    problem = reply.json() if described else {"detail": reply.reason_phrase}
    error = error_of({**problem, "status": reply.status_code})
    if isinstance(error, PassingError):
        error.seconds = _seconds_in(reply.headers.get("retry-after", ""))
    return error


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
        if self.body is not None and "variates-seed" in reply.headers:
            self.body["seed"] = unquote(reply.headers["variates-seed"])

    @abstractmethod
    def feed(self, data: bytes) -> Iterator[Result]: ...

    def end(self) -> Iterator[Result]:
        """After the last byte. It raises `PassingError` if the response was not whole."""
        return iter(())

    def pause_after(self, error: Exception, retries: int) -> float:
        """The seconds to wait before the next attempt, or an error if there is to be none."""
        self.failures += 1
        if self.failures > retries:
            detail = (
                f"{str(error) or type(error).__name__} (gave up after {self.failures} attempts)"
            )
            raise ServiceError(detail, getattr(error, "problem", None)) from error
        backoff = min(0.05 * 2.0 ** min(self.failures, 20), _LONGEST_BACKOFF)
        # Jitter, from the system so as to leave the caller's own generator alone.
        return max(0.0, getattr(error, "seconds", 0.0)) + backoff * random.SystemRandom().random()


class DocumentCall(Call[Any]):
    """One JSON document."""

    def begin(self, reply: httpx.Response) -> None:
        self._text = bytearray()

    def feed(self, data: bytes) -> Iterator[Any]:
        self._text += data
        return iter(())

    def end(self) -> Iterator[Any]:
        try:
            yield json.loads(self._text)
        except ValueError:
            raise ServiceError("the answer is not JSON; check the URL") from None


class DownloadCall(Call[bytes]):
    """The bytes of any format. It cannot start again once some have been passed on."""

    _begun = False

    def begin(self, reply: httpx.Response) -> None:
        self.seed = unquote(reply.headers.get("variates-seed", ""))
        warnings = unquote(reply.headers.get("variates-warnings", ""))
        self.warnings = warnings.split(" | ") if warnings else []

    def feed(self, data: bytes) -> Iterator[bytes]:
        self._begun = True
        yield data

    def pause_after(self, error: Exception, retries: int) -> float:
        if self._begun:
            remedy = f"for the rest, use the seed {quote(self.seed)} and an offset"
            raise ServiceError(f"the response broke off; {remedy}") from error
        return super().pause_after(error, retries)


class DrawCall(Call[Paths]):
    """Blocks of items, with variates named `value`. It resumes after the last whole block."""

    def __init__(self, route: str, body: Mapping[str, Any]) -> None:
        super().__init__(route, body, "arrow")
        self._fresh = True

    def begin(self, reply: httpx.Response) -> None:
        super().begin(reply)
        self._reader, self._taken = BatchReader(), 0

    def feed(self, data: bytes) -> Iterator[Paths]:
        assert self.body
        for columns in self._reader.feed(data):
            meta, count = self._reader.meta, len(next(iter(columns.values())))
            first, self._taken = meta["offset"] + self._taken, self._taken + count
            self.body.update(offset=first + count, count=meta["count"] - self._taken)
            columns.pop("index", None)
            self._fresh, self.failures = False, 0
            yield Paths({**meta, "offset": first, "count": count}, columns)

    def end(self) -> Iterator[Paths]:
        if not self._reader.ended:
            raise PassingError("the response broke off")
        if self._fresh:  # a count of 0 still has fields and types
            columns = self._reader.columns()
            columns.pop("index", None)
            yield Paths(self._reader.meta, columns)


def join(blocks: list[Paths]) -> Paths:
    meta: Meta = {**blocks[0].meta, "count": sum(map(len, blocks))}
    names = blocks[0].fields[1:]
    return Paths(meta, {name: concatenate([block[name] for block in blocks]) for name in names})


class EstimateCall(Call[Estimates]):
    """Running estimates, which also keep a proxy from timing out. A new attempt starts afresh."""

    def __init__(self, body: Mapping[str, Any]) -> None:
        super().__init__("v1/estimates", body, "ndjson")

    def begin(self, reply: httpx.Response) -> None:
        super().begin(reply)
        self._rest, self._done = b"", False

    def feed(self, data: bytes) -> Iterator[Estimates]:
        *lines, self._rest = (self._rest + data).split(b"\n")
        for line in map(json.loads, lines):
            if "error" in line:
                raise error_of(line["error"])
            self._done = line.pop("done")
            yield line

    def end(self) -> Iterator[Estimates]:
        if not self._done:
            raise PassingError("the response broke off")
        return iter(())
