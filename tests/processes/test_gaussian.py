import mpmath
import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import assert_law
from tests.harness.streams import BasisStream, draw_through
from variates.processes.gaussian.circulant import Embedding
from variates.processes.gaussian.fractional_brownian import noise_covariances

CONDITIONABLE = [
    spec("brownian", drift=1),
    spec("ornstein_uhlenbeck", reversion=2),
    spec("fractional_brownian", hurst=0.05),
    spec("gaussian_process", covariance=spec("squared_exponential", length_scale=0.3)),
    spec("gaussian_process", covariance=spec("matern", nu=2.5, length_scale=0.3)),
    spec("gaussian_process", covariance="min(s, t)", method="markov"),
]


def x_of(process, count=3, **grid):
    return variates.simulate({**process, **grid}, count, seed=1)["x"]


@pytest.mark.parametrize(
    "process", [*CONDITIONABLE, spec("brownian_bridge"), spec("geometric_brownian")]
)
def test_an_even_grid_and_its_times_give_the_same_path(process):
    even = variates.simulate({**process, "horizon": 0.7, "steps": 30}, 3, seed=1)
    assert even["t"][0, -1] == 0.7
    assert np.array_equal(x_of(process, times=even["t"][0].tolist()), even["x"])


def test_midpoint_refinement_keeps_every_earlier_point():
    process = spec("brownian", horizon=0.7, dimension=2, method="midpoint")
    assert np.array_equal(x_of(process, steps=2**15)[:, :: 2**12], x_of(process, steps=8))


@pytest.mark.parametrize("process", CONDITIONABLE)
@pytest.mark.parametrize("steps", [3, 30, 200])
@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
def test_a_refined_path_passes_through_the_coarse_one(process, steps):
    coarse = variates.simulate({**process, "horizon": 0.3, "steps": steps}, seed=1)[0]
    given = {"times": coarse["t"].tolist(), "values": coarse["x"].tolist()}
    assert np.array_equal(
        x_of(process, horizon=0.3, steps=7 * steps, given=given)[2, ::7], coarse["x"]
    )


def test_refining_with_the_same_seed_gives_the_right_law():
    surprises = []
    for seed in range(1000):
        end = variates.simulate(spec("brownian", times=[1]), seed=seed)["x"][0, 0]
        finer = spec("brownian", times=[0.5], given={"times": [1], "values": [end]})
        surprises.append(variates.simulate(finer, seed=seed)["x"][0, 0])
    assert_law(surprises, stats.norm(0, 0.5**0.5))


def test_a_bridge_ends_exactly_at_its_final_value():
    x = x_of(spec("brownian_bridge", initial=1e6 / 3, final=0.1), horizon=0.7, steps=33)
    assert (x[:, [0, -1]] == [1e6 / 3, 0.1]).all()


@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5000001, 0.99])
def test_fractional_noise_has_its_covariance_at_every_lag(hurst):
    (ours,) = noise_covariances(hurst, 2**20 + 1)
    with mpmath.workdps(60):
        for lag in (1, 2, 63, 64, 65, 1000, 2**20):
            less, same, more = (mpmath.mpf(lag + k) ** (2 * mpmath.mpf(hurst)) for k in (-1, 0, 1))
            exact = float((less - 2 * same + more) / 2)
            assert ours[lag] == pytest.approx(exact, rel=1e-12, abs=1e-15 * (lag < 64))
    assert Embedding(ours).valid


@pytest.mark.parametrize("hurst", [0.01, 0.5, 0.99])
def test_a_fractional_path_of_a_million_steps(hurst):
    x = x_of(spec("fractional_brownian", hurst=hurst), 1, horizon=2**20, steps=2**20)[0]
    # Second differences forget quickly at any H, and a few far apart are independent.
    assert_law(np.diff(x, 2)[::64], stats.norm(0, (4 - 4**hurst) ** 0.5))


def test_given_points_that_floats_cannot_tell_apart_get_a_warning():
    t = np.linspace(0, 1, 11)
    process = spec("gaussian_process", covariance=spec("squared_exponential"), times=[3])
    given = {"times": t.tolist(), "values": np.sin(3 * t).tolist()}
    assert "may be inaccurate" in variates.describe({**process, "given": given})["warnings"][0]


@pytest.mark.parametrize("times", [[0.25, 0.5, 0.75, 1], [0.1, 0.15, 1, 2.5]])
@pytest.mark.parametrize("correlation", [None, [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]]])
@pytest.mark.parametrize("volatility", [[1, 1, 1], [0.2, 3, 1]])
def test_principal_components_are_eigenvectors_in_order(times, correlation, volatility):
    motion = {"times": times, "correlation": correlation, "volatility": volatility}
    process = variates.processes.Brownian(**motion, method="principal_components")
    columns = draw_through(BasisStream(), process, 13).series["x"].reshape(13, 12)[1:]
    across = np.outer(volatility, volatility) * (correlation or np.eye(3))
    variances = np.linalg.eigvalsh(np.kron(np.minimum.outer(times, times), across))[::-1]
    np.testing.assert_allclose(columns @ columns.T, np.diag(variances), atol=1e-12)
    assert all(column[abs(column) > 1e-9][0] > 0 for column in columns)


@pytest.mark.parametrize("method", ["bridge", "principal_components"])
@pytest.mark.parametrize("times", [[0], [2], [0, 2], [1e-300, 1, 1e300]])
def test_constructions_on_the_oddest_grids(method, times):
    process = variates.processes.Brownian(times=times, method=method)
    columns = draw_through(BasisStream(), process, 4).series["x"].reshape(4, -1)
    np.testing.assert_allclose((columns**2).sum(axis=0), times, rtol=1e-12)
