import numpy as np
from scipy import special, stats

from tests.cases.distributions.finite import atoms
from tests.harness import Case, Reference, spec

EXP, NORMAL, UNIFORM = spec("exponential"), spec("normal"), spec("uniform")
DIE, POISSON = spec("discrete_uniform", low=1, high=6), spec("poisson", mean=3)
LAPLACE = spec("mixture", components=[EXP, spec("affine", of=EXP, scale=-1)])
SLOW = 50_000


def blend(*parts):
    def mixed(name):
        return lambda x: sum(weight * getattr(law, name)(x) for weight, law in parts)

    return Reference(mixed("cdf"), mixed("sf"), pdf=mixed("pdf"))


def between(law, low, high):
    mass = law.sf(low) - law.sf(high)
    return Reference(
        lambda x: np.clip((law.sf(low) - law.sf(x)) / mass, 0, 1),
        pdf=lambda x: law.pdf(x) * ((low <= x) & (x <= high)) / mass,
    )


def integers_between(law, low, high):
    k = np.arange(low, high + 1)
    return atoms(k, special.softmax(law.logpmf(k)))


def beyond(a):
    """SciPy's variance cancels this far out, so the moments are from Mills's series."""
    law = stats.truncnorm(a, np.inf)
    moments = a + 1 / a - 2 / a**3, a**-2 - 6 * a**-4 + 50 * a**-6
    return Reference(law.cdf, law.sf, pdf=law.pdf, moments=lambda: moments)


def maximum(law, n):
    def log_cdf(x):
        return n * np.where(law.sf(x) < 0.5, np.log1p(-law.sf(x)), law.logcdf(x))

    discrete = hasattr(law.dist, "pmf")
    return Reference(
        lambda x: np.exp(log_cdf(x)), lambda x: -np.expm1(log_cdf(x)), discrete=discrete
    )


def truncated(of, low=None, high=None, **more):
    return spec("truncated", of=of, low=low, high=high, **more)


def order(of, n, rank, **more):
    return spec("order_statistic", of=of, n=n, rank=rank, **more)


FAR_APART = [spec("normal", mean=-50), spec("gamma", shape=2), spec("pareto", shape=3, scale=99)]
FAR_APART_LAW = blend(
    (0.5, stats.norm(-50)), (0.499, stats.gamma(2)), (0.001, stats.pareto(3, scale=99))
)
NEAR_ZERO = Reference.of(stats.powerlaw(2.5, scale=1e-200))
NEAR_ZERO.grain = 1e-200 * 2.0**-42 / 2.5  # ln F is about -1150, where floats are 2^-42 apart
TENTHS = spec("affine", of=DIE, scale=0.1)
COINS = [spec("categorical", values=["h", "t"]), spec("categorical", values=["t", "edge"])]
PLANES = [spec("multivariate_normal", mean=[m, 0], covariance=[[1, 0], [0, 1]]) for m in (0, 3)]
NARROW_PEAK = blend((0.5, stats.uniform(0, 10)), (0.5, stats.norm(3.14159, 1e-7)))

CASES = [
    Case(LAPLACE, stats.laplace()),
    Case(spec("mixture", components=FAR_APART, weights=[500, 499, 1]), FAR_APART_LAW),
    Case(
        spec("mixture", components=FAR_APART, weights=[500, 499, 1], method="inversion"),
        FAR_APART_LAW,
        count=SLOW,
    ),
    Case(
        spec("mixture", components=[DIE, spec("constant", value=0), NORMAL], weights=[6, 4, 0]),
        atoms(range(7), [4, 1, 1, 1, 1, 1, 1]),
    ),
    Case(
        spec("mixture", components=[spec("constant", value=0), EXP], method="inversion"),
        means=[(lambda x: x == 0, 0.5), (lambda x: x > 1, 0.5 / np.e)],
        count=SLOW,
    ),
    Case(
        spec("mixture", components=COINS),
        means=[(lambda x: x == "t", 0.5), (lambda x: x == "edge", 0.25)],
    ),
    Case(spec("mixture", components=PLANES), means=[(lambda x: x[:, 0] ** 2, 5.5)]),
    Case(spec("sum", terms=[EXP, EXP, spec("gamma", shape=0.5)]), stats.gamma(2.5)),
    Case(spec("sum", of=POISSON, n=5), stats.poisson(15)),
    Case(spec("sum", of=EXP, n=1), stats.expon()),
    Case(
        spec("sum", of=spec("sum", of=spec("gamma", shape=0.5), n=3), n=4),
        stats.gamma(6),
        count=SLOW,
    ),
    Case(spec("sum", of=spec("bernoulli", p=0.5), n=30_000), stats.binom(30_000, 0.5), count=2000),
    Case(spec("sum", of=PLANES[1], n=4), laws=[(lambda x: x[:, 0], stats.norm(12, 2))]),
    Case(spec("affine", of=NORMAL, scale=-2, shift=3), stats.norm(3, 2)),
    Case(spec("affine", of=EXP, scale=-2, method="inversion"), stats.weibull_max(1, scale=2)),
    Case(
        spec("affine", of=DIE, scale=-2, shift=1, method="inversion"),
        atoms(range(-11, 0, 2), [1] * 6),
        count=SLOW,
    ),
    Case(TENTHS, atoms(0.1 * np.arange(1, 7), [1] * 6)),
    *(
        Case(truncated(NORMAL, low, high), stats.truncnorm(low, high))
        for low, high in ((-1, 2), (10, 11), (-41, -40))
    ),
    Case(
        truncated(NORMAL, 0, 1e-6),
        laws=[(lambda x: x, Reference(stats.uniform(0, 1e-6).cdf, grain=1e-15))],
    ),
    Case(truncated(NORMAL, 100), beyond(100)),
    Case(truncated(EXP, 5000), stats.expon(5000)),
    Case(truncated(spec("pareto", shape=3), 1e30), stats.pareto(3, scale=1e30)),
    Case(truncated(spec("gamma", shape=1), 2000), stats.expon(2000), count=SLOW),
    Case(
        truncated(spec("gamma", shape=2.5), high=1e-200),
        NEAR_ZERO,
        count=SLOW,
    ),
    Case(truncated(LAPLACE, 800), stats.expon(800), count=SLOW),
    Case(truncated(truncated(NORMAL, high=3), 1), stats.truncnorm(1, 3)),
    Case(truncated(POISSON, 2, 6), integers_between(stats.poisson(3), 2, 6)),
    Case(truncated(POISSON, 299.5), integers_between(stats.poisson(3), 300, 330), count=SLOW),
    Case(truncated(spec("geometric", p=0.5), 3000), stats.geom(0.5, loc=2999)),
    Case(truncated(TENTHS, 0.2, 0.55), atoms(0.1 * np.arange(2, 6), [1] * 4), count=SLOW),
    Case(truncated(spec("categorical", values=[1.5, 4, 2.5, 9]), 2.5, 8), atoms([2.5, 4], [1, 1])),
    Case(truncated(UNIFORM, 2 / 3, method="rejection"), stats.uniform(2 / 3, 1 / 3)),
    Case(truncated(POISSON, 2, 6, method="rejection"), integers_between(stats.poisson(3), 2, 6)),
    Case(truncated(NORMAL, 3.5, method="rejection"), stats.truncnorm(3.5, np.inf), count=2000),
    Case(
        truncated(spec("sum", of=spec("gamma", shape=1.5), n=2), 1, 4),
        between(stats.gamma(3), 1, 4),
        count=200_000,
    ),
    Case(order(EXP, 10**12, "min"), stats.expon(scale=1e-12)),
    Case(order(NORMAL, 10**15, "max"), maximum(stats.norm(), 1e15)),
    Case(order(spec("gamma", shape=3), 10**12, 10**12), maximum(stats.gamma(3), 1e12), count=SLOW),
    Case(order(POISSON, 1000, "max"), maximum(stats.poisson(3), 1000)),
    Case(order(UNIFORM, 1, 1), stats.uniform()),
    Case(order(UNIFORM, 9, 3), stats.beta(3, 7)),
    Case(order(UNIFORM, 9, 3, method="inversion"), stats.beta(3, 7), count=SLOW),
    Case(order(EXP, 10**12, 5), stats.gamma(5, scale=1e-12)),
    Case(
        order(NORMAL, 10**12 + 1, 10**12 // 2 + 1),
        laws=[(lambda x: x, Reference(stats.norm(0, (np.pi / 2e12) ** 0.5).cdf, grain=1e-15))],
    ),
    Case(spec("density", pdf="60*x^3*(1-x)^2", low=0, high=1), stats.beta(4, 3)),
    Case(spec("density", pdf="1e-300*exp(-x^2/2)", low=-1e6, high=1e6), stats.norm()),
    Case(spec("density", pdf=2, low=1, high=4), stats.uniform(1, 3)),
    Case(
        spec("density", pdf="0.1 + exp(-((x-3.14159)/1e-7)^2/2)/(1e-7*sqrt(2*pi))", low=0, high=10),
        NARROW_PEAK,
    ),
    Case(spec("density", pdf="exp(-x^2/2)", proposal=EXP, bound=1.65), stats.halfnorm()),
    Case(spec("density", pdf="x", proposal=DIE, bound=36), atoms(range(1, 7), range(1, 7))),
]
