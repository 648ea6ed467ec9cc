"""Sobol points and Latin hypercubes, as a request meets them."""

import hashlib
import re
import warnings

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.plain_streams import plain_hypercube, plain_sobol
from tests.harness.statistics import assert_law, assert_mean
from variates.core.limits import DEFAULT_LIMITS
from variates.distributions.base import DISTRIBUTIONS
from variates.drawing.jobs import Job
from variates.drawing.requests import field_of
from variates.processes.base import PROCESSES

UNIFORM, NORMAL, EXPONENTIAL = spec("uniform"), spec("normal"), spec("exponential")
REJECTING = spec("truncated", of=NORMAL, low=0, method="rejection")
PRICE = spec("geometric_brownian", initial=100, drift=0.05, volatility=0.5, steps=12)
QUEUE = spec("queue", rate=0.8, service=EXPONENTIAL, horizon=20)
EXAMPLES = [
    spec(name, **member.examples[0])
    for family in (DISTRIBUTIONS, PROCESSES)
    for name, member in dict(family).items()
    if name != "switch"
]
both = pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube"])


def job_of(subject, **fields):
    body = {field_of(subject): subject, "seed": 1, "sampling": "sobol", **fields}
    return Job.read(field_of(subject), body, DEFAULT_LIMITS)


def draw(subject, count, **options):
    function = variates.sample if field_of(subject) == "distribution" else variates.simulate
    with warnings.catch_warnings(action="ignore"):
        return function(subject, count, **{"seed": 1, "sampling": "sobol", **options})


def record(**variables):
    return spec("record", variables=variables)


@pytest.mark.parametrize("subject", EXAMPLES, ids=lambda subject: subject["type"])
@pytest.mark.parametrize("options", [{}, {"sampling": "latin_hypercube", "strata": 5}], ids=len)
def test_an_item_depends_on_its_address_alone(subject, options):
    whole = list(draw(subject, 12, replicates=2, **options))
    for first, count in [(0, 1), (3, 6), (11, 1)]:
        part = draw(subject, count, offset=first, replicates=2, **options)
        np.testing.assert_equal(list(part), whole[first : first + count])


def test_a_records_dimensions_go_by_name_whatever_the_fields():
    row = record(c=UNIFORM, a=spec("uniform", high="1 + 0 * c"), b=UNIFORM)
    for dimension, name in enumerate("abc"):
        drawn = draw(row, 6, fields=[name], replicates=2)[name]
        assert drawn.tolist() == [plain_sobol("1", "", 2, i, dimension) for i in range(6)]
        drawn = draw(row, 6, fields=[name], sampling="latin_hypercube")[name]
        assert drawn.tolist() == [plain_hypercube("1", "", name, 1, 6, i, 0, 0) for i in range(6)]


def test_a_paths_dimensions_go_by_time_and_it_ends_first():
    z = stats.norm.ppf([[plain_sobol("1", "", 1, i, d) for d in range(6)] for i in range(4)])
    walk = spec("brownian", horizon=3, steps=3, dimension=2)
    steps = np.diff(draw({**walk, "method": "increments"}, 4)["x"], axis=1)
    np.testing.assert_allclose(steps.reshape(4, 6), z, atol=1e-14)
    np.testing.assert_allclose(draw(walk, 4)["x"][:, -1], 3**0.5 * z[:, :2], atol=1e-14)


@both
def test_defaults_become_inversion(sampling):
    u = stats.gamma(2).cdf(draw(spec("gamma", shape=2), 256, sampling=sampling))
    assert sorted(np.floor(256 * u)) == list(range(256))


def test_a_path_with_given_points_keeps_its_method():
    x = draw(spec("brownian", steps=4, given={"times": [0.5], "values": [3]}), 4)["x"]
    assert (x[:, 2] == 3).all()


@both
@pytest.mark.parametrize(
    ("subject", "law"),
    [
        (REJECTING, stats.halfnorm()),
        (spec("sum", of=spec("exponential", method="inversion"), n=3), stats.gamma(3)),
        (spec("gamma", shape=0.5, method="marsaglia_tsang"), stats.gamma(0.5)),
    ],
)
def test_draws_outside_the_plan_keep_the_law(subject, law, sampling):
    """One point of each replicate is an independent sample, so the usual check applies."""
    points = draw(subject, 4 * 2**15, sampling=sampling, replicates=2**15).reshape(4, -1)
    assert_law(points[3], law)
    assert_mean(points.mean(axis=0), law.mean())


@both
def test_paths_of_random_length_keep_their_law(sampling):
    arrivals = spec("poisson", rate=2, horizon=3)
    counts = draw(arrivals, 2**16, sampling=sampling, replicates=2**15)["count"]
    assert_law(counts[2**15 :], stats.poisson(6))


@pytest.mark.parametrize(
    ("method", "gain"), [("increments", 100), ("bridge", 700), ("principal_components", 2000)]
)
def test_an_asian_option_gains_digits(method, gain):
    x = draw({**PRICE, "method": method}, 64 * 2**13, replicates=64)["x"]
    payoffs = np.exp(-0.05) * np.maximum(x[:, 1:].mean(axis=1) - 100, 0).reshape(-1, 64)
    assert_mean(payoffs.mean(axis=0), 13.1220)
    assert payoffs.var() / len(payoffs) > gain * payoffs.mean(axis=0).var()


@pytest.mark.parametrize(
    ("subject", "fields", "expected"),
    [
        (QUEUE, {"count": 48, "replicates": 3}, []),
        (NORMAL, {"count": 0}, []),
        (NORMAL, {"count": 1000}, ["/count: .*power of two.* 1,024"]),
        (NORMAL, {"count": 32, "replicates": 3}, ["/count: .* 48"]),
        (NORMAL, {"count": 1000, "sampling": "latin_hypercube"}, []),
        (REJECTING, {}, ["/sampling: .*outside the plan"]),
        (REJECTING, {"sampling": "latin_hypercube"}, ["/sampling: .*outside the plan"]),
        (spec("brownian", steps=21_201), {}, []),
        (spec("brownian", steps=21_202), {}, ["/sampling: .*21,201 dimensions"]),
        (spec("brownian", steps=21_202), {"sampling": "latin_hypercube"}, []),
        (record(a=spec("normal", sd="index - 5000")), {"offset": 6000}, ["/sampling: .*fail"]),
    ],
)
def test_warnings(subject, fields, expected):
    found = job_of(subject, **fields).meta["warnings"]
    assert len(found) == len(expected)
    assert all(map(re.match, expected, found))


def test_meta_has_what_resuming_needs_and_only_then():
    assert not {"replicates", "strata"} & job_of(NORMAL, sampling="antithetic").meta.keys()
    assert (job_of(NORMAL).meta["replicates"], job_of(NORMAL).meta.get("strata")) == (1, None)
    meta = job_of(NORMAL, sampling="latin_hypercube", count=10, replicates=3).meta
    assert (meta["replicates"], meta["strata"]) == (3, 4)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"sampling": "independent", "replicates": 2}, "replicates"),
        ({"replicates": 0}, "replicates"),
        ({"strata": 8}, "strata"),
        ({"items": [1]}, "sampling"),
        ({"offset": 2**33 - 1, "count": 2, "replicates": 2}, "offset"),
        ({"sampling": "latin_hypercube", "offset": 1}, "strata"),
        ({"sampling": "latin_hypercube", "strata": 2**32 + 1}, "strata"),
        ({"sampling": "latin_hypercube", "count": 2**32 + 1}, "count"),
    ],
)
def test_refusals(fields, field):
    with pytest.raises(variates.SpecError) as caught:
        job_of(NORMAL, **fields)
    assert caught.value.faults[0].path == (field,)


def test_the_last_sobol_point_is_served(http):
    query = {"seed": 1, "sampling": "sobol", "replicates": 2, "offset": 2**33 - 1}
    reply = http.get("/v1/variates/uniform", params=query).json()
    assert reply["values"] == [plain_sobol("1", "", 2, 2**33 - 1, 0)]


PINNED = {
    "mixture": spec(
        "mixture", components=[NORMAL, REJECTING], weights=[9, 1], method="composition"
    ),
    "record": record(b=NORMAL, a=spec("multivariate_normal", mean=[0, 0], covariance=np.eye(2))),
    "basket": {**PRICE, "correlation": [[1, 0.5], [0.5, 1]]},
    "queue": QUEUE,
    "compound_poisson": spec("compound_poisson", rate=2, horizon=3, jump=EXPONENTIAL),
}


def digest_of(subject, sampling):
    job = job_of(subject, sampling=sampling, count=3 * 256, replicates=3)
    assert job.meta["reproducible"] == "bytes"
    block = job.draw(0, job.count)
    columns = sorted({**block.series, **block.outcomes}.items())
    return hashlib.sha256(b"".join(np.nan_to_num(x).tobytes() for _, x in columns)).hexdigest()[:16]


def test_plans_and_default_methods_are_pinned():
    found = {
        name: (digest_of(subject, "sobol"), digest_of(subject, "latin_hypercube"))
        for name, subject in PINNED.items()
    }
    assert found == {
        "mixture": ("d6a83178282cf6d8", "b0c3c887e8e30d00"),
        "record": ("321d176adc5c3363", "b1ad3681ed2422d2"),
        "basket": ("02b51b5bcbbc61fa", "b04e12b7f0e245e0"),
        "queue": ("f983b26ea5af9613", "0e789756169c1e5d"),
        "compound_poisson": ("c71ab5d11afa3c6a", "c35a656b6d906266"),
    }


@pytest.mark.parametrize("dependence", [[], [spec("frank", variables=["u", "x"], theta=2)]])
def test_quantiles_that_are_searched_for_come_in_long_blocks(dependence):
    """Each pass of a search has a fixed cost, which a block of four rows pays 15 times over."""
    variables = {"u": UNIFORM, "x": spec("rice", distance="1 + u")}
    model = spec("record", variables=variables, dependence=dependence)
    job = Job.read("distribution", {"distribution": model, "sampling": "sobol"}, DEFAULT_LIMITS)
    assert job.block_size() > 100
