"""A long fan's points are estimated together, and must be what each would be alone."""

import pytest

import variates
from tests.harness import spec
from variates.studies import variants

MEASURES = {
    "skewed": "x",
    "step": "x > 1.5",
    "tiny": "1e-100 * x",
    "cancels": "log(x)",
    "holes": "where(x > 1, x, null)",
    "shifted": "1e13 + x",
    "ratio": {"ratio": ["x", "1 + x"]},
}


@pytest.mark.filterwarnings("ignore::variates.SpecWarning")
@pytest.mark.parametrize("count", [2, 64, 1024])
@pytest.mark.parametrize("sampling", ["independent", "antithetic", "sobol"])
def test_each_point_is_as_it_would_be_alone(monkeypatch, sampling, count):
    process = spec("geometric_brownian", steps=100, volatility=1.2)
    asked = {"seed": 1, "sampling": sampling, **({"replicates": 2} if sampling == "sobol" else {})}
    together = variates.estimate(process, MEASURES, count, **asked)
    monkeypatch.setattr(variants, "_LONG_FAN", 1000)
    assert variates.estimate(process, MEASURES, count, **asked) == together
