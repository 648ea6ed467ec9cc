"""What a failed reply raises. It may come from a proxy or another service, so it is not trusted."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from variates.core.errors import Fault, LimitError, SpecError, VariatesError

_PASSING = (408, 429, 502, 503, 504)
_SPEC_ERRORS = {"urn:variates:invalid-request": SpecError, "urn:variates:over-limit": LimitError}


class ServiceError(VariatesError):
    """A call failed for a reason other than its spec. `status` is None if nothing answered."""

    def __init__(self, detail: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(detail)
        self.problem = problem or {}
        self.status: int | None = self.problem.get("status")


class PassingError(ServiceError):
    """One that another attempt may not meet. The server asked for a pause of `seconds`."""

    seconds = 0.0


def foreign() -> ServiceError:
    detail = "the answer is not this service's; check the URL and any proxy"
    return ServiceError(detail, {"status": 200, "detail": detail})


def error_of(problem: Mapping[str, Any]) -> Exception:
    """A refused spec raises what the library would."""
    with suppress(KeyError, TypeError, AttributeError):
        faults = [Fault.at(each["pointer"], each["detail"]) for each in problem["errors"]]
        if faults:
            return _SPEC_ERRORS[problem["type"]].of(faults)
    error = PassingError if problem["status"] in _PASSING else ServiceError
    return error(f"{problem['status']}: {problem.get('detail')}", problem)


def _seconds_in(retry_after: str) -> float:
    if retry_after.replace(".", "", 1).isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
        date = date.replace(tzinfo=date.tzinfo or UTC)  # asctime names no zone, and means GMT
        return (date - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError, OverflowError):
        return 0.0


def has_problem(reply: httpx.Response) -> bool:
    """Whether a refusal's body is worth reading."""
    return bool(reply.headers.get("content-type", "").startswith("application/problem+json"))


def refusal_in(reply: httpx.Response) -> Exception:
    """Of a reply whose status is not 200. The status stands even if the body cannot be read."""
    problem = {"detail": reply.reason_phrase}
    if has_problem(reply):
        with suppress(httpx.ResponseNotRead, ValueError, TypeError, RecursionError):
            problem = {**problem, **reply.json()}
    if reply.is_redirect and "location" in reply.headers:
        problem["detail"] = f"redirected to {reply.headers['location']}; check the URL"
    error = error_of({**problem, "status": reply.status_code})
    if isinstance(error, PassingError):
        error.seconds = _seconds_in(reply.headers.get("retry-after", ""))
    return error


FAILURES = (httpx.RequestError, httpx.InvalidURL, PassingError)
"""Those after which a call decides whether to try again."""
