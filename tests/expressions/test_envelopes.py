import math

import numpy as np
import pytest

from variates import SpecError
from variates.expressions.envelope import density_envelope, rate_envelope
from variates.expressions.formula import UserFunction
from variates.expressions.integral import integrate

ROOT_PI = math.sqrt(math.pi)

# A formula, a range and its exact integral.
FORMULAS = [
    ("1 + sin(t/5)", 0, 50, 55 - 5 * math.cos(10)),
    ("t^2 - 2*t + 1", 0, 3, 3),
    ("t^2 - 0.2*t + 0.01", -1, 1, 2 / 3 + 0.02),
    ("1 + 1e6*exp(-((t - 3.14159)/1e-6)^2)", 0, 10, 10 + ROOT_PI),
    ("1 + 0.1*exp(-((t - 3.14159)/1e-5)^2)", 0, 10, 10 + 1e-6 * ROOT_PI),
    ("exp(-t^2)", -1e6, 1e6, ROOT_PI),
    ("where(t % 24 < 8, 10, 0)", 0, 240, 800),
    ("sqrt(1 - t^2)", -1, 1, math.pi / 2),
    ("-t*log(t)", 0, 1, 0.25),
    ("sin(t)/t", 0, math.pi, 1.8519370519824662),
    ("1/(1 - t)", 0, 0.999, math.log(1000)),
    ("exp(t)", 0, 17, math.expm1(17)),
    ("3*sin(t)^2", 0, 1000, 1500 - 0.75 * math.sin(2000)),
]


@pytest.fixture(autouse=True)
def _quiet_numpy():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("build", [density_envelope, rate_envelope])
@pytest.mark.parametrize(("text", "low", "high", "exact"), FORMULAS)
def test_an_envelope_lies_above_and_not_far_above(build, text, low, high, exact):
    formula = UserFunction(text, "t")
    edges, heights, _ = build(formula, low, high)
    edges = np.minimum(edges, high)
    points = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0, 0.999, 50)
    assert (formula.at(points) <= heights[:, None]).all()
    assert (
        exact
        <= heights @ np.diff(edges)
        <= (1.1 * exact if build is density_envelope else 8 * exact)
    )


@pytest.mark.parametrize(("text", "low", "high", "exact"), FORMULAS)
def test_the_integral_and_its_inverse(text, low, high, exact):
    formula = UserFunction(text, "t")
    integral = integrate(formula, density_envelope(formula, low, high).edges)
    assert integral.total == pytest.approx(exact, rel=1e-9)
    masses = np.linspace(0, exact, 101)[1:-1]
    points = masses.copy()
    integral.invert(points)
    np.testing.assert_allclose(integral.cumulative(points), masses, rtol=1e-9)


def test_a_longer_horizon_changes_no_cell():
    formula = UserFunction("t^2 * (1 + sin(t))", "t")
    short, long = (rate_envelope(formula, 0.3, horizon) for horizon in (7.7, 1000))
    assert (short.edges == long.edges[: short.edges.size]).all()
    assert (short.heights == long.heights[: short.heights.size]).all()


@pytest.mark.parametrize("build", [density_envelope, rate_envelope])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sin(t)", "negative"),
        ("1 - 2*exp(-((t - 3.14159)/1e-6)^2)", "negative .* at t = 3.1415"),
        ("t^2 - 2*t + 0.99999999", r"negative .* at t = (1|0\.9999)"),
        ("sqrt(abs(t - 7) - 1e-9)", "undefined at t = (7|6.99999)"),
        ("1/sqrt(t)", "unbounded near t = 0"),
        ("1/(t - 3.3)^2", "unbounded near t = 3.3"),
        ("tan(t)^2", "unbounded near t = (1.57|4.71|7.85)"),
        ("exp(t^3)", "unbounded"),
    ],
)
def test_a_bad_formula_is_refused_with_the_place(build, text, words):
    with pytest.raises(SpecError, match=words):
        build(UserFunction(text, "t"), 0, 10)
