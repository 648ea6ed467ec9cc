import numpy as np
from scipy import stats

from tests.harness import Case, Reference, spec


def nearly_normal(mean, sd):
    """At a shape of 1e15 the skew is 6e-8, far below what a sample can show."""
    return [(lambda x: (x - mean) / sd, Reference(stats.norm.cdf, stats.norm.sf, grain=1e-7))]


def heavy_student(df):
    """SciPy's cdf is 0 once x² overflows. That far out, the tail is a power law to every digit."""
    law, far = stats.t(df), 1e100

    def cdf(x):
        return law.cdf(np.maximum(x, -far)) * (np.maximum(-x, far) / far) ** -df

    return Reference(cdf, lambda x: cdf(-x), pdf=law.pdf)


def gamma(shape, method, scale=2, **more):
    law = stats.gamma(shape, scale=scale)
    return Case(spec("gamma", shape=shape, scale=scale, method=method), law, **more)


def beta(a, b, **more):
    return Case(spec("beta", alpha=a, beta=b, **more), stats.beta(a, b), count=SLOW * bool(more))


SLOW = 50_000
HUGE = nearly_normal(1e15, 1e15**0.5)
ALWAYS_ZERO = [(lambda x: x == 0, 1)]

CASES = [
    *(gamma(shape, "marsaglia_tsang") for shape in (1e-3, 0.1, 0.999, 1, 7, 1e5)),
    *(gamma(shape, "ahrens_dieter") for shape in (1e-3, 0.4, 1)),
    *(gamma(shape, "cheng") for shape in (1, 2.5, 1e5)),
    *(gamma(shape, "inversion", count=SLOW) for shape in (1e-3, 0.5, 30, 5000)),
    Case(spec("gamma", shape=2, rate=4), stats.gamma(2, scale=0.25)),
    *(Case(spec("gamma", shape=1e15, method=m), laws=HUGE) for m in ("marsaglia_tsang", "cheng")),
    Case(spec("gamma", shape=1e15, method="inversion"), laws=HUGE, count=10_000),
    *(
        Case(spec("gamma", shape=1e-100, method=method), means=ALWAYS_ZERO, count=SLOW)
        for method in ("marsaglia_tsang", "ahrens_dieter", "inversion")
    ),
    Case(spec("erlang", shape=3, rate=2), stats.gamma(3, scale=0.5)),
    Case(spec("gamma", shape=2.5, scale=2, method="ziggurat"), stats.gamma(2.5, scale=2)),
    Case(spec("gamma", shape=0.3, method="ziggurat"), stats.gamma(0.3)),
    Case(spec("erlang", shape=1, method="ziggurat"), stats.expon()),
    Case(spec("chi_squared", df=5, method="ziggurat"), stats.chi2(5)),
    Case(spec("erlang", shape=10**15), laws=HUGE),
    Case(spec("erlang", shape=3, method="inversion"), stats.gamma(3), count=SLOW),
    Case(spec("erlang", shape=1, scale=2, method="convolution"), stats.expon(scale=2)),
    Case(spec("erlang", shape=1000, method="convolution"), stats.gamma(1000), count=SLOW),
    Case(spec("chi_squared", df=0.5), stats.chi2(0.5)),
    Case(spec("chi_squared", df=1e-100), means=ALWAYS_ZERO),
    Case(spec("chi_squared", df=1e15), laws=nearly_normal(1e15, 2e15**0.5)),
    Case(spec("chi_squared", df=3, method="convolution"), stats.chi2(3)),
    Case(spec("chi_squared", df=3, method="inversion"), stats.chi2(3), count=SLOW),
    *(beta(a, b) for a, b in ((2, 5), (0.5, 3), (3, 0.5), (0.2, 0.3), (1e-3, 2e-3), (2.5, 1e15))),
    *(beta(a, b, method="inversion") for a, b in ((0.5, 3), (300, 900))),
    Case(spec("beta", alpha=1e15, beta=1e15), laws=nearly_normal(0.5, 8e15**-0.5)),
    Case(
        spec("beta", alpha=1e-100, beta=3e-100),
        means=[(lambda x: x == 1, 0.25), (lambda x: (x == 0) | (x == 1), 1)],
    ),
    Case(spec("student_t", df=0.1), heavy_student(0.1)),
    *(Case(spec("student_t", df=df), stats.t(df)) for df in (1, 2.5, 30)),
    Case(spec("student_t", df=1e15), stats.norm()),
    Case(spec("student_t", df=4.5, method="inversion"), stats.t(4.5), count=SLOW),
    *(Case(spec("f", df1=m, df2=n), stats.f(m, n)) for m, n in ((3, 11), (0.1, 0.2), (1, 1))),
    Case(spec("f", df1=4, df2=1e15), stats.gamma(2, scale=0.5)),
    Case(spec("f", df1=1e15, df2=1e15), laws=nearly_normal(1, np.sqrt(4e-15))),
    Case(spec("f", df1=1e-100, df2=3), means=ALWAYS_ZERO),
    Case(spec("f", df1=3, df2=11, method="inversion"), stats.f(3, 11), count=SLOW),
]
