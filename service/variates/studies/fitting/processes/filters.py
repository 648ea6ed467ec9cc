"""The recursion behind the likelihoods of `arma` and `garch`."""

from variates.core.arrays import Floats
from variates.jit.compiler import kernel


@kernel
def residuals(ar: Floats, ma: Floats, x: Floats, out: Floats) -> None:
    """out(t) = x(t) - Σ ar(j) x(t - j) - Σ ma(j) out(t - j), with zeros before the start."""
    for t in range(x.size):
        value = x[t]
        for j in range(min(ar.size, t)):
            value -= ar[j] * x[t - 1 - j]
        for j in range(min(ma.size, t)):
            value -= ma[j] * out[t - 1 - j]
        out[t] = value if abs(value) > 1e-150 else 0.0  # subnormal numbers are very slow
