import numpy as np
from scipy import stats

from tests.cases.distributions._twins import by_both, twin
from tests.harness import Case, Reference, spec


def tweedie(mean, dispersion, power, **more):
    rate = mean ** (2 - power) / (dispersion * (2 - power))
    counts = np.arange(1, rate + 12 * rate**0.5 + 30)
    sums = stats.gamma(
        counts * (2 - power) / (power - 1), scale=dispersion * (power - 1) * mean ** (power - 1)
    )
    masses = stats.poisson.pmf(counts, rate)
    law = Reference(
        lambda x: np.exp(-rate) * (x >= 0) + sums.cdf(x[:, None]) @ masses,
        lambda x: np.exp(-rate) * (x < 0) + sums.sf(x[:, None]) @ masses,
        moments=lambda: (mean, dispersion * mean**power),
        discrete=True,  # for its atom
    )
    parameters = spec("tweedie", mean=mean, dispersion=dispersion, power=power, **more)
    return Case(parameters, laws=[(lambda x: x, law)], count=5000 if more else 300_000)


def burr(inner, outer, scale):
    """SciPy's `fisk` loses its upper tail, and this form does not."""
    law = stats.burr12(inner, outer, scale=scale)
    return Reference(law.cdf, law.sf, pdf=law.pdf, moments=lambda: law.stats("mv"))


def extreme_value(shape, law):
    return twin("generalized_extreme_value", law, shape=shape, location=1, scale=2)


CASES = [
    twin("burr", stats.burr12(2, 3), inner_shape=2, outer_shape=3),
    twin("burr", stats.burr12(10, 0.3, scale=2), inner_shape=10, outer_shape=0.3, scale=2),
    twin("log_logistic", burr(3, 1, 2), shape=3, scale=2),
    twin("lomax", stats.lomax(3, scale=2), shape=3, scale=2),
    twin("lomax", stats.expon(), shape=1e15, scale=1e15),
    twin("gompertz", stats.gompertz(0.1, scale=10), shape=0.1, scale=10),
    *by_both(spec("inverse_gamma", shape=3, scale=2), stats.invgamma(3, scale=2)),
    twin("inverse_gamma", stats.invgamma(0.06), shape=0.06),
    *by_both(spec("nakagami", shape=1.5, spread=4), stats.nakagami(1.5, scale=2)),
    twin("nakagami", stats.nakagami(0.1), shape=0.1),
    *by_both(spec("generalized_gamma", shape=2, power=3), stats.gengamma(2, 3)),
    twin("generalized_gamma", stats.gengamma(0.5, -6, scale=2), shape=0.5, power=-6, scale=2),
    # A limit, whose support is narrower.
    twin("generalized_gamma", Reference.of(stats.powerlaw(2)), shape=2e-15, power=1e15),
    *by_both(spec("inverse_gaussian", mean=2, shape=5), stats.invgauss(0.4, scale=5)),
    Case(spec("inverse_gaussian", mean=1e15, shape=1), laws=[(lambda x: x, stats.levy())]),
    tweedie(2, 3, 1.5),
    tweedie(50, 0.5, 1.05),
    tweedie(2, 3, 1.5, method="inversion"),
    tweedie(2, 3, 1.5, method="fast_inversion"),
    twin("frechet", stats.invweibull(3, 1), shape=3, location=1),
    *(extreme_value(shape, stats.genextreme(-shape, 1, 2)) for shape in (0.2, -0.4)),
    *(extreme_value(shape, stats.gumbel_r(1, 2)) for shape in (0, 5e-324, -1e-17)),
    *(
        twin("generalized_pareto", stats.genpareto(shape, scale=2), shape=shape, scale=2)
        for shape in (0.25, -0.3, -1)
    ),
    *(twin("generalized_pareto", stats.expon(), shape=shape) for shape in (0, 1e-17)),
]
