"""Copulas against their formulas, in the body and in both tails."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law
from tests.harness.statistics import FALSE_ALARM, assert_law, assert_mean

UNIFORM, NORMAL, EXP = spec("uniform"), spec("normal"), spec("exponential")
INDEFINITE = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
NEAREST = [0.7607, 0.1573, 0.7607]  # Higham (2002), section 4


def tied(copula, *margins):
    variables = dict(zip("abc", margins or (UNIFORM, UNIFORM), strict=False))
    return spec(
        "record", variables=variables, dependence=[{"variables": list(variables), **copula}]
    )


def used(model):
    return variates.describe(model)["dependence"][0]


def elliptical(r, df=None):
    """C(u, u), by integrating the law of the second given the first."""
    law = stats.t(df) if df else stats.norm()

    def conditional(v, x):
        first = law.ppf(v)
        if not df:
            return special.ndtr((x - r * first) / (1 - r * r) ** 0.5)
        return special.stdtr(
            df + 1, (x - r * first) / ((1 - r * r) * (df + first**2) / (df + 1)) ** 0.5
        )

    return lambda u: integrate.quad(conditional, 0, u, (law.ppf(u),), epsabs=1e-10)[0]


def clayton(theta):
    return lambda u: (2 * mpmath.mpf(u) ** -theta - 1) ** (-1 / theta)


def gumbel(theta):
    return lambda u: u ** (2 ** (1 / theta))


def frank(theta):
    def diagonal(u):
        with mpmath.workdps(400):
            t = mpmath.mpf(theta)
            return -mpmath.log1p(mpmath.expm1(-t * u) ** 2 / mpmath.expm1(-t)) / t

    return diagonal


@pytest.mark.parametrize(
    ("copula", "diagonal"),
    [
        (spec("gaussian", spearman=0.6), elliptical(2 * np.sin(0.1 * np.pi))),
        (spec("gaussian", kendall=-0.2), elliptical(np.sin(-0.1 * np.pi))),
        (spec("student_t", correlation=0.5, df=3), elliptical(0.5, 3)),
        (spec("student_t", kendall=0, df=1), elliptical(0, 1)),
        (spec("clayton", kendall=0.5), clayton(2)),
        (spec("clayton", kendall=0.99), clayton(198)),
        (spec("clayton", theta=1e-9), lambda u: u * u),
        (spec("gumbel", theta=1), gumbel(1)),
        (spec("gumbel", kendall=0.5), gumbel(2)),
        (spec("gumbel", kendall=0.99), gumbel(100)),
        (spec("frank", theta=5), frank(5)),
        (spec("frank", theta=-2), frank(-2)),
        (spec("frank", theta=800), frank(800)),
        (spec("frank", theta=1e-9), lambda u: u * u),
    ],
    ids=lambda each: "" if callable(each) else str(each),
)
def test_the_joint_law_from_tail_to_tail(copula, diagonal):
    rows, levels = (
        variates.sample(tied(copula), 400_000, seed="tails"),
        (1e-3, 0.02, 0.5, 0.98, 0.999),
    )
    a, b = rows["a"], rows["b"]
    for margin in (a, b):
        assert_law(margin, stats.uniform())
    for u in levels:
        both_below = float(diagonal(u))
        # Exactly one beyond a level is the sharp test of strong dependence, and both of weak.
        counts = np.bincount((a < u).astype(int) + (b < u), minlength=3).tolist()
        chances = 1 - 2 * u + both_below, 2 * (u - both_below), both_below
        for count, chance in zip(counts, chances, strict=True):
            assert stats.binomtest(count, a.size, max(chance, 0)).pvalue > FALSE_ALARM / 15, u


@pytest.mark.parametrize("kendall", [1e-6, 0.04, 0.05, 0.6, -0.99])
def test_franks_theta_has_its_kendall(kendall):
    with mpmath.workdps(40):
        theta = mpmath.mpf(used(tied(spec("frank", kendall=kendall)))["theta"])
        debye = mpmath.quad(lambda t: t / mpmath.expm1(t), mpmath.linspace(0, theta, 20)) / theta
        assert float(1 - 4 * (1 - debye) / theta) == pytest.approx(kendall, rel=1e-11)


@pytest.mark.parametrize("field", ["correlation", "spearman", "kendall", "pearson"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_perfect_tie_is_exact(field, sign):
    rows = variates.sample(tied(spec("gaussian", **{field: sign}), NORMAL, NORMAL), 1000, seed=1)
    np.testing.assert_allclose(rows["a"], sign * rows["b"], atol=1e-10)


def test_a_list_of_numbers_is_tied_by_size_and_not_by_place():
    shuffled = spec("affine", of=spec("categorical", values=[3, 1, 2]), scale=-1)
    rows = variates.sample(tied(spec("gaussian", correlation=1), UNIFORM, shuffled), 1000, seed=1)
    assert (rows["b"] == np.floor(3 * rows["a"]) - 3).all()


def orthant(r):
    return 0.25 + np.arcsin(r) / (2 * np.pi)


@pytest.mark.parametrize("r", [-0.9, 0.3, 0.999, 0.99999])
@pytest.mark.parametrize(
    ("margin", "pearson"),
    [
        (UNIFORM, lambda r: 6 / np.pi * np.arcsin(r / 2)),
        (spec("lognormal", log_sd=1.5), lambda r: np.expm1(2.25 * r) / np.expm1(2.25)),
        (spec("bernoulli", p=0.5), lambda r: 4 * orthant(r) - 1),
    ],
)
def test_pearson_solves_for_the_latent_correlation(margin, pearson, r):
    latent = used(tied(spec("gaussian", pearson=pearson(r)), margin, margin))["correlation"][0][1]
    assert pearson(latent) == pytest.approx(pearson(r), abs=1e-5)


def test_pearson_holds_for_mixed_margins():
    rows = variates.sample(
        tied(spec("gaussian", pearson=0.6), EXP, spec("poisson", mean=0.3)), 10**6, seed=1
    )
    assert_mean((rows["a"] - 1) * (rows["b"] - 0.3) / 0.3**0.5, 0.6)


@pytest.mark.parametrize(
    ("repairing", "place"),
    [
        (tied(spec("gaussian", correlation=INDEFINITE, repair=True), NORMAL, NORMAL, NORMAL), None),
        (spec("multivariate_normal", covariance=4 * np.array(INDEFINITE), repair=True), 2),
        (spec("brownian", correlation=INDEFINITE, times=[1], repair=True), 1),
    ],
)
def test_repair_takes_the_nearest_matrix(repairing, place):
    with pytest.warns(variates.SpecWarning, match="largest change is 0.2393"):
        x = {
            None: lambda: np.stack(
                [variates.sample(repairing, 200_000, seed=1)[n] for n in "abc"], 1
            ),
            2: lambda: variates.sample(repairing, 200_000, seed=1) / 2,
            1: lambda: variates.simulate(repairing, 200_000, seed=1)["x"][:, 0],
        }[place]()
    for i, j, exact in zip(*np.triu_indices(3), [1, *NEAREST[:2], 1, NEAREST[2], 1], strict=True):
        assert_mean(x[:, i] * x[:, j], exact)


def test_a_valid_matrix_is_not_repaired():
    valid = tied(spec("gaussian", correlation=0.5, repair=True))
    assert (used(valid)["correlation"][0][1], variates.describe(valid)["warnings"]) == (0.5, [])


def test_ties_and_unused_methods_get_warnings():
    model = tied(
        spec("clayton", kendall=0.5), spec("poisson", mean=1), spec("normal", method="polar")
    )
    assert [each.partition(":")[0] for each in variates.describe(model)["warnings"]] == [
        "/distribution/variables/b/method",
        "/distribution/dependence/0/kendall",
    ]


THREE = UNIFORM, UNIFORM, UNIFORM
SINGULAR_RANKS = [[1, -0.5, -0.5], [-0.5, 1, -0.5], [-0.5, -0.5, 1]]


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (tied(spec("gaussian", correlation=INDEFINITE), *THREE), "/correlation", '"repair": true'),
        (tied(spec("gaussian", spearman=SINGULAR_RANKS), *THREE), "/spearman", "once converted"),
        (tied(spec("gaussian", correlation=[[1, 0.2], [0.3, 1]])), "/correlation/0/1", "symmetric"),
        (tied(spec("gaussian", correlation=INDEFINITE)), "/correlation", "2 variables"),
        (tied(spec("gaussian", correlation=1.2)), "/correlation", "at most 1"),
        (tied(spec("gaussian")), "/correlation", "is required"),
        (
            tied(spec("gaussian", pearson=-0.9), EXP, EXP),
            "/pearson",
            f"{1 - np.pi**2 / 6:.4f} to 1.0000",
        ),
        (tied(spec("gaussian", pearson=0.1), EXP, spec("cauchy")), "/pearson", "finite"),
        (tied(spec("gaussian", pearson=0.1), EXP, spec("normal", sd="a")), "/pearson", "vary"),
        (tied(spec("frank", theta=-1), *THREE), "/theta", "two variables"),
        (tied(spec("clayton", theta=1), UNIFORM, "2 * a"), "/variables/1", "is computed"),
        (tied(spec("clayton", theta=1, variables=["a", "a"])), "/variables/1", "already"),
        (tied(spec("clayton", theta=1, variables=["a", "z"])), "/variables/1", "unknown variable"),
    ],
)
def test_a_bad_group_is_refused(model, pointer, words):
    refuses_law(model, f"/dependence/0{pointer}", words)


def test_a_member_needs_a_quantile_function():
    model = tied(spec("gumbel", theta=2), UNIFORM, spec("formula", variables={"z": EXP}, value="z"))
    refuses_law(model, "/variables/b", "needs a cdf")
