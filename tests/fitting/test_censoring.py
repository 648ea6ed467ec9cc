"""Censored, truncated and weighted data, against lifelines and closed forms."""

import lifelines
import numpy as np
import pytest
from scipy import stats

import variates

RNG = np.random.default_rng(1)
LIFE, GONE, ENTRY = 10 * RNG.weibull(1.7, 400), RNG.uniform(4, 20, 400), RNG.uniform(0, 4, 400)
SEEN = np.minimum(LIFE, GONE) > ENTRY
X, DIED, ENTRY = np.minimum(LIFE, GONE)[SEEN], (LIFE < GONE)[SEEN], ENTRY[SEEN]
FITTERS = {
    "weibull": (lifelines.WeibullFitter, {"scale": "lambda_", "shape": "rho_"}),
    "lognormal": (lifelines.LogNormalFitter, {"log_mean": "mu_", "log_sd": "sigma_"}),
    "log_logistic": (lifelines.LogLogisticFitter, {"scale": "alpha_", "shape": "beta_"}),
}


def best(x, name, **fields):
    return variates.fit(x, [name], **fields)["fits"][0]


def assert_agrees(fit, theirs, names):
    assert -1e-7 < fit["log_likelihood"] - theirs.log_likelihood_ < 1e-3
    for ours, name in names.items():
        found, row = fit["parameters"][f"/{ours}"], theirs.summary.loc[name]
        assert [found["value"], found["standard_error"]] == pytest.approx(
            [row["coef"], row["se(coef)"]], 2e-3
        )


@pytest.mark.parametrize("name", FITTERS)
def test_late_entries_and_survivors(name):
    (fitter, names), weights = FITTERS[name], np.arange(X.size) % 3 + 1
    fit = best(X, name, observed=DIED, truncated_below=ENTRY, weights=weights)
    assert_agrees(fit, fitter().fit(X, DIED, entry=ENTRY, weights=weights), names)


def test_left_and_interval_censoring():
    fitter, names = FITTERS["weibull"]
    fit = best(np.maximum(LIFE, 5), "weibull", censored=np.where(LIFE < 5, "left", "no"))
    assert_agrees(fit, fitter().fit_left_censoring(np.maximum(LIFE, 5), LIFE >= 5), names)
    low, high = LIFE * RNG.uniform(0.6, 1, 400), LIFE * RNG.uniform(1, 1.4, 400)
    assert_agrees(
        best(low, "weibull", upper=high), fitter().fit_interval_censoring(low, high), names
    )


def test_the_distance_and_the_plot_are_from_kaplan_and_meiers_curve():
    fit = best(X, "weibull", observed=DIED, truncated_below=ENTRY, plot=True)
    curve = lifelines.KaplanMeierFitter().fit(X, DIED, entry=ENTRY)
    law, t = stats.weibull_min(fit["spec"]["shape"], scale=fit["spec"]["scale"]), np.sort(X)
    gaps = [curve.predict(at).to_numpy() - law.sf(t) / law.sf(ENTRY.min()) for at in (t, t - 1e-9)]
    assert fit["distance"] == pytest.approx(np.abs(gaps).max(), 1e-6)
    assert 100 < len(fit["plot"]["x"]) <= 200
    assert fit["plot"]["empirical"] == pytest.approx(1 - curve.predict(fit["plot"]["x"]).to_numpy())


def test_turnbulls_curve_of_single_inspections_is_the_isotonic_regression():
    from scipy.optimize import isotonic_regression

    t = np.sort(GONE[:150])
    dead = LIFE[:150] < t
    plot = best(t, "weibull", censored=np.where(dead, "left", "right"), plot=True)["plot"]
    exact = isotonic_regression(dead * 1.0).x[np.searchsorted(t, plot["x"])]
    assert plot["empirical"] == pytest.approx(exact, abs=1e-3)


def test_weights_are_repeats():
    x, counts = LIFE[:30], np.arange(30) % 4
    weighted, repeated = (
        variates.fit(x, ["gamma"], weights=counts),
        variates.fit(x.repeat(counts), ["gamma"]),
    )
    assert weighted["meta"]["n"] == counts.sum()
    for key in ("spec", "bic", "distance"):
        assert weighted["fits"][0][key] == pytest.approx(repeated["fits"][0][key])


def test_counts_are_strictly_beyond_their_bounds():
    x = RNG.poisson(2.5, 500)
    x = x[x > 0]
    fit = best(np.minimum(x, 4), "poisson", censored=x > 4, truncated_below=0)
    law = stats.poisson(fit["spec"]["mean"])
    terms = np.where(x > 4, law.logsf(4), law.logpmf(x)) - law.logsf(0)
    assert fit["log_likelihood"] == pytest.approx(terms.sum())
    assert (
        best(np.minimum(x, 4), "poisson", censored=x > 4, truncated_below=1)["spec"] == fit["spec"]
    )


def test_censoring_moves_a_uniform_laws_end_beyond_the_data():
    fit = best([1, 2, 3, 4, 4], {"type": "uniform", "low": 0}, censored=[0, 0, 0, 1, 1])
    assert fit["spec"]["high"] == pytest.approx(4 * 5 / 3)


def test_truncation_above_gives_the_whole_law():
    x = RNG.normal(5, 2, 4000)
    fit = best(x[x < 6], "normal", truncated_above=6)
    mean, sd = fit["spec"]["mean"], fit["spec"]["sd"]
    law = stats.truncnorm(-np.inf, (6 - mean) / sd, mean, sd)
    assert [law.mean(), law.std()] == pytest.approx([x[x < 6].mean(), x[x < 6].std()], 1e-6)
    assert fit["distance"] == pytest.approx(stats.kstest(x[x < 6], law.cdf).statistic)
