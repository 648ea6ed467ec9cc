import pytest

from tests.harness.servers import serving
from variates.api.problems import problem_of
from variates.distributions.computed.budget import NoTable

NORMAL = b'{"distribution": {"type": "normal"}}'


def assert_problem(reply, status, words, pointer=None):
    assert (reply.status_code, reply.headers["content-type"]) == (
        status,
        "application/problem+json",
    )
    problem = reply.json()
    assert problem["status"] == status
    assert problem["type"]
    assert problem["title"]
    assert words in problem["detail"]
    assert problem.get("errors", [{}])[0].get("pointer") == pointer
    assert len(reply.content) < 8000


@pytest.mark.parametrize(
    ("body", "status", "words", "pointer"),
    [
        (b"", 400, "send a JSON object", None),
        (b'{"distribution": ', 400, "line 1, column 18", None),
        (b"{'count': 1}", 400, "double quotes", None),
        (b'{"seed": "\xff"}', 400, "UTF-8", None),
        (b"[" * 9999 + b"]" * 9999, 400, "nested too deeply", None),
        (b'{"seed": %s}' % (b"9" * 9999), 400, "digits", None),
        (b"[]", 422, "must be an object", ""),
        (b"{}", 422, "is required", "/distribution"),
        (b'{"distribution": {"type": "normal", "sd": NaN}}', 422, "finite", "/distribution/sd"),
        (b'{"distribution": {"sd": 1, "sd": 2}}', 422, "repeated", "/distribution/sd"),
        (b"{%s}" % b",".join(b'"f%d": 1' % i for i in range(9999)), 422, "more", "/f0"),
        (b'{"distribution": {"type": "%s"}}' % (b"x" * 99_999), 422, "xx…", "/distribution/type"),
    ],
    ids=range(12),
)
def test_bad_bodies(http, body, status, words, pointer):
    assert_problem(http.post("/v1/variates", content=body), status, words, pointer)


@pytest.mark.parametrize(
    ("url", "status", "words", "pointer"),
    [
        ("/v1/variates/normal?sd=-1", 422, "greater than 0", "/distribution/sd"),
        ("/v1/variates/normal?sd=1&sd=2", 422, "repeated", "/sd"),
        ("/v1/variates/normal?seed=%ff", 422, "UTF-8", ""),
        ("/v1/variates/categorical?values=[1,", 400, "'values'", None),
        ("/v1/variates/normal?format=jsno", 406, "did you mean 'json'", None),
        ("/v1/variate", 404, "/v1/variates", None),
        ("/v1/variates", 405, "POST", None),
    ],
)
def test_bad_urls(http, url, status, words, pointer):
    assert_problem(http.get(url), status, words, pointer)


def test_a_seed_in_the_query_of_a_post_is_not_ignored(http):
    assert_problem(http.post("/v1/variates?seed=1", content=NORMAL), 422, "into the body", "/seed")


def test_an_accept_header_that_nothing_matches(http):
    reply = http.post("/v1/variates", content=NORMAL, headers={"accept": "image/png"})
    assert_problem(reply, 406, "application/json")


def test_a_large_body_is_refused_whether_or_not_it_declares_its_size():
    with serving(max_body_bytes=100) as http:
        for content in (b" " * 101, iter([b" " * 60] * 2)):
            assert_problem(http.post("/v1/variates", content=content), 413, "max_body_bytes")


def test_a_special_kind_of_refusal_is_still_a_refusal():
    assert problem_of(NoTable("it is too rough"))["status"] == 422
