"""Rejection samplers work as hard as theory says, and their hats lie above their laws."""

import math
import re

import numba
import numpy as np
import pytest
from scipy import stats

from tests.harness import spec
from tests.harness.statistics import assert_law
from tests.harness.streams import draw_through
from variates.distributions import DISTRIBUTIONS
from variates.distributions.sampling.transformed_rejection import (
    binomial_hat,
    log_height,
    poisson_hat,
    propose,
)
from variates.streams import rejection
from variates.streams.stream import CounterStream


def cheng_trials(k):
    return 4 * k**k * math.exp(-k - math.lgamma(k)) / math.sqrt(2 * k - 1)


@pytest.mark.parametrize(
    ("distribution", "trials"),
    [
        (spec("normal", method="rejection"), math.sqrt(2 * math.e / math.pi)),
        (spec("half_normal", method="rejection"), math.sqrt(2 * math.e / math.pi)),
        (spec("normal", method="polar"), 4 / math.pi),
        (
            spec("gamma", shape=0.8, method="ahrens_dieter"),
            (1 + 0.8 / math.e) / math.gamma(1.8),
        ),
        (spec("gamma", shape=1, method="cheng"), cheng_trials(1)),
        (spec("gamma", shape=1e15, method="cheng"), 2 / math.sqrt(math.pi)),
        (spec("poisson", mean=20, method="atkinson"), 1 / (0.767 - 3.36 / 20)),
        (
            spec("density", pdf="60*x^3*(1-x)^2", proposal=spec("uniform"), bound=2.0736),
            2.0736,
        ),
    ],
)
def test_trials_per_draw(monkeypatch, distribution, trials):
    """Attempts are independent, so the share of first ones that succeed is 1 / trials."""
    rejected = []

    def find_rejected(values, places, original=rejection._find_rejected):
        rejected.append(np.isnan(values))
        return original(values, places)

    monkeypatch.setattr(rejection, "_find_rejected", find_rejected)
    draw_through(CounterStream("trials"), DISTRIBUTIONS.parse(distribution), 2_000_000)
    assert_law(~rejected[-1], stats.bernoulli(1 / trials))


@pytest.mark.parametrize("name", ["normal", "half_normal", "gamma"])
def test_the_catalogue_quotes_the_right_trials(name):
    exact = {
        "rejection": [math.sqrt(2 * math.e / math.pi)],
        "polar": [4 / math.pi],
        "ahrens_dieter": [max((1 + k / math.e) / math.gamma(1 + k) for k in np.linspace(0.01, 1))],
        "cheng": [cheng_trials(1), 2 / math.sqrt(math.pi)],
    }
    methods = dict(DISTRIBUTIONS)[name].methods
    for method in exact.keys() & methods.keys():
        quoted = re.findall(r"\b1\.\d\d\b", methods[method].description)
        assert quoted == [f"{trials:.2f}" for trials in exact[method]]


@numba.njit
def hat_profile(trials, mean, u):
    """For each u: the candidate, the hat's height there, and the squeeze's."""
    hat, area = binomial_hat(trials, mean / trials) if trials else poisson_hat(mean)
    out = np.empty((3, u.size))
    for i in range(u.size):
        out[0, i], squeezed = propose(hat, u[i], 0.0)
        out[1, i] = math.exp(log_height(hat, area, u[i], 1.0))
        out[2, i] = out[1, i] * hat[4] * squeezed
    return out


@pytest.mark.parametrize("p", [0, 0.01, 0.3, 0.5])
def test_transformed_rejection_keeps_the_masses_between_squeeze_and_hat(p):
    u = np.linspace(1e-4, 1 - 1e-4, 20_001)
    for mean in np.concatenate([np.arange(10, 40, 0.25), np.geomspace(40, 1e6, 30)]):
        n = float(np.ceil(mean / p)) if p else 0.0
        k, hat, squeeze = hat_profile(n, n * p if p else mean, u)
        law = stats.binom(n, p) if p else stats.poisson(mean)
        values, places = np.unique(k, return_inverse=True)
        masses = law.pmf(values)[places] / (law.pmf(np.floor((n + 1) * p)) if p else 1)
        assert ((squeeze <= masses) & (masses <= hat)).all(), mean
