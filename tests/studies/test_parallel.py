"""The answer is the same however the items are split, and wherever they are drawn."""

import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st

import variates
from tests.harness import spec
from tests.harness.questions import QUESTIONS, ask
from tests.harness.servers import wait_until
from variates.core.limits import DEFAULT_LIMITS
from variates.studies.estimator import Estimator
from variates.studies.requests import EstimateRequest

RISK = spec(
    "insurance_risk",
    reserve=2,
    premium_rate=1.5,
    rate="1 + sin(t)",
    claim=spec("gamma", shape=1),
    horizon=9,
)
MEASURES = {"p": "ruined", "when": "ruin_time", "pooled": {"ratio": ["integral(x)", "last(t)"]}}
SEARCHES = {
    "peak": "max(x * exp(-t / 3))",
    "crossing": "first_time(x == 4)",
    "tie": "at(x, 0.1 + 0.2) > 2.45",
}


@settings(max_examples=25)
@given(
    pairs=st.integers(1, 1500),
    work=st.integers(10, 22),
    sampling=st.sampled_from(["independent", "antithetic"]),
)
def test_the_size_of_a_run_plays_no_part(pairs, work, sampling):
    body = {
        "process": RISK,
        "measures": MEASURES | SEARCHES,
        "seed": 1,
        "offset": 10,
        "sampling": sampling,
    }
    request = EstimateRequest.parse({**body, "count": 2 * pairs, "quantiles": [0.3]})
    reports = []
    for each in (2**work, 2**40):
        estimator = Estimator(request, DEFAULT_LIMITS)
        for items in estimator.ranges(each):
            estimator.add(estimator.perform(items))
        reports.append(estimator.report())
    assert reports[0] == reports[1]


def test_threads_an_executor_and_the_service_agree(http):
    normal, measures, count = spec("normal"), {"m": "exp(x)"}, 3_000_001
    local = variates.estimate(normal, measures, count)
    seed = local["meta"]["seed"]
    with ThreadPoolExecutor(3) as pool:
        assert variates.estimate(normal, measures, count, seed=seed, executor=pool) == local
    body = {"distribution": normal, "measures": measures, "count": count, "seed": seed}
    assert http.post("/v1/estimates", json=body).json() == local


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "silence_logs": 50}
    with LocalCluster(**options, dashboard_address=None) as local, Client(local) as client:
        yield client


def test_a_cluster_gives_the_local_answer_though_a_worker_is_killed(cluster):
    question = (RISK, {"p": "ruined", "when": "ruin_time", "top": "max(x)"}, 2_000_000)
    local = variates.estimate(*question, seed=1, quantiles=[0.5])
    futures, unfinished = [], []

    class Watched:
        def submit(self, *arguments):
            futures.append(cluster.submit(*arguments))
            return futures[-1]

    def kill_one_midway():
        wait_until(lambda: sum(future.done() for future in futures) >= 4)
        next(iter(cluster.cluster.workers.values())).process.process._process.kill()
        unfinished.append(sum(not future.done() for future in futures))

    killer = threading.Thread(target=kill_one_midway)
    killer.start()
    assert variates.estimate(*question, seed=1, quantiles=[0.5], executor=Watched()) == local
    killer.join()
    assert unfinished[0] > 0
    assert variates.estimate(*question, seed=1, quantiles=[0.5], executor=cluster) == local


@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
@pytest.mark.parametrize("kind", QUESTIONS)
def test_each_question_has_one_answer_on_any_cores(kind, cluster, monkeypatch):
    answers = [ask(variates, *QUESTIONS[kind], executor=cluster)]
    for cores in (1, 2):
        monkeypatch.setattr("variates.core.threads.usable_cores", lambda n=cores: n)
        answers.append(ask(variates, *QUESTIONS[kind]))
    assert answers[0] == answers[1] == answers[2]


def test_an_error_on_a_worker_keeps_its_pointer(cluster):
    with pytest.raises(variates.SpecError, match="/measures/m: is undefined"):
        variates.estimate(spec("normal"), {"m": "log(x)"}, seed=1, executor=cluster)


def assert_the_spec_travels_once(executor, monkeypatch):
    data = [i / 7 for i in range(50_000)]
    question = (spec("empirical", data=data), {"m": "x"}, 40_000_000)
    sizes, submit = [], executor.submit

    def weigh_and_submit(*arguments):
        sizes.append(len(pickle.dumps(arguments)))
        return submit(*arguments)

    monkeypatch.setattr(executor, "submit", weigh_and_submit)
    remote = variates.estimate(*question, seed=1, executor=executor)
    assert remote == variates.estimate(*question, seed=1)
    assert len(sizes) > 4
    assert sum(sizes) < 1.5 * len(pickle.dumps(data))


def test_a_cluster_is_sent_a_large_spec_once(cluster, monkeypatch):
    assert_the_spec_travels_once(cluster, monkeypatch)


def test_a_process_pool_is_sent_a_large_spec_once(monkeypatch):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_the_spec_travels_once(pool, monkeypatch)


def test_the_manuals_cluster_example_is_within_its_limits(monkeypatch):
    page = (Path(__file__).parents[2] / "docs/clients.md").read_text()
    example = page.partition("### On a cluster")[2].split("```")[1].removeprefix("py")
    cluster = Mock(**{"submit.side_effect": ConnectionError("it got as far as the cluster")})
    monkeypatch.setattr("distributed.Client", lambda _address: cluster)
    with pytest.raises(ConnectionError, match="as far as"):
        exec(example, {})
