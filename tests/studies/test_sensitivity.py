"""Sobol's indices, against models whose indices are known."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.refusals import assert_refused

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, ANGLE = spec("normal"), spec("uniform", low=-np.pi, high=np.pi)
ISHIGAMI = "sin(a) * (1 + 0.1 * c^4) + 7 * sin(b)^2"


def record(dependence=(), **variables):
    return spec("record", variables=variables, dependence=dependence)


def shares(model, measure="y", **options):
    return variates.sensitivity(model, {"m": measure}, seed=1, **options)["sensitivity"]["m"]


def assert_effects(found, variance, effects):
    """`effects` are each input's first-order and total parts of the variance."""
    assert list(found["inputs"]) == list(effects)
    assert found["variance"] == pytest.approx(variance, rel=0.07)
    for name, parts in effects.items():
        for kind, part in zip(("first_order", "total"), parts, strict=True):
            index = found["inputs"][name][kind]
            assert abs(index["mean"] - part / variance) <= 9 * index["standard_error"] < 0.14


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube", "independent", "antithetic"])
def test_ishigamis_function(sampling):
    a, b, ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    found = shares(record(a=ANGLE, b=ANGLE, c=ANGLE), ISHIGAMI, sampling=sampling)
    assert_effects(found, a + b + ac, {"a": (a, a + ac), "b": (b, b), "c": (0, ac)})


def test_an_input_is_a_variables_own_uniforms():
    model = record(
        y=spec("normal", mean="2 * a"), a=NORMAL, idle=NORMAL, k=spec("constant", value=1)
    )
    assert_effects(shares(model), 5, {"y": (1, 1), "a": (4, 4), "idle": (0, 0)})


def test_a_dependence_group_is_one_input():
    group = spec("gaussian", variables=["c", "a"], correlation=0.5)
    model = record([group], a=spec("normal", mean="b"), b=NORMAL, c=NORMAL, y="a + b + c")
    assert_effects(shares(model), 7, {"c+a": (3, 3), "b": (4, 4)})


def test_labels_vectors_and_rejection():
    coin = spec("categorical", values=["heads", "tails"])
    model = record(v=spec("dirichlet", alpha=[1, 1]), side=coin)
    found = shares(model, "v[0] + (side == 'heads')")
    assert_effects(found, 1 / 3, {"v": (1 / 12, 1 / 12), "side": (1 / 4, 1 / 4)})


def test_a_measures_level_plays_no_part():
    model, measures = record(a=ANGLE, b=ANGLE, c=ANGLE), {"y": ISHIGAMI, "z": f"{ISHIGAMI} + 1e9"}
    y, z = variates.sensitivity(model, measures, seed=1)["sensitivity"].values()
    assert y == shares(model, ISHIGAMI)
    for name in "abc":
        for kind, index in y["inputs"][name].items():
            assert z["inputs"][name][kind] == pytest.approx(index, abs=1e-8)


@pytest.mark.parametrize("measure", ["3", "a > 99", "sin(a)^2 + cos(a)^2"])
def test_a_measure_that_does_not_vary_has_no_indices(measure):
    with pytest.warns(variates.SpecWarning, match="does not vary"):
        found = shares(record(a=NORMAL), measure)
    assert set(found["inputs"]["a"]["total"].values()) == {None}


@pytest.mark.parametrize(
    ("model", "options", "pointer", "words"),
    [
        (NORMAL, {}, "/distribution", "must be a record"),
        ({**record(a=NORMAL), "condition": "a > 0"}, {}, "/distribution/condition", "drop it"),
        (record(b=NORMAL, a="where(b > 0, b, null)"), {}, "/measures/m", "is null"),
        (record(a=NORMAL), {"measures": {"m": {"ratio": ["a", "a"]}}}, "/measures/m", "plain"),
        (record(a=NORMAL, b=NORMAL), {"count": 4 * 10**9}, "/count", "max_draws"),
    ],
)
def test_refusals(model, options, pointer, words):
    assert_refused(
        variates.sensitivity, model, pointer, words, **{"measures": {"m": "a"}, **options}
    )


NEAR_A_HALF = spec("uniform", low=0.49, high=0.51)


def warnings_of(model, measure="y", **options):
    reply = variates.sensitivity(model, {"m": measure}, seed=1, **{"count": 256, **options})
    return [each for each in reply["meta"]["warnings"] if each.startswith("/distribution")]


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube", "independent", "antithetic"])
@pytest.mark.parametrize("nested", [False, True])
def test_a_parameter_is_not_blamed_for_a_rejection_methods_jumps(sampling, nested):
    law = spec("binomial", trials=100, p="p")
    if nested:
        law = spec("formula", variables={"q": "p", "k": law | {"p": "q"}}, value="k")
    found = shares(record(p=NEAR_A_HALF, y=law), sampling=sampling, count=4096)
    # At one rank, y moves by 100 |p - p'| on average, rounded up or down to a whole number.
    gap = np.linspace(0, 2, 20_001)
    total = np.average(gap**2 + gap % 1 * (1 - gap % 1), weights=2 - gap) / 2 / 25.33
    assert found["inputs"]["p"]["total"]["mean"] == pytest.approx(total, rel=0.2)


@pytest.mark.parametrize(
    ("law", "method"),
    [
        (spec("gamma", shape=3), "marsaglia_tsang"),
        (spec("gamma", shape=3, scale="p"), "marsaglia_tsang"),
        (spec("order_statistic", of=spec("normal", mean="p"), n=5, rank=3), "beta"),
        (spec("poisson", mean="k"), "transformed_rejection"),
    ],
)
def test_a_law_whose_shape_holds_still_keeps_its_method(law, method):
    default, named = (record(p=NEAR_A_HALF, k=50, y=y) for y in (law, law | {"method": method}))
    options = {"sampling": "independent", "count": 256}
    assert shares(default, "y + p", **options) == shares(named, "y + p", **options)
    assert not warnings_of(named, "y + p", **options)


@pytest.mark.parametrize(
    ("law", "measure", "remedy"),
    [
        (spec("multinomial", trials=100, probabilities=["p", "1 - p"]), "y[0]", "scalar laws"),
        (spec("dirichlet", alpha=["p", 1]), "y[0]", "scalar laws"),
        (spec("poisson", mean="99 * p", method="transformed_rejection"), "y", "leave out"),
        (spec("formula", variables={"z": NORMAL}, condition="z > p", value="z"), "y", "truncated"),
    ],
)
def test_a_law_that_cannot_be_inverted_is_warned_of_if_it_is_used(law, measure, remedy):
    (warning,) = warnings_of(model := record(p=NEAR_A_HALF, y=law), measure)
    assert warning.startswith("/distribution/variables/y")
    assert remedy in warning
    assert not warnings_of(model, "p")


def test_inversion_that_passes_the_limits_gives_way_with_a_warning():
    model = record(p=NEAR_A_HALF, y=spec("gamma", shape="p"))
    limits = variates.Limits(max_draws=200_000)
    (warning,) = warnings_of(model, sampling="independent", limits=limits)
    assert "lower the count" in warning


@pytest.mark.parametrize("sampling", ["sobol", "independent"])
@pytest.mark.parametrize(
    ("y", "measure"),
    [("a + 2 * (index % 2)", "y"), ("a", "y + 2 * (index % 2)"), ("a + 2 * (index < 8192)", "y")],
)
def test_the_index_is_an_input(y, measure, sampling):
    found = shares(record(a=NORMAL, y=y), measure, sampling=sampling)
    assert_effects(found, 2, {"a": (1, 1), "index": (1, 1)})


def test_a_law_may_vary_with_the_index():
    found = shares(record(y=spec("normal", mean="2 * (index % 2)")))
    assert_effects(found, 2, {"y": (1, 1), "index": (1, 1)})


def test_a_unique_number_is_an_input_like_any_other():
    model = record(u=spec("unique", low=0, high=11), z=NORMAL, y="u / 4 + z")
    part = 143 / 12 / 16
    assert_effects(shares(model), 1 + part, {"u": (part, part), "z": (1, 1)})
