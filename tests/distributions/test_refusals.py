"""What lies outside a law's range is refused, at the field, with the figure."""

import pytest

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law

EXP, NORMAL = spec("exponential"), spec("normal")
NO_CDF = spec("sum", of=EXP, n=4)
LABELS = spec("categorical", values=["a", "b"])
PAIR = spec("multivariate_normal", covariance=[[1, 1], [1, 1]])
HUGE = spec("poisson", mean=1e15)


def density(pdf, low=0, high=1):
    return spec("density", pdf=pdf, low=low, high=high)


def proposed(pdf, proposal, bound):
    return spec("density", pdf=pdf, proposal=proposal, bound=bound)


@pytest.mark.parametrize(
    ("distribution", "pointer", "words"),
    [
        (spec("lognormal", log_sd=90), "", "overflow"),
        (spec("lognormal", mean=1), "/sd", "is required"),
        (spec("weibull", shape=0.004), "", "overflow"),
        (spec("pareto", shape=0.05), "", "overflow"),
        (spec("triangular", low=0, mode=3, high=2), "/mode", "must lie from"),
        (spec("triangular", low=0, mode=0.5, high=2, method="convolution"), "/method", "symmetric"),
        (spec("empirical", data=[1]), "/data", "at least 2"),
        (spec("empirical", values=[1, 0], cumulative=[0, 1]), "/values/1", "below"),
        (spec("empirical", values=[0, 1], cumulative=[0.5, 1]), "/cumulative/0", "start at 0"),
        (spec("empirical", values=[0, 1], cumulative=[0, 0.9]), "/cumulative/1", "end at 1"),
        (spec("gamma", shape=1e-101), "/shape", "at least 1e-100"),
        (spec("gamma", shape=2e15), "/shape", "at most"),
        (spec("gamma", shape=1e15, scale=1e300), "", "overflow"),
        (spec("gamma", shape=3, method="ahrens_dieter"), "/method", "at most 1"),
        (spec("gamma", shape=0.5, method="cheng"), "/method", "at least 1"),
        (spec("erlang", shape=1.5), "/shape", "whole number"),
        (spec("erlang", shape=1e12, method="convolution"), "/shape", "limit"),
        (spec("chi_squared", df=1.5, method="convolution"), "/df", "whole number"),
        (spec("student_t", df=0.01), "/df", "at least 0.1"),
        (spec("f", df1=1, df2=0.1), "/df2", "at least 0.2"),
        (spec("discrete_uniform", low=2, high=1), "/high", "at least low"),
        (spec("discrete_uniform", low=0, high=2**53 + 1), "/high", "at most"),
        (spec("geometric", p=1e-20), "/p", "at least 1e-12"),
        (spec("negative_binomial", successes=1e6, p=1e-10), "/p", "could reach 1.01e+16"),
        (spec("negative_binomial", successes=1.5, p=0.5), "/successes", "failures"),
        (spec("binomial", trials=9, p=1e-17, method="convolution"), "/method", "resolve"),
        (spec("binomial", trials=9, p=0.5, method="transformed_rejection"), "/method", "inversion"),
        (spec("poisson", mean=1e16), "/mean", "at most"),
        (spec("poisson", mean=19, method="atkinson"), "/method", "from 20"),
        (spec("poisson", mean=1e12, method="product"), "/method", "limit"),
        (spec("multinomial", trials=3), "/probabilities", "is required"),
        (spec("permutation", n=3, size=4), "/size", "at most"),
        (spec("permutation", n=10**9), "/n", "max_points"),
        ({**PAIR, "given": {"indices": [2], "values": [0]}}, "/given/indices/0", "0 to 1"),
        ({**PAIR, "given": {"indices": [0, 1], "values": [0, 1]}}, "/given/values/1", "impossible"),
        (spec("mixture", components=[EXP, PAIR]), "/components/1", "vectors of 2"),
        (spec("mixture", components=[EXP, LABELS]), "/components/1", "labels"),
        (spec("mixture", components=[EXP, spec("normal", sd=0)]), "/components/1/sd", "greater"),
        (spec("sum", terms=[EXP, LABELS]), "/terms/1", "labels"),
        (spec("sum", of=HUGE, n=10), "", "2^53"),
        (spec("sum", of=spec("sum", of=EXP, n=1e9), n=1e9), "", "max_draws"),
        (spec("affine", of=HUGE, scale=10), "", "2^53"),
        (spec("affine", of=EXP, scale=0), "/scale", "constant"),
        (spec("affine", of=spec("pareto", shape=0.01)), "/of", "overflow"),
        (spec("truncated", of=EXP, high=-1), "/high", "none of the law"),
        (spec("truncated", of=spec("poisson", mean=3), low=1.2, high=1.8), "/low", "none"),
        (spec("truncated", of=NORMAL, low=1, high=1 + 1e-15), "/low", "resolve"),
        (spec("truncated", of=spec("poisson", mean=3), low=1e17), "/low", "resolve"),
        (spec("truncated", of=NORMAL, low=9, method="rejection"), "/method", "rate is 1.13e-19"),
        (spec("truncated", of=NO_CDF, low=50), "/low", "acceptance rate is under"),
        (spec("truncated", of=PAIR, low=0), "/of", "vectors"),
        (spec("truncated", of=NO_CDF, low=1, method="inversion"), "/of", "this sum has neither"),
        (
            spec("order_statistic", of=spec("mixture", components=[EXP, NO_CDF]), n=3, rank=1),
            "/of/components/1",
            "this sum has neither",
        ),
        (spec("order_statistic", of=EXP, n=3, rank=4), "/rank", "1 to n"),
        (spec("order_statistic", of=EXP, n=3, rank="median"), "/rank", '"min"'),
        (density("open(x)"), "/pdf", "position 1"),
        (density("x+" * 1000 + "x"), "/pdf", "max_expression"),
        (density("x - 0.5"), "/pdf", "negative"),
        (density(-1), "/pdf", "negative"),
        (density("x^-0.5"), "/pdf", "unbounded near x = 0"),
        (density("x > 2"), "/pdf", "0 all over"),
        (density("x == 0.5"), "/pdf", "is 0 all over"),
        (proposed("exp(-x^2/2)", EXP, 1.6), "/bound", "too low"),
        (proposed("exp(-x^2/2)", EXP, 1e9), "/bound", "acceptance rate is 1.2"),
        (proposed("exp(-x) + exp(-((x-2.7)/1e-8)^2)", EXP, 2), "/bound", "x = 2.7"),
        (proposed("exp(-x^2) + exp(-(x-50)^2)", NORMAL, 3), "/bound", "too low"),
        (proposed("sqrt(x)*exp(-x^2)", NORMAL, 3), "/pdf", "undefined"),
        (proposed("exp(-x)", NO_CDF, 3), "/proposal", "no known density"),
    ],
)
def test_refusals(distribution, pointer, words):
    refuses_law(distribution, pointer, words)


def test_a_named_method_that_goes_unused_is_pointed_out():
    with pytest.warns(variates.SpecWarning, match="/distribution/of/method: polar is not used"):
        variates.sample(spec("truncated", of=spec("normal", method="polar"), low=0))
