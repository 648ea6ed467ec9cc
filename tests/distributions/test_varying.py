"""Each law, with parameters that differ in every row, against its twin.

A row's value, put through the twin's cdf at that row's own parameters, must be uniform.
"""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import zeta

import variates
from tests.harness import spec
from tests.harness.statistics import assert_law, assert_uncorrelated
from variates.distributions import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

# What the expressions below may use: a in (0.2, 3), p in (0.02, 0.98), and n from 1 to 400.
INPUTS = {
    "a": spec("uniform", low=0.2, high=3),
    "p": spec("uniform", low=0.02, high=0.98),
    "n": "floor(20^(2 * ((index * 0.6180339887) % 1)))",
}
NORMAL, EXPONENTIAL = spec("normal"), spec("exponential")


class Twin:
    """A law that SciPy lacks, or cannot give a parameter for each row."""

    def __init__(self, cdf, discrete=False):
        self.cdf, self.discrete = cdf, discrete


def with_methods(law, twin, *methods):
    return [(law, twin), *(({**law, "method": method}, twin) for method in methods)]


def three_values(a, p, n):
    return Twin(lambda k: ((k >= 1) * a + (k >= 2) * p + (k >= 5)) / (a + p + 1), discrete=True)


def tweedie(a, p, n):
    """At a power of 1.5 it is a noncentral chi-squared law with df 0. Its atom is under 1e-16."""
    root = np.sqrt(n + 20)
    return stats.ncx2(1e-300, 16 * root / p, 0, p * root / 16)


def normal_inverse_gaussian(a, p, n):
    """SciPy integrates for each point, so the two laws are each integrated once on a grid."""
    grid = np.linspace(-30, 30, 60_001)
    densities = (stats.norminvgauss.pdf(grid, 2 + 2 * odd, 2 * odd, 0, 2) for odd in (0, 1))
    cdfs = [integrate.cumulative_simpson(each, x=grid, initial=0) for each in densities]
    return Twin(lambda x: np.choose(n.astype(int) % 2, [np.interp(x, grid, each) for each in cdfs]))


def three_stable_laws(a, p, n):
    laws = stats.levy(0, a), stats.cauchy(0, a), stats.norm(0, a * 2**0.5)
    return Twin(lambda x: np.choose(n.astype(int) % 3, [law.cdf(x) for law in laws]))


def summed(law, least):
    """A frozen law's cdf from its masses, for all rows at once. SciPy's loops over them."""

    def cdf(k):
        total = np.zeros(k.size)
        for value in range(least, k.max() + 1):
            rows = np.flatnonzero(k >= value)
            total[rows] += np.exp(law.dist.logpmf(value, *(each[rows] for each in law.args)))
        return total

    return Twin(cdf, discrete=True)


def ranks_to_40(a, p, n):
    sums = np.cumsum([0 * a, *(rank**-a for rank in range(1, 41))], axis=0)
    rows = np.arange(a.size)
    return Twin(lambda k: sums[k, rows] / sums[n % 40 + 1, rows], discrete=True)


LAWS = [
    (spec("uniform", low="-a", high="p"), lambda a, p, n: stats.uniform(-a, p + a)),
    (spec("exponential", rate="a"), lambda a, p, n: stats.expon(scale=1 / a)),
    (spec("exponential", mean="n"), lambda a, p, n: stats.expon(scale=n)),
    *with_methods(
        spec("normal", mean="n", sd="a"), lambda a, p, n: stats.norm(n, a), "box_muller", "polar"
    ),
    *with_methods(
        spec("half_normal", scale="a"), lambda a, p, n: stats.halfnorm(0, a), "rejection"
    ),
    (spec("lognormal", log_mean="a", log_sd="p"), lambda a, p, n: stats.lognorm(p, 0, np.exp(a))),
    (
        spec("lognormal", mean="a", sd="a * p"),
        lambda a, p, n: stats.lognorm(np.log1p(p * p) ** 0.5, 0, a / np.hypot(1, p)),
    ),
    (spec("weibull", shape="a", rate="p"), lambda a, p, n: stats.weibull_min(a, 0, 1 / p)),
    (spec("triangular", low=0, mode="a * p", high="a"), lambda a, p, n: stats.triang(p, 0, a)),
    *with_methods(
        spec("laplace", location="n", scale="a"), lambda a, p, n: stats.laplace(n, a), "composition"
    ),
    (spec("cauchy", location="n", scale="a"), lambda a, p, n: stats.cauchy(n, a)),
    (spec("logistic", location="n", scale="a"), lambda a, p, n: stats.logistic(n, a)),
    (spec("gumbel", location="n", scale="a"), lambda a, p, n: stats.gumbel_r(n, a)),
    (spec("pareto", shape="a", scale="p"), lambda a, p, n: stats.pareto(a, 0, p)),
    (spec("rayleigh", scale="a"), lambda a, p, n: stats.rayleigh(0, a)),
    (spec("gamma", shape="a", scale="p"), lambda a, p, n: stats.gamma(a, 0, p)),
    (spec("gamma", shape="p", method="ahrens_dieter"), lambda a, p, n: stats.gamma(p)),
    (spec("gamma", shape="n", method="cheng"), lambda a, p, n: stats.gamma(n)),
    (spec("erlang", shape="n", rate="a"), lambda a, p, n: stats.gamma(n, 0, 1 / a)),
    (
        spec("erlang", shape=3, scale="a", method="convolution"),
        lambda a, p, n: stats.gamma(3, 0, a),
    ),
    (spec("chi_squared", df="a"), lambda a, p, n: stats.chi2(a)),
    (spec("beta", alpha="a", beta="0.5 + p * n"), lambda a, p, n: stats.beta(a, 0.5 + p * n)),
    (spec("student_t", df="a"), lambda a, p, n: stats.t(a)),
    (spec("f", df1="n", df2="a"), lambda a, p, n: stats.f(n, a)),
    (
        spec("beta", alpha=2, beta=3, low="-a", high="p"),
        lambda a, p, n: stats.beta(2, 3, -a, a + p),
    ),
    (spec("student_t", df=3, location="n", scale="a"), lambda a, p, n: stats.t(3, n, a)),
    (
        spec("pert", low=0, mode="a * p", high="a"),
        lambda a, p, n: stats.beta(1 + 4 * p, 5 - 4 * p, 0, a),
    ),
    (
        spec("trapezoidal", low=0, top_low="p", top_high=1, high="1 + a"),
        lambda a, p, n: stats.trapezoid(p / (1 + a), 1 / (1 + a), 0, 1 + a),
    ),
    (
        spec("kumaraswamy", alpha="a", beta="n"),
        lambda a, p, n: Twin(lambda x: stats.beta.cdf(x**a, 1, n)),
    ),
    (spec("power", shape="a", scale="n"), lambda a, p, n: stats.powerlaw(a, 0, n)),
    (spec("log_uniform", low="p", high="n"), lambda a, p, n: stats.loguniform(p, n)),
    (spec("von_mises", mean="n", concentration="a"), lambda a, p, n: stats.vonmises(a, n)),
    (spec("burr", inner_shape="a", outer_shape="n"), lambda a, p, n: stats.burr12(a, n)),
    (spec("log_logistic", shape="a", scale="n"), lambda a, p, n: stats.fisk(a, 0, n)),
    (spec("lomax", shape="a", scale="n"), lambda a, p, n: stats.lomax(a, 0, n)),
    (spec("gompertz", shape="a", scale="n"), lambda a, p, n: stats.gompertz(a, 0, n)),
    (spec("inverse_gamma", shape="a", scale="n"), lambda a, p, n: stats.invgamma(a, 0, n)),
    (spec("nakagami", shape="a", spread="n"), lambda a, p, n: stats.nakagami(a, 0, n**0.5)),
    (
        spec("generalized_gamma", shape="a", power="where(p < 0.5, -2, 3)"),
        lambda a, p, n: stats.gengamma(a, np.where(p < 0.5, -2, 3)),
    ),
    (spec("inverse_gaussian", mean="a", shape="p"), lambda a, p, n: stats.invgauss(a / p, 0, p)),
    (spec("tweedie", mean="n + 20", dispersion="p / 4", power=1.5), tweedie),
    (spec("frechet", shape="a", location="p"), lambda a, p, n: stats.invweibull(a, p)),
    (
        spec("generalized_extreme_value", shape="(n % 3 - 1) * p", scale="a"),
        lambda a, p, n: stats.genextreme((1 - n % 3) * p, 0, a),
    ),
    (
        spec("generalized_pareto", shape="(n % 3 - 1) * p", scale="a"),
        lambda a, p, n: stats.genpareto((n % 3 - 1) * p, 0, a),
    ),
    (spec("generalized_normal", shape="a", location="p"), lambda a, p, n: stats.gennorm(a, p)),
    (spec("skew_normal", shape="a - 1", scale="n"), lambda a, p, n: stats.skewnorm(a - 1, 0, n)),
    (spec("johnson_su", gamma="p", delta="a"), lambda a, p, n: stats.johnsonsu(p, a)),
    (
        spec("johnson_sb", gamma="p", delta="a", high="n"),
        lambda a, p, n: stats.johnsonsb(p, a, 0, n),
    ),
    (
        spec("normal_inverse_gaussian", alpha="1 + n % 2", beta="n % 2", scale=2),
        normal_inverse_gaussian,
    ),
    (
        spec("stable", alpha="2^(n % 3 - 1)", beta="where(n % 3 == 1, 0, 1)", scale="a"),
        three_stable_laws,
    ),
    (spec("rice", distance="a", scale="p"), lambda a, p, n: stats.rice(a / p, 0, p)),
    (
        spec("noncentral_chi_squared", df="a", noncentrality="n * p"),
        lambda a, p, n: stats.ncx2(a, n * p),
    ),
    (spec("noncentral_f", df1="a", df2="n", noncentrality="p"), lambda a, p, n: stats.ncf(a, n, p)),
    (spec("noncentral_t", df="n", noncentrality="a - 1"), lambda a, p, n: stats.nct(n, a - 1)),
    (spec("constant", value="n"), lambda a, p, n: stats.randint(n, n + 1)),
    (spec("bernoulli", p="p"), lambda a, p, n: stats.bernoulli(p)),
    (spec("binomial", trials="n", p="p"), lambda a, p, n: stats.binom(n, p)),
    (spec("binomial", trials=7, p="p", method="convolution"), lambda a, p, n: stats.binom(7, p)),
    (spec("poisson", mean="n * p"), lambda a, p, n: stats.poisson(n * p)),
    (spec("poisson", mean="20 + n", method="atkinson"), lambda a, p, n: stats.poisson(20 + n)),
    (spec("geometric", p="p"), lambda a, p, n: stats.geom(p)),
    (spec("negative_binomial", successes="n", p="p"), lambda a, p, n: stats.nbinom(n, p, n)),
    (
        spec("negative_binomial", successes="a", p="p", counts="failures"),
        lambda a, p, n: stats.nbinom(a, p),
    ),
    (
        spec("negative_binomial", mean="n", dispersion="p"),
        lambda a, p, n: stats.nbinom(1 / p, 1 / (1 + n * p)),
    ),
    (
        spec("hypergeometric", population="n", successes="floor(p * n)", draws="floor(a * n / 3)"),
        lambda a, p, n: summed(stats.hypergeom(n, np.floor(p * n), np.floor(a * n / 3)), 0),
    ),
    (
        spec("beta_binomial", trials="n % 40", alpha="a", beta="p"),
        lambda a, p, n: summed(stats.betabinom(n % 40, a, p), 0),
    ),
    (spec("zipf", exponent="a", n="n % 40 + 1"), ranks_to_40),
    (
        spec("zipf", exponent="a + 1.4"),
        lambda a, p, n: Twin(lambda k: 1 - zeta(a + 1.4, k + 1) / zeta(a + 1.4), discrete=True),
    ),
    (spec("logarithmic", p="p"), lambda a, p, n: summed(stats.logser(p), 1)),
    (spec("skellam", mean1="a", mean2="n * p"), lambda a, p, n: stats.skellam(a, n * p)),
    (
        spec("zero_inflated", of=spec("geometric", p="a / 3"), p="p"),
        lambda a, p, n: Twin(lambda k: p * (k >= 0) + (1 - p) * stats.geom.cdf(k, a / 3), True),
    ),
    (
        spec("discrete_uniform", low="-n", high="2 * n"),
        lambda a, p, n: stats.randint(-n, 2 * n + 1),
    ),
    (spec("categorical", values=[5, 1, 2], weights=[1, "a", "p"]), three_values),
    (
        spec("affine", of=EXPONENTIAL, scale="where(p < 0.5, -a, a)", shift="n"),
        lambda a, p, n: Twin(
            lambda x: np.where(p < 0.5, stats.expon.sf((n - x) / a), stats.expon.cdf((x - n) / a))
        ),
    ),
    (
        spec("mixture", components=[spec("normal", mean="a"), EXPONENTIAL], weights=["p", "1 - p"]),
        lambda a, p, n: Twin(lambda x: p * stats.norm.cdf(x, a) + (1 - p) * stats.expon.cdf(x)),
    ),
    (
        spec("sum", of=spec("exponential", mean="a"), n="1 + n % 9"),
        lambda a, p, n: stats.gamma(1 + n % 9, 0, a),
    ),
    (
        spec("sum", terms=[spec("poisson", mean="a"), spec("poisson", mean="p")]),
        lambda a, p, n: stats.poisson(a + p),
    ),
    (
        spec("truncated", of=spec("normal", mean="p"), low="10 * a", high="10 * a + 1"),
        lambda a, p, n: stats.truncnorm(10 * a - p, 10 * a + 1 - p, p),
    ),
    (
        spec("truncated", of=NORMAL, low="p", method="rejection"),
        lambda a, p, n: stats.truncnorm(p, np.inf),
    ),
    (
        spec("truncated", of=spec("gamma", shape="a"), high="n"),
        lambda a, p, n: Twin(lambda x: stats.gamma.cdf(x, a) / stats.gamma.cdf(n, a)),
    ),
    (
        spec("truncated", of=spec("poisson", mean="a"), low=1),
        lambda a, p, n: Twin(lambda k: 1 - stats.poisson.sf(k, a) / -np.expm1(-a), discrete=True),
    ),
    (
        spec("order_statistic", of=spec("exponential", mean="a"), n="n", rank="min"),
        lambda a, p, n: stats.expon(0, a / n),
    ),
    (
        spec("order_statistic", of=spec("uniform"), n="n", rank="ceil(p * n)"),
        lambda a, p, n: stats.beta(np.ceil(p * n), n + 1 - np.ceil(p * n)),
    ),
]
OF_TABLES = {"density", "empirical", "permutation", "histogram", "kernel_density", "metalog"}
ELSEWHERE = {"record", "formula", "switch"}
ELSEWHERE |= {"date", "datetime", "pattern", "row", "text", "unique", "uuid"}  # in tests/tabular


def each_law(laws):
    return pytest.mark.parametrize(("law", "twin"), laws, ids=[str(law)[9:110] for law, _ in laws])


def rows_of(law, count, seed="varying", offset=0, **more):
    model = spec("record", variables={**INPUTS, "x": law, "u": spec("uniform")}, **more)
    return variates.sample(model, count, seed=seed, offset=offset)


def jump_at(rows, twin):
    """The twin's cdf just before each row's value, and at it."""
    law, x = twin(rows["a"], rows["p"], rows["n"]), rows["x"]
    discrete = getattr(law, "discrete", hasattr(law, "pmf"))
    assert (x.dtype.kind == "i") == discrete
    upto = law.cdf(x)
    return law.cdf(x - 1) if discrete else upto, upto


@each_law(LAWS)
def test_each_row_follows_its_own_parameters(law, twin):
    rows = rows_of(law, 40_000)
    below, upto = jump_at(rows, twin)
    assert_law(uniforms := below + (upto - below) * rows["u"], stats.uniform())
    for name in INPUTS:
        assert_uncorrelated(uniforms, rows[name], share=1 / 3)
    for row in (0, 1, 39_999):  # alone in its block, a row has the same value
        assert rows_of(law, 1, offset=row)["x"][0] == rows["x"][row]


@each_law(
    [
        (law, twin)
        for law, twin in LAWS
        if "method" not in law and law["type"] not in ("sum", "stable")
    ]
)
def test_under_a_copula_each_row_is_its_own_quantile(law, twin):
    tie = spec("gaussian", variables=["u", "x"], correlation=1)
    rows = rows_of(law, 500, dependence=[tie])
    below, upto = jump_at(rows, twin)
    assert ((below - 1e-7 <= rows["u"]) & (rows["u"] <= upto + 1e-7)).all()


def test_every_law_is_here_unless_it_is_built_from_a_table():
    scalar = {
        name
        for name, cls in DISTRIBUTIONS
        if name not in ELSEWHERE
        and np.ndim(variates.sample({"type": name, **cls.examples[0]})) == 1
    }
    assert scalar - OF_TABLES == {law["type"] for law, _ in LAWS}


def test_vectors_follow_their_own_parameters():
    variables = {
        **INPUTS,
        "shares": spec("dirichlet", alpha=["a", "p", 2]),
        "many": spec("dirichlet", alpha=["a"] + [1] * 20),
        "counts": spec("multinomial", trials="n", probabilities="shares"),
        "point": spec(
            "multivariate_normal", mean=["n", 0], sd=[1, "a"], correlation=[[1, 0.5], [0.5, 1]]
        ),
        "sample": spec("multivariate_hypergeometric", counts=["n", 1, 9], draws="n"),
        "heavy": spec("multivariate_t", df="a", scale=[[1, 0.5], [0.5, 1]], location=["n", 0]),
        "heading": spec("direction", mean="shares", concentration="n"),
        "order": spec("permutation", n=3, weights="shares", size=1),
        "u": spec("uniform"),
    }
    rows = variates.sample(spec("record", variables=variables), 40_000, seed="vectors")
    a, p, n, k = rows["a"], rows["p"], rows["n"], rows["counts"]
    assert (k.sum(axis=1) == n).all()
    last = stats.binom(n, rows["shares"][:, 2])
    single, first = n / (n + 10), rows["shares"][:, 0]
    cosine = np.sum(rows["heading"] * rows["shares"], 1) / np.linalg.norm(rows["shares"], axis=1)
    for uniforms in (
        np.where(rows["sample"][:, 1], single * rows["u"], 1 - (1 - single) * rows["u"]),
        stats.t.cdf((rows["heavy"].sum(axis=1) - n) / 3**0.5, a),
        np.expm1(n * (cosine - 1)) / np.expm1(-2 * n),
        np.where(rows["order"][:, 0], 1 - (1 - first) * rows["u"], first * rows["u"]),
        stats.beta.cdf(rows["shares"][:, 0], a, p + 2),
        stats.beta.cdf(rows["many"][:, 0], a, 20),
        last.cdf(k[:, 2] - 1) + last.pmf(k[:, 2]) * rows["u"],
        stats.norm.cdf((rows["point"][:, 0] - n + rows["point"][:, 1] / a) / 3**0.5),
    ):
        assert_law(uniforms, stats.uniform())
