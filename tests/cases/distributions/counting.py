import numpy as np
from scipy import stats

from tests.harness import Case, Reference, spec


def rounded_normal(mean, variance):
    """The normal approximation itself, and any counting law whose spread is in the millions."""
    law = stats.norm(0, variance**0.5)
    return Reference(
        lambda k: (k >= 0) * law.cdf(np.floor(k) - mean + 0.5),
        lambda k: np.where(k >= 0, law.sf(np.floor(k) - mean + 0.5), 1),
        discrete=True,
    )


def huge(parameters, mean, variance, **more):
    """With a check that the last digits are not stuck."""
    return Case(
        parameters,
        laws=[
            (lambda k: k, rounded_normal(mean, variance)),
            (lambda k: k % 8, stats.randint(0, 8)),
        ],
        **more,
    )


def poisson(mean, count=0, **more):
    return Case(spec("poisson", mean=mean, **more), stats.poisson(mean), count=count)


def binomial(trials, p, **more):
    return Case(spec("binomial", trials=trials, p=p, **more), stats.binom(trials, p))


def negative_binomial(successes, p, counts="trials", **more):
    law = stats.nbinom(successes, p, loc=successes * (counts == "trials"))
    return Case(spec("negative_binomial", successes=successes, p=p, counts=counts, **more), law)


def always(parameters, value):
    return Case(parameters, means=[(lambda k: k == value, 1)], count=1000)


WIDE = 3 * 2**51

CASES = [
    Case(spec("bernoulli", p=0.2), stats.bernoulli(0.2)),
    always(spec("bernoulli", p=0), 0),
    always(spec("bernoulli", p=1), 1),
    Case(spec("discrete_uniform", low=1, high=6), stats.randint(1, 7)),
    always(spec("discrete_uniform", low=2**53, high=2**53), 2**53),
    *(
        Case(
            spec("discrete_uniform", low=-reach, high=reach),
            laws=[
                (lambda k, reach=reach: k / reach, stats.uniform(-1, 2)),
                (lambda k: k % 12, stats.randint(0, 12)),
            ],
        )
        for reach in (2**49, WIDE, 2**53)
    ),
    Case(spec("geometric", p=0.3), stats.geom(0.3)),
    Case(spec("geometric", p=0.999, counts="failures"), stats.nbinom(1, 0.999)),
    Case(spec("geometric", p=1e-12), stats.nbinom(1, 1e-12, loc=1)),  # SciPy's geom rounds 1 - p
    always(spec("geometric", p=1), 1),
    negative_binomial(4, 0.3),
    negative_binomial(0.05, 0.02, "failures"),
    negative_binomial(4, 0.3, method="gamma_poisson"),
    negative_binomial(2.5, 1e-12, "failures"),
    negative_binomial(4, 0.3, method="convolution"),
    negative_binomial(3, 0.6, "failures", method="convolution"),
    huge(spec("negative_binomial", successes=4e14, p=0.5), 8e14, 8e14),
    always(spec("negative_binomial", successes=5, p=1), 5),
    always(spec("negative_binomial", successes=1e-100, p=0.5, counts="failures"), 0),
    *(
        Case(spec("negative_binomial", mean=6, dispersion=dispersion, method=method), law)
        for dispersion, law in (
            (0.5, stats.nbinom(2, 0.25)),
            (1e-17, stats.poisson(6)),
            (0, stats.poisson(6)),
        )
        for method in ("inversion", "gamma_poisson")
    ),
    huge(spec("negative_binomial", mean=1e14, dispersion=1e-16), 1e14, 1.01e14),
    always(spec("negative_binomial", mean=0, dispersion=2), 0),
    *(binomial(n, p) for n, p in ((1, 0.5), (9, 0.3), (500, 0.8), (10**7, 0.7), (2**53, 1e-15))),
    *(binomial(n, p, method="transformed_rejection") for n, p in ((20, 0.5), (1000, 0.99))),
    binomial(9, 0.3, method="convolution"),
    Case(
        spec("binomial", trials=10**15, p=1 - 2**-48),
        laws=[(lambda k: 10**15 - k, stats.poisson(10**15 * 2**-48))],
    ),
    huge(spec("binomial", trials=2**53, p=0.75), 0.75 * 2**53, 0.1875 * 2**53),
    huge(spec("binomial", trials=10**15, p=0.5, method="inversion"), 5e14, 2.5e14, count=10_000),
    always(spec("binomial", trials=0, p=0.5), 0),
    always(spec("binomial", trials=7, p=1), 7),
    *(poisson(mean) for mean in (1e-4, 3.5, 800, 1e5, 2e5)),
    *(poisson(mean, method="transformed_rejection") for mean in (10, 13.25, 34.44)),
    poisson(2, method="product"),
    poisson(900, 50_000, method="product"),  # exp(-900) underflows
    *(poisson(mean, method="atkinson") for mean in (20, 5000.5)),
    Case(spec("poisson", mean=20.3, method="normal_approximation"), rounded_normal(20.3, 20.3)),
    *(
        huge(spec("poisson", mean=1e15, method=method), 1e15, 1e15)
        for method in ("transformed_rejection", "atkinson", "normal_approximation")
    ),
    huge(spec("poisson", mean=1e15, method="inversion"), 1e15, 1e15, count=10_000),
    always(spec("poisson", mean=0), 0),
]
