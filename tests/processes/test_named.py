"""The named processes, beyond their cases: theory, edges, convergence and refusals."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import variates
from tests.cases.processes.finance import KOU, MERTON, heston_put, heston_transform, square_root_law
from tests.cases.processes.hawkes import MUTUAL
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law, assert_mean
from variates.core.limits import DEFAULT_LIMITS
from variates.distributions import DISTRIBUTIONS
from variates.processes.expectations import downside_share, exponential_moment
from variates.specs.preparation import Preparation

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, EXP = spec("normal"), spec("exponential")
RATES = {"initial": 0.1, "reversion": 2, "mean": 0.04, "volatility": 0.5}
CIR = spec("cox_ingersoll_ross", **RATES)
HESTON = spec(
    "heston",
    initial_variance=0.09,
    reversion=2,
    mean_variance=0.04,
    variance_volatility=0.5,
    correlation=-0.7,
)
HAWKES = spec("hawkes", rate=1, branching=0.5, decay=2, horizon=10)
GARCH = spec("garch", omega=0.1, alpha=0.1, beta=0.8, steps=20)
CHAIN = spec("markov_chain", transition_matrix=[[0.9, 0.1], [0.3, 0.7]], states=[5, 7], steps=9)


def simulate(process, count=20, **drawing):
    return variates.simulate(process, count, seed=1, **drawing)


def test_a_square_root_process_has_its_moments():
    told = variates.describe({**CIR, "times": [0.7]})
    np.testing.assert_allclose(
        [*told["mean"], *told["variance"]], square_root_law(0.7, **RATES).stats()
    )


@pytest.mark.parametrize("volatility", [0, 1e-170, 1e-16, 1e-12])
def test_with_no_noise_a_square_root_process_follows_its_mean(volatility):
    x = simulate({**CIR, "volatility": volatility, "steps": 4})["x"]
    np.testing.assert_allclose(x - 0.06 * np.exp(-np.arange(5) / 2), 0.04, rtol=1e-10)


@pytest.mark.parametrize("sigma", [0, 1e-300, 1e-14])
def test_with_a_fixed_variance_heston_is_lognormal(sigma):
    paths = simulate(
        {**HESTON, "initial_variance": 0.04, "variance_volatility": sigma, "steps": 50}, 20_000
    )
    assert_law(np.log(paths["x"][:, -1]), stats.norm(-0.02, 0.2))
    np.testing.assert_allclose(paths["variance"], 0.04, rtol=1e-11)


@pytest.mark.parametrize(
    "fields",
    [
        {"correlation": 1, "variance_volatility": 0.3},
        {"correlation": -1, "variance_volatility": 3},
        {"reversion": 0},
        {"initial_variance": 0, "mean_variance": 0},
        {"initial_variance": 0, "times": [0, 1e-9, 1]},
    ],
)
def test_heston_keeps_its_mean_at_the_edges(fields):
    paths = simulate({**HESTON, "times": [0.5, 1], **fields}, 100_000)
    assert_mean(paths["x"][:, -1], 1)
    assert paths["variance"].min() >= 0


def test_substeps_are_a_finer_grid():
    coarse, fine = (
        simulate({**HESTON, "steps": 4, "substeps": 8}),
        simulate({**HESTON, "steps": 32}),
    )
    for name in ("x", "variance"):
        assert (coarse[name] == fine[name][:, ::8]).all()
    assert coarse.meta["exact"] is False


def precise(process, measure):
    return variates.estimate(process, {"m": measure}, 2**18, seed=1, sampling="sobol")["estimates"][
        "m"
    ]


def test_hestons_scheme_is_of_weak_order_two():
    """E ln x is minus half of the expected variance's integral."""
    model = {
        **HESTON,
        "initial_variance": 1,
        "reversion": 1,
        "variance_volatility": 0.2,
        "steps": 1,
    }
    exact, biases = -0.5 * (0.04 - 0.96 * np.expm1(-1)), []
    for substeps in (4, 8, 16):
        found = precise({**model, "substeps": substeps}, "log(last(x))")
        biases.append(abs(found["mean"] - exact))
        assert biases[-1] > 10 * found["standard_error"]
    np.testing.assert_allclose(-np.diff(np.log2(biases)), 2, atol=0.3)


def test_heston_reaches_the_fourier_price_in_andersens_hardest_case():
    fields = {
        "initial_variance": 0.04,
        "reversion": 0.5,
        "variance_volatility": 1,
        "correlation": -0.9,
    }
    model = {**HESTON, **fields, "horizon": 10, "steps": 1}
    assert (exact := heston_put(model, 10, 1)) == pytest.approx(0.13084670)
    coarse, fine = (precise({**model, "substeps": n}, "max(1 - last(x), 0)") for n in (4, 80))
    assert (
        abs(fine["mean"] - exact) < 5.4 * fine["standard_error"] < abs(coarse["mean"] - exact) / 4
    )


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"correlation": 0.9},
        {"reversion": 0, "correlation": 1},
        {"reversion": 0.1, "correlation": 0},
        {"reversion": 30},
    ],
)
def test_hestons_variance_is_that_of_its_transform(fields):
    model = {**HESTON, **fields, "times": [0.1, 1]}
    exact = heston_transform(model, np.array(model["times"]), 2).real - 1
    np.testing.assert_allclose(variates.describe(model)["variance"], exact, rtol=1e-9)


def test_hestons_variance_can_explode_or_be_lognormal():
    wild = {**HESTON, "reversion": 0, "correlation": 0, "variance_volatility": 1}
    ends = variates.describe({**wild, "times": [2.2, 2.23, 7]})["variance"]  # at π / sqrt(2)
    assert [each is None for each in ends] == [False, True, True]
    for reversion in (0, 2):
        calm = {**HESTON, "mean_variance": 0.09, "variance_volatility": 0, "reversion": reversion}
        assert variates.describe(calm)["variance"][-1] == pytest.approx(np.expm1(0.09))


def test_a_coarse_heston_grid_gets_a_warning():
    assert "substeps" in simulate({**HESTON, "steps": 1}).meta["warnings"][0]
    assert not simulate({**HESTON, "steps": 1, "substeps": 2}).meta["warnings"]


def truncated_t(s):
    law = stats.t(3)
    return integrate.quad(lambda x: np.exp(s * x) * law.pdf(x), -np.inf, 1)[0] / law.cdf(1)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (KOU, 0.4 * 10 / 9 + 0.6 * 5 / 6),
        (spec("categorical", values=[-1, 0.5], weights=[1, 3]), (np.exp(-1) + 3 * np.exp(0.5)) / 4),
        (spec("sum", of=spec("uniform"), n=5), (np.e - 1) ** 5),
        (spec("sum", terms=[NORMAL, 2]), np.exp(2.5)),
        (spec("zero_inflated", of=NORMAL, p=0.5), (1 + np.exp(0.5)) / 2),
        (spec("laplace", location=-1, scale=0.9), np.exp(-1) / 0.19),
        (spec("gamma", shape=0.3, rate=1.5), 3**0.3),
        (spec("gumbel", scale=0.5), special.gamma(0.5)),
        (spec("poisson", mean=2), np.exp(2 * (np.e - 1))),
        (spec("affine", of=spec("chi_squared", df=3), scale=-2, shift=1), np.e * 5**-1.5),
        (spec("affine", of=spec("pareto", shape=1), scale=-1), special.expn(2, 1)),
        (spec("truncated", of=spec("student_t", df=3), high=1), truncated_t(1)),
        (spec("empirical", data=[0, 1, 1, 3]), (np.e - 1 + np.e + (np.e**3 - np.e) / 2) / 3),
        (EXP, np.inf),
        (spec("student_t", df=1000, scale=0.01), np.inf),
        (spec("lognormal", log_mean=-5, log_sd=0.01), np.inf),
        (spec("weibull", shape=0.9, scale=0.001), np.inf),
    ],
)
@np.errstate(all="ignore")
def test_exponential_moments(law, exact):
    found = exponential_moment(DISTRIBUTIONS.parse(law), 1.0, Preparation(DEFAULT_LIMITS))
    assert found == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (EXP, 1 - 2 / np.e),
        (spec("bernoulli", p=0.2), 0.2),
        (spec("categorical", values=[0, 0, 0, 4]), 0.25),
        (spec("affine", of=spec("student_t", df=2.5), shift=3), 0.5),
    ],
)
@np.errstate(all="ignore")
def test_downside_shares(law, exact):
    law = DISTRIBUTIONS.parse(law)
    assert downside_share(law, *law.moments(), Preparation(DEFAULT_LIMITS)) == pytest.approx(
        exact, rel=1e-9
    )


def test_the_grid_does_not_change_the_jumps():
    coarse, fine = (simulate({**MERTON, "volatility": 0, "steps": steps})["x"] for steps in (2, 10))
    np.testing.assert_allclose(coarse, fine[:, ::5], rtol=1e-13)


@pytest.mark.parametrize(
    ("process", "field"),
    [
        ({**MERTON, "steps": 3}, "x"),
        ({**HESTON, "steps": 30}, "x"),
        (
            {
                **GARCH,
                "initial_variance": 4,
                "alpha": [0.1, 0.05],
                "gamma": [-0.1, 0.1],
                "steps": 3,
            },
            "x",
        ),
        (spec("bootstrap", data=[0.5, 1, 7], block_length=2), "x"),
        (HAWKES, "count"),
        ({**HAWKES, "branching": 1, "horizon": 2}, "count"),
        (spec("hawkes", horizon=3, **MUTUAL), "count"),
    ],
)
def test_paths_have_the_moments_that_theory_gives(process, field):
    told, values = variates.describe(process), simulate(process, 100_000)[field]
    last = values[:, -1] if field == "x" else values
    assert_mean(last, told["mean"][-1])
    assert_mean((last - told["mean"][-1]) ** 2, told["variance"][-1])


def test_hawkes_theory():
    told = variates.describe(HAWKES)
    assert (told["expected_count"], told["long_run_rate"]) == pytest.approx((19 + np.exp(-10), 2))
    idle = {"rate": [2, 0], "branching": [[0, 0], [0, 900]]}
    told = variates.describe({**HAWKES, **idle})
    assert (told["expected_counts"], told["warnings"]) == (pytest.approx([20, 0]), [])
    assert not simulate({**HAWKES, "rate": 0})["count"].any()
    assert "unstable" in simulate({**HAWKES, "branching": 1}).meta["warnings"][0]
    fleeting = variates.describe({**HAWKES, "decay": 1e9})
    assert (fleeting["mean"][-1], fleeting["variance"][-1]) == pytest.approx((20, 80), rel=1e-5)


def test_a_longer_horizon_extends_a_hawkes_path():
    for short, long in zip(simulate(HAWKES), simulate({**HAWKES, "horizon": 500}), strict=True):
        assert short["t"].tolist() == long["t"][long["t"] <= 10].tolist()


def test_garch_follows_its_equation_at_every_lag():
    fields = {"alpha": [0.1, 0.05], "gamma": [0, 0.2, 0.1], "beta": 0.5, "mean": 3}
    paths = simulate({**GARCH, **fields, "initial_variance": 2})
    e, v = paths["x"] - 3, paths["variance"]
    squares, falls = (
        np.pad(each, ((0, 0), (3, 0)), constant_values=start)
        for each, start in ((e**2, 2), (e**2 * (e < 0), 1))
    )
    shocks = (
        0.1 * squares[:, 3:-1]
        + 0.05 * squares[:, 2:-2]
        + 0.2 * falls[:, 2:-2]
        + 0.1 * falls[:, 1:-3]
    )
    np.testing.assert_allclose(v[:, 1:], 0.1 + shocks + 0.5 * v[:, :-1], rtol=1e-12)


def test_a_bootstraps_autocorrelation():
    process = spec("bootstrap", data=[1, 2, 4, 8, 3], block_length=2.5, steps=7)
    told, x = variates.describe(process), simulate(process, 100_000)["x"]
    assert x.dtype == np.int64
    for lag, share in enumerate(told["autocorrelation"]):
        assert_mean((x[:, 0] - 3.6) * (x[:, lag] - 3.6), share * told["variance"][0])


@pytest.mark.parametrize("blocks", ["stationary", "circular"])
def test_a_block_may_wrap_many_times(blocks):
    x = simulate(spec("bootstrap", data=[0, 1, 2], block_length=1e15, blocks=blocks, steps=20))["x"]
    assert (np.diff(x) % 3 == 1).all()


@pytest.mark.parametrize(
    "emissions",
    [
        [1, 2],
        [spec("categorical", values=["a"]), spec("categorical", values=["b"])],
        [
            spec("multivariate_normal", mean=[mean] * 2, covariance=[[0, 0], [0, 0]])
            for mean in (1, 2)
        ],
    ],
)
def test_emissions_follow_the_states_and_leave_them_alone(emissions):
    paths = simulate({**CHAIN, "emissions": emissions})
    assert (paths["x"] == simulate(CHAIN)["x"]).all()
    assert (
        np.isin(paths["y"], ["b"] if paths["y"].dtype == object else [2]).T == (paths["x"] == 7).T
    ).all()


def test_the_theory_of_emissions():
    told = variates.describe({**CHAIN, "steps": 1, "emissions": [NORMAL, EXP]})
    assert (told["emission_mean"], told["emission_variance"]) == (
        pytest.approx([0, 0.1]),
        pytest.approx([1, 1.09]),
    )


@pytest.mark.parametrize(
    ("process", "pointer", "words"),
    [
        ({**CIR, "initial": -1}, "/initial", "at least 0"),
        ({**CIR, "volatility": 1e200}, "/volatility", "overflows"),
        (
            {**HESTON, "correlation": 0.9, "variance_volatility": 4, "steps": 1},
            "/substeps",
            "no mean",
        ),
        ({**HESTON, "substeps": 10**9}, "/substeps", "limit"),
        ({**HESTON, "drift": 1000}, "/drift", "overflow"),
        ({**MERTON, "jump": spec("student_t", df=3)}, "/jump", "infinite"),
        ({**MERTON, "jump": spec("gamma", shape=2, rate=0.5)}, "/jump", "infinite"),
        (
            {**MERTON, "jump": spec("truncated", of=spec("sum", of=NORMAL, n=9), high=1)},
            "/jump",
            "cannot be computed",
        ),
        ({**MERTON, "rate": 1e12}, "/rate", "limit"),
        ({**HAWKES, "branching": 3, "horizon": 100}, "/branching", "limit"),
        ({**HAWKES, "branching": 3, "horizon": 1e6}, "/branching", "limit"),
        ({**HAWKES, "rate": [1, 1]}, "/branching", "2 by 2"),
        ({**HAWKES, "rate": [1, 1], "branching": [[0, 0], [0]]}, "/branching/1", "length 1"),
        ({**GARCH, "alpha": [0.3, 0.6], "beta": 0.1}, "/initial_variance", "persistence is 1"),
        ({**GARCH, "omega": 0}, "/initial_variance", "omega is 0"),
        ({**GARCH, "gamma": [0, -0.1]}, "/gamma/1", "-alpha"),
        ({**GARCH, "noise": spec("student_t", df=2)}, "/noise", "finite"),
        ({**GARCH, "beta": 10, "initial_variance": 1, "steps": 10**5}, "/beta", "path 0 explodes"),
        (spec("bootstrap", data=[]), "/data", "at least 1"),
        (spec("bootstrap", data=[[1, 2], [3]]), "/data/1", "length 1"),
        (spec("bootstrap", data=[1.0, np.nan]), "/data/1", "finite"),
        (
            spec("bootstrap", data=[1], blocks="circular", block_length=1.5),
            "/block_length",
            "whole",
        ),
        ({**CHAIN, "emissions": [NORMAL]}, "/emissions", "each of 2"),
        (
            {**CHAIN, "emissions": [NORMAL, spec("categorical", values=["a"])]},
            "/emissions/1",
            "labels",
        ),
        (spec("brownian", dimension=2, extremes=True), "/extremes", "one dimension"),
    ],
)
def test_refusals(process, pointer, words):
    refuses_process(process, pointer, words)
