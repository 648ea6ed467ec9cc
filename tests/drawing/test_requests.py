"""Input as people send it, and refusals that say how to mend it."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.refusals import assert_refused, refuses_law

NORMAL = spec("normal")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (spec(" Normal ", sd=" 2", mean="1e1", method="INVERSION"), spec("normal", sd=2, mean=10)),
        (
            spec("Multivariate-Normal", covariance=np.eye(1)),
            spec("multivariate normal", covariance=[[1]]),
        ),
        (spec("exponential", rate=None, mean=2), spec("exponential", rate=0.5)),
        (
            spec("categorical", values=[1, 2], weights=[1e308] * 2),
            spec("categorical", values=[1, 2]),
        ),
    ],
)
def test_spellings_of_one_spec_agree(typed, meant):
    assert (variates.sample(typed, "1e1", seed="7") == variates.sample(meant, 10, seed=7)).all()


@pytest.mark.parametrize(
    ("distribution", "pointer", "words"),
    [
        (spec("exponental"), "/type", "did you mean 'exponential'"),
        (spec("markov_chain"), "/type", "is a process"),
        ({"sd": 1}, "/type", "is required"),
        ("normal", "", '{"type": "normal", ...}'),
        (spec("normal", men=1), "/men", "did you mean 'mean'"),
        (spec("normal", **{"a/b": 1}), "/a~1b", "unknown field"),
        (spec("normal", method="inverse"), "/method", "did you mean 'inversion'"),
        (spec("normal", sd=-1), "/sd", "greater than 0"),
        (spec("normal", sd=True), "/sd", "must be a number"),
        (spec("normal", sd="1,5"), "/sd", "decimal point"),
        (spec("normal", sd="nan"), "/sd", "must be a number"),
        (spec("normal", mean=float("inf")), "/mean", "finite"),
        (spec("normal", mean=10**400), "/mean", "finite"),
        (spec("normal", sd=1e308), "", "overflow"),
        (spec("uniform", low=1, high=1), "/high", "greater than low"),
        (spec("uniform", low=-1e308, high=1e308), "/high", "overflow"),
        (spec("exponential", rate=1, mean=1), "/mean", "not both"),
        (spec("categorical", values=[]), "/values", "at least 1 entry"),
        (spec("categorical", values={1, 2}), "/values", "must be a list"),
        (spec("categorical", values=[1, None]), "/values/1", "number or a text label"),
        (spec("categorical", values=[2**53 + 1]), "/values/0", "send it as text"),
        (spec("categorical", values=[1, 2], weights=[0, 0]), "/weights", "positive"),
        (spec("categorical", values=[1, 2], weights=[1]), "/weights", "2 values"),
        (spec("categorical", values=[1, 2], probabilities=[0.2, 0.2]), "/probabilities", "0.4"),
        (spec("multivariate_normal", sd=[1]), "/correlation", "is required"),
        (spec("multivariate_normal", mean=[1, 2], covariance=[[1]]), "/mean", "length 2"),
    ],
)
def test_a_bad_spec_is_refused_at_its_field(distribution, pointer, words):
    refuses_law(distribution, pointer, words)


@pytest.mark.parametrize(
    ("drawing", "pointer", "words"),
    [
        ({"count": -1}, "/count", "at least 0"),
        ({"count": 1.5}, "/count", "whole number"),
        ({"count": 10**12}, "/count", "max_numbers"),
        ({"count": 2, "offset": 2**53 - 1}, "/offset", "2^53"),
        ({"seed": -1}, "/seed", "non-negative"),
        ({"seed": 2**128}, "/seed", "128 bits"),
        ({"seed": 1e20}, "/seed", "lost digits"),
        ({"seed": "\ud800"}, "/seed", "Unicode"),
        ({"stream": True}, "/stream", "integer or text"),
        ({"sampling": "halton"}, "/sampling", "antithetic"),
    ],
)
def test_bad_drawing_fields_are_refused(drawing, pointer, words):
    assert_refused(variates.sample, NORMAL, pointer, words, **drawing)


def test_deep_nesting_is_refused_before_it_is_validated():
    nested = NORMAL
    for _ in range(5000):
        nested = spec("affine", of=nested)
    refuses_law(nested, "/of" * 8, "max_depth")


def test_rounded_probabilities_are_rescaled_with_a_warning():
    thirds = spec("categorical", values=[1, 2, 3], probabilities=[0.33] * 3)
    with pytest.warns(variates.SpecWarning, match="0.99"):
        drawn = variates.sample(thirds, 1000, seed=1)
    assert (drawn == variates.sample(spec("categorical", values=[1, 2, 3]), 1000, seed=1)).all()
