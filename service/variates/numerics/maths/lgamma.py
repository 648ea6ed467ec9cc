"""ln |Γ| on the whole line, with its digits kept near its zeros."""

import math

import numpy as np

from variates.jit.compiler import inline
from variates.jit.elementwise import elementwise
from variates.numerics.maths.bits import polynomial
from variates.numerics.maths.exact import two_product
from variates.numerics.maths.exponential import log
from variates.numerics.maths.gamma import log_gamma
from variates.numerics.maths.trigonometry import sin_cos_pi

_LAST_ZERO = 20.0  # further left, no float is close enough to a pole for |Γ| to reach 1

# ln Γ(2 + t) = t P(t). The coefficients are 1 less Euler's constant, then (-1)^k (ζ(k) - 1) / k.
# fmt: off
_SERIES = (
    0.42278433509846713, 0.3224670334241132, -0.0673523010531981, 0.020580808427784546,
    -0.007385551028673986, 0.0028905103307415234, -0.001192753911703261, 0.0005096695247430425,
    -0.00022315475845357939, 9.945751278180853e-05, -4.492623673813314e-05, 2.050721277567069e-05,
    -9.439488275268397e-06, 4.374866789907488e-06, -2.039215753801366e-06, 9.55141213040742e-07,
    -4.492469198764566e-07, 2.1207184805554665e-07, -1.0043224823968099e-07, 4.7698101693639804e-08,
    -2.2711094608943164e-08, 1.0838659214896955e-08, -5.183475041970047e-09, 2.4836745438024785e-09,
    -1.1921401405860912e-09, 5.731367241678862e-10,
)
# fmt: on


@inline
def _by_recurrence(whole: int, t: float) -> float:
    """ln |Γ(whole + t)|, stepping from Γ(2 + t) by a product that keeps its rounding error."""
    product, rest = 1.0, 0.0
    for step in range(min(whole, 2), max(whole, 2)):
        product, lost = two_product(product, step + t)
        rest = rest * (step + t) + lost
    steps = log(abs(product)) + rest / product
    return t * polynomial(t, _SERIES) + (steps if whole >= 2 else -steps)


@elementwise
def lgamma(x: float) -> float:
    """ln |Γ(x)|, which is infinite at the poles 0, -1, -2, ...

    The relative error is below 1e-14, except beside the zeros below -2: there the absolute error is
    below 1e-16.
    """
    whole = np.rint(x)
    if (x == whole and x <= 0.0) or x > 1e306:
        return math.inf
    if abs(x) < _LAST_ZERO:
        return _by_recurrence(int(whole), x - whole)
    # Stirling's x ln x overflows a little before the result does.
    mirror = x * (log(x) - 1.0) if x > 1e300 else log_gamma(abs(x))
    return mirror if x > 0.0 else -log(abs(x * sin_cos_pi(x - whole)[0]) / math.pi) - mirror
