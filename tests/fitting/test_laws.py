"""Every law's fit is at least as likely as the truth, in any units, with SciPy as the judge."""

import numpy as np
import pytest
from scipy import optimize, stats

import variates
from tests.harness.case import spec
from variates.distributions.base import DISTRIBUTIONS
from variates.studies.fitting.laws.templates import LawTemplate

SCALED = [
    ("normal", stats.norm(3, 2)),
    ("logistic", stats.logistic(1)),
    ("cauchy", stats.cauchy(1)),
    ("laplace", stats.laplace(1)),
    ("gumbel", stats.gumbel_r(1)),
    ("student_t", stats.t(3, 5)),
    ("skew_normal", stats.skewnorm(-3)),
    ("generalized_normal", stats.gennorm(3)),
    ("johnson_su", stats.johnsonsu(1, 1.2)),
    ("normal_inverse_gaussian", stats.norminvgauss(2, 1)),
    ("generalized_extreme_value", stats.genextreme(-0.3, 40)),
    ("exponential", stats.expon()),
    ("gamma", stats.gamma(0.2)),
    (spec("erlang", shape=3), stats.gamma(3)),
    ("lognormal", stats.lognorm(2)),
    ("inverse_gaussian", stats.invgauss(2)),
    ("half_normal", stats.halfnorm()),
    ("rayleigh", stats.rayleigh()),
    ("weibull", stats.weibull_min(30)),
    ("log_logistic", stats.fisk(2)),
    ("inverse_gamma", stats.invgamma(2)),
    ("nakagami", stats.nakagami(2)),
    ("gompertz", stats.gompertz(0.1)),
    ("generalized_gamma", stats.gengamma(2, -1.5)),
    ("rice", stats.rice(2)),
    ("pareto", stats.pareto(1.5)),
    ("lomax", stats.lomax(2)),
    ("burr", stats.burr12(3, 0.8)),
    ("frechet", stats.invweibull(2)),
    ("generalized_pareto", stats.genpareto(0.2)),
    ("uniform", stats.uniform(2, 3)),
    ("log_uniform", stats.loguniform(1, 50)),
    ("power", stats.powerlaw(2)),
    ("pert", stats.beta(2, 4, 1, 6)),
    ("triangular", stats.triang(0.3, 10, 5)),
    ("trapezoidal", stats.trapezoid(0.2, 0.6)),
    (spec("affine", of=spec("exponential"), shift=None), stats.expon(3)),
]
UNSCALED = [
    ("beta", stats.beta(0.4, 3)),
    ("johnson_sb", stats.johnsonsb(1, 0.7)),
    ("kumaraswamy", stats.beta(2, 1)),
    ("chi_squared", stats.chi2(3)),
    ("f", stats.f(4, 9)),
    ("noncentral_chi_squared", stats.ncx2(3, 4)),
    ("noncentral_f", stats.ncf(4, 9, 3)),
    ("noncentral_t", stats.nct(5, 1)),
    ("von_mises", stats.vonmises(2, 3)),
    ("bernoulli", stats.bernoulli(0.3)),
    (spec("binomial", trials=9), stats.binom(9, 0.3)),
    (spec("beta_binomial", trials=9), stats.betabinom(9, 2, 3)),
    ("poisson", stats.poisson(4)),
    ("geometric", stats.geom(0.2, -1)),
    ("negative_binomial", stats.nbinom(2.5, 0.1)),
    ("logarithmic", stats.logser(0.9)),
    ("skellam", stats.skellam(3, 1)),
    ("zipf", stats.zipf(2.2)),
    (spec("discrete_uniform", low=1, high=6), stats.randint(1, 7)),
    (spec("hypergeometric", population=20, successes=7, draws=9), stats.hypergeom(20, 7, 9)),
    (spec("truncated", of=spec("normal"), low=0, high=3), stats.truncnorm(-1, 2, 1)),
]


def name_of(template):
    return template["type"] if isinstance(template, dict) else template


def best(x, template, **fields):
    return variates.fit(x, [template], **fields)["fits"][0]


def rng(seed=1):
    return np.random.default_rng(seed)


def assert_beats_the_truth(fit, x, truth):
    true = (truth.logpmf if hasattr(truth, "pmf") else truth.logpdf)(x).sum()
    assert -1e-6 < fit["log_likelihood"] - true < 20


@pytest.mark.parametrize(
    ("template", "truth"), SCALED + UNSCALED, ids=lambda x: str(x)[:24].partition("<")[0]
)
def test_a_fit_beats_the_truth_and_changes_only_with_the_units(template, truth):
    costly = name_of(template).startswith(("noncentral", "trapez"))
    for seed, (size, unit) in enumerate([(20, 1e-9), (400, 1e12)][: 2 - costly]):
        fit = best(x := truth.rvs(size, random_state=rng(seed)), template)
        assert_beats_the_truth(fit, x, truth)
        if name_of(template) != "von_mises":
            density = variates.describe(fit["spec"], at=x.tolist())["pdf"]
            assert np.log(density).sum() == pytest.approx(fit["log_likelihood"], abs=1e-6)
        if (template, truth) in SCALED:
            other = best(x * unit, template)["log_likelihood"] + size * np.log(unit)
            # A search for a limit is stopped short of it.
            stopped = None in (each["standard_error"] for each in fit["parameters"].values())
            assert other == pytest.approx(fit["log_likelihood"], abs=1e-4 if stopped else 1e-6)
    assert np.isfinite(variates.sample(fit["predictive"], 50, seed=1)).all()


def test_every_law_that_can_be_fitted_has_a_case():
    tried = {name_of(template) for template, _ in SCALED + UNSCALED}
    for name in dict(DISTRIBUTIONS).keys() - tried - {"mixture", "zero_inflated", "constant"}:
        with pytest.raises(variates.SpecError, match="cannot be fitted"):
            LawTemplate.read(name)


@pytest.mark.parametrize("name", ["student_t", "gumbel", "generalized_extreme_value", "uniform"])
def test_a_large_offset_changes_only_the_location(name):
    x = (1e9 + stats.t(6).rvs(300, random_state=rng())) - 1e9
    near, far = best(x, name), best(x + 1e9, name)
    assert far["log_likelihood"] == pytest.approx(near["log_likelihood"], abs=1e-6)
    errors = [[x["standard_error"] or 0 for x in fit["parameters"].values()] for fit in (near, far)]
    assert errors[1] == pytest.approx(errors[0], 1e-2)


def test_many_data_give_the_roots_of_the_likelihood_equations():
    x = rng().weibull(0.4, 50_000)
    shape = optimize.brentq(
        lambda k: 1 / k + np.log(x).mean() - np.average(np.log(x), weights=x**k), 0.1, 9
    )
    fit = best(x, "weibull")
    found = [fit["spec"]["shape"], fit["spec"]["scale"]]
    assert found == pytest.approx([shape, np.mean(x**shape) ** (1 / shape)], 1e-6)
    law = stats.weibull_min(fit["spec"]["shape"], scale=fit["spec"]["scale"])
    assert fit["distance"] == pytest.approx(stats.kstest(x, law.cdf).statistic, 1e-9)


def test_a_triangles_mode_is_the_best_of_all_the_data():
    x = np.sort(stats.triang(0.3).rvs(60, random_state=rng(4)))

    def at(mode):
        def depth(t):
            low, high = x[0] - np.exp(t[0]), x[-1] + np.exp(t[1])
            return -np.log(
                2 / (high - low) * np.minimum((x - low) / (mode - low), (high - x) / (high - mode))
            ).sum()

        return -optimize.minimize(depth, [-3, -3]).fun

    fit = best(x, "triangular")
    assert fit["log_likelihood"] == pytest.approx(max(map(at, x)), abs=1e-6)
    errors = [each["standard_error"] for each in fit["parameters"].values()]
    assert [error is None for error in errors] == [False, False, True]


@pytest.mark.parametrize(
    ("template", "fields"),
    [
        ("gamma", {"shape", "scale"}),
        (spec("gamma", rate=None), {"shape", "rate"}),
        ("exponential", {"rate"}),
        (spec("exponential", mean=None), {"mean"}),
        (spec("lognormal", mean=5), {"sd"}),
        ("frechet", {"shape", "scale"}),
        (spec("generalized_pareto", location=None, shape=0.1), {"location", "scale"}),
        ("negative_binomial", {"mean", "dispersion"}),
        (spec("negative_binomial", p=None), {"successes", "p"}),
        (spec("zero_inflated", of="poisson"), {"p", "of/mean"}),
    ],
)
def test_what_is_fitted_follows_the_template(template, fields):
    fit = best(1 + rng().negative_binomial(2, 0.3, 200), template)
    assert {pointer[1:] for pointer in fit["parameters"]} == fields
    assert fit["bic"] - fit["aic"] == pytest.approx(len(fields) * (np.log(200) - 2))


def test_a_mixture_is_found_with_its_chances():
    x = np.append(rng().normal(0, 1, 700), rng(2).normal(9, 0.5, 300))
    fit = best(x, spec("mixture", components=["normal", "normal"]))
    assert (
        fit["log_likelihood"]
        > np.log(0.7 * stats.norm.pdf(x) + 0.3 * stats.norm(9, 0.5).pdf(x)).sum()
    )
    assert sorted(fit["spec"]["probabilities"]) == pytest.approx([0.3, 0.7])
    for pointer in ("/probabilities/0", "/probabilities/1"):
        assert fit["parameters"][pointer]["standard_error"] == pytest.approx(0.00021**0.5, 1e-2)
    assert np.mean(variates.sample(fit["predictive"], 20_000, seed=1) > 5) == pytest.approx(
        0.3, abs=0.02
    )
    assert "kernel_density" in " ".join(variates.fit(x)["meta"]["warnings"])


def test_angles_are_taken_modulo_a_turn():
    x = np.append(rng().vonmises(3, 5, 200), rng(2).vonmises(0, 8, 100))
    turned = x + 2 * np.pi * rng(3).integers(-2, 3, 300)
    mean = best(turned[:200], "von_mises")["spec"]["mean"]
    assert mean % (2 * np.pi) == pytest.approx(stats.circmean(x[:200]))
    assert best(turned, spec("mixture", components=["von_mises"] * 2))["distance"] < 0.06


def test_rain_is_a_share_of_zeros_and_a_law_of_the_rest():
    x = rng().exponential(4, 500) * (wet := rng(2).random(500) < 0.4)
    found = variates.fit(x)["spec"]
    assert found["p"] == pytest.approx(1 - wet.mean())
    assert found["of"] == pytest.approx(spec("exponential", rate=1 / x[wet].mean()))


def test_a_limit_is_stopped_and_a_spike_fails():
    x = stats.norm.ppf(rng().permutation(np.arange(0.5, 200)) / 200)
    reply = variates.fit(x, ["normal", "student_t"])
    normal, student = reply["fits"]
    assert student["log_likelihood"] == pytest.approx(normal["log_likelihood"], abs=1e-6)
    assert student["parameters"]["/df"]["standard_error"] is None
    assert ["student_t was stopped" in each for each in reply["meta"]["warnings"]] == [True]
    shifted = spec("affine", of="weibull", shift=None)
    reply = variates.fit(5 + rng().weibull(0.6, 200), [shifted, "beta", "gamma"])
    assert [each["type"] for each in reply["failed"]] == ["affine", "beta"]
    assert "no maximum" in reply["failed"][0]["detail"]
    assert "from 0 to 1" in reply["failed"][1]["detail"]


@pytest.mark.parametrize(
    ("name", "truth", "warned"),
    [
        ("gamma", stats.gamma(2, scale=1e-9), ""),
        ("beta", stats.beta(0.7, 0.6), ""),
        ("cauchy", stats.cauchy(), "no mean"),
        ("negative_binomial", stats.nbinom(3, 0.2), "counting laws were fitted"),
        ("lognormal", stats.lognorm(1, scale=1e6), "over half of them are distinct"),
    ],
)
def test_the_default_candidates_hold_the_truth(name, truth, warned):
    x = truth.rvs(3000, random_state=rng())
    reply = variates.fit(x.round() if "distinct" in warned else x)
    assert reply["spec"]["type"] == name
    assert [warned in each for each in reply["meta"]["warnings"]] == [True] * bool(warned)
    scores = np.array([fit["bic"] for fit in reply["fits"]])
    weights = np.exp((scores[0] - scores) / 2)
    assert [fit["weight"] for fit in reply["fits"]] == pytest.approx(weights / weights.sum())


def test_rows_that_follow_each_other_get_a_warning():
    x = np.convolve(rng().normal(size=400), np.ones(3), "valid")
    assert "serially" in variates.fit(x, ["normal"])["meta"]["warnings"][0]


def test_labels_get_their_shares():
    fit = variates.fit(["b", "a", None, "b", "b"])["fits"][0]
    assert fit["spec"] == spec("categorical", values=["a", "b"], probabilities=[0.25, 0.75])
    assert fit["parameters"]["/probabilities/0"]["standard_error"] == pytest.approx((3 / 64) ** 0.5)
    assert set(variates.sample(fit["predictive"], 100, seed=1)) == {"a", "b"}


def test_intervals_cover():
    """Of 300 true 95% intervals, under 263 or all would cover once in 10^6 times."""
    covered = np.zeros(2)
    for life in 7 * rng().weibull(1.5, (300, 80)):
        found = best(np.minimum(life, 9), "weibull", censored=life > 9)["parameters"]
        ends = (found[pointer] for pointer in ("/shape", "/scale"))
        covered += [
            e["ci_low"] < true < e["ci_high"] for e, true in zip(ends, (1.5, 7), strict=True)
        ]
    assert ((covered >= 263) & (covered < 300)).all()


def test_the_predictive_law_has_the_parameters_errors():
    x = rng().normal(5, 2, 8)
    drawn = variates.sample(best(x, "normal")["predictive"], 400_000, seed=1)
    assert drawn.var() / x.var() == pytest.approx(1 / 8 + np.exp(1 / 8), 0.015)


def test_a_p_value_allows_for_the_fitting():
    x = stats.t(5).rvs(60, random_state=rng(3))
    theirs = stats.goodness_of_fit(stats.norm, x, statistic="ad", rng=rng()).pvalue
    assert 0.02 < theirs < 0.9
    ours = best(x, "normal", test=True)["p_value"]
    assert ours == pytest.approx(theirs, abs=5.5 * (theirs * (1 - theirs) / 900) ** 0.5)
    assert best(rng().negative_binomial(2, 0.3, 200), "poisson", test=True)["p_value"] == 0.001
    assert best(x, "normal", test=True, truncated_below=-99)["p_value"] is None


def test_a_narrow_win_by_ending_at_the_greatest_datum_draws_a_warning():
    rng = np.random.default_rng(1)
    few = rng.permutation(stats.norm(100, 10).ppf(np.arange(1, 13) / 13))
    with pytest.warns(variates.SpecWarning, match="uniform, never goes above"):
        variates.fit(few)
    assert not variates.fit(rng.uniform(80, 120, 300))["meta"]["warnings"]
