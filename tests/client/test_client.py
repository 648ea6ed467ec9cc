import asyncio
import subprocess
import sys

import httpx
import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.questions import QUESTIONS, ask
from tests.harness.servers import free_port, serving
from variates.client import clients
from variates.distributions import DISTRIBUTIONS, Normal
from variates.drawing.requests import field_of
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of

NORMAL, ARRIVALS = spec("normal"), spec("poisson", rate=2, horizon=5)
MIXED = spec("categorical", values=["a", 1, 2.5, "007", "1"])


@pytest.fixture
def client(http):
    with variates.Client(str(http.base_url), trust_env=False) as client:
        yield client


def assert_same_paths(ours, theirs):
    assert (ours.meta, ours.fields) == (theirs.meta, theirs.fields)
    for name in ours.fields:
        one, other = ours[name], theirs[name]
        if isinstance(other, variates.Ragged):
            np.testing.assert_array_equal(one.offsets, other.offsets, strict=True)
            one, other = one.values, other.values
        np.testing.assert_array_equal(one, other, strict=True)


@pytest.mark.parametrize("count", [0, 70])
def test_every_example_gives_what_the_library_gives(client, count):
    drawing = {"seed": "Zürich 1%", "stream": 3, "offset": 10**15}
    for law in [
        MIXED,
        Normal(sd=2),
        *(each for _, cls in DISTRIBUTIONS for each in examples_of(cls)),
    ]:
        ours, theirs = (draw(law, count, **drawing) for draw in (client.sample, variates.sample))
        np.testing.assert_array_equal(ours, theirs, strict=True)
    for process in (each for _, cls in PROCESSES for each in examples_of(cls)):
        assert_same_paths(
            *(draw(process, count, **drawing) for draw in (client.simulate, variates.simulate))
        )


def test_estimates_and_theory_are_the_librarys(client):
    question = (ARRIVALS, {"n": "count"}, 300_000)
    assert client.estimate(*question, seed=1) == variates.estimate(*question, seed=1)
    assert client.describe(NORMAL, at=[1]) == variates.describe(NORMAL, at=[1])


@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
@pytest.mark.parametrize("kind", QUESTIONS)
def test_both_clients_ask_each_question(client, http, kind):
    async def call():
        async with variates.AsyncClient(str(http.base_url), trust_env=False) as other:
            return await ask(other, *QUESTIONS[kind])

    assert ask(client, *QUESTIONS[kind]) == asyncio.run(call()) == ask(variates, *QUESTIONS[kind])


def test_a_spec_object_is_known_for_a_process_or_a_distribution(client):
    for field, family in (("process", PROCESSES), ("distribution", DISTRIBUTIONS)):
        assert {field_of(cls.parse(examples_of(cls)[0])) for _, cls in family} == {field}
    question = (variates.processes.Brownian(steps=2), {"end": "last(x)"})
    assert client.estimate(*question, seed=1) == variates.estimate(*question, seed=1)


def test_the_asynchronous_client(http):
    async def calls():
        async with variates.AsyncClient(str(http.base_url), trust_env=False) as client:
            blocks = [block async for block in client.iter_sample(NORMAL, 300_000, seed=1)]
            return blocks, *await asyncio.gather(
                client.sample(NORMAL, 300_000, seed=1),
                client.simulate(ARRIVALS, 9, seed=1),
                client.estimate(NORMAL, {"m": "x"}, seed=1),
                client.describe(NORMAL),
            )

    blocks, values, paths, estimates, told = asyncio.run(calls())
    assert len(blocks) > 1
    assert np.array_equal(np.concatenate(blocks), values)
    assert np.array_equal(values, variates.sample(NORMAL, 300_000, seed=1))
    assert_same_paths(paths, variates.simulate(ARRIVALS, 9, seed=1))
    assert (estimates, told) == (
        variates.estimate(NORMAL, {"m": "x"}, seed=1),
        variates.describe(NORMAL),
    )


def unreliable(http, *faults):
    """A client whose first requests get a canned reply, or a real one cut after so many bytes."""
    faults = list(faults)

    def handle(request):
        fault = faults.pop(0) if faults and request.method == "POST" else None
        if isinstance(fault, httpx.Response):
            return fault
        real = http.request(request.method, request.url.raw_path.decode(), content=request.content)

        def body():
            yield real.content[:fault]
            if fault is not None and fault % 2:  # else it ends quietly, as behind a careless proxy
                raise httpx.ReadError("reset")

        return httpx.Response(real.status_code, headers=real.headers, content=body())

    return variates.Client("http://127.0.0.1", retries=3, transport=httpx.MockTransport(handle))


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(clients, "time", type("Clock", (), {"sleep": taken.append}))
    return taken


def test_a_broken_stream_resumes_under_the_seed_that_the_server_chose(http, pauses):
    paths = unreliable(http, 5, 1_500_001, 400_000, 1_333_333, 1_600_000, -3).simulate(
        ARRIVALS, 90_000
    )
    assert_same_paths(paths, variates.simulate(ARRIVALS, 90_000, seed=paths.meta["seed"]))
    assert len(pauses) == 6


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube"])
def test_evenly_spread_items_resume_as_they_began(http, pauses, sampling):
    options = {"seed": 1, "sampling": sampling, "replicates": 3}
    drawn = unreliable(http, 1_500_001).sample(NORMAL, 3 * 2**17, **options)
    assert (drawn == variates.sample(NORMAL, 3 * 2**17, **options)).all()
    assert len(pauses) == 1


def test_a_broken_estimate_starts_again(http, pauses):
    result = unreliable(http, 20, 21).estimate(NORMAL, {"m": "x"})
    assert result == variates.estimate(NORMAL, {"m": "x"}, seed=result["meta"]["seed"])


def test_retry_after_is_honoured_until_the_retries_run_out(http, pauses):
    busy = [httpx.Response(503, headers={"retry-after": "7"}) for _ in range(7)]
    assert unreliable(http, *busy[:3]).sample(NORMAL, 2).shape == (2,)
    assert len(pauses) == 3
    assert min(pauses) >= 7
    with pytest.raises(variates.ServiceError, match="4 attempts") as caught:
        unreliable(http, *busy[3:]).sample(NORMAL)
    assert caught.value.status == 503


def test_errors_carry_the_problems_pointers(client):
    with pytest.raises(variates.SpecError) as caught:
        client.sample(spec("mixture", components=[spec("normal", sd=np.nan)]))
    assert caught.value.faults[0].path == ("distribution", "components", 0, "sd")
    with pytest.raises(variates.LimitError, match="/count"):
        client.sample(NORMAL, 10**12)
    with pytest.raises(variates.SpecError, match="overflowed"):  # far into the stream
        client.simulate(
            spec("geometric_brownian", initial=1.9e306, drift=0.5, steps=1), 10**7, seed=1
        )
    with pytest.warns(variates.SpecWarning, match="rescaled"):
        client.sample(spec("categorical", values=[1, 2, 3], probabilities=[0.33] * 3))


def test_a_key_and_a_root_path():
    with serving(api_keys="k", root_path="/rng") as http:
        url = f"{http.base_url}/rng"
        with variates.Client(url, api_key="k", trust_env=False) as client:
            assert client.sample(NORMAL).shape == (1,)
        with (
            variates.Client(url, trust_env=False) as client,
            pytest.raises(variates.ServiceError, match="401"),
        ):
            client.sample(NORMAL)


def test_no_service(pauses):
    with pytest.raises(variates.ServiceError, match="gave up"):
        variates.Client(f"127.0.0.1:{free_port()}", trust_env=False).sample(NORMAL)


def test_the_client_does_not_load_numba(http):
    code = (
        "import sys, variates\n"
        f"client = variates.Client('{http.base_url}', trust_env=False)\n"
        f"client.simulate({ARRIVALS}), client.estimate({NORMAL}, {{'m': 'x'}})\n"
        "assert not {'numba', 'scipy', 'fastapi'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_offset_of_0_may_come_with_items_as_in_the_library(http):
    options = {"items": ["a", 7], "offset": 0, "seed": 1}
    with variates.Client(str(http.base_url), trust_env=False) as client:
        drawn = client.sample(spec("normal"), **options)
    assert drawn.tolist() == variates.sample(spec("normal"), **options).tolist()
