"""What the two clients share: their options, and the call that each method stands for."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import httpx
from typing_extensions import TypedDict

from variates.client.calls import DrawCall, ServiceError

AnySpec = Any
"""A dict, or a spec object of the library."""

Measures = Mapping[str, str | Mapping[str, Sequence[str]]]


class Drawing(TypedDict, total=False):
    seed: int | str | None
    stream: int | str
    offset: int
    sampling: Literal["independent", "antithetic"]


class Simulating(Drawing, total=False):
    fields: Sequence[str] | None


class Estimating(Drawing, total=False):
    confidence: float
    quantiles: Sequence[float]


def http_options(url: str, api_key: str | None, timeout: float) -> dict[str, Any]:
    try:
        base = httpx.URL(url if "://" in url else f"http://{url}")
        base.host.encode("idna")
    except (httpx.InvalidURL, UnicodeError) as error:
        raise ServiceError(f"the URL is not valid: {error}") from None
    if base.scheme not in ("http", "https") or not base.host:
        raise ServiceError("the URL must be like http://127.0.0.1:8000")
    if api_key and not api_key.strip().isprintable():
        raise ServiceError("the API key holds a line break or another control character")
    headers = {"authorization": f"Bearer {api_key.strip()}".encode()} if api_key else {}
    return {"base_url": base, "headers": headers, "timeout": httpx.Timeout(timeout, connect=10)}


def sample_call(distribution: AnySpec, count: int, options: Drawing) -> DrawCall:
    return DrawCall("v1/variates", {"distribution": distribution, "count": count, **options})


def simulate_call(process: AnySpec, count: int, options: Simulating) -> DrawCall:
    return DrawCall("v1/paths", {"process": process, "count": count, **options})
