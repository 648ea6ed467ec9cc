"""`describe` against the same references that the draws are tested with."""

import itertools

import mpmath
import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import Reference, spec
from tests.harness.pins import arrays_of
from tests.harness.registry import every_case
from tests.harness.streams import draw_through
from variates.numerics import incomplete
from variates.streams.stream import CounterStream

PROBABILITIES = np.array([1e-9, 1e-3, 0.11, 0.53, 0.91, 1 - 1e-3, 1 - 1e-9])
NORMAL = spec("normal")


def numbers(values):
    return np.array(values, dtype=np.float64)  # None becomes NaN


@every_case(lambda case: case.law and case.parsed.chosen.exact)
@np.errstate(all="ignore")
def test_theory_agrees_with_the_reference(case):
    law = Reference.of(case.law)
    x = np.sort(variates.sample(case.parsed, 30, seed=1)).astype(np.float64)
    x = x[(np.abs(x) > 1e-300) | law.discrete]
    told = variates.describe(case.spec, at=x.tolist(), probabilities=PROBABILITIES.tolist())
    if law.moments:
        for ours, exact in zip(
            numbers([told["mean"], told["variance"]]), law.moments(), strict=True
        ):
            expected = exact if np.isfinite(exact) else np.nan
            if not (np.isnan(ours) and case.spec["type"] == "density"):
                np.testing.assert_allclose(ours, expected, rtol=1e-5, atol=1e-12 * (exact == 0))
    pdf = numbers(told["pdf"])
    if law.pdf and (case.parsed.has_ready_cdf or not np.isnan(pdf).all()):
        np.testing.assert_allclose(np.nan_to_num(pdf, nan=np.inf), law.pdf(x), rtol=1e-7)
    if case.parsed.lacks_cdf() is None:
        np.testing.assert_allclose(numbers(told["cdf"]), law.cdf(x), rtol=1e-7)
        q = numbers(told["quantiles"])
        step = 0 if law.discrete else 1e-13 * (np.abs(q) + abs(q[3]) * (q[0] < 0)) + 1e-300
        assert (law.cdf(q + step) >= PROBABILITIES * (1 - 1e-6)).all()
        assert (law.cdf(np.nextafter(q - step, -np.inf)) <= PROBABILITIES * (1 + 1e-6)).all()


@every_case(lambda case: True)
def test_the_described_spec_is_the_same_spec(case):
    described = variates.describe(case.spec)["spec"]
    assert variates.describe(described)["spec"] == described
    again, stream = type(case.given).parse(described), CounterStream("described")
    ours, theirs = (arrays_of(draw_through(stream, each, 2)) for each in (again, case.given))
    np.testing.assert_equal(ours, theirs)


@every_case(lambda case: case.law and case.parsed.lacks_cdf() is None and case.parsed.chosen.exact)
@np.errstate(all="ignore")
def test_theory_holds_outside_the_support(case):
    told = variates.describe(case.spec, at=[-1.7e308, 1.7e308], probabilities=[0, 1])
    assert told["cdf"] == pytest.approx([0, 1], abs=1e-15)
    if case.parsed.has_ready_cdf or told["pdf"] != [None, None]:
        assert told["pdf"] == pytest.approx([0, 0], abs=1e-300)
    law, (low, high) = Reference.of(case.law), numbers(told["quantiles"])
    if hasattr(case.law, "support"):  # SciPy's for a degenerate law may be wider than its mass
        assert np.isinf(case.law.support())[np.isnan([low, high])].all()
    for end, outwards, beyond in ((low, -1, law.cdf), (high, 1, law.sf)):
        if not np.isnan(end):
            step = 0.5 if case.parsed.domain.kind == "integer" else 1e-12 * abs(end) + 1e-300
            assert beyond(np.array([end + outwards * step]))[0] <= 1e-15
    drawn = variates.sample(case.given, 1000, seed=1)
    assert not ((drawn < low) | (drawn > high)).any()


def exact_log_tail(log_density, start, step):
    """The log of a density's integral from `start` outwards, in steps of its local scale."""
    peak = log_density(start)
    cuts = [start + step * k for k in (0, 1, 3, 8, 20, 60)]
    return peak + mpmath.log(abs(mpmath.quad(lambda x: mpmath.exp(log_density(x) - peak), cuts)))


@pytest.mark.parametrize("z", [-300, -30, -5, -2.9, -0.4, 0.3, 3.1, 8, 1000])
@pytest.mark.parametrize(
    ("a", "b"), [(1e15, 1e15), (1e7, 1e12), (3e9, 2e7), (1e8, None), (1e15, None)]
)
@np.errstate(all="ignore")
def test_incomplete_functions_at_huge_shapes(a, b, z):
    with mpmath.workdps(45):
        a_, b_ = mpmath.mpf(a), mpmath.mpf(b or 0)
        if b is None:
            sd, lead = a**0.5, mpmath.loggamma(a_)
            x = a + z * sd
            tails = incomplete.gamma_tails(a, np.array([x]))

            def log_density(t):
                return (a_ - 1) * mpmath.log(t) - t - lead
        else:
            sd, lead = (a * b / (a + b) ** 3) ** 0.5, mpmath.log(mpmath.beta(a_, b_))
            x = a / (a + b) + z * sd
            tails = incomplete.beta_tails(a, b, incomplete.Shares.of(x))

            def log_density(t):
                return (a_ - 1) * mpmath.log(t) + (b_ - 1) * mpmath.log(1 - t) - lead

        exact = exact_log_tail(log_density, mpmath.mpf(x), np.sign(z) * sd / max(1, abs(z)))
    # One rounding of x moves it by this many standard deviations.
    conditioning = 2.0**-52 * x / sd * max(1, abs(z))
    assert tails.smaller[0] == pytest.approx(float(exact), rel=1e-12, abs=2 * conditioning)


@pytest.mark.parametrize("a", [1e-100, 1e-8, 0.01, 0.7, 3, 99, 150])
@np.errstate(all="ignore")
def test_incomplete_functions_at_small_shapes(a):
    x = np.array([1e-300, 1e-30, 1e-3, 0.3, 0.5, 0.9, 1 - 1e-9])
    with mpmath.workdps(150):
        for b in (1e-8, 0.5, 4, 120):
            below = [mpmath.betainc(a, b, 0, each, regularized=True) for each in x]
            above = [
                1 - p
                if p < 0.5 or each < 0.1
                else mpmath.betainc(b, a, 0, 1 - mpmath.mpf(each), True)
                for each, p in zip(x, below, strict=True)
            ]
            exact = [float(mpmath.log(min(pair))) for pair in zip(below, above, strict=True)]
            ours = incomplete.beta_tails(a, b, incomplete.Shares.of(x)).smaller
            np.testing.assert_allclose(ours, exact, rtol=1e-10)
        x = np.array([1e-300, 1e-3, 0.9, 5, 100, 160, 1e4])
        sides = [[mpmath.gammainc(a, *ends, True) for ends in ((0, t), (t, mpmath.inf))] for t in x]
        exact = [float(mpmath.log(min(pair))) for pair in sides]
        np.testing.assert_allclose(incomplete.gamma_tails(a, x).smaller, exact, rtol=1e-10)


def test_a_quantile_is_the_least_value_that_reaches_its_probability():
    die = spec("discrete_uniform", low=1, high=6)
    assert variates.describe(die, probabilities=[1 / 6, 0.5, 0.51])["quantiles"] == [1, 3, 4]
    gap = spec("empirical", values=[0, 1, 3, 5], cumulative=[0, 0.5, 0.5, 1])
    assert variates.describe(gap, probabilities=[0.5])["quantiles"] == [pytest.approx(1)]


def test_labels_have_masses_but_no_order():
    coins = [spec("categorical", values=["h", "t"]), spec("categorical", values=["t", "edge"])]
    told = variates.describe(spec("mixture", components=coins), at=["t", "edge", "none"])
    assert told["pdf"] == pytest.approx([0.5, 0.25, 0])
    assert (told["support"], told["cdf"], told["mean"]) == (["h", "t", "edge"], [None] * 3, None)


def test_a_moment_that_diverges_is_null():
    told = variates.describe(spec("truncated", of=spec("pareto", shape=1.9), low=2))
    assert (told["mean"], told["variance"]) == (pytest.approx(2 * 1.9 / 0.9), None)
    assert variates.describe(spec("truncated", of=spec("cauchy"), low=0))["mean"] is None


def test_the_route(http):
    body = {"distribution": NORMAL, "at": [0], "probabilities": [0.975]}
    told = http.post("/v1/describe", json=body).json()
    assert told["spec"] == {"type": "normal", "method": "inversion", "mean": 0, "sd": 1}
    assert (told["support"], told["cdf"]) == ([None, None], [0.5])
    assert told["quantiles"] == [pytest.approx(1.959964)]
    reply = http.post("/v1/describe", json={**body, "at": ["x"]})
    assert reply.json()["errors"][0]["pointer"] == "/at/0"


def test_the_moments_of_a_law_with_a_kink():
    told = variates.describe(spec("truncated", of=spec("laplace"), low=-1, high=3))
    pieces = [mpmath.quad(lambda x, k=k: x**k * mpmath.exp(-abs(x)), [-1, 0, 3]) for k in range(3)]
    mean, square = (float(piece / pieces[0]) for piece in pieces[1:])
    assert (told["mean"], told["variance"]) == pytest.approx((mean, square - mean**2), rel=1e-6)


COVARIANCE = np.array([[3, 1, 2], [1, 2, 1], [2, 1, 5]])
SHUFFLES = np.array(list(itertools.permutations([1, 2, 7, 7], 2)))
GAIN = COVARIANCE[:, 2] / COVARIANCE[2, 2]


@pytest.mark.parametrize(
    ("law", "mean", "variance"),
    [
        (
            spec("dirichlet", alpha=[2, 3, 5]),
            stats.dirichlet.mean([2, 3, 5]),
            stats.dirichlet.var([2, 3, 5]),
        ),
        (
            spec("multinomial", trials=9, weights=[1, 3]),
            stats.multinomial.mean(9, [0.25, 0.75]),
            stats.multinomial.cov(9, [0.25, 0.75]).diagonal(),
        ),
        (spec("multivariate_normal", mean=[1, 2, 3], covariance=COVARIANCE), [1, 2, 3], [3, 2, 5]),
        (
            spec(
                "multivariate_normal", covariance=COVARIANCE, given={"indices": [2], "values": [4]}
            ),
            4 * GAIN,
            COVARIANCE.diagonal() - GAIN * COVARIANCE[:, 2],
        ),
        (
            spec("permutation", values=[1, 2, 7, 7], size=2),
            SHUFFLES.mean(axis=0),
            SHUFFLES.var(axis=0),
        ),
        (spec("permutation", n=3), [1] * 3, [2 / 3] * 3),
        (
            spec("sum", of=spec("affine", of=spec("permutation", n=2), scale=4), n=3),
            [6, 6],
            [12, 12],
        ),
    ],
)
def test_the_moments_of_vectors(law, mean, variance):
    told = variates.describe(law)
    np.testing.assert_allclose([told["mean"], told["variance"]], [mean, variance], atol=1e-12)


@pytest.mark.parametrize(
    "law",
    [
        spec("bernoulli", p=1e-5),
        spec("poisson", mean=3),
        spec("binomial", trials=40, p=0.2),
        spec("geometric", p=0.7),
        spec("categorical", values=[0, 1, 2, 3], weights=[1, 1e-4, 1e-9, 1e-13]),
    ],
)
def test_a_discrete_quantile_undoes_the_cdf(law):
    cdf = numbers(variates.describe(law, at=list(range(40)))["cdf"])
    # Where floats can tell this step of the cdf from the one before, and from 1.
    steps = np.flatnonzero((np.diff(cdf, prepend=0) > 2.0**-51) & (cdf < 1))
    assert variates.describe(law, probabilities=cdf[steps].tolist())["quantiles"] == steps.tolist()


def tenths(**more):
    return spec("affine", of=spec("discrete_uniform", low=1, high=6), **{"scale": 0.1, **more})


@pytest.mark.parametrize("method", ["inversion", "rejection"])
@pytest.mark.parametrize(
    ("law", "bounds", "atoms"),
    [
        (tenths(), {"high": 0.3}, [0.1, 0.2, 0.3]),
        (tenths(scale=0.7), {"low": 2.1, "high": 2.8}, [2.1, 2.8]),
        (tenths(scale=-0.1, shift=0.3), {"low": 0}, [0, 0.1, 0.2]),
        (tenths(scale=1 / 60, shift=9), {"low": 9.05, "high": 9.05}, [9.05]),
        (tenths(scale=2.0**-20, shift=1e9), {"high": 1e9 + 2.0**-20}, [1e9 + 2.0**-20]),
        (spec("categorical", values=[0.3, 0.1 + 0.2]), {"high": 0.3}, [0.3]),
    ],
)
def test_a_bound_takes_in_the_atom_that_is_on_it_and_no_other(law, bounds, atoms, method):
    cut = spec("truncated", of=law, method=method, **bounds)
    drawn = np.unique(variates.sample(cut, 300, seed=1))
    np.testing.assert_allclose(drawn, atoms, rtol=1e-15, atol=1e-16)
    assert bounds.get("low", -np.inf) <= drawn[0] <= drawn[-1] <= bounds.get("high", np.inf)
    told = variates.describe(cut, at=atoms)
    assert told["mean"] == pytest.approx(np.mean(atoms))
    assert told["pdf"] == pytest.approx([1 / len(atoms)] * len(atoms))
    assert told["cdf"] == pytest.approx(np.arange(1, len(atoms) + 1) / len(atoms))


def test_a_sum_of_decimals_reaches_its_bound():
    total = spec("sum", of=spec("categorical", values=[0.1, 0.2]), n=3)
    drawn = variates.sample(spec("truncated", of=total, high=0.3), 10, seed=1)
    assert drawn.tolist() == [0.3] * 10


def test_a_duration_that_is_zero_on_paper_is_not_negative():
    service = spec("affine", of=spec("discrete_uniform", low=0, high=3), scale=-0.1, shift=0.3)
    paths = variates.simulate(spec("queue", rate=1, service=service, customers=400), seed=1)
    assert (paths["service"].min(), paths.meta["warnings"]) == (0, [])


def test_theory_does_not_need_draws():
    told = variates.describe(spec("pareto", shape=0.01), at=[2])
    assert told["cdf"] == [pytest.approx(1 - 2**-0.01)]
    assert "cannot be drawn" in told["warnings"][0]


def test_a_bare_number_is_a_constant():
    queue = variates.describe(spec("queue", rate=0.4, service=2, customers=9))
    assert queue["mean_wait"] == pytest.approx(0.4 * 4 / (2 * (1 - 0.8)))
    assert variates.describe(spec("mixture", components=[0, NORMAL, 3]))["mean"] == pytest.approx(1)


def test_laws_with_a_costly_cdf_can_be_summed():
    terms = [spec("noncentral_chi_squared", df=3, noncentrality=each) for each in (2, 5)]
    at = [0.5, 3, 10, 60]
    got = variates.describe(spec("sum", terms=terms), at=at)["cdf"]
    assert got == pytest.approx(stats.ncx2(6, 7).cdf(at), rel=1e-8)
