"""A table fits a cdf whose last digits are noise, as a difference of two tails has."""

import numpy as np
import pytest
from scipy import stats

from tests.harness import spec
from variates.distributions.base import DISTRIBUTIONS
from variates.numerics.quantile_table import fit_quantiles

TAIL = np.geomspace(1e-7, 0.5, 500)
U = np.concatenate([TAIL, 1 - TAIL[::-1]])


@pytest.mark.parametrize(
    ("given", "twin"),
    [
        (spec("truncated", of=spec("gamma", shape=2), low=1, high=3), stats.gamma(2)),
        (spec("truncated", of=spec("gamma", shape=0.3), low=0.01), stats.gamma(0.3)),
        (spec("truncated", of=spec("rice", distance=1.5), low=0.5, high=2), stats.rice(1.5)),
        (spec("von_mises", mean=3, concentration=2), stats.vonmises(2, 3)),
    ],
)
@np.errstate(all="ignore")
def test_noise_in_a_cdf_does_not_cost_it_its_table(given, twin):
    law = DISTRIBUTIONS.parse(given)
    table = fit_quantiles(law.tails, law.support(), law.cdf_errors)
    assert table is not None
    table.transform(x := U.copy())
    first, last = twin.cdf(law.support())
    misses = np.abs((twin.cdf(x) - first) / (last - first) - U)
    assert (misses <= np.minimum(1e-10, 1e-6 * np.minimum(U, 1 - U))).all()
    assert (np.diff(x) >= 0).all()
