"""`match` finds a law again from what SciPy says of it, or refuses with the reason."""

import pickle

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness.case import spec
from tests.harness.refusals import refuses_law
from tests.harness.registry import CASES
from tests.harness.statistics import assert_law
from variates.distributions.matching.unknowns import lacking, solvable

# Lopsided, as a symmetric law's 0.1 and 0.9 quantiles already fix its median.
PROBABILITIES = {1: [0.8], 2: [0.05, 0.9], 3: [0.1, 0.6, 0.97], 4: [0.02, 0.3, 0.6, 0.95]}
GAMMA = spec("gamma", match={"mean": 10, "sd": 4})


def solved(law):
    return variates.describe(law)["spec"]


def parameters_of(case):
    """Those that a match would solve for, if the spec gave none."""
    cls = type(case.given)
    return [name for names in lacking(cls, (), cls.matched_alternative) for name in names]


def ordinary_twins():
    """For each type, the first case that has a SciPy twin and moderate parameters."""
    chosen = {}
    for case in CASES:
        if hasattr(case.law, "ppf") and hasattr(case.given, "match"):
            given = set(case.spec) - {"type"}
            plain = given and given <= set(parameters_of(case)) and case.given.lacks_cdf() is None
            if plain and all(0.1 <= abs(case.spec[name]) <= 100 for name in given):
                chosen.setdefault(case.spec["type"], case)
    return chosen


TWINS = ordinary_twins()


@pytest.mark.parametrize("name", TWINS)
def test_each_law_is_found_from_its_twin(name):
    law, free = TWINS[name].law, parameters_of(TWINS[name])
    known = {key: getattr(TWINS[name].parsed, key) for key in free}
    if hasattr(law.dist, "pmf"):
        free = sorted(free, key=lambda key: solvable(type(TWINS[name].given))[key].whole)[:2]
        match = dict([("mean", law.mean()), ("sd", law.std())][: len(free)])
    else:
        p = PROBABILITIES[len(free)]
        match = {"quantiles": dict(zip(map(str, p), law.ppf(p), strict=True))}
    found = solved(spec(name, **{k: v for k, v in known.items() if k not in free}, match=match))
    assert {key: found[key] for key in known} == pytest.approx(known, 1e-6, 1e-6)


def test_most_laws_have_such_a_twin():
    assert len(TWINS) >= 35


@pytest.mark.parametrize(
    ("law", "parameters"),
    [
        (GAMMA, {"shape": 6.25, "scale": 1.6}),
        (spec("gamma", match={"mean": 1e9, "sd": 1e3}), {"shape": 1e12, "scale": 1e-3}),
        (spec("gamma", rate=2, match={"mean": 10}), {"shape": 20, "rate": 2}),
        (spec("beta", match={"mean": 0.25, "sd": 0.25}), {"alpha": 0.5, "beta": 1.5}),
        (spec("normal", match={"sd": 3}), {"mean": 0, "sd": 3}),
        (spec("uniform", match={"mean": 1e6, "sd": 3**-0.5}), {"low": 1e6 - 1, "high": 1e6 + 1}),
        (
            spec("lognormal", match={"quantiles": {"0.05": 1, "0.95": 20}}),
            {"log_mean": np.log(20) / 2, "log_sd": np.log(20) / 2 / stats.norm.ppf(0.95)},
        ),
        (spec("negative_binomial", match={"mean": 4, "sd": 6}), {"mean": 4, "dispersion": 2}),
        (spec("binomial", match={"mean": 20, "sd": 4}), {"trials": 100, "p": 0.2}),
        (
            spec("affine", of=spec("exponential"), match={"mean": 1, "sd": 3}),
            {"shift": -2, "scale": 3},
        ),
    ],
)
def test_solutions_agree_with_closed_forms(law, parameters):
    found = solved(law)
    assert {name: found[name] for name in parameters} == pytest.approx(parameters, rel=1e-9)


def test_a_given_parameter_stays():
    found = solved(spec("triangular", mode=5, match={"quantiles": {"0.1": 3, "0.9": 12}}))
    width = found["high"] - found["low"]
    twin = stats.triang((5 - found["low"]) / width, found["low"], width)
    np.testing.assert_allclose(twin.ppf([0.1, 0.9]), [3, 12], rtol=1e-9)
    assert found["mode"] == 5


def test_the_described_spec_draws_the_same_values(http):
    law = spec("weibull", match={"quantiles": {"0.1": 3, "0.9": 12}})
    assert "match" not in solved(law)
    matched, plain = (
        http.post("/v1/variates", json={"distribution": each, "count": 50, "seed": 1}).json()
        for each in (law, solved(law))
    )
    assert matched["values"] == plain["values"]
    assert matched["meta"]["reproducible"] == "rounding"
    assert plain["meta"]["reproducible"] == "bytes"


def test_a_matched_law_goes_in_any_slot():
    twin, given = stats.gamma(6.25, scale=1.6), variates.distributions.Gamma(match=GAMMA["match"])
    assert_law(variates.sample(pickle.loads(pickle.dumps(given)), 100_000, seed=1), twin)
    record = spec(
        "record",
        variables={"a": GAMMA, "b": spec("mixture", components=[GAMMA, GAMMA], weights=[1, 2])},
        dependence=[spec("gaussian", variables=["a", "b"], spearman=0.5)],
    )
    rows = variates.sample(record, 100_000, seed=1)
    assert_law(rows["a"], twin)
    assert_law(rows["b"], twin)
    walk = variates.simulate(spec("random_walk", increment=GAMMA, steps=1), 100_000, seed=1)
    assert_law(walk["x"][:, 1], twin)


@pytest.mark.parametrize(
    ("law", "pointer", "words"),
    [
        (spec("gamma", match={}), "/match", "needs a mean"),
        (spec("beta", match={"mean": 0.5}), "/match", "add a condition"),
        (spec("exponential", match={"mean": 1, "sd": 2}), "/match", "leave out a condition"),
        (spec("beta", match={"mean": 0.5, "sd": 0.6}), "/match", "the nearest has"),
        (spec("gamma", match={"mean": -1, "sd": 1}), "/match", "no gamma law"),
        (spec("cauchy", match={"mean": 0, "sd": 1}), "/match", "has those moments"),
        (spec("binomial", match={"mean": 20, "sd": 3.9}), "/match", "not whole"),
        (spec("negative_binomial", match={"mean": 9, "sd": 2}), "/match", "the nearest has"),
        (spec("poisson", match={"quantiles": {"0.5": 3}}), "/match/quantiles", "counting law"),
        (
            spec("student_t", match={"quantiles": {"0.1": -2, "0.5": 0, "0.9": 2}}),
            "/match",
            "does not determine",
        ),
        (
            spec(
                "record",
                variables={
                    "k": spec("uniform"),
                    "x": {**GAMMA, "match": {"mean": 1}, "shape": "k"},
                },
            ),
            "/variables/x/match",
            "cannot vary",
        ),
    ],
)
def test_what_cannot_be_met_is_refused(law, pointer, words):
    refuses_law(law, pointer, words)


def test_solving_counts_against_the_limits():
    many = spec("record", variables={f"x{i}": GAMMA for i in range(20)})
    limits = variates.Limits(max_draws=10**7)
    variates.sample(solved(many), 1, seed=1, limits=limits)
    with pytest.raises(variates.LimitError):
        variates.sample(many, 1, seed=1, limits=limits)


@pytest.mark.parametrize(
    ("law", "parameters"),
    [
        (spec("pert", low=0, high=6, match={"mean": 1}), {"mode": 0}),
        (spec("triangular", low=0, high=6, match={"mean": 4}), {"mode": 6}),
        (spec("bernoulli", match={"mean": 1}), {"p": 1}),
        (spec("poisson", match={"mean": 0}), {"mean": 0}),
        (spec("negative_binomial", match={"mean": 4, "sd": 2}), {"mean": 4, "dispersion": 0}),
        (
            spec("pert", match={"quantiles": {p: 6 - 5 * (1 - p) ** 0.2 for p in (0.1, 0.5, 0.9)}}),
            {"low": 1, "mode": 1, "high": 6},
        ),
    ],
)
def test_a_parameter_may_be_at_the_end_of_its_range(law, parameters):
    assert solved(law).items() >= parameters.items()


def test_a_quantile_that_varies_by_row_is_refused_as_such():
    law = spec("metalog", quantiles={"0.1": "u", "0.9": 3})
    with pytest.raises(variates.SpecError, match=r"x/quantiles/0\.1: .* cannot vary"):
        variates.sample(spec("record", variables={"u": spec("uniform"), "x": law}))
