"""Requests that take turns on one thread all finish, and the probes tell if they do not."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness import spec
from tests.harness.servers import serving, wait_until
from variates.api import admission, handlers, streaming
from variates.core import meter
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of

CLIENTS = 8
HEAVY = {"distribution": spec("normal"), "count": 10**5}


def test_every_example_from_eight_clients_at_once(monkeypatch):
    # Every request goes to the pool, and gives up its turn at each chance, so small ones suffice.
    monkeypatch.setattr(streaming, "SMALL_BODY", 0)
    monkeypatch.setattr(admission, "_TURN_SECONDS", 0)
    with serving(threads=1, cache_bytes=0) as http, ThreadPoolExecutor(CLIENTS) as clients:
        turns = http.app.state.admission.turns
        for route, family in (("variates", DISTRIBUTIONS), ("paths", PROCESSES)):
            for example in (each for _, cls in family for each in examples_of(cls)):
                body = {family.noun: example, "count": 2, "seed": 1}
                turns.acquire()  # until all have arrived
                asked = [
                    clients.submit(http.post, f"/v1/{route}", json=body, timeout=60)
                    for _ in range(CLIENTS)
                ]
                wait_until(lambda: len(turns.waiting) == CLIENTS, 20)
                turns.release()
                replies = [each.result() for each in asked]
                assert {reply.status_code for reply in replies} == {200}, example
                assert len({reply.content for reply in replies}) == 1, example


def probes(http):
    return {http.get(route).status_code for route in ("/healthz", "/readyz")}


@pytest.fixture
def held(monkeypatch):
    """Keeps heavy requests computing until it is set. They report work while it is `advancing`."""
    finish, original = threading.Event(), handlers.headers_of

    def hold(*arguments):
        while not finish.wait(0.01):
            if finish.advancing:
                meter.checkpoint()
        return original(*arguments)

    monkeypatch.setattr(handlers, "headers_of", hold)
    return finish


def test_the_probes_fail_only_while_no_waiting_request_advances(held):
    held.advancing = True
    with serving(threads=1, stuck_seconds=0.5) as http, ThreadPoolExecutor(2) as clients:
        asked = [clients.submit(http.post, "/v1/variates", json=HEAVY) for _ in range(2)]
        try:
            time.sleep(1)
            assert probes(http) == {200}
            held.advancing = False
            wait_until(lambda: probes(http) == {503}, 20)
            assert http.get("/healthz").json()["type"] == "urn:variates:stuck"
        finally:
            held.set()
        assert [each.result().status_code for each in asked] == [200, 200]
        assert probes(http) == {200}


def test_a_slow_reader_is_not_stuck():
    with (
        serving(stuck_seconds=0.2) as http,
        http.stream("POST", "/v1/variates", json={**HEAVY, "count": 10**9}),
    ):
        account = http.app.state.admission
        wait_until(lambda: not account.computing and time.monotonic() > account.advanced_at + 1, 20)
        assert account.tickets
        assert probes(http) == {200}
