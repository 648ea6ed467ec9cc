"""What a refusal suggests for a name that is not ours."""

import re

import pytest

import variates
from tests.harness import spec
from variates.distributions import DISTRIBUTIONS
from variates.drawing.requests import VariatesRequest
from variates.processes import PROCESSES
from variates.reading import foreign_names
from variates.reading.hints import unknown_name
from variates.reading.subjects import field_among

LAWS, MODELS = dict(DISTRIBUTIONS), dict(PROCESSES)
FUNCTIONS = ["abs", "sqrt", "exp", "log", "sin", "cos", "tan", "min", "max", "where", "mean"]
SETTINGS = ["VARIATES_MAX_POINTS", "VARIATES_MAX_DRAWS", "VARIATES_PORT", "VARIATES_THREADS"]


def suggested(message):
    found = re.search("did you mean '(.*?)'", message)
    return found and found[1]


def refusal(parse, data, pointer):
    with pytest.raises(variates.SpecError) as caught:
        parse(data)
    return next(fault.detail for fault in caught.value.faults if fault.pointer == pointer)


def pairs(text):
    """`theirs:ours`, with nothing after the colon where there must be no suggestion."""
    return [(*words[:-1], words[-1] or None) for words in (p.split(":") for p in text.split())]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *pairs("""
            gaussian:normal guassian:normal norm:normal rnorm:normal NORM.DIST:normal
            np.random.normal:normal standard_t:student_t t:student_t expon:exponential
            lognorm:lognormal chi2:chi_squared binom:binomial nbinom:negative_binomial
            weibull_min:weibull rgamma:gamma possion:poisson wiebull:weibull
            banana: wiener: gamut: loggamma: x:
        """),
        *((value, None) for value in (None, 3, True, [], {}, "")),
    ],
)
def test_distributions(typed, meant):
    assert suggested(refusal(DISTRIBUTIONS.parse, {"type": typed}, "/type")) == meant


@pytest.mark.parametrize(
    ("typed", "meant"),
    pairs("""
        gillespie:reaction_network
        wiener:brownian brownian_motion:brownian GBM:geometric_brownian ou:ornstein_uhlenbeck
        poisson_process:poisson walk:random_walk ar2:arma norm: weather:
    """),
)
def test_processes(typed, meant):
    assert suggested(refusal(PROCESSES.parse, {"type": typed}, "/type")) == meant


@pytest.mark.parametrize(
    ("owner", "typed", "meant"),
    pairs("""
        skellam:mu1:mean1 zipf:a:exponent von_mises:kappa:concentration sde:sigma:diffusion
        record:columns:variables
        normal:loc:mean normal:scale:sd normal:sigma:sd normal:std:sd normal:variance:sd
        normal:size: normal:seed: normal:min: lognormal:mu:log_mean lognormal:sigma:log_sd
        lognormal:s:log_sd lognormal:scale:log_mean lognormal:loc: exponential:scale:mean
        exponential:lambda:rate exponential:loc: poisson:lam:mean gamma:a:shape gamma:theta:scale
        weibull:lambda:scale beta:a:alpha beta:b:beta uniform:a:low uniform:max:high
        uniform:scale:high binomial:n:trials binomial:size:trials binomial:prob:p
        negative_binomial:size:successes geometric:count: categorical:p:probabilities
        laplace:loc:location multivariate_normal:Sigma:covariance geometric_brownian:mu:drift
        geometric_brownian:sigma:volatility ornstein_uhlenbeck:mu:mean queue:lam:rate
        markov_chain:matrix:transition_matrix brownian:horzion:horizon brownian:colour:
    """),
)
def test_fields(owner, typed, meant):
    family = DISTRIBUTIONS if owner in LAWS else PROCESSES
    assert suggested(refusal(family.parse, spec(owner, **{typed: 1}), f"/{typed}")) == meant


@pytest.mark.parametrize(
    ("owner", "typed", "words"),
    [
        ("normal", "var", "square root"),
        ("uniform", "scale", "loc + scale"),
        ("gamma", "loc", "'affine'"),
    ],
)
def test_a_difference_in_meaning_is_said(owner, typed, words):
    assert words in refusal(DISTRIBUTIONS.parse, spec(owner, **{typed: 1}), f"/{typed}")


@pytest.mark.parametrize(("typed", "meant"), pairs("size:count n:count random_state:seed sd:"))
def test_fields_of_a_request(typed, meant):
    body = {"distribution": spec("normal"), typed: 1}
    assert suggested(refusal(VariatesRequest.parse, body, f"/{typed}")) == meant


@pytest.mark.parametrize(
    ("typed", "meant"),
    pairs("ln:log LN:log if:where ifelse:where AVERAGE:mean SQRT:sqrt pow: sinh: sign: median:"),
)
def test_functions(typed, meant):
    assert suggested(unknown_name("function", typed, FUNCTIONS)) == meant


def test_ours_is_suggested_only_where_it_exists():
    assert suggested(unknown_name("function", "average", ["min", "max"])) is None
    assert "'^'" in unknown_name("function", "pow", FUNCTIONS)


@pytest.mark.parametrize(
    ("typed", "meant"),
    pairs("VARIATES_THREDS:VARIATES_THREADS VARIATES_HOST: VARIATES_SERVICE_PORT: VARIATES_MAX:"),
)
def test_settings(typed, meant):
    assert suggested(unknown_name("setting", typed, SETTINGS)) == meant


def test_a_users_own_labels_are_not_translated():
    assert suggested(unknown_name("label", "size", ["count", "seed"])) is None


@pytest.mark.parametrize("owner", foreign_names.FIELDS_OF)
def test_a_types_table_names_its_own_fields(owner):
    fields = (LAWS.get(owner) or MODELS[owner]).model_fields
    ours = {key if isinstance(key, str) else key[0] for key in foreign_names.FIELDS_OF[owner]}
    assert ours - {foreign_names.NONE} <= set(fields)


@pytest.mark.parametrize(
    ("subject", "field"),
    [
        (spec("gbm"), "process"),
        (spec("wiener"), "process"),
        (spec("gaussian"), "distribution"),
        (spec("poisson", lam=2, horizon=5), "process"),
        (spec("weather", steps=5), "process"),
        ({"type": None}, "distribution"),
        ({"type": ["brownian"]}, "distribution"),
    ],
)
def test_an_unknown_type_goes_where_its_hint_is(subject, field):
    assert field_among(subject, LAWS, MODELS) == field
