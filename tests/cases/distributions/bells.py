import numpy as np
from scipy import integrate, stats

from tests.cases.distributions._twins import by_both, twin
from tests.harness import Case, Reference, spec


def by_density(law):
    """For a law whose tails SciPy integrates too roughly, or gets by subtraction."""

    def mass(low, high):
        return integrate.tanhsinh(law.pdf, low, high, rtol=1e-13, minlevel=6).integral

    return Reference(
        lambda x: mass(np.minimum(x, 0) - 80, x),
        lambda x: mass(x, np.maximum(x, 0) + 80),
        pdf=law.pdf,
        moments=lambda: law.stats("mv"),
    )


def stable(alpha, beta):
    """By its characteristic function."""
    means = []
    for t in (0.03, 0.3, 1):
        skew = -2 / np.pi * np.log(t) if alpha == 1 else np.tan(np.pi * alpha / 2)
        exact = np.exp(1j * t - (2 * t) ** alpha * (1 - 1j * beta * skew))
        means.append((lambda x, t=t: np.cos(t * x), exact.real))
        means.append((lambda x, t=t: np.sin(t * x), exact.imag))
    law = spec("stable", alpha=alpha, beta=beta, location=1, scale=2)
    return Case(law, means=means, count=300_000)


CASES = [
    *by_both(spec("student_t", df=4, location=2, scale=3), stats.t(4, 2, 3)),
    *by_both(spec("skew_normal", shape=4, location=1), by_density(stats.skewnorm(4, 1))),
    twin("skew_normal", by_density(stats.skewnorm(-0.5, 0, 2)), shape=-0.5, scale=2),
    Case(spec("skew_normal", shape=1e15), laws=[(lambda x: x, stats.halfnorm())]),
    twin("johnson_su", stats.johnsonsu(1, 2, 3, 4), gamma=1, delta=2, location=3, scale=4),
    twin("johnson_sb", stats.johnsonsb(1, 2, 1, 3), gamma=1, delta=2, low=1, high=4),
    *by_both(spec("generalized_normal", shape=1.5, location=1, scale=2), stats.gennorm(1.5, 1, 2)),
    twin("generalized_normal", stats.gennorm(0.1), shape=0.1),
    # A limit, whose support is narrower.
    twin("generalized_normal", Reference.of(stats.uniform(-1, 2)), shape=1e15),
    *by_both(
        spec("normal_inverse_gaussian", alpha=2, beta=1, location=1, scale=3),
        by_density(stats.norminvgauss(6, 3, 1, 3)),
    ),
    Case(
        spec("normal_inverse_gaussian", alpha=1e-15, beta=0), laws=[(lambda x: x, stats.cauchy())]
    ),
    *(stable(*each) for each in ((1.5, 0.7), (1, -0.7), (1, 1), (0.1, 0.3), (1.01, -1))),
    twin("stable", stats.norm(0, 2**0.5), alpha=2, beta=1),
    twin("stable", stats.levy(), alpha=0.5, beta=1),
    *(twin("stable", stats.cauchy(), alpha=alpha) for alpha in (1, 1 - 2**-53)),
]
