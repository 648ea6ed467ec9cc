import numpy as np
from scipy import stats

from tests.harness import Case, Reference, spec


def hastings(u):
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    ratio = np.polyval([0.010328, 0.802853, 2.515517], t) / np.polyval(
        [0.001308, 0.189269, 1.432788, 1], t
    )
    return np.sign(u - 0.5) * (t - ratio)


def triangular(low, mode, high, **more):
    """SciPy's survival function is 1 - cdf, so the upper tail comes from the mirror image."""
    law = stats.triang((mode - low) / (high - low), low, high - low)
    mirror = stats.triang((high - mode) / (high - low), -high, high - low)
    reference = Reference(law.cdf, lambda x: mirror.cdf(-x), pdf=law.pdf, moments=law.stats)
    return Case(spec("triangular", low=low, mode=mode, high=high, **more), reference)


def polyline(points, levels, moments=None):
    return Reference(lambda x: np.interp(x, points, levels), moments=moments)


LEVELS = stats.norm.cdf(np.linspace(-7, 7, 20_000))
HASTINGS = polyline(hastings(LEVELS), LEVELS)

CASES = [
    Case(spec("uniform"), stats.uniform()),
    Case(spec("uniform", low=-2, high=5), stats.uniform(-2, 7)),
    Case(spec("exponential", rate=1.5), stats.expon(scale=1 / 1.5)),
    Case(spec("exponential", mean=1e100), stats.expon(scale=1e100)),
    Case(spec("exponential", mean=3, method="ziggurat"), stats.expon(scale=3)),
    Case(spec("normal", mean=1, sd=2, method="ziggurat"), stats.norm(1, 2)),
    Case(spec("normal"), stats.norm()),
    Case(spec("normal", mean=5, sd=1e-3), stats.norm(5, 1e-3)),
    *(
        Case(spec("normal", mean=1, sd=2, method=method), stats.norm(1, 2))
        for method in ("box_muller", "polar", "rejection")
    ),
    Case(spec("normal", method="rational_approximation"), HASTINGS),
    Case(spec("normal", method="sum_of_uniforms"), stats.irwinhall(12, loc=-6)),
    Case(spec("half_normal", scale=3), stats.halfnorm(scale=3)),
    Case(spec("half_normal", scale=3, method="rejection"), stats.halfnorm(scale=3)),
    Case(spec("lognormal", log_mean=1, log_sd=0.5), stats.lognorm(0.5, scale=np.e)),
    Case(spec("lognormal", log_mean=1, method="ziggurat"), stats.lognorm(1, scale=np.e)),
    Case(spec("lognormal", log_sd=80), stats.lognorm(80)),
    Case(spec("lognormal", mean=10, sd=10), stats.lognorm(np.log(2) ** 0.5, scale=10 / 2**0.5)),
    Case(spec("weibull", shape=1.7, rate=2), stats.weibull_min(1.7, scale=0.5)),
    Case(spec("weibull", shape=0.006), stats.weibull_min(0.006)),
    Case(spec("weibull", shape=500, scale=3), stats.weibull_min(500, scale=3)),
    triangular(1, 2, 5),
    triangular(0, 0, 1),
    triangular(-1, 0, 0),
    triangular(0, 1, 2, method="convolution"),
    Case(spec("rayleigh", scale=2), stats.rayleigh(scale=2)),
    Case(spec("laplace", location=1, scale=2), stats.laplace(1, 2)),
    Case(spec("laplace", location=1, scale=2, method="composition"), stats.laplace(1, 2)),
    Case(spec("cauchy", location=1, scale=2), stats.cauchy(1, 2)),
    Case(spec("cauchy", location=1, scale=2, method="normal_ratio"), stats.cauchy(1, 2)),
    Case(spec("logistic", location=1, scale=2), stats.logistic(1, 2)),
    Case(spec("gumbel", location=1, scale=2), stats.gumbel_r(1, 2)),
    Case(spec("pareto", shape=3, scale=2), stats.pareto(3, scale=2)),
    Case(spec("pareto", shape=0.052), stats.pareto(0.052)),
    Case(spec("pareto", shape=1e6), stats.pareto(1e6)),
    Case(spec("empirical", data=[7, 1, 2]), polyline([1, 2, 7], [0, 0.5, 1], lambda: (3, 10 / 3))),
    Case(
        spec("empirical", values=[0, 1, 3, 5], cumulative=[0, 0.8, 0.8, 1]),
        polyline([0, 1, 3, 5], [0, 0.8, 0.8, 1]),
    ),
    Case(
        spec("empirical", data=[0, 1, 1, 1, 5]),
        means=[(lambda x: x == 1, 0.5), (lambda x: x < 0.5, 0.125), (lambda x: x > 4, 0.0625)],
    ),
]
