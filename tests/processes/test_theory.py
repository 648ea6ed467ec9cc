"""What `describe` says of processes. Gaussian moments are checked with their cases."""

import numpy as np
import pytest
from scipy import linalg

import variates
from tests.cases.processes.jumps import GENERATOR
from tests.cases.processes.series import autocovariances
from tests.harness import spec
from tests.harness.registry import every_case

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

EXP, WEATHER = spec("exponential"), [[0.7, 0.3], [0.4, 0.6]]
CHAIN = spec("continuous_markov_chain", generator_matrix=[[-1, 1], [3, -3]], horizon=2)
RISK = spec("insurance_risk", reserve=2, premium_rate=2, rate=1, claim=EXP, horizon=1)
SHAPE = autocovariances([1.2, -0.3], [0.4], 4)


def queue(service=EXP, **more):
    return spec("queue", service=service, customers=1, **more)


@pytest.mark.parametrize(
    ("process", "name", "exact"),
    [
        (spec("markov_chain", transition_matrix=WEATHER, steps=2), "mean", [0, 0.3, 0.39]),
        (spec("markov_chain", transition_matrix=WEATHER, steps=2), "stationary", [4 / 7, 3 / 7]),
        (spec("markov_chain", transition_matrix=[[0, 1], [1, 0]], steps=7001), "final", [0, 1]),
        (spec("markov_chain", transition_matrix=[[1, 0], [0, 1]], steps=0), "stationary", None),
        ({**CHAIN, "generator_matrix": GENERATOR.tolist()}, "final", linalg.expm(2 * GENERATOR)[0]),
        ({**CHAIN, "initial": "stationary"}, "expected_count", 3),
        (CHAIN, "stationary", [0.75, 0.25]),
        (spec("random_walk", increment=EXP, initial=1, steps=2), "mean", [1, 2, 3]),
        (spec("random_walk", increment=spec("cauchy"), steps=1), "variance", [0, None]),
        (spec("arma", ar=[1.2, -0.3], ma=[0.4], steps=4), "autocorrelation", SHAPE / SHAPE[0]),
        (spec("arma", ar=[0.5], ma=[1], noise=EXP, mean=1, steps=0), "mean", [5]),
        (spec("arma", ar=[0.5], noise=EXP, steps=0), "exact", False),
        (spec("arma", ma=[0.5], noise=EXP, steps=0), "exact", True),
        (spec("ear1", phi=0.5, steps=2), "autocorrelation", [1, 0.5, 0.25]),
        (spec("geometric_brownian", initial=2, times=[1]), "variance", [4 * (np.e - 1)]),
        (spec("compound_poisson", rate="t", horizon=2, jump=EXP), "expected_count", 2),
        (queue(rate=0.5), "mean_wait", 1),
        (queue(rate=1.5, servers=3), "wait_probability", 9 / 38),
        (queue(rate=1.5, servers=3), "mean_sojourn", 1 + 3 / 19),
        (queue(spec("uniform", low=1, high=3), rate=0.25), "mean_wait", 13 / 12),
        (queue(interarrival=spec("uniform", high=4)), "utilisation", 0.5),
        (queue(interarrival=spec("uniform", high=4)), "mean_wait", None),
        (queue(rate=1), "mean_wait", None),
        (RISK, "ultimate_ruin_probability", 0.5 / np.e),
        ({**RISK, "premium_rate": 1}, "ultimate_ruin_probability", 1),
        ({**RISK, "claim": spec("uniform")}, "ultimate_ruin_probability", None),
    ],
)
def test_theory(process, name, exact):
    told, exact = (np.array(each, float) for each in (variates.describe(process)[name], exact))
    np.testing.assert_allclose(told, exact, rtol=1e-10, atol=1e-14, strict=True)


@every_case(lambda case: case.process)
def test_the_expected_count_is_the_mean_count(case):
    told, paths = variates.describe(case.spec), case.draw(2000, seed="count")
    assert told["spec"]["type"] == case.spec["type"]
    if told.get("expected_count") and "count" in paths.fields:
        error = 5.5 * (told["expected_count"] / 2000) ** 0.5
        assert paths["count"].mean() == pytest.approx(told["expected_count"], abs=error)
