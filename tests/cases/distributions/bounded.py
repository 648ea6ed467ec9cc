import numpy as np
from scipy import special, stats

from tests.cases.distributions._twins import by_both, twin
from tests.harness import Case, Reference, spec


def kumaraswamy(a, b):
    def log_survival(x):
        return b * np.log1p(-(np.clip(x, 0, 1) ** a))

    mean, square = (b * special.beta(1 + n / a, b) for n in (1, 2))
    law = Reference(
        lambda x: -np.expm1(log_survival(x)),
        lambda x: np.exp(log_survival(x)),
        pdf=lambda x: a * b * x ** (a - 1) * np.exp(log_survival(x) * (1 - 1 / b)),
        moments=lambda: (mean, square - mean**2),
    )
    return twin("kumaraswamy", law, alpha=a, beta=b)


def trapezoidal(low, top_low, top_high, high):
    width = high - low
    law = stats.trapezoid((top_low - low) / width, (top_high - low) / width, low, width)
    exact = Reference(law.cdf, pdf=law.pdf, moments=lambda: law.stats("mv"), grain=1e-15)
    return twin("trapezoidal", exact, low=low, top_low=top_low, top_high=top_high, high=high)


def von_mises(mean, concentration):
    """SciPy's cdf counts whole turns, and its moments are circular."""
    law = stats.vonmises(concentration, mean)
    return Reference(
        lambda x: np.clip(law.cdf(x), 0, 1),
        pdf=law.pdf,
        moments=lambda: (mean, stats.vonmises_line(concentration).var()),
        grain=1e-13,
    )


def log_uniform(low, high):
    law = stats.loguniform(low, high)
    exact = Reference(law.cdf, pdf=law.pdf, moments=lambda: law.stats("mv"))
    return twin("log_uniform", exact, low=low, high=high)


CASES = [
    *by_both(spec("pert", low=2, mode=4, high=10), stats.beta(2, 4, 2, 8)),
    twin("pert", stats.beta(1, 5), low=0, mode=0, high=1),
    twin("pert", stats.beta(11, 1, -3, 4), low=-3, mode=1, high=1, weight=10),
    twin("pert", stats.uniform(), low=0, mode=0.3, high=1, weight=0),
    *by_both(spec("beta", alpha=2, beta=3, low=-1, high=4), stats.beta(2, 3, -1, 5)),
    Case(  # a pole at the top, where floats are finest
        spec("beta", alpha=2, beta=0.05, low=-1, high=0), laws=[(np.negative, stats.beta(0.05, 2))]
    ),
    trapezoidal(0, 1, 3, 5),
    trapezoidal(0, 0, 0, 2),
    trapezoidal(-1, 1, 4, 4),
    kumaraswamy(2, 3),
    kumaraswamy(0.3, 1e4),
    twin("power", stats.powerlaw(2.5, scale=3), shape=2.5, scale=3),
    log_uniform(1e-3, 10),
    Case(spec("log_uniform", low=1e-300, high=1e300), laws=[(np.log10, stats.uniform(-300, 600))]),
    *by_both(spec("von_mises", mean=3, concentration=2), von_mises(3, 2)),
    twin("von_mises", stats.uniform(-np.pi, 2 * np.pi), concentration=0),
    twin("von_mises", stats.norm(0, 1e15**-0.5), concentration=1e15),
]
