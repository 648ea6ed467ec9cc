"""Fitted processes, against statsmodels, arch, SciPy's densities and closed forms."""

import numpy as np
import pytest
from arch import arch_model
from scipy import optimize, stats
from statsmodels.tsa.arima.model import ARIMA

import variates
from tests.harness.case import spec


def path_of(process, field="x"):
    return np.asarray(variates.simulate(process, seed=1)[field][0])


def fitted(x, template, **fields):
    fit = variates.fit(x, process=template, **fields)["fits"][0]
    variates.simulate(fit["spec"], seed=1)
    return fit


def column(fit, key):
    return [each[key] for each in fit["parameters"].values()]


def assert_is_the_maximum(fit, log_likelihood):
    values = np.array(column(fit, "value"))
    assert fit["log_likelihood"] == pytest.approx(log_likelihood(*values), abs=1e-7)
    higher = optimize.minimize(
        lambda k: -log_likelihood(*values * k), np.ones(values.size), method="Nelder-Mead"
    )
    assert -higher.fun < fit["log_likelihood"] + 1e-6


def test_arma_agrees_with_statsmodels():
    x = path_of(spec("arma", ar=[1.2, -0.5], ma=[0.4], mean=30, sd=2, steps=400))
    fit = fitted(x, spec("arma", ar=[None, None], ma=[None], steps=5))
    theirs = (model := ARIMA(x, order=(2, 0, 1))).fit(cov_type="approx")
    *weights, mean, sd = column(fit, "value")
    assert fit["log_likelihood"] == pytest.approx(model.loglike([mean, *weights, sd**2]), abs=1e-6)
    assert -1e-6 < fit["log_likelihood"] - theirs.llf < 1e-3
    assert column(fit, "standard_error")[:4] == pytest.approx(theirs.bse[[1, 2, 3, 0]], 1e-2)
    held = fitted(x, spec("arma", ar=[None, -0.5], ma=[None], mean=30))["spec"]
    assert (held["ar"][1], held["mean"], held["ar"][0]) == (-0.5, 30, pytest.approx(1.2, abs=0.1))


def test_armas_orders_are_ranked():
    reply = variates.fit(
        1e-9 * path_of(spec("arma", ar=[0.7], ma=[0.5], steps=300)), process="arma"
    )
    assert [len(each) for each in (reply["spec"]["ar"], reply["spec"]["ma"], reply["fits"])] == [
        1,
        1,
        16,
    ]
    assert "stationary" in reply["meta"]["warnings"][0]


@pytest.mark.parametrize("rich", [False, True])
def test_garch_agrees_with_arch(rich):
    extras = {"gamma": 0.1, "noise": spec("student_t", df=6)} if rich else {}
    x = path_of(spec("garch", omega=0.05, alpha=0.06, beta=0.85, mean=0.1, steps=3000, **extras))
    theirs = arch_model(x, o=int(rich), dist="t" if rich else "normal").fit(
        disp="off", cov_type="classic", tol=1e-12
    )
    template = spec(
        "garch", steps=5, **({"gamma": None, "noise": spec("student_t")} if rich else {})
    )
    fit = fitted(x, template)
    assert fit["log_likelihood"] == pytest.approx(theirs.loglikelihood, abs=1e-4)
    assert column(fit, "value") == pytest.approx(theirs.params.to_numpy(), 1e-3)
    assert column(fit, "standard_error") == pytest.approx(theirs.std_err.to_numpy(), 1e-2)
    assert fit["spec"]["initial_variance"] == pytest.approx(
        theirs.forecast().variance.iloc[-1, 0], 1e-3
    )
    assert fitted(x / 100, template)["spec"]["omega"] == pytest.approx(
        fit["spec"]["omega"] / 1e4, 1e-5
    )


TIMES = np.cumsum(np.random.default_rng(1).choice([0.05, 0.6], 300))


def test_reverting_processes_have_their_exact_likelihoods():
    truth, gaps = (
        {"reversion": 2, "mean": 4, "volatility": 0.9, "initial": 3, "times": TIMES.tolist()},
        np.diff(TIMES),
    )
    x = path_of(spec("ornstein_uhlenbeck", **truth))

    def gaussian(k, mean, sd):
        kept = np.exp(-k * gaps)
        return stats.norm.logpdf(
            x[1:], mean + kept * (x[:-1] - mean), sd * np.sqrt((1 - kept**2) / 2 / k)
        ).sum()

    assert_is_the_maximum(fit := fitted(x, "ornstein_uhlenbeck", times=TIMES), gaussian)
    assert fit["spec"]["initial"] == x[-1]
    x = path_of(spec("cox_ingersoll_ross", **truth))

    def noncentral(k, mean, sd):
        scale = sd**2 * -np.expm1(-k * gaps) / 4 / k
        return stats.ncx2.logpdf(
            x[1:], 4 * k * mean / sd**2, x[:-1] * np.exp(-k * gaps) / scale, scale=scale
        ).sum()

    assert_is_the_maximum(fitted(x, "cox_ingersoll_ross", times=TIMES), noncentral)


def test_prices_in_several_columns_keep_their_correlation():
    x = path_of(
        spec(
            "geometric_brownian", volatility=[0.2, 0.4], correlation=[[1, 0.6], [0.6, 1]], steps=250
        )
    )
    moves, days = np.diff(np.log(x), axis=0), np.datetime64("2025-01-01") + np.arange(251)
    table = {"day": days[::-1], "a": x[::-1, 0], "b": x[::-1, 1]}
    found = fitted(table, "geometric_brownian", step=1 / 250)["spec"]
    assert found["initial"] == x[-1].tolist()
    assert found["volatility"] == pytest.approx(moves.std(0) * 250**0.5)
    assert found["drift"] == pytest.approx(250 * (moves.mean(0) + moves.var(0) / 2))
    assert found["correlation"][0][1] == pytest.approx(np.corrcoef(moves.T)[0, 1])
    held = fitted(np.log(x[:, 0]), spec("brownian", drift=0, initial=7))["spec"]
    assert held == pytest.approx(
        spec("brownian", drift=0, initial=7, volatility=np.mean(moves[:, 0] ** 2) ** 0.5)
    )


def test_a_chain_counts_no_move_across_a_gap():
    reply = variates.fit(
        ["b", "b", "a", None, "b", "a", "a", "c"], process=spec("markov_chain", steps=3)
    )
    rows = [[0.5, 0, 0.5], [2 / 3, 1 / 3, 0], [0, 0, 1]]
    assert reply["spec"] == spec(
        "markov_chain", steps=3, initial="c", states=list("abc"), transition_matrix=rows
    )
    assert "'c' is never left" in reply["meta"]["warnings"][-1]


def test_a_rate_is_its_events_over_the_time_watched():
    events = [day * 24 + hour for day in range(3) for hour in (3, 9, 10, 15)][1:]
    table = spec("piecewise_constant", times=[0, 8, 12], period=24)
    fit = fitted(events, spec("poisson", rate=table, horizon=24), window=[6, 66])
    assert fit["spec"]["rate"]["rates"] == pytest.approx([2 / 18, 6 / 12, 3 / 30])
    assert fitted(events, "poisson", window=[6, 66])["spec"] == spec(
        "poisson", horizon=60, rate=11 / 60
    )


def test_hawkes_has_its_likelihood():
    t = path_of(spec("hawkes", rate=1, branching=0.6, decay=3, horizon=100), "t")
    ages = np.where(t[:, None] > t, t[:, None] - t, np.inf)

    def log_likelihood(rate, branching, decay):
        intensity = rate + branching * decay * np.exp(-decay * ages).sum(1)
        return np.log(intensity).sum() - 100 * rate + branching * np.expm1(-decay * (100 - t)).sum()

    assert_is_the_maximum(fit := fitted(t + 50, "hawkes", window=[50, 150]), log_likelihood)
    assert fit["log_likelihood"] > log_likelihood(1, 0.6, 3)
