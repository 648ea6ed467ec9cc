"""What the two clients share: their options, and the call that each method stands for."""

from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

import httpx
from typing_extensions import TypedDict

from variates.client.calls import DocumentCall, DrawCall, RunningCall
from variates.client.failures import ServiceError
from variates.client.proxies import open_http
from variates.core.errors import errors_under
from variates.questions import table
from variates.questions.fitting import Candidates, FitOptions
from variates.reading.data_tables import as_json
from variates.reading.subjects import field_in_catalog
from variates.results.questions import (
    Decisions,
    Derivatives,
    Measures,
    Scenarios,
    ToleranceArgument,
)
from variates.results.replies import Generator, Sampling

_CONNECT_SECONDS = 10

Http = TypeVar("Http", httpx.Client, httpx.AsyncClient)

AnySpec = Any
"""A dict, or a spec object of the library."""


class Drawing(TypedDict, total=False):
    seed: int | str | None
    stream: int | str
    generator: Generator
    offset: int
    sampling: Sampling
    replicates: int | None
    strata: int | None


class Returning(Drawing, total=False):
    fields: Sequence[str] | None
    items: Sequence[int | str] | None


class Sampled(Returning, total=False):
    unnest: str | None


class Studying(Drawing, total=False):
    confidence: float


class Estimating(Studying, total=False):
    quantiles: Sequence[float]
    tolerance: ToleranceArgument | None
    scenarios: Scenarios | None
    derivatives: Derivatives | None


class Optimizing(Studying, total=False):
    minimize: str | None
    maximize: str | None
    solve: str | None
    subject_to: Sequence[str]
    evaluations: int | None


class Searching(TypedDict, total=False):
    measures: Mapping[str, str] | None
    examples: int
    seed: int | str | None
    stream: int | str
    generator: Generator
    replicates: int
    confidence: float
    tolerance: ToleranceArgument | None


def _base_url(url: str) -> httpx.URL:
    try:
        base = httpx.URL(url if "://" in url else f"http://{url}")
        base.host.encode("idna")
    except (httpx.InvalidURL, UnicodeError) as error:
        raise ServiceError(f"the URL is not valid: {error}") from None
    if base.scheme not in ("http", "https") or not base.host:
        raise ServiceError("the URL must be like http://127.0.0.1:8000")
    return base


def _key_header(api_key: str, authorization_is_taken: bool) -> dict[bytes, bytes]:
    key = api_key.strip()
    if not key.isprintable():
        raise ServiceError("the API key holds a line break or another control character")
    if authorization_is_taken:  # by a proxy's own password, say
        return {b"x-api-key": key.encode()}
    return {b"authorization": f"Bearer {key}".encode()}


class BaseClient(Generic[Http]):
    _http_class: type[Http]

    def __init__(
        self,
        url: str,
        *,
        api_key: str | None = None,
        retries: int = 8,
        timeout: float | httpx.Timeout | None = 300,
        **options: Any,
    ) -> None:
        base, headers = _base_url(url), httpx.Headers(options.pop("headers", None))
        if api_key:
            taken = bool("authorization" in headers or options.get("auth") or base.userinfo)
            headers.update(_key_header(api_key, taken))
        if not isinstance(timeout, httpx.Timeout):
            timeout = httpx.Timeout(timeout, connect=_CONNECT_SECONDS)
        chosen: dict[str, Any] = {"base_url": base, "headers": headers, "timeout": timeout}
        self._http: Http = open_http(self._http_class, base, chosen | options)
        self._retries, self._catalog = retries, None


def catalog_call() -> DocumentCall:
    return DocumentCall("v1/catalog", None, {"distributions", "processes"})


def _subject(spec: AnySpec, catalog: Any) -> dict[str, AnySpec]:
    return {field_in_catalog(spec, catalog): spec}


def describe_call(
    spec: AnySpec, catalog: Any, at: Sequence[float | str], probabilities: Sequence[float]
) -> DocumentCall:
    body = {**_subject(spec, catalog), "at": at, "probabilities": probabilities}
    return DocumentCall("v1/describe", body, {"spec", "warnings"})


def _given(body: Mapping[str, Any]) -> dict[str, Any]:
    """Without the defaults, as in the library, where an offset of 0 may come with `items`."""
    fields = {**body, "offset": body.get("offset") or None}
    return {name: value for name, value in fields.items() if value is not None}


def _draw_call(route: str, body: Mapping[str, Any]) -> DrawCall:
    return DrawCall(route, _given(body))


def sample_call(distribution: AnySpec, count: int | None, options: Sampled) -> DrawCall:
    body = {"distribution": distribution, "count": count, **options, "unnest": None}
    return _draw_call("v1/variates", body)


def simulate_call(process: AnySpec, count: int | None, options: Returning) -> DrawCall:
    return _draw_call("v1/paths", {"process": process, "count": count, **options})


def estimate_call(
    spec: AnySpec, catalog: Any, measures: Measures, count: int | None, options: Estimating
) -> RunningCall:
    body = {**_subject(spec, catalog), "measures": measures, "count": count, **options}
    return RunningCall(table.ESTIMATES, _given(body))


def rare_events_call(
    spec: AnySpec, catalog: Any, event: str, count: int | None, options: Searching
) -> RunningCall:
    body = {**_subject(spec, catalog), "event": event, "count": count, **options}
    return RunningCall(table.RARE_EVENTS, _given(body))


def optimize_call(
    spec: AnySpec,
    catalog: Any,
    decisions: Decisions,
    measures: Measures,
    count: int | None,
    options: Optimizing,
) -> RunningCall:
    asked = {"decisions": decisions, "measures": measures, "count": count}
    return RunningCall(table.OPTIMIZE, _given({**_subject(spec, catalog), **asked, **options}))


def sensitivity_call(
    spec: AnySpec, measures: Mapping[str, str], count: int | None, options: Studying
) -> RunningCall:
    body = {"distribution": spec, "measures": measures, "count": count, **options}
    return RunningCall(table.SENSITIVITY, _given(body))


def fit_call(data: object, candidates: Candidates, options: FitOptions) -> RunningCall:
    with errors_under("data"):
        body = {"data": as_json(data, is_table=True), "candidates": candidates}
    return RunningCall(table.FIT, _given(body | {name: as_json(x) for name, x in options.items()}))
