import numpy as np
from scipy import stats

from tests.cases.distributions.finite import atoms
from tests.harness import Case, Reference, spec

EXP, NORMAL, UNIFORM = spec("exponential"), spec("normal"), spec("uniform")
DIE, POISSON = spec("discrete_uniform", low=1, high=6), spec("poisson", mean=3)
FAST, SLOW = {"method": "fast_inversion"}, {"method": "inversion"}
COUNTS = np.arange(60)


def with_poisson_added(law):
    def mixed(function):
        return lambda x: function(np.subtract.outer(x, COUNTS)) @ stats.poisson.pmf(COUNTS, 3)

    return Reference(mixed(law.cdf), mixed(law.sf))


CASES = [
    Case(spec("gamma", shape=0.3, **FAST), stats.gamma(0.3)),
    Case(spec("beta", alpha=2, beta=5, **FAST), stats.beta(2, 5)),
    Case(spec("student_t", df=1.5, **FAST), stats.t(1.5)),
    Case(spec("truncated", of=NORMAL, low=-1, high=2, **FAST), stats.truncnorm(-1, 2)),
    Case(spec("sum", terms=[NORMAL, EXP], **FAST), stats.exponnorm(1)),
    Case(spec("sum", of=NORMAL, n=3, **SLOW), stats.norm(0, 3**0.5), count=50_000),
    Case(spec("sum", terms=[POISSON, NORMAL], **FAST), with_poisson_added(stats.norm())),
    Case(spec("sum", of=POISSON, n=3, **SLOW), stats.poisson(9), count=50_000),
    Case(
        spec("sum", of=DIE, n=2, **SLOW),
        atoms(range(2, 13), np.convolve([1] * 6, [1] * 6)),
        count=50_000,
    ),
    Case(
        spec("sum", terms=[spec("mixture", components=[0, EXP]), EXP], **FAST),
        Reference(
            lambda x: (stats.expon.cdf(x) + stats.gamma.cdf(x, 2)) / 2,
            lambda x: (stats.expon.sf(x) + stats.gamma.sf(x, 2)) / 2,
        ),
    ),
    Case(spec("density", pdf="x^3*(1-x)^2", low=0, high=1, **SLOW), stats.beta(4, 3), count=50_000),
    Case(spec("density", pdf="exp(-x^2/2)", proposal=EXP, bound=1.65, **FAST), stats.halfnorm()),
]
