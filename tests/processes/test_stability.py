"""The warning that an sde's steps are too long."""

import re

import pytest

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")


def sde(drift, initial=None, **fields):
    return spec("sde", initial=initial or dict.fromkeys(drift, 1), drift=drift, **fields)


def estimate(process, measure="last(x)", count=2):
    reply = variates.estimate(process, {"m": measure}, count=count, seed=1)
    found = [each for each in reply["meta"]["warnings"] if each.startswith("/process")]
    return reply["estimates"]["m"], found


def rod(cells, rate):
    names = ["0", "x", *(f"x{i}" for i in range(1, cells)), "0"]
    triples = zip(names, names[1:], names[2:], strict=False)
    return sde({b: f"{rate} * ({a} - 2 * {b} + {c})" for a, b, c in triples}, steps=20)


NOISE = {"diffusion": {"x": 1}}
TOO_LONG = {
    "unstable": sde({"x": "-2.5 * x"}, horizon=100, **NOISE),
    "marginal": sde({"x": "-150 * x"}, **NOISE),
    "twice the variance": sde({"x": "-100 * x"}, **NOISE),
    "milstein": sde({"x": "-150 * x"}, method="milstein", **NOISE),
    "coupled": sde({"x": "y", "y": "-200 * x - 201 * y"}),
    "oscillator": sde({"x": "v", "v": "-x"}, horizon=20),
    "damped, with a tally": sde({"x": "v", "v": "-100 * x - 1.5 * v", "sum": "x"}, **NOISE),
    "pendulum": sde({"x": "v", "v": "-sin(x)"}, horizon=20),
    "predators": sde({"x": "x - x * y", "y": "x * y - y"}, {"x": 2, "y": 1}, horizon=15),
    "stiff at the start": sde({"x": "-x^3"}, {"x": 13}),
    "stiff where it settles": sde({"x": "180 * x * (1 - x)"}, {"x": 1e-3}),
    "stiff later": sde({"x": "-180 * t * x"}, **NOISE),
    "random rate": sde({"x": "-k * x"}, constants={"k": spec("uniform", low=100, high=180)}),
    "one long gap": sde({"x": "-x"}, times=[*(i / 100 for i in range(1, 100)), 9]),
    "large noise": sde({"x": 0}, diffusion={"x": "2 * x"}, steps=4),
    "many states": rod(30, 12),
    "very many states": rod(201, 12),
}
SHORT_ENOUGH = {
    "reverting": sde({"x": "-5 * x"}, **NOISE),
    "substeps": sde({"x": "-150 * x"}, substeps=20, **NOISE),
    "growth": sde({"x": "0.07 * x"}, diffusion={"x": "0.2 * x"}, horizon=40, steps=40),
    "oscillator": sde({"x": "v", "v": "-x"}, horizon=10, steps=1000),
    "limit cycle": sde({"x": "v", "v": "(1 - x^2) * v - x"}, horizon=50, substeps=50),
    "jump": sde({"x": "-sign(x)"}, {"x": 0}, **NOISE),
    "double well": sde({"x": "x - x^3"}, horizon=100, steps=10_000, **NOISE),
    "root": sde({"x": "0.04 - x"}, {"x": 0.04}, diffusion={"x": "0.3 * sqrt(max(x, 0))"}),
    "bridge": sde({"x": "-x / (1 - t)"}, **NOISE),
    "large level": sde({"x": "1e12 - x"}, {"x": 0}),
    "lorenz": sde(
        {"x": "10 * (y - x)", "y": "x * (28 - z) - y", "z": "x * y - 8 / 3 * z"},
        horizon=10,
        substeps=200,
    ),
    "no steps": sde({"x": "-500 * x"}, times=[0]),
}


@pytest.mark.parametrize("name", TOO_LONG)
def test_long_steps_are_warned_of(name):
    (warning,) = estimate(TOO_LONG[name])[1]
    assert warning.startswith("/process/substeps: the steps are too long")


@pytest.mark.parametrize("name", SHORT_ENOUGH)
def test_short_steps_are_not(name):
    assert not estimate(SHORT_ENOUGH[name])[1]


def test_the_suggested_substeps_give_the_true_variance():
    (warning,) = estimate(process := TOO_LONG["marginal"])[1]
    substeps = int(re.search(r"raise it to (\d+)", warning)[1])
    found, warnings = estimate(process | {"substeps": substeps}, "last(x)^2", 4000)
    assert not warnings
    assert abs(found["mean"] - 1 / 300) < 0.05 / 300 + 5 * found["standard_error"]
