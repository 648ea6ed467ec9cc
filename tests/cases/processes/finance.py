import numpy as np
from scipy import integrate, stats

from tests.harness import Case, Reference, spec

KOU = spec(
    "mixture",
    components=[
        spec("exponential", rate=10),
        spec("affine", of=spec("exponential", rate=5), scale=-1),
    ],
    weights=[0.4, 0.6],
)


def at(point, name="x"):
    return lambda paths: paths[name][:, point]


def square_root_law(t, initial, reversion, mean, volatility):
    scale = volatility**2 * -np.expm1(-reversion * t) / (4 * reversion)
    shift = initial * np.exp(-reversion * t) / scale
    return stats.ncx2(4 * reversion * mean / volatility**2, shift, scale=scale)


def square_root_case(**model):
    laws = [(at(i), square_root_law(t, **model)) for i, t in enumerate([0.1, 0.15, 2])]
    return Case(spec("cox_ingersoll_ross", times=[0.1, 0.15, 2], **model), laws=laws, count=300_000)


def heston_transform(model, t, s):
    """E (x(t) / forward)^s, in the form of Albrecher and others (2007), for complex s."""
    kappa, sigma = model["reversion"], model["variance_volatility"]
    pull = kappa - model["correlation"] * sigma * s
    root = np.sqrt(pull**2 - sigma**2 * s * (s - 1) + 0j)
    ratio, fade = (pull - root) / (pull + root), np.exp(-root * t)
    level = (pull - root) * t - 2 * np.log((1 - ratio * fade) / (1 - ratio))
    slope = (pull - root) * (1 - fade) / (1 - ratio * fade)
    exponent = kappa * model["mean_variance"] * level + model["initial_variance"] * slope
    return np.exp(exponent / sigma**2)


def heston_put(model, t, strike):
    """By Lewis's Fourier integral, for a forward of 1."""

    def integrand(u):
        return (strike ** (-1j * u) * heston_transform(model, t, 0.5 + 1j * u)).real / (
            u * u + 0.25
        )

    return strike - strike**0.5 / np.pi * integrate.quad(integrand, 0, np.inf, limit=500)[0]


def heston_case(**model):
    def put(strike):
        return lambda p: np.maximum(strike - p["x"][:, -1] / (100 * np.exp(0.05)), 0)

    names = ("initial_variance", "reversion", "mean_variance", "variance_volatility")
    mean, variance = square_root_law(0.25, *map(model.get, names)).stats()
    return Case(
        spec("heston", initial=100, drift=0.05, times=[0.25, 1], substeps=24, **model),
        means=[
            *((put(strike), heston_put(model, 1, strike)) for strike in (0.7, 1, 1.3)),
            (at(1), 100 * np.exp(0.05)),
            (at(0, "variance"), mean),
            (lambda p: (p["variance"][:, 0] - mean) ** 2, variance),
        ],
        count=200_000,
    )


def merton_law(t):
    """Of the logarithm, at a volatility of 0.2 and with 3 jumps of N(-0.1, 0.3²) in unit time."""
    n = np.arange(60)[:, None]
    trend = 0.05 - 0.02 - 3 * np.expm1(-0.1 + 0.045)
    given = stats.norm(trend * t - 0.1 * n, np.sqrt(0.04 * t + 0.09 * n))
    chances = stats.poisson.pmf(n[:, 0], 3 * t)
    return Reference(lambda x: chances @ given.cdf(x), lambda x: chances @ given.sf(x))


MERTON = spec(
    "jump_diffusion", drift=0.05, volatility=0.2, rate=3, jump=spec("normal", mean=-0.1, sd=0.3)
)

CASES = [
    square_root_case(initial=0.08, reversion=2, mean=0.04, volatility=0.3),
    square_root_case(initial=0.04, reversion=0.5, mean=0.04, volatility=1),
    square_root_case(initial=3, reversion=1, mean=1, volatility=2),  # one degree of freedom
    Case(  # Feller's branching diffusion, which is absorbed at 0
        spec("cox_ingersoll_ross", initial=1, reversion=0, mean=0, volatility=2, steps=4),
        means=[(lambda p: p["x"][:, -1] == 0, np.exp(-0.5)), (at(-1), 1), (at(0), 1)],
    ),
    heston_case(
        initial_variance=0.04,
        reversion=0.5,
        mean_variance=0.04,
        variance_volatility=1,
        correlation=-0.9,
    ),
    heston_case(
        initial_variance=0.09,
        reversion=3,
        mean_variance=0.05,
        variance_volatility=0.3,
        correlation=0.5,
    ),
    *(
        Case(
            {**MERTON, "times": [0.25, 0.3, 1.3], "method": method},
            laws=[
                (lambda p: np.log(p["x"][:, 0]), merton_law(0.25)),
                (lambda p: np.log(p["x"][:, 2] / p["x"][:, 1]), merton_law(1)),
            ],
            count=200_000,
        )
        for method in ("increments", "bridge")
    ),
    Case(  # the price in Kou (2002)
        spec(
            "jump_diffusion",
            initial=100,
            drift=0.05,
            volatility=0.16,
            rate=1,
            jump=KOU,
            horizon=0.5,
            steps=2,
        ),
        means=[(lambda p: np.exp(-0.025) * np.maximum(p["x"][:, -1] - 98, 0), 9.14732)],
        count=300_000,
    ),
    Case(
        spec(
            "jump_diffusion",
            volatility=0,
            rate=4,
            jump=spec("uniform", low=-0.5, high=0.2),
            steps=3,
        ),
        means=[(at(0), 1), (at(1), 1), (at(3), 1)],
    ),
]
