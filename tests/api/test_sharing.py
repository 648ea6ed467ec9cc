"""One study uses the cores that are idle, and gives them up to others."""

import threading

import pytest

import variates
from tests.api.test_load import ENDLESS, MEDIUM, gauge, unread, wait_for_active
from tests.harness import spec
from tests.harness.servers import serving, wait_until
from variates.core.threads import Threads
from variates.studies.estimator import Estimator

LARGE = {"distribution": spec("normal"), "measures": {"m": "exp(x)"}, "count": 2 * 10**7, "seed": 1}


@pytest.fixture
def workers(monkeypatch):
    """The thread of each run that is under way, and of each that ever was."""
    now, ever, original = set(), set(), Estimator.perform

    def noted(study, task):
        now.add(thread := threading.current_thread().name)
        ever.add(thread)
        try:
            return original(study, task)
        finally:
            now.discard(thread)

    monkeypatch.setattr(Estimator, "perform", noted)
    return now, ever


def helpers(threads):
    return [name for name in list(threads) if "helper" in name]


def test_idle_cores_help_and_change_nothing(workers):
    with serving(threads=3) as http:
        reply = http.post("/v1/estimates", json=LARGE).json()
        wait_for_active(http, 0)
        assert gauge(http, "reserved_bytes") == 0
    assert len(helpers(workers[1])) >= 2
    assert reply == variates.estimate(
        spec("normal"), LARGE["measures"], 2 * 10**7, seed=1, threads=1
    )


def test_helpers_leave_when_others_come_and_when_the_client_goes(workers):
    now, _ = workers
    with serving(threads=2) as http:
        turns = http.app.state.admission.turns
        with unread(http, *ENDLESS["an estimate"]):
            wait_until(lambda: helpers(now), 20)
            assert http.post("/v1/variates", json=MEDIUM).status_code == 200
            with unread(http, *ENDLESS["an estimate"]):
                wait_until(lambda: len(now) == 2 and not helpers(now), 20)
            wait_until(lambda: helpers(now), 20)
        wait_for_active(http, 0)
        wait_until(lambda: not now and turns._free == 2, 20)


def test_no_helper_is_taken_on_where_memory_is_short(workers):
    with serving(threads=2, max_memory_bytes=2**25) as http:
        assert http.post("/v1/estimates", json=LARGE).status_code == 200
    assert not helpers(workers[1])


def test_the_map_keeps_its_order_and_raises_the_earliest_error():
    later_failed = threading.Event()

    def task(number):
        if number == 5:
            assert later_failed.wait(20)
        if number in (5, 6):
            later_failed.set()
            raise ValueError(number)
        return -number

    outcomes = Threads(3).map(task, range(10**9))
    assert [next(outcomes) for _ in range(5)] == [0, -1, -2, -3, -4]
    with pytest.raises(ValueError, match="5"):
        next(outcomes)
