"""Replies from a proxy or another service, and the options that the clients pass to httpx."""

import asyncio
import struct

import httpx
import pytest

import variates
from tests.harness import spec
from tests.harness.servers import serving
from variates.client import calls
from variates.client.downloads import DownloadCall

NORMAL = spec("normal")
PROBLEM = {"content-type": "application/problem+json"}
GZIP = {"content-encoding": "gzip"}
CATALOG = {"distributions": [{"type": "normal"}], "processes": []}
CALLS = {
    "catalog": (),
    "describe": (NORMAL,),
    "sample": (NORMAL,),
    "estimate": (NORMAL, {"m": "x"}),
}
# The reply, whether it is worth another attempt, and what the error says.
REPLIES = {
    "an empty problem": (503, PROBLEM, b"", True, "503: Service Unavailable"),
    "a problem that is a list": (400, PROBLEM, b"[1]", False, "400: Bad Request"),
    "errors by name": (400, PROBLEM, b'{"errors": {"id": ["needed"]}}', False, "400"),
    "errors like ours": (
        422,
        PROBLEM,
        b'{"errors": [{"pointer": "", "detail": ""}]}',
        False,
        "422",
    ),
    "a problem in bad gzip": (401, PROBLEM | GZIP, b"plain", False, "401"),
    "an error page": (502, {}, b"<html>", True, "502"),
    "a login page": (200, {}, b"<html>Sign in</html>\n", False, "not this service's"),
    "other JSON": (200, {}, b'{"error": "no"}\n', False, "not this service's"),
    "a JSON list": (200, {}, b"[]\n", False, "not this service's"),
    "nothing": (200, {}, b"", True, "gave up"),
    "bad gzip": (200, GZIP, b"plain", True, "gave up"),
    "a huge wait": (429, {"retry-after": "9" * 400}, b"", False, "too long"),
    "a far date": (503, {"retry-after": "Fri, 31 Dec 9999 00:00:00 GMT"}, b"", False, "too long"),
    "asctime": (503, {"retry-after": "Fri Dec  3 00:00:00 9999"}, b"", False, "too long"),
    "no zone": (503, {"retry-after": "Fri, 31 Dec 9999 00:00:00 -0000"}, b"", False, "too long"),
    "a past date": (503, {"retry-after": "Sun Nov  6 08:49:37 1994"}, b"", True, "gave up"),
    "a fraction": (503, {"retry-after": "300.5"}, b"", False, "300.5 s"),
    "a redirect": (308, {"location": "https://new.example/"}, b"", False, "https://new.example/"),
}


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(calls, "_LONGEST_BACKOFF", 0)


def answered(kind, answer, **options):
    return kind("http://127.0.0.1", retries=2, transport=httpx.MockTransport(answer), **options)


@pytest.mark.parametrize("kind", [variates.Client, variates.AsyncClient])
@pytest.mark.parametrize("reply", REPLIES)
def test_a_foreign_reply_is_a_service_error(kind, reply):
    status, headers, body, retried, words = REPLIES[reply]
    attempts = []

    def answer(request):
        if request.method == "GET" and method != "catalog":
            return httpx.Response(200, json=CATALOG)
        attempts.append(method)
        return httpx.Response(status, headers=headers, stream=httpx.ByteStream(body))

    finish = asyncio.run if kind is variates.AsyncClient else list
    for method, arguments in CALLS.items():
        with pytest.raises(variates.ServiceError, match=words):
            finish(getattr(answered(kind, answer), method)(*arguments))
        assert attempts.count(method) == (3 if retried else 1)


def test_a_download_does_not_pass_on_a_foreign_page():
    client = answered(variates.Client, lambda _: httpx.Response(200, html="<html>"))
    with pytest.raises(variates.ServiceError, match="not this service's"):
        next(client.run(DownloadCall("v1/variates", {}, "csv")))


def test_endless_redirects_are_a_service_error():
    def again(_request):
        return httpx.Response(307, headers={"location": "/again"})

    with pytest.raises(variates.ServiceError, match="redirects"):
        answered(variates.Client, again, follow_redirects=True).catalog()


@pytest.mark.parametrize("damage", ["garbled", "no batches", "the same start each time"])
def test_a_damaged_stream_never_passes_for_the_draws(http, damage):
    body = {"distribution": NORMAL, "count": 400_000, "seed": 1}
    whole = http.post("/v1/variates?format=arrow", json=body).content
    schema = whole[: 8 + struct.unpack_from("<i", whole, 4)[0]]
    content = {"garbled": schema + b"\xfe" * 99, "no batches": schema + whole[-8:]}.get(damage)
    client = answered(
        variates.Client, lambda _: httpx.Response(200, content=content or whole[:-99])
    )
    with pytest.raises(variates.ServiceError, match="gave up"):
        client.sample(NORMAL, 400_000, seed=1)


def test_the_key_is_sent_beside_the_callers_own_options():
    with serving(api_keys="k") as http:
        for options in (
            {"headers": {"x-request-id": "mine"}, "timeout": httpx.Timeout(30)},
            {"headers": [("X-Request-ID", "mine"), ("Authorization", "Basic eA==")]},
            {"headers": {"x-request-id": "mine"}, "auth": ("me", "pass"), "timeout": None},
        ):
            replies = []
            options |= {"event_hooks": {"response": [replies.append]}, "trust_env": False}
            with variates.Client(str(http.base_url), api_key="k", **options) as client:
                assert client.sample(NORMAL).shape == (1,)
            assert replies[0].headers["x-request-id"] == "mine"
