import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import variates
from tests.harness import spec
from variates.numerics import blas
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


class Mkl(threading.local):
    """As Intel documents it: a thread's own limit, or with 0, the process's."""

    internal_api, own = "mkl", 0

    def get_num_threads(self):
        return self.own or 8

    def set_num_threads(self, count):
        replaced, self.own = self.own, count
        return replaced


class OpenBlas:
    internal_api, threading_layer, count = "openblas", "pthreads", 8

    def get_num_threads(self):
        return self.count

    def set_num_threads(self, count):
        self.count = count


def test_callers_that_overlap_each_get_their_limits_back(monkeypatch):
    mkl, shared = libraries = Mkl(), OpenBlas()
    scopes = [(each, blas._limits_each_thread(each)) for each in libraries]
    monkeypatch.setattr(blas, "_libraries", lambda: scopes)
    first, second = one_blas_thread(), one_blas_thread()
    with ThreadPoolExecutor(1) as other:

        def limits():
            return mkl.own, other.submit(lambda: mkl.own).result(), shared.count

        other.submit(mkl.set_num_threads, 3).result()
        first.__enter__()
        other.submit(second.__enter__).result()
        assert limits() == (1, 1, 1)
        first.__exit__(None, None, None)
        assert limits() == (0, 1, 1)
        other.submit(second.__exit__, None, None, None).result()
        assert limits() == (0, 3, 8)
