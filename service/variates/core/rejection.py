"""Acceptance-rejection on whole blocks: try every address, gather the rejects, try again."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Ints, Matrix
from variates.core.compiler import kernel
from variates.core.errors import LimitError
from variates.core.source import Source

Attempt = Callable[[Source, Floats], None]
"""Makes one attempt at each address: writes the accepted value, or NaN for a rejected one."""

MAX_TRIALS = 1e7
"""The most expected trials a draw for which the hard stop fits in a child's 31-bit number."""

_PATIENCE = 100  # a sound sampler outlasts 100 times its expected trials with probability e^-100
_SMALLEST_BATCH = 256  # fewer attempts than this cost no less, as Python's overhead dominates


@kernel
def _keep_first_accepted(attempts: Matrix, pending: Ints, out: Floats) -> int:
    """Store each row's first accepted value, and move the rows without one to the front."""
    left = 0
    for row in range(pending.size):
        value = attempts[row, 0]
        for column in range(1, attempts.shape[1]):
            value = attempts[row, column] if np.isnan(value) else value
        out[pending[row]] = value
        pending[left] = pending[row]
        left += np.isnan(value)
    return left


def fill_by_rejection(source: Source, out: Floats, attempt: Attempt, trials: float) -> None:
    """Fill `out` with each address's first accepted attempt; attempt n uses its child n.

    `trials` is the expected number of attempts a draw, or a bound on it. It sets the size of the
    batches and the hard stop, and has no effect on the values.
    """
    attempt(source.children(0, 1), out)
    pending = np.isnan(out).nonzero()[0]
    made = 1
    while pending.size:
        if made > _PATIENCE * trials:
            raise LimitError(
                f"rejection accepted nothing in {made:,} attempts, where {trials:.3g} were "
                "expected; choose another method"
            )
        wanted = max(_SMALLEST_BATCH // pending.size, int(trials))
        width = max(1, min(wanted, BLOCK_SIZE // pending.size))
        attempts = np.empty((pending.size, width))
        attempt(source.take(pending).children(made, width), attempts.reshape(-1))
        pending = pending[: _keep_first_accepted(attempts, pending, out)]
        made += width
