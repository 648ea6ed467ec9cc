import mpmath
import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law
from variates.expressions.operations import OPERATIONS

PARTIALS = {name: each.partials.split(";") for name, each in OPERATIONS.items() if each.partials}
pytestmark = pytest.mark.filterwarnings("ignore:/process/substeps:variates.SpecWarning")

SUBSTEPS = np.array([32, 64, 128, 256, 512])


def sde(initial, drift=None, diffusion=None, **more):
    return spec("sde", initial=initial, drift=drift or {}, diffusion=diffusion or {}, **more)


def order_of(errors):
    return -np.polyfit(np.log(SUBSTEPS), np.log(errors), 1)[0]


def ends(model, count, **more):
    paths = variates.simulate(model | {"steps": 1} | more, count, seed=1)
    return [paths[name][:, -1] for name in model["initial"]]


@pytest.mark.parametrize(("method", "order"), [("euler", 0.5), ("milstein", 1)])
@pytest.mark.parametrize(
    ("start", "drift", "diffusion", "solution"),
    [
        (1, "0.1 * x", "0.8 * x", lambda w: np.exp(0.1 - 0.32 + 0.8 * w)),
        (0, "x / 2", "sqrt(1 + x ^ 2)", np.sinh),
    ],
)
def test_a_path_converges_at_the_schemes_order(method, order, start, drift, diffusion, solution):
    """A second state, whose noise has a correlation of 1, shows the Brownian path."""
    model = sde({"x": start, "w": 0}, {"x": drift}, {"x": diffusion, "w": 1}, correlation=1)
    runs = (ends(model, 10_000, substeps=int(n), method=method) for n in SUBSTEPS)
    errors = [np.abs(x - solution(w)).mean() for x, w in runs]
    assert order_of(errors) == pytest.approx(order, abs=0.07)


@pytest.mark.parametrize("method", ["euler", "milstein"])
def test_a_mean_converges_at_order_one(method):
    """The exact solution on the same Brownian path is a control for the noise."""
    model = sde({"x": 1, "w": 0}, {"x": "x"}, {"x": "0.3 * x", "w": 1}, correlation=1)
    runs = (ends(model, 20_000, substeps=int(n), method=method) for n in SUBSTEPS)
    errors = [np.mean(np.exp(1 - 0.045 + 0.3 * w) - x) for x, w in runs]
    assert order_of(errors) == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("method", ["euler", "milstein"])
def test_both_schemes_say_that_they_are_approximate(method):
    model = sde({"x": 1}, diffusion={"x": "x"}, method=method)
    assert variates.simulate(model, seed=1).meta["exact"] is False
    assert variates.describe(model)["exact"] is False
    assert variates.estimate(model, {"x": "last(x)"}, 100, seed=1)["meta"]["exact"] is False


@pytest.mark.parametrize("grid", [{"horizon": 2, "steps": 4}, {"times": [0.5, 0.6, 2]}])
def test_with_no_noise_it_is_eulers_method_from_time_zero(grid):
    model = sde({"x": 1, "v": 0, "c": 7}, {"x": "v", "v": "t - x"}, {"x": 0}, substeps=3, **grid)
    path, x, v, before = variates.simulate(model, seed=1)[0], 1.0, 0.0, 0.0
    for point, t in enumerate(path["t"]):
        h = (t - before) / 3
        for step in range(3):
            x, v = x + v * h, v + (before + step * h - x) * h
        assert (path["x"][point], path["v"][point], path["c"][point]) == pytest.approx((x, v, 7))
        before = t


def test_substeps_are_the_steps_of_a_finer_grid():
    model = sde({"x": 1}, {"x": "sin(t) - x"}, {"x": "0.2 * x"})
    fine = variates.simulate(model | {"steps": 70_000}, 3, seed=1)["x"]
    coarse = variates.simulate(model | {"steps": 10, "substeps": 7000}, 3, seed=1)["x"]
    np.testing.assert_allclose(coarse, fine[:, ::7000], rtol=1e-11)


def test_one_number_correlates_every_pair():
    each = dict.fromkeys("abc", 1)
    a, b, c = ends(sde(each, diffusion=each, correlation=-0.25), 20_000)
    assert_law(a + b + c, stats.norm(3, 1.5**0.5))
    a, b = ends(sde({"a": 0, "b": 0}, diffusion={"a": 1, "b": 1}, correlation=-1), 100)
    assert (a == -b).all()


def test_an_indefinite_matrix_can_be_repaired():
    each = dict.fromkeys("abc", 1)
    with pytest.warns(variates.SpecWarning, match="correlation"):
        a, b, c = ends(sde(each, diffusion=each, correlation=-0.9, repair=True), 100)
    np.testing.assert_allclose(a + b + c, 3, atol=1e-3)  # the nearest has -1/2 for every pair


def quantile(p):
    return mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1)


def of_square(name):
    return lambda x: getattr(mpmath, name)(x * x)


FUNCTIONS = ("sqrt", "exp", "expm1", "log", "log10", "log1p", "erf", "erfc")
ANGLES = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")


@pytest.mark.parametrize(
    ("text", "function"),
    [
        *((f"{name}(x * x)", of_square(name)) for name in FUNCTIONS + ANGLES),
        ("log2(x) - x", lambda x: mpmath.log(x, 2) - x),
        ("normal_cdf(x) + normal_quantile(x)", lambda x: mpmath.ncdf(x) + quantile(x)),
        ("atan2(x, 1 - 2 * x)", lambda x: mpmath.atan2(x, 1 - 2 * x)),
        ("x ^ x / (1 + x)", lambda x: x**x / (1 + x)),
        ("abs(-x) + floor(x) + round(x, 1) + 1 % x", lambda x: x + 0.6 + (1 - x)),
        ("min(x, 2 * x) * max(x, 3 * x)", lambda x: 3 * x * x),
        ("clip(x, 0, 1) + clip(0, x, 1) + clip(1, 0, x)", lambda x: 3 * x),
        ("where(x > 0, x * x, 5 * x)", lambda x: x * x),
    ],
)
def test_milsteins_term_uses_the_exact_derivative(text, function):
    model = sde({"x": 0.61, "w": 0}, diffusion={"x": text, "w": 1}, correlation=1)
    (euler, w), (milstein, _) = (ends(model, 5, method=each) for each in ("euler", "milstein"))
    size, slope = (float(mpmath.diff(function, 0.61, order)) for order in (0, 1))
    np.testing.assert_allclose(milstein - euler, size * slope * (w * w - 1) / 2, atol=1e-11)


def test_only_lgamma_lacks_a_derivative():
    smooth = {name for name, each in OPERATIONS.items() if each.whole != "always"}
    assert {name for name in smooth - set(PARTIALS) if " " not in name} == {"lgamma", "where"}


def test_milstein_survives_an_infinite_slope_where_the_diffusion_is_zero():
    model = sde({"x": 0}, {"x": "0.1 - x"}, {"x": "sqrt(max(x, 0))"}, method="milstein")
    x = variates.simulate(model, 200, seed=1)["x"]
    assert (x[:, 1] == 0.1 * 0.01).all()
    assert x.min() < 0


TWO = {"initial": {"x": 1, "y": 1}, "diffusion": {"x": 1, "y": 1}}
IDENTITY = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"drift": {"y": 1}}, "/drift/y", "needs a value in initial"),
        ({"drift": "x"}, "/drift", "must be an object"),
        (
            {"drift": {"x": "x ^ 2"}, "horizon": 2, "steps": 10**6},
            "/drift/x",
            "path 0 at t = 1.0000",
        ),
        ({"drift": {"x": 1e308}, "horizon": 3}, "/drift/x", "beyond the largest float"),
        ({"drift": {"x": 1e308}, "times": [1, 3]}, "/drift/x", "beyond the largest float"),
        ({"drift": {"x": "1 / (t - 0.5)"}, "steps": 1, "substeps": 8}, "/drift/x", "at t = 0.5"),
        ({"diffusion": {"x": {"u": 1, "v": "sqrt(-x)"}}}, "/diffusion/x/v", "with x = 1,"),
        ({"diffusion": {"x": spec("normal")}}, "/diffusion/x", "is not a law"),
        ({"diffusion": {"x": "lgamma(x)"}, "method": "milstein"}, "/diffusion/x", "use euler"),
        (TWO | {"diffusion": {"x": "y"}, "method": "milstein"}, "/method", "uses y"),
        (TWO | {"diffusion": {"x": 1, "y": {"x": 1}}, "method": "milstein"}, "/method", "shares"),
        ({"diffusion": {"x": {"u": 1, "v": 1}}, "method": "milstein"}, "/method", "several"),
        (TWO | {"correlation": IDENTITY}, "/noises", "is required with a matrix"),
        (TWO | {"correlation": [[1]], "noises": ["x", "y"]}, "/correlation", "1 rows, for 2"),
        (TWO | {"noises": ["x"]}, "/noises", "lacks 'y'"),
        (TWO | {"noises": ["x", "x"]}, "/noises/1", "listed already"),
        (TWO | {"noises": ["x", "z"]}, "/noises/1", "unknown noise"),
        (TWO | {"correlation": 1.5}, "/correlation", "at most 1"),
        ({"substeps": 10**6}, "/substeps", "max_points"),
    ],
)
def test_refusals(changes, pointer, words):
    refuses_process(sde({"x": 1}) | changes, pointer, words)
