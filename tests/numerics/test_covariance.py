import numpy as np
import pytest

from tests.harness import spec
from tests.harness.refusals import refuses_law
from variates.numerics.covariance import factor_covariance
from variates.numerics.products import LinearMap


@pytest.mark.parametrize("size", [1, 5, 40, 64, 65, 200])
@pytest.mark.parametrize("kind", ["full", "low rank", "smooth"])
def test_the_factor_gives_the_covariance_back_in_any_units(size, kind):
    rng = np.random.default_rng(size)
    loadings = rng.normal(size=(size, size + 3 if kind == "full" else 1 + size // 4))
    grid = np.linspace(0, 1, size)
    plain = np.exp(-((grid - grid[:, None]) ** 2)) if kind == "smooth" else loadings @ loadings.T
    units = 10.0 ** rng.uniform(-80, 80, size)
    covariance = plain * np.outer(units, units)
    factor = factor_covariance(covariance) / np.sqrt(np.diag(covariance))[:, None]
    sd = np.sqrt(np.diag(plain))
    np.testing.assert_allclose(factor @ factor.T, plain / np.outer(sd, sd), rtol=0, atol=1e-10)


def test_a_definite_matrix_gets_its_cholesky_factor():
    covariance = np.array([[3.0, 1, 2], [1, 2, 1], [2, 1, 5]])
    np.testing.assert_allclose(factor_covariance(covariance), np.linalg.cholesky(covariance))


@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (12, 12), (37, 37), (70, 9)])
def test_products_sum_in_index_order(shape):
    rng = np.random.default_rng(1)
    matrix, z = np.tril(rng.normal(size=shape)), rng.normal(size=(45, shape[1]))
    out = np.empty((45, shape[0]))
    LinearMap(matrix).apply(z, out)
    assert (out == np.cumsum(z[:, None, :] * matrix, axis=2)[:, :, -1]).all()


@pytest.mark.parametrize(
    ("covariance", "pointer", "words"),
    [
        ([[1, 2], [2, 1]], "", "least eigenvalue is -1"),
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "", "least eigenvalue is -0.8"),
        ((1.02 * np.eye(70) - 0.02).tolist(), "", "least eigenvalue is -0.38"),
        ([[1e-20, 2], [2, 1e20]], "", "correlation of 2"),
        ([[0, 1e-9], [1e-9, 1]], "", "not positive semi-definite"),
        ([[1, 0], [0, -1]], "/1/1", "negative"),
        ([[1e-20, 5e-21], [0, 1e-20]], "/0/1", "symmetric"),
        ([[1, 0], [0]], "/1", "square"),
    ],
)
def test_a_bad_matrix_is_refused(covariance, pointer, words):
    refuses_law(spec("multivariate_normal", covariance=covariance), f"/covariance{pointer}", words)
