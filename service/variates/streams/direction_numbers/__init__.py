"""Joe and Kuo's direction numbers for Sobol points (2008), which `scripts/vendor` copies here."""

from functools import cache
from importlib.resources import files

import numpy as np

from variates.core.arrays import WordMatrix

DIMENSIONS = 21_201
DIGITS = 32


@cache
def directions() -> WordMatrix:
    """Entry (k, d) is direction number k of dimension d, as a binary fraction of 32 digits."""
    with files(__name__).joinpath("joe_kuo.npz").open("rb") as file, np.load(file) as stored:
        polynomials, initial = stored["polynomials"], stored["initial"]
    numbers = np.ones((DIGITS, DIMENSIONS), np.uint32)  # as dimension 0 keeps them
    for degree in range(1, len(initial) + 1):
        same = slice(*np.searchsorted(polynomials, [2**degree, 2 ** (degree + 1)]))
        m = numbers[:, same]
        m[:degree] = initial[:degree, same]
        lags = np.arange(1, degree + 1, dtype=np.uint32)[:, None]
        weights = ((polynomials[same] >> (degree - lags)) & 1) << lags
        for k in range(degree, DIGITS):
            m[k] = m[k - degree] ^ np.bitwise_xor.reduce(weights * m[k - degree : k][::-1])
    return numbers << np.arange(DIGITS - 1, -1, -1, dtype=np.uint32)[:, None]
