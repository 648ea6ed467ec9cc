"""Counting laws whose cdf has no closed form, and `zero_inflated`."""

import numpy as np
from scipy import special, stats

from tests.cases.distributions.counting import always, huge
from tests.harness import Case, Reference, spec


def listed(values, masses, moments=None):
    """From its masses, with each tail summed from its own end. SciPy's sums are slow, or cancel."""
    below, above = np.cumsum([0, *masses]), np.cumsum([0, *masses[::-1]])[::-1]
    mean = masses @ values
    return Reference(
        lambda k: below[np.searchsorted(values, k, "right")],
        lambda k: above[np.searchsorted(values, k, "right")],
        pdf=lambda k: masses[np.searchsorted(values, k)],
        moments=moments or (lambda: (mean, masses @ (values - mean) ** 2)),
        discrete=True,
    )


def twin(law, low, high):
    values = np.arange(low, high + 1)
    return listed(values, law.pmf(values), lambda: law.stats("mv"))


def urn(population, successes, draws, **more):
    return spec("hypergeometric", population=population, successes=successes, draws=draws, **more)


def hypergeometric(*sizes, **more):
    return Case(urn(*sizes, **more), twin(stats.hypergeom(*sizes), 0, min(sizes)))


def beta_binomial(trials, alpha, beta, **more):
    law = twin(stats.betabinom(trials, alpha, beta), 0, trials)
    return Case(spec("beta_binomial", trials=trials, alpha=alpha, beta=beta, **more), law)


def zipf(exponent, n, **more):
    ranks = np.arange(1.0, n + 1)
    law = listed(ranks, ranks**-exponent / np.sum(ranks**-exponent))
    return Case(spec("zipf", exponent=exponent, n=n, **more), law)


def zeta(exponent, **more):
    def above(k):
        beyond = special.zeta(exponent, np.clip(np.floor(k), 0, 1e300) + 1)
        return beyond / special.zeta(exponent, 1)

    law = stats.zipf(exponent)
    return Case(
        spec("zipf", exponent=exponent, **more),
        Reference(lambda k: 1 - above(k), above, pdf=law.pmf, moments=law.stats, discrete=True),
    )


def logarithmic(p, **more):
    law = twin(stats.logser(p), 1, int(60 / (1 - p)))
    return Case(spec("logarithmic", p=p, **more), law)


def skellam(mean1, mean2, **more):
    reach = int(abs(mean1 - mean2) + 12 * (mean1 + mean2) ** 0.5 + 40)
    law = twin(stats.skellam(mean1, mean2), -reach, reach)
    return Case(spec("skellam", mean1=mean1, mean2=mean2, **more), law)


def with_last_digits(parameters, measure, law, beyond):
    """The law of a measure, and that the last digits of large draws are not stuck."""
    digits = (lambda k: k[k > beyond] % 8, stats.randint(0, 8))
    return Case(parameters, laws=[(measure, law), digits], count=200_000)


def inflated(of, law, p, **more):
    mean, variance = law.stats("mv")
    blend = Reference(
        lambda x: p * (x >= 0) + (1 - p) * law.cdf(x),
        lambda x: p * (x < 0) + (1 - p) * law.sf(x),
        pdf=lambda k: p * (k == 0) + (1 - p) * law.pmf(k),
        moments=lambda: ((1 - p) * mean, (1 - p) * (variance + mean**2) - ((1 - p) * mean) ** 2),
        discrete=True,
    )
    return Case(spec("zero_inflated", of=of, p=p, **more), blend, count=200_000)


RATIO, OCTAVES = {"method": "ratio_of_uniforms"}, {"method": "octave_rejection"}
HARMONIC = special.digamma(1e15 + 1) + np.euler_gamma

CASES = [
    hypergeometric(50, 20, 12),
    hypergeometric(5000, 4000, 3500),
    *(
        hypergeometric(*sizes, **RATIO)
        for sizes in ((50, 20, 12), (50, 45, 30), (50, 25, 25), (900, 700, 200), (5000, 400, 4500))
    ),
    *(
        Case(urn(10**15, 10**8, 3 * 10**7, method=method), laws=[(lambda k: k, stats.poisson(3))])
        for method in ("inversion", "ratio_of_uniforms")
    ),
    Case(urn(10**15, 10**15 // 4, 90, **RATIO), laws=[(lambda k: k, stats.binom(90, 0.25))]),
    huge(urn(10**15, 10**15 // 2, 10**15 // 5), 1e14, 4e13),
    huge(urn(10**12, 10**12 // 2, 10**12 // 5, method="inversion"), 1e11, 4e10, count=10_000),
    always(urn(10**15, 7, 10**15), 7),
    always(urn(10**15, 7, 10**15, **RATIO), 7),
    always(urn(9, 4, 0, **RATIO), 0),
    always(urn(0, 0, 0), 0),
    beta_binomial(12, 0.7, 2),
    beta_binomial(12, 0.7, 2, method="beta_mixing"),
    beta_binomial(600, 0.01, 0.03),
    beta_binomial(20_000, 3, 0.4),
    beta_binomial(20_000, 0.5, 900),
    Case(
        spec("beta_binomial", trials=40, alpha=1e15, beta=2.5e14),
        laws=[(lambda k: k, stats.binom(40, 0.8))],
    ),
    *(
        Case(
            spec("beta_binomial", trials=trials, alpha=1e-100, beta=3e-100),
            means=[(lambda k, n=trials: k == n, 0.25), (lambda k: k == 0, 0.75)],
        )
        for trials in (9, 2**53)
    ),
    with_last_digits(
        spec("beta_binomial", trials=10**15, alpha=2, beta=5),
        lambda k: k / 1e15,
        stats.beta(2, 5),
        0,
    ),
    always(spec("beta_binomial", trials=0, alpha=1, beta=1), 0),
    zipf(0.99, 1000),
    *(zipf(s, 20, **OCTAVES) for s in (0, 1, 1 - 2**-53, 1 + 2**-52, 7)),
    zipf(0.5, 2**15),
    zeta(4),
    zeta(2),
    zeta(12),
    zeta(3.5, method="inversion"),
    with_last_digits(spec("zipf", exponent=0, n=10**15), lambda k: k / 1e15, stats.uniform(), 0),
    with_last_digits(
        spec("zipf", exponent=1, n=10**15),
        lambda k: k,
        Reference(
            lambda k: (special.digamma(np.floor(k) + 1) + np.euler_gamma) / HARMONIC, discrete=True
        ),
        1e14,
    ),
    *(always(spec("zipf", exponent=1e300, **more), 1) for more in ({}, OCTAVES)),
    *(always(spec("zipf", exponent=0.5, n=1, **more), 1) for more in ({}, OCTAVES)),
    logarithmic(0.9),
    logarithmic(0.999),
    *(logarithmic(p, method="kemp") for p in (1e-3, 0.6)),
    with_last_digits(
        spec("logarithmic", p=1 - 2**-39),
        lambda k: k[k > 1e8] * 2.0**-39,
        Reference(lambda x: 1 - special.exp1(x) / special.exp1(1e8 * 2.0**-39), grain=2.0**-39),
        1e8,
    ),
    *(always(spec("logarithmic", p=1e-300, method=method), 1) for method in ("inversion", "kemp")),
    skellam(3, 5),
    skellam(0.01, 700),
    skellam(3, 25, method="difference"),
    Case(spec("skellam", mean1=4, mean2=0), stats.poisson(4)),
    Case(spec("skellam", mean1=0, mean2=1e6), laws=[(lambda k: -k, stats.poisson(1e6))]),
    with_last_digits(
        spec("skellam", mean1=1e15, mean2=1e15),
        lambda k: k / 2e15**0.5,
        Reference(stats.norm.cdf, grain=1e-7),
        0,
    ),
    always(spec("skellam", mean1=0, mean2=0), 0),
    *(
        inflated(spec("poisson", mean=2), stats.poisson(2), 0.3, method=method)
        for method in ("composition", "inversion")
    ),
    inflated(spec("geometric", p=0.2), stats.geom(0.2), 0.9, method="inversion"),
    *(
        Case(
            spec("zero_inflated", of=spec("normal", mean=1), p=0.4, method=method),
            laws=[(lambda x: x[x != 0], stats.norm(1))],
            means=[(lambda x: x == 0, 0.4)],
        )
        for method in ("composition", "inversion", "fast_inversion")
    ),
    always(spec("zero_inflated", of=spec("normal"), p=1, method="inversion"), 0),
]
