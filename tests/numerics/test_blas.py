from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import variates
from tests.harness import spec
from variates.numerics.blas import one_blas_thread

ROUGH = spec("fractional_brownian", hurst=0.8, steps=256, method="cholesky")


def in_another_thread(function):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


def numpys_threads():
    libraries = ThreadpoolController().select(user_api="blas").info()
    return min(each["num_threads"] for each in libraries)


def test_the_limit_holds_in_a_thread_that_does_not_own_it():
    def inside():
        with one_blas_thread():
            return numpys_threads()

    with threadpool_limits(2):
        if numpys_threads() != 2:
            pytest.skip("this BLAS cannot use two threads")
        assert (in_another_thread(inside), numpys_threads()) == (1, 2)


def test_a_path_is_the_same_in_any_thread():
    def draw():
        return variates.simulate(ROUGH, seed=4)["x"].tobytes()

    with threadpool_limits(1):
        alone = draw()
    with threadpool_limits(2):
        assert draw() == in_another_thread(draw) == alone
